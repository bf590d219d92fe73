"""The imports of version 0.1.0's model files, which users' copies of those files still make.

The models lay in one flat package then. No built-in model needs anything in this folder.
"""

import hashlib
import importlib
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

from ...built_ins import built_in_files

_SYMBOLIC = "headloss.symbolic"
FLAT_PACKAGE = f"{_SYMBOLIC}.models"  # a model file's relative imports start here

# Each former module, and those that hold its names.
_MOVED = {
    "figures": ["definition.figures"],
    "notation": ["language.notation"],
    "models._drawings": ["models._shared.drawings"],
    "models._fittings": ["models._shared.fittings"],
    "models._pipe_flow": ["models._shared.pipe_flow"],
    "models._series": ["models._shared.series"],
    "models._sources": ["models._shared.sources"],
    "models._thick_plate": ["models._shared.plates", "models.orifice.thick_orifice"],
    "models._thin_plate": ["models._shared.thin_plate", "models._released.thin_plates"],
    "models._sharp_edge": ["models.orifice.sharp_orifice", "models._released.thin_plates"],
    "models._bevelled_edge": ["models.orifice.bevelled_orifice", "models._released.thin_plates"],
    "models._rounded_edge": ["models.orifice.rounded_orifice", "models._released.thin_plates"],
    **{
        f"models.{name}": [f"models.{file.parent.name}.{name}"]
        for name, file in built_in_files().items()
    },
}
_FITTINGS_SHA256 = "b6bd6bed548f883dc0e4b35c3677de416e338884aa976934256bea45aa68b2d7"


def is_unedited_fittings(file: Path) -> bool:
    """That helper tests `small == d_2`, which a user's file may not, so ours runs in its place."""
    return file.name == "_fittings.py" and (
        hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).hexdigest() == _FITTINGS_SHA256
    )


class _FormerModules:
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name.startswith(f"{_SYMBOLIC}.") and name.removeprefix(f"{_SYMBOLIC}.") in _MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in _MOVED[module.__name__.removeprefix(f"{_SYMBOLIC}.")]:
            names = vars(importlib.import_module(f"{_SYMBOLIC}.{home}"))
            vars(module).update({key: names[key] for key in names if not key.startswith("_")})
        if module.__name__.startswith(f"{FLAT_PACKAGE}._"):
            vars(module).pop("model", None)  # `import *` of a helper must not replace the user's


def install() -> None:
    """Python asks this finder last, so only for a module that has no file."""
    sys.meta_path.append(_FormerModules())
