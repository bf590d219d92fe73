"""Add models to a generated folder. Its self-test and README cover all, so all are made again."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from headloss.catalogue.opening import ModelLike
from headloss.codegen.targets.target import Target
from headloss.common.errors import HeadlossError, InputError
from headloss.symbolic.built_ins import built_in_names
from headloss.symbolic.definition.model import Definition

from . import certificate

_AS_BEFORE = "give the options that the folder was written with, or name that model too"


def origin_of(reference: ModelLike, folder: Path) -> str | None:
    """A model's file as the certificate names it: from the folder, so that both may move."""
    if not isinstance(reference, str | os.PathLike) or reference in built_in_names():
        return None
    path = Path(reference).parent.resolve() / Path(reference).name
    with suppress(ValueError):  # on another drive
        path = Path(os.path.relpath(path, folder.resolve()))
    return path.as_posix()


class Earlier:
    """The models that a folder has, apart from those that are named anew."""

    def __init__(self, folder: Path, new: Sequence[Definition]) -> None:
        self._folder, self._content = folder, certificate.read(folder) or {}
        self._new, names = new, {model.name for model in new}
        self._listed: Mapping[str, Any] = {m["name"]: m for m in self._content.get("models", ())}
        self.origins: dict[str, str | None] = {
            name: each.get("file") for name, each in self._listed.items() if name not in names
        }

    def with_the_new(self, opened: Callable[[ModelLike], list[Definition]]) -> list[Definition]:
        """`opened` gives a file's models, or all the built-in ones for None."""
        found, opened = [], cache(opened)
        for name, origin in self.origins.items():
            built_in = name if name in built_in_names() else None  # signed, it has another name
            try:
                models = opened(self._folder / origin if origin else built_in)
                found.append({model.name: model for model in models}[name])
            except (HeadlossError, KeyError) as error:
                why = f" ({error})" * isinstance(error, HeadlossError)
                raise InputError(
                    f"cannot find {name}, which {self._folder} has{why}; {_AS_BEFORE}"
                ) from None
        places = {name: place for place, name in enumerate(self._listed)}
        return sorted([*found, *self._new], key=lambda model: places.get(model.name, len(places)))

    def require_unchanged(self, models: Sequence[Definition], target: Target) -> None:
        """Their callers were written for the functions as they are."""
        for model, printer in zip(models, target.printers, strict=True):
            if model.name not in self.origins:
                continue
            before = {**self._listed[model.name], "target": self._content["target"]}
            now = {
                "target": target.name,
                "model_sha256": model.digest,
                "function": printer.function,
                "outputs": list(printer.program.outputs),
            }
            for key in (key for key, value in now.items() if before[key] != value):
                raise InputError(
                    f"this would change the {key} of {model.name} in {self._folder}; {_AS_BEFORE}"
                )
