"""Open a model by name or file. Built-in ones are cached, which spares importing sympy."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from headloss.common.errors import InputError
from headloss.symbolic.built_ins import built_in_names, cached_built_in
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import require_sound
from headloss.symbolic.signed.forms import in_form, Signed

from .model_files import models_in_file, split_file_reference

ModelLike = Any  # a built-in name, "file.py[:name]", a line list, a path, a Model or a Definition
LINE_LIST = re.compile(r"(?is)(.+?\.(?:csv|tsv|txt|xls[xm]?|ods))(?::(.+))?")


def load(model: ModelLike) -> Definition:
    return only(load_all([model]), model)


def only(found: list[Definition], model: ModelLike) -> Definition:
    if len(found) > 1:
        names = ", ".join(each.name for each in found)
        raise InputError(f"{model} holds several models ({names}): add :NAME to choose one")
    return found[0]


def load_all(models: Iterable[ModelLike], sound: bool = True) -> list[Definition]:
    """Every model named, or in a file named; all built-in ones if there is none."""
    found = [each for model in list(models) or built_in_names() for each in _open(model)]
    return list(map(require_sound, found)) if sound else found


def all_in_form(models: list[ModelLike], signed: Signed, sound: bool = True) -> list[Definition]:
    """With none named, the built-in ones that can take the form."""
    found = load_all(models, sound)
    if signed and not models:
        found = [each for each in found if each.reverse and not each.reverse.refused]
    return [in_form(each, signed) for each in found]


def _open(model: ModelLike) -> list[Definition]:
    if isinstance(model, Definition):
        return [model]
    if hasattr(model, "_definition"):
        return [model._definition()]
    if not isinstance(model, str | os.PathLike):
        hint = "; Model.from_sympy makes one of a formula" * hasattr(model, "free_symbols")
        raise InputError(f"a model is a built-in name, a .py file or a Model, not {model!r}{hint}")
    if listed := LINE_LIST.fullmatch(os.fspath(model)):
        from headloss.lines.opening import lines_in

        return lines_in(Path(listed[1]), listed[2] or "", load)
    if in_file := split_file_reference(os.fspath(model)):
        return models_in_file(*in_file)
    return [cached_built_in(os.fspath(model))]


def by_kind(models: Iterable[Definition]) -> dict[str, list[Definition]]:
    groups: dict[str, list[Definition]] = {}
    for model in sorted(models, key=lambda model: (model.kind, model.name)):
        groups.setdefault(model.kind, []).append(model)
    return groups
