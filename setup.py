"""Find the packages. All else is in pyproject.toml.

Three folders stand at the top, and install under `headloss`, since their names are other people's
on PyPI. `headloss/` has a link to each, but on Windows git may check a link out as a text file.
"""

from pathlib import Path

from setuptools import find_packages, setup

LINKED = ("symbolic", "codegen", "reference_cases")

folders = {"headloss": "headloss"}
folders |= {f"headloss.{name}": name for name in LINKED if not Path("headloss", name).is_dir()}
inner = (f"{top}.{name}" for top, folder in folders.items() for name in find_packages(folder))

setup(
    packages=[*folders, *inner],
    # From one root, an editable install is a plain path, which type checkers can follow.
    package_dir=folders if len(folders) > 1 else {"": "."},
)
