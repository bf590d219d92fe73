"""What every report has: a truth value, the keys of --json, a text, and tables for Jupyter."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from .blocks import Block
from .blocks_as_text import as_text
from .wrapping import USUAL_WIDTH


def as_json(value: Any, record: type[dict[str, Any]] = dict) -> Any:
    """A copy in JSON's own types, with None for a number that is not finite."""
    if isinstance(value, Mapping):
        return record({key: as_json(item, record) for key, item in value.items()})
    if isinstance(value, list | tuple):
        return [as_json(item, record) for item in value]
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, str):
        return str(value)
    return float(value) if math.isfinite(float(value)) else None


class Record(dict[str, Any]):
    """A dict whose keys are attributes too."""

    def __getattr__(self, key: str) -> Any:
        if key not in self:
            raise AttributeError(f"there is no {key!r} among {', '.join(self)}")
        return self[key]


class Report:
    """True if it passed. `str` is all of it; `repr`, which a failed assert shows, is the cause."""

    passed: bool

    def as_dict(self) -> dict[str, Any]:
        """Its keys and values, as --json prints them."""
        content: dict[str, Any] = as_json(self._content())
        return content

    def text(self, width: int = USUAL_WIDTH, *, verbose: bool = False) -> str:
        """What the command prints."""
        return as_text(self._blocks(verbose), width)

    def _content(self) -> Mapping[str, Any]:
        raise NotImplementedError

    def _blocks(self, verbose: bool) -> Iterable[Block]:
        raise NotImplementedError

    @cached_property
    def _keys(self) -> Record:
        keys: Record = as_json(self._content(), Record)
        return keys

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_"):
            raise AttributeError(key)
        return self._keys.__getattr__(key)

    def __dir__(self) -> list[str]:
        return list(dict.fromkeys([*self._keys, "as_dict", "text"]))

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        from .blocks_as_html import as_html  # no command waits for it to load

        return as_html(self._blocks(verbose=False))
