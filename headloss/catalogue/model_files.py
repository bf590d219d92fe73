"""Run a user's model file, and find the models in it."""

import re
import traceback
from pathlib import Path
from typing import Any

from headloss.common.errors import HeadlossError, InputError, ModelError
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import unknown_name

_CHAINED = "cannot determine truth value of Relational"


def split_file_reference(reference: str) -> tuple[Path, str] | None:
    """The file and the model's name (or "") in `path/to/file.py[:name]`; None for a bare name."""
    path, _, name = reference.rpartition(":")
    if path.lower().endswith(".py"):
        return Path(path), name
    return (Path(reference), "") if reference.lower().endswith(".py") else None


def models_in_file(path: Path, name: str = "") -> list[Definition]:
    """Run a model file, and return the models written in it (or the one named), sound or not."""
    from headloss.symbolic.language.builder import (
        Model,
    )  # imports sympy, which a cached built-in model does without

    namespace = _run(path)
    found = {key: value for key, value in namespace.items() if isinstance(value, Model)}
    models = {key: model._definition() for key, model in found.items()}
    if name:
        by_name = models | {model.name: model for model in models.values()}
        if name not in by_name:
            raise unknown_name(f"model in {path}", name, [m.name for m in models.values()])
        return [by_name[name]]
    own = {m.name: m for m in models.values() if m.place.file == str(path)}
    if not own and not models:
        raise ModelError(f'{path}: the file makes no model; begin with model = Model("name")')
    return list((own or {m.name: m for m in models.values()}).values())


def _run(path: Path) -> dict[str, Any]:
    from .helper_modules import PRIVATE_PREFIX, running

    with running(path) as (run, module):
        try:
            run.execute(str(path), module)
        except SyntaxError as error:
            place = f"{error.filename or path}, line {error.lineno or 1}"
            raise ModelError(f"{place}: {error.msg}") from None
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            places = [f"{f.filename}, line {f.lineno}" for f in frames if f.filename in run.files]
            if not places and isinstance(error, InputError):
                raise
            place = places[-1] if places else str(path)
            reached = f" (reached from {places[0]})" if places and places[0] != place else ""
            raise ModelError(
                f"{place}: {PRIVATE_PREFIX.sub('', _cause(error))}{reached}"
            ) from error
    return vars(module)


def _cause(error: BaseException) -> str:
    if isinstance(error, HeadlossError):
        return str(error)
    if _CHAINED in str(error):
        from headloss.symbolic.language.conditions import Undecided

        return str(Undecided())
    if re.search("Cannot convert expression to float|loop of ufunc", str(error)):
        return "math and numpy need numbers: import sqrt, ln and the like from headloss.language"
    if re.search("symbols to int|symbolic expression|as an integer", str(error)):
        return "a quantity has no value here, so Python cannot round it or count with it"
    return f"{type(error).__name__}: {error}"
