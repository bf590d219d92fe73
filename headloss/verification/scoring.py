"""Hold a kernel's results against test vectors."""

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from headloss.codegen.targets.target import Item, Target
from headloss.codegen.targets.vectors import Expected, Outcome, Row, Vector
from headloss.symbolic.definition.structure import computing_order

from .sampling import Inputs

_STATUSES = {0: "ok", 1: "a warning", -1: "a refusal"}
_UNCHECKED = Expected(allowed=math.inf)  # for an output that a case leaves out
Array = NDArray[Any]


@dataclass(frozen=True)
class Error:
    relative: float
    ulps: float
    share: float  # of the error allowed there; above 1 is a failure
    at: Inputs


@dataclass(frozen=True)
class Score:
    """Per output, the largest error over the samples, and the closest call over all points."""

    largest: Mapping[str, Error]
    closest: Mapping[str, Error]
    failures: int
    first_departure: str  # empty if there is none
    declined: int = 0  # samples that it refused, as it may, where the model has a value


def describe_point(inputs: Mapping[str, float]) -> str:
    """As `headloss calc` takes it."""
    return " ".join(f"{key}={value!r}".removesuffix(".0") for key, value in inputs.items())


def score(
    vectors: Sequence[Vector],
    rows: Sequence[Row],
    order: Sequence[str],
    messages: Mapping[int, str] | None = None,
) -> Score:
    """`order` lists the outputs as they are computed, so that the first to depart is the cause."""
    if len(vectors) != len(rows):
        raise ValueError("each vector needs one row")
    if not vectors:
        return Score({}, {}, 0, "")
    held = _Held(vectors, rows)
    failed = held.wrong_status | (held.shares > 1).any(axis=1)
    declined = sum(
        outcome.declined and vector.kind == "sample"
        for vector, outcome in zip(vectors, held.outcomes, strict=True)
    )
    kinds = np.array([[vector.kind] for vector in vectors])
    counted = ~np.isnan(held.values) & ~held.wrong_status[:, None] & (kinds != "case")
    return Score(
        held.worst_by(held.relative, counted & (kinds == "sample")),
        held.worst_by(held.shares, counted),
        int(failed.sum()),
        held.first_departure(order, messages or {}),
        declined,
    )


class _Held:
    """Each row against the outcome that it is nearest to: a line per point, a column per output."""

    def __init__(self, vectors: Sequence[Vector], rows: Sequence[Row]) -> None:
        pairs = [(i, outcome) for i, vector in enumerate(vectors) for outcome in vector.outcomes]
        self._vectors, self._rows = vectors, rows
        self._keys = list(
            dict.fromkeys([*rows[0].outputs, *(k for _, each in pairs for k in each.outputs)])
        )
        points = np.array([index for index, _ in pairs])
        expected = [each.outputs.get(key, _UNCHECKED) for _, each in pairs for key in self._keys]
        parts = np.fromiter(chain.from_iterable(expected), float)
        shape = len(pairs), len(self._keys), len(Expected._fields)
        values, remainders, allowed, _ = parts.reshape(shape).transpose(2, 0, 1)
        got = np.array([[row.outputs[key] for key in self._keys] for row in rows], float)[points]
        signs = np.sign([row.status for row in rows])[points]
        wrong_status = signs != [outcome.sign for _, outcome in pairs]
        with np.errstate(all="ignore"):
            errors = np.abs(got - values - remainders)
            errors[np.isnan(errors)] = math.inf
            errors[np.isnan(values) & np.isnan(got)] = 0
            shares = np.where((errors == 0) | (allowed == math.inf), 0, errors / allowed)
            shares[np.isnan(shares)] = math.inf
            relative = errors / np.maximum(np.where(values, abs(values), 1), sys.float_info.min)
        ranked = np.lexsort((shares.max(axis=1, initial=0), wrong_status, points))
        best = ranked[np.searchsorted(points, range(len(vectors)))]
        self.outcomes: list[Outcome] = [pairs[index][1] for index in best]
        self.wrong_status, self.values = wrong_status[best], values[best]
        self._errors, self.shares, self.relative = errors[best], shares[best], relative[best]

    def worst_by(self, measure: Array, among: Array) -> dict[str, Error]:
        found = {}
        for column, line in enumerate(np.where(among, measure, -1).argmax(axis=0)):
            if among[at := (line, column)]:
                ulps = float(self._errors[at]) / math.ulp(self.values[at] or 1)
                found[self._keys[column]] = Error(
                    float(self.relative[at]),
                    ulps,
                    float(self.shares[at]),
                    self._vectors[line].inputs,
                )
        return found

    def first_departure(self, order: Sequence[str], messages: Mapping[int, str]) -> str:
        departs = (self.shares > 1) & ~self.wrong_status[:, None]
        for key in (key for key in order if key in self._keys):
            for line in np.flatnonzero(departs[:, self._keys.index(key)]).tolist():
                got, due = self._rows[line].outputs[key], self.outcomes[line].outputs[key].value
                where = describe_point(self._vectors[line].inputs)
                return f"{key} is {got!r} and should be {due!r}, at {where}"
        for line in np.flatnonzero(self.wrong_status).tolist():
            status, where = self._rows[line].status, describe_point(self._vectors[line].inputs)
            sign = (status > 0) - (status < 0)
            cause = messages.get(status, "an equation has no value" * (sign < 0))
            found = f"{_STATUSES[sign]} ({cause})" if cause else _STATUSES[sign]
            due_status = _STATUSES[self.outcomes[line].sign]
            return f"the status is {found} and should be {due_status}, at {where}"
        return ""


def score_of(target: Target, item: Item, rows: Sequence[Row], cases: bool = True) -> Score:
    kept = [
        (v, row)
        for v, row in zip(target.vectors(item), rows, strict=True)
        if cases or v.kind != "case"
    ]
    printer = target.printers[[each is item for each in target.items].index(True)]
    order = computing_order(item.program.model)
    return score([v for v, _ in kept], [row for _, row in kept], order, printer.program.messages)
