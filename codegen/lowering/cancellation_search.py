"""Search a program for points at which it loses digits that its inputs do not explain.

Only a program that has one gets checks of its digits. The search runs on arrays of points: each
input is moved through many orders of magnitude, inputs are made almost equal, and Newton's method
steers each operation that may cancel to where it does. It keeps to points of status 0, but not to
the sampled ranges.
"""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from headloss.symbolic.definition.formulas import formula
from headloss.symbolic.definition.operations import FUNCTIONS, operation
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tables import listed_in
from headloss.symbolic.definition.tree import COMPARISONS, Node, walk

from .digit_checks import OF_A_ROOT, ROUNDING, rounding_of_constant
from .iteration import is_search
from .program import (
    Assign,
    assigned,
    Attempt,
    Block,
    Flag,
    once_per_program,
    Program,
    Require,
    ROUGH,
    Statement,
    TESTS,
    When,
)

Array = Any
Inputs = dict[str, float]
EXPLAINED = 64  # roundings of each input, whose effect any formula may be off by
_LOST = 1e6  # roundings; a tenth of the promised 1e-9
_STARTS, _NEWTON_STEPS, _TIED, _MOST_POINTS = 12, 12, 400, 1200
_MOST_KEPT = 256
_DECADES = (2, 4, 6, 8, 11, 15, 22)
_DEPTHS = (1e-7, -1e-7, 1e-9, -1e-9)  # of its operands, what an operation is steered to leave
_LEAVES = {"pi": math.pi, "inf": math.inf, "nan": math.nan, "true": True, "false": False}
_UFUNCS: dict[str, Any] = {
    **{"add": np.add, "sub": np.subtract, "mul": np.multiply, "div": np.divide, "pow": np.power},
    **{"neg": np.negative, "ln": np.log, "min": np.minimum, "max": np.maximum},
    **{"lt": np.less, "le": np.less_equal, "gt": np.greater, "ge": np.greater_equal},
    **{"eq": np.equal, "ne": np.not_equal, "finite": np.isfinite, "where": np.where},
    **{"and": np.logical_and, "or": np.logical_or, "not": np.logical_not},
    **{"defined": lambda x: ~np.isnan(x), "whole": lambda x: np.floor(x) == x},
    **{f"a{op}": getattr(np, f"arc{op}") for op in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
}


@dataclass(frozen=True, eq=False)
class Losses:
    outputs: tuple[str, ...] = ()  # to be checked; none if the search cleared them
    points: list[Inputs] = field(default_factory=list)
    # With those at which the inputs explain the loss, and a stable form may still avoid it.
    cancelling: list[Inputs] = field(default_factory=list)


_searched: dict[object, Losses] = {}  # a model is lowered many times in one run


@once_per_program
def losses(program: Program) -> Losses:
    model = program.model
    key = program.body, program.outputs, model.inputs, model.spans
    if key not in _searched:
        if len(_searched) >= _MOST_KEPT:
            _searched.clear()
        _searched[key] = _search(program)
    return _searched[key]


@np.errstate(all="ignore")
def count_lost(program: Program, points: list[Inputs]) -> int:
    """How many results at these points lose digits, or are refused."""
    run = _Run(program, np.array([[point[key] for point in points] for key in program.inputs]))
    return sum(int((run.suspects([key]) | ~run.ok).sum()) for key in _results(program))


def _results(program: Program) -> list[str]:
    """The outputs, and what a root is found from, since no error is carried through its search."""
    read = {key for each in program.model.equations if each.root for key in each.reads}
    return list(dict.fromkeys([*program.outputs, *sorted(read & {*assigned(program.body)})]))


def _against_a_root(program: Program, run: "_Run") -> tuple[str, ...]:
    """Outputs that subtract from a root which the search mostly lacks, and so cannot clear."""
    model = program.model
    roots = {each.target for each in model.equations if each.root}
    unknown = {key for key in roots if run.mostly_lacks(key)}
    if not unknown:
        return ()
    implicit = roots.union(*(each.loop.names for each in model.equations if each.loop))
    differences = {
        each.target
        for each in model.equations
        if each.target not in implicit
        for part in walk(each.expression)
        if part.op == "sub" and unknown & dependencies(model, part.names)
    }
    return tuple(
        key
        for key in program.outputs
        if key not in {*implicit, *model.slopes} and differences & dependencies(model, {key})
    )


def _free(program: Program) -> list[int]:
    return [i for i, key in enumerate(program.inputs) if not program.model.input[key].whole]


@np.errstate(all="ignore")
def _search(program: Program) -> Losses:
    keys, free = program.inputs, _free(program)
    starts = _starts(program)
    first = _Run(program, starts)
    if not keys or not first.sites:
        return Losses()
    usable = starts[:, np.argsort(~first.ok, kind="stable")[:_STARTS]]
    scanned = np.hstack([_scanned(usable, free), _tied(usable, free), _counted(usable, free)])
    run = _Run(program, scanned)
    # What is noise at every point is zero by an identity, and has no digits to keep.
    outputs = [k for k in _results(program) if first.is_ever_right(k) or run.is_ever_right(k)]
    steered = _steered(program, starts, first, free) if free else starts[:, :0]
    tried = np.hstack([scanned[:, run.suspects(outputs)], steered])
    tried = tried[:, :: 1 + tried.shape[1] // _MOST_POINTS]
    directions = np.eye(len(keys))[:, free, None] if free else np.zeros((len(keys), 1, 1))
    found = tried[:, _Run(program, tried, directions).suspects(outputs)]
    points, cancelling = (
        [dict(zip(keys, column, strict=True)) for column in each.T.tolist()]
        for each in (found, tried)
    )
    watched = tuple(outputs) if points else _against_a_root(program, run)
    return Losses(watched, points, cancelling)


def _applied(node: Node, operands: list[Array]) -> Array:
    if not node.args:
        return np.float64(node.text) if node.op == "number" else np.array(_LEAVES[node.op])
    if node.op in ("segment", "entry"):
        listed = np.array(listed_in(node.text), float)
        if node.op == "segment":
            return np.searchsorted(listed[1:-1], operands[0], "right") + 0 * operands[0]
        return listed.take(np.nan_to_num(operands[0]).astype(int), mode="clip") + 0 * operands[0]
    if ufunc := _UFUNCS.get(node.op) or getattr(np, node.op, None):
        return ufunc(*operands)

    def at(*values: float) -> float:
        try:
            return operation(node.op).in_doubles(*values)
        except (ValueError, ArithmeticError):
            return math.nan

    return np.vectorize(at, otypes=[float])(*operands)


def _value(node: Node, values: dict[str, Array]) -> Array:
    if node.op == "name":
        return values.get(node.text, math.nan)
    return _applied(node, [_value(arg, values) for arg in node.args])


def _starts(program: Program) -> Array:
    """A row for each input: in its sampled range, at its default, or else near 1."""
    model, generator, count = program.model, random.Random(0), 8 * _STARTS
    values: dict[str, Array] = {}
    shares = {key: np.array([generator.random() for _ in range(count)]) for key in model.input}
    for key, given in model.input.items():
        signs = np.array([generator.choice((1, 1, -1)) for _ in range(count)])
        usual = signs * 100 ** shares[key] / 10
        if given.default:  # scaling moves no zero, so half of those start elsewhere
            default = _value(given.default, {})
            usual = np.where((default == 0) & (np.arange(count) % 2 == 1), usual / 10, default)
        values[key] = np.broadcast_to(usual, count)
    for span in (span for span in model.spans * 2 if span.name in values):  # ends may read inputs
        low, high, share = _value(span.low, values), _value(span.high, values), shares[span.name]
        drawn = np.where(low * high > 0, low * (high / low) ** share, low + share * (high - low))
        values[span.name] = np.where(np.isfinite(drawn), drawn, values[span.name])
    rows = [np.round(values[k]) if model.input[k].whole else values[k] for k in program.inputs]
    return np.array(rows, float).reshape(len(rows), count)


def _scanned(starts: Array, free: list[int]) -> Array:
    """With one input, or a random half of them, made larger or smaller."""
    generator = random.Random(0)
    groups = [[i] for i in free] + [[i for i in free if generator.random() < 0.5] for _ in range(6)]
    factors = [sign * 10.0 ** (way * n) for n in _DECADES for way in (1, -1) for sign in (1, 1, -1)]
    columns = []
    for group in groups:
        moved = starts[:, [generator.randrange(starts.shape[1]) for _ in factors * 2]]
        moved[group] *= factors * 2
        columns.append(moved)
    return np.hstack(columns)


def _counted(starts: Array, free: list[int]) -> Array:
    """With each whole number made larger, as far as a double still counts in ones."""
    columns = [starts[:, :0]]
    for row in (row for row in range(len(starts)) if row not in free):
        for factor in (10.0**n for n in _DECADES if n < 15):
            columns.append(starts[:, :3].copy())
            columns[-1][row] *= factor
    return np.hstack(columns)


def _tied(starts: Array, free: list[int]) -> Array:
    """Some inputs almost equal and others small: a variance or a distance needs all at once."""
    generator = random.Random(0)
    points = starts[:, np.arange(_TIED * (len(free) > 1)) % starts.shape[1]]
    for point in points.T:
        tied = generator.sample(free, generator.choice((2, generator.randint(2, len(free)))))
        common = generator.choice((*[point[tied[0]]] * 4, 1.0))
        gap = 10 ** -generator.uniform(3, 9)
        for i in free:
            if i in tied:
                point[i] = common * (1 + gap * generator.uniform(-1, 1))
            elif generator.random() < 0.4:
                point[i] *= gap
    return points


def _steered(program: Program, starts: Array, first: "_Run", free: list[int]) -> Array:
    """Each point has one operation to make cancel, and one input to do it with."""
    generator = random.Random(0)
    moving = _Run(program, starts, np.eye(len(starts))[:, free, None])
    plans = []
    for site, (left, slopes, taken) in enumerate(moving.sites):
        usable = np.broadcast_to(
            (abs(slopes) > 0) & np.isfinite(left) & taken & first.ok, (len(free), starts.shape[1])
        )
        pairs = np.argwhere(usable).tolist()
        chosen = generator.sample(pairs, min(len(pairs), 8 + _MOST_POINTS // 4 // len(first.sites)))
        plans += [(site, free[row], start) for row, start in chosen]
    sites, rows, columns = np.array(plans, int).reshape(-1, 3).T
    points, each = starts[:, columns], np.arange(len(plans))
    depths, found = np.resize(_DEPTHS, len(plans)), [starts[:, :0]]
    directions = np.eye(len(starts))[:, rows]
    for step in range(_NEWTON_STEPS if plans else 0):
        run = _Run(program, points, directions)
        left, slope = np.empty((2, len(plans)))
        for site, (its_left, its_slope, _) in enumerate(run.sites):
            np.copyto(left, its_left, where=sites == site)
            np.copyto(slope, its_slope, where=sites == site)
        if step % 4 == 3:
            found.append(points[:, _Run(program, points).suspects(_results(program))])
        # Doubled steps find a zero that is only touched. No step quite reaches 0, or goes far.
        change = (depths - left) / slope * np.where((each % 3 == 0) & (step % 2 == 1), 2, 1)
        points[rows, each] *= 1 + np.clip(np.nan_to_num(change), -0.99, 30)
    return np.hstack(found)


class _Run:
    """Each value, its error in roundings, and its slopes by the logarithms of the inputs."""

    def __init__(self, program: Program, points: Array, directions: Array = None) -> None:
        self._named: dict[str, tuple[Array, Array, Array]] = {
            key: (row, 0.0, 0.0 if directions is None else row * directions[i])
            for i, (key, row) in enumerate(zip(program.inputs, points, strict=True))
        }
        self._booleans = program.booleans
        self._sloped = directions is not None
        self.ok = np.ones(points.shape[1], bool)
        self.sites: list[tuple[Array, Array, Array]] = []  # what is left, its slopes, and where
        self._close_calls: list[tuple[Array, Array, Array]] = []
        self._known: dict[Node, tuple[Array, Array, Array]] = {}
        self._block(program.body, np.True_)

    def is_ever_right(self, key: str) -> bool:
        value, error, _ = self._named.get(key, _UNKNOWN)
        return bool(np.any(16 * ROUNDING * error < abs(value)) or not np.any(error > 0))

    def mostly_lacks(self, key: str) -> bool:
        lacking = np.isnan(self._named.get(key, _UNKNOWN)[0]) & self.ok
        return bool(2 * lacking.sum() > self.ok.sum())

    def suspects(self, outputs: Sequence[str]) -> Array:
        """Where one loses digits; if slopes were asked for, more than they explain."""
        found = np.zeros_like(self.ok)
        for value, error, slopes in [
            *(self._named.get(k, _UNKNOWN) for k in outputs),
            *self._close_calls,
        ]:
            inherent = np.abs(slopes).sum(axis=0) if np.ndim(slopes) > 1 else abs(slopes)
            lost = (error > _LOST * abs(value)) & (error > EXPLAINED * inherent)
            # A constant zero, as beyond the end of a table, is a true one.
            varies = (value != 0) | (inherent > 0) | (not self._sloped)
            found |= lost & varies & (error > 1e-270) & (error < 1e290)
        return found & self.ok

    def _block(self, block: Block, taken: Array) -> None:
        for statement in block:
            if is_search(statement):
                self._root(statement, taken)
                continue
            self._known = {}
            result = self._of(statement.value, taken)  # type: ignore[union-attr]
            if isinstance(statement, Assign):
                if taken is not np.True_:
                    blank = (False, 0.0, 0.0) if result[0].dtype == bool else _UNKNOWN
                    old = self._named.get(statement.name, blank)
                    result = _chosen(taken, result, old)
                self._named[statement.name] = result
            elif isinstance(statement, When):
                self._block(statement.body, taken & result[0])
                self._block(statement.otherwise, taken & ~result[0])
            elif isinstance(statement, Require | Flag) and statement.value.op != "finite":
                # A rule that reads a root is not judged here.
                unknown = sum(
                    np.isnan(self._named.get(key, _UNKNOWN)[0]) for key in statement.value.names
                )
                self.ok &= result[0] | ~taken | (unknown > 0)

    def _root(self, statement: Statement, taken: Array) -> None:
        """It has its digits where its first steps settle it, and is unknown elsewhere."""
        unknown: Array = np.True_
        steps = statement.body if isinstance(statement, Attempt) else ()
        if isinstance(statement, When):
            self._known = {}
            unknown = self._of(statement.value, taken)[0]
        elif all(isinstance(step, Assign) for step in steps):
            sites, calls = list(self.sites), list(self._close_calls)
            self._block(steps, taken)
            self.sites, self._close_calls, unknown = sites, calls, np.False_
        for key in assigned((statement,)):
            blank = np.False_ if key in self._booleans else _UNKNOWN[0]
            value, _, slopes = self._named.get(key, (blank, 0.0, 0.0))
            value = np.where(unknown & taken, blank, value)
            self._named[key] = value, OF_A_ROOT * abs(value * 1.0), slopes

    def _of(self, node: Node, taken: Array) -> tuple[Array, Array, Array]:
        if node.op == "name":
            return self._named.get(node.text, _UNKNOWN)
        if node not in self._known:
            self._known[node] = self._derived(node, taken)
        return self._known[node]

    def _derived(self, node: Node, taken: Array) -> tuple[Array, Array, Array]:
        if node.op in ROUGH:
            node = Node(ROUGH[node.op], *node.args)
        operands = [self._of(arg, taken) for arg in node.args]
        if node.op == "where":
            return _chosen(operands[0][0], operands[1], operands[2])
        value = _applied(node, [each[0] for each in operands])
        if node.op == "number":
            return value, rounding_of_constant(node) * value, 0.0
        if node.op in COMPARISONS and node.args[0].op != "number":
            (x, e, dx), (y, f, dy) = operands
            if np.ndim(e) or np.ndim(f):
                close = taken & (ROUNDING * (e + f) > abs(x - y))
                self._close_calls.append((abs(x) + abs(y), np.where(close, e + f, 0), dx - dy))
        if not operands or node.op in TESTS or node.op in ("segment", "entry", "floor"):
            return value, 0.0, 0.0
        (x, e, dx), (y, f, dy) = operands[0], operands[-1]
        by_x, by_y = _partials(node, x, y, value)
        error = abs(by_x) * e + abs(by_y) * f + abs(value) * (node.op not in _EXACT)
        slopes = by_x * dx + by_y * dy if self._sloped else 0.0
        if node.op in ("add", "sub"):
            self.sites.append((value / (abs(x) + abs(y)), slopes / (abs(x) + abs(y)), taken))
        elif (entry := FUNCTIONS.get(node.op)) and np.ndim(e):  # of an operand that is not exact
            self.sites += [(x - at, dx, taken) for at in entry.ill_conditioned_at]
            self.sites += [(value, slopes, taken)] * entry.oscillates
        return value, error, slopes


_UNKNOWN = (np.float64("nan"), 0.0, 0.0)
_EXACT = ("neg", "abs", "min", "max")


def _chosen(
    test: Array, yes: tuple[Array, ...], no: tuple[Array, ...]
) -> tuple[Array, Array, Array]:
    value, error, slopes = (np.where(test, a, b) for a, b in zip(yes, no, strict=True))
    return value, error, slopes


def _partials(node: Node, x: Array, y: Array, value: Array) -> tuple[Array, Array]:
    match node.op:
        case "add" | "sub":
            return 1.0, 1.0 if node.op == "add" else -1.0
        case "neg" | "abs":
            return -1.0 if node.op == "neg" else np.sign(x), 0.0
        case "mul":
            return y, x
        case "div":
            return 1 / y, -value / y
        case "pow":
            return y * value / x, value * np.log(abs(x))
        case "min" | "max":
            return 1.0 * (value == x), 1.0 * (value != x)
    return _value(formula(FUNCTIONS[node.op].tight_derivative), {"x": x}), 0.0
