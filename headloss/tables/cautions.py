"""The rows of a table at which a model's cautions apply."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from headloss.codegen.native.engines import Array
from headloss.codegen.native.kernel import CautionFinder
from headloss.symbolic.definition.model import Definition

_ROWS_NAMED = 20


class Cautions:
    """Without `has_rows`, as in a sweep, the cases are only counted."""

    def __init__(self, model: Definition, has_rows: bool) -> None:
        self._inputs, self._finder, self._has_rows = model.input, CautionFinder(model), has_rows
        self._counts: Counter[str] = Counter()
        self._rows: dict[str, list[int]] = {}

    def add(self, numbers: Sequence[int], values: Mapping[str, Array], left_out: Array) -> None:
        for text, applies in self._finder({k: v for k, v in values.items() if k in self._inputs}):
            applies[left_out] = False
            indices = np.flatnonzero(applies)
            self._counts[text] += len(indices)
            named = self._rows.setdefault(text, [])
            named += [numbers[index] for index in indices[: _ROWS_NAMED - len(named)]]

    def notes(self) -> list[str]:
        return [f"{self._where(text)}, {text}" for text in +self._counts]

    def _where(self, text: str) -> str:
        count, named = self._counts[text], self._rows[text]
        if not self._has_rows:
            return f"at {count} of the points"
        more = f" and {count - len(named)} more" * (count > len(named))
        return f"in row{'s' * (count > 1)} {', '.join(map(str, named))}{more}"
