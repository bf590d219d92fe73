"""The package as it is installed, away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from support import require_tool, ROOT

LINKED = ("symbolic", "codegen", "reference_cases")


@pytest.fixture(params=["links", "links as text files"])
def source(tmp_path, request):
    copy, caches = tmp_path / "source", shutil.ignore_patterns("__pycache__")
    for folder in ("headloss", *LINKED):
        shutil.copytree(ROOT / folder, copy / folder, symlinks=True, ignore=caches)
    for name in ("pyproject.toml", "setup.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    for name in LINKED if request.param != "links" else ():  # as git does with core.symlinks=false
        (copy / "headloss" / name).unlink()
        (copy / "headloss" / name).write_text(f"../{name}")
    return copy


def install_and_verify(requirement, tmp_path):
    site = tmp_path / "site"
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--target", site, requirement], check=True)
    script = f"""
import headloss.cli.main, headloss.reference_cases
assert headloss.reference_cases.__file__.startswith({str(site)!r})
headloss.cli.main.main()"""
    command = [
        sys.executable,
        "-c",
        script,
        "verify",
        "thick_grid",
        "--target",
        "python",
        "--samples",
        "5",
    ]
    done = subprocess.run(
        command,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "16.38993" in done.stdout


def test_the_wheel_misses_nothing_and_works(source, tmp_path):
    paths = (path for path in source.glob("*/**/*") if path.is_file() and path.name not in LINKED)
    files = [path.relative_to(source).as_posix() for path in paths]
    expected = {name if name.startswith("headloss/") else f"headloss/{name}" for name in files}
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", source], check=True, capture_output=True
    )
    (wheel,) = source.glob("dist/*.whl")
    assert {
        name for name in zipfile.ZipFile(wheel).namelist() if "dist-info" not in name
    } == expected
    install_and_verify(wheel, tmp_path)


@pytest.mark.slow
def test_from_a_git_url(source, tmp_path):
    git = [require_tool("git"), "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test"]):
        subprocess.run([*git, *command], cwd=source, check=True)
    install_and_verify(f"git+{source.as_uri()}", tmp_path)
