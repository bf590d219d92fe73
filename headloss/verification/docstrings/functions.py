"""The documented functions of a package, a module or a file."""

import inspect
import pkgutil
from collections.abc import Callable, Iterator
from functools import cache, reduce
from pathlib import Path
from types import ModuleType
from typing import Any

from headloss.common.errors import InputError
from headloss.latex.docstrings import read_docstring

from ..compare.subjects import load_module

# Importing these runs or installs something.
_SKIPPED = ("tests", "test", "testing", "conftest", "setup", "examples", "__main__")


def parts_of(target: str) -> tuple[str, str]:
    """The module or the file, and the function if one is named."""
    place, _, name = target.rpartition(":")
    return (place, name) if place and name.replace(".", "_").isidentifier() else (target, "")


@cache
def _module(place: str) -> Any:
    try:
        return load_module(Path(place), place)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {place}: {type(error).__name__}: {error}") from None


def function_at(reference: str) -> Callable[..., Any]:
    place, name = parts_of(reference)
    try:
        found: Callable[..., Any] = reduce(getattr, name.split("."), _module(place))
    except AttributeError:
        raise InputError(f"{place} has no function {name}") from None
    if not callable(found):
        raise InputError(f"{reference} is not a function")
    return found


def modules_in(place: str) -> list[str]:
    """The module, and those below it. Only the first is imported here."""

    def below(name: str, paths: list[str]) -> Iterator[str]:
        for each in pkgutil.iter_modules(paths):
            if each.name not in _SKIPPED and not each.name.startswith("test_"):
                yield f"{name}.{each.name}"
                if each.ispkg:
                    inner = [str(Path(path, each.name)) for path in paths]
                    yield from below(f"{name}.{each.name}", inner)

    return [place, *below(place, list(getattr(_module(place), "__path__", ())))]


def functions_in(place: str) -> list[str]:
    """The public ones with a formula, each under the module that defines it."""
    module = _module(place)
    found = {name: x for name, x in list(vars(module).items()) if _belongs(name, x, module)}
    for name, owner in list(vars(module).items()):
        if inspect.isclass(owner) and (owner.__module__, owner.__name__) == (module.__name__, name):
            found |= {f"{name}.{k}": x for k, x in vars(owner).items() if inspect.isroutine(x)}
    public = (name for name in found if not name.startswith("_") and "._" not in name)
    return [f"{place}:{name}" for name in public if _has_formula(found[name])]


def _belongs(name: str, value: Any, module: ModuleType) -> bool:
    if not callable(value) or inspect.isclass(value) or getattr(value, "__name__", "") != name:
        return False
    home = getattr(value, "__module__", None)
    if home is None:  # a ufunc does not say; it is taken where it is exported
        is_private = any(part.startswith("_") for part in module.__name__.split("."))
        return name in getattr(module, "__all__", ()) and not is_private
    return bool(home == module.__name__)


def _has_formula(function: Any) -> bool:
    return isinstance(function.__doc__, str) and bool(read_docstring(function.__doc__).formulas)
