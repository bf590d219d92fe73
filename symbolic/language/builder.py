"""`Model`: the statements with which a model file is written."""

from __future__ import annotations

import inspect
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

from headloss.common.errors import ModelError
from headloss.common.wrapping import one_line

from ..built_ins import built_in
from ..definition.composition import embed
from ..definition.loops import with_loops
from ..definition.model import (
    Branch,
    Caution,
    Citation,
    Definition,
    Equation,
    Input,
    Opinion,
    Reverse,
    Root,
    Rule,
    Source,
    Span,
)
from ..definition.structure import dependencies, require_sound, unknown_name
from ..definition.sums import written_out
from ..definition.tree import INFINITY, is_infinite, Node, rational_value, TRUE
from .branching import grouped, split_cases
from .notation import Quantity
from .remarks import Remarks
from .sympy_form import sympy_derivative, to_sympy
from .tabulating import read_table, refusals

_MODEL_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


class Model(Remarks):
    """A documented set of equations.

    The manual's page on the model language describes each call.
    """

    def __init__(
        self,
        name: str,
        *,
        title: str = "",
        description: str = "",
        source: Source | str = "",
        kind: str = "other",
    ) -> None:
        if not _MODEL_NAME.fullmatch(name):
            raise ModelError(f"{name!r} is no name for a model: use letters, digits and _")
        super().__init__(source if isinstance(source, Source) else Source(source, source))
        self.name = name
        self._about = (title or name, kind, inspect.cleandoc(description))
        self._place = self._here()
        self._inputs: dict[str, Input] = {}
        self._equations: list[Equation] = []
        self._branches: dict[str, Branch] = {}
        self._possible: list[Rule] = []
        self._valid: list[Rule] = []
        self._spans: dict[str, Span] = {}
        self._internal: set[str] = set()
        self._headline: list[str] = []
        self._parts: set[str] = set()
        self._reverse: Reverse | None = None

    def input(
        self,
        *quantities: Quantity,
        default: Any = None,
        notice: str = "",
        whole: bool = False,
        optional: bool = False,
    ) -> None:
        """Declare inputs. `notice` is told to a user whose result rests on the default."""
        value = None if default is None else self._value(default)
        if value and (value.names or optional):
            raise ModelError("a default is a plain number, and an optional input has none")
        for key in map(self._name, quantities):
            if key in self._inputs:
                raise ModelError(f"{key} is already an input")
            self._inputs[key] = Input(key, value, notice, whole, optional)

    def define(
        self,
        quantity: Quantity,
        expression: Any,
        cite: Citation | str = "",
        *,
        internal: bool = False,
    ) -> None:
        """`quantity = expression`. An internal quantity is documented but is not an output."""
        target = self._name(quantity)
        self._define(target, self._as_written(expression, cases=True), self._citation(cite))
        if internal:
            self._internal.add(target)

    def interpolate(
        self,
        quantity: Quantity,
        axes: Mapping[Any, Iterable[Any]],
        values: Iterable[Any],
        cite: Citation | str = "",
        *,
        log: Any = (),
        outside: Any = "refuse",
        internal: bool = False,
    ) -> None:
        """Read `quantity` from a table: `values[i]`, or `values[i][j]`, stands at the axes' points.

        `log` lists the axes, or the quantity itself, that are on a logarithmic scale. `outside` is
        "refuse", "hold" or "extend", a pair for below and above, or a dict of those by axis.
        """
        target, citation = self._name(quantity), self._citation(cite)
        if not isinstance(axes, Mapping) or len(axes) not in (1, 2):
            raise ModelError(
                "a table has one or two axes, given as {x: points} or {x: ..., y: ...}"
            )
        by_axis = outside if isinstance(outside, Mapping) else dict.fromkeys(axes, outside)
        node = read_table(
            target,
            [(self._value(x), points) for x, points in axes.items()],
            values,
            self._logarithmic(log),
            {self._value(x): ends for x, ends in by_axis.items()},
        )
        self._add(target, node, citation)
        reason = f"the table of {target} ends there"
        for condition in refusals(node):
            self._possible.append(Rule(condition, reason, self._open_branch, self._here(), True))
        if internal:
            self._internal.add(target)

    def constant(self, quantity: Quantity, value: Any, cite: Citation | str = "") -> None:
        """A named number, in the quantity's unit."""
        node = self._value(value)
        if node.names:
            raise ModelError(f"the constant {quantity} depends on {', '.join(sorted(node.names))}")
        self._internal.add(self._name(quantity))
        self._add(self._name(quantity), node, self._citation(cite), constant=True)

    def differentiate(
        self, quantity: Quantity, function: Quantity, variable: Quantity, cite: Citation | str = ""
    ) -> None:
        """An internal quantity: the partial derivative, by sympy, of a defined one's formula."""
        of = (self._name(function), self._name(variable))
        found = [equation for equation in self._equations if equation.target == of[0]]
        if len(found) != 1 or found[0].root or of[1] not in found[0].reads:
            raise ModelError(f"first define {function} by one explicit formula in {variable}")
        for other in sorted(found[0].reads - {of[1]}):
            if of[1] in dependencies(self._definition(), [other]):
                raise ModelError(f"{function} also depends on {variable} through {other}")
        self._internal.add(self._name(quantity))
        slope = sympy_derivative(found[0].expression, of[1])
        self._add(self._name(quantity), slope, self._citation(cite), derivative_of=of)

    def solve(
        self,
        unknown: Quantity,
        equation: Any,
        cite: Citation | str = "",
        *,
        between: tuple[Any, Any],
        start: Any,
        iterate_on: Any = None,
    ) -> None:
        """Define `unknown` as the one root of `Eq(left, right)` between two limits.

        The equation may reach it through other quantities, and solves that need each other form a
        system. Kernels iterate on `iterate_on`, a power of the unknown, from `start`.
        """
        target, statement = self._name(unknown), self._tree(equation, cases=False)
        if statement.op != "eq":
            raise ModelError(f"solve takes Eq(left, right), which depends on {target}")
        if not isinstance(between, tuple | list) or len(between) != 2:
            raise ModelError(f"between takes the limits of {target} as (low, high)")
        power = Fraction(1)
        if iterate_on is not None:
            base, exponent = to_sympy(self._value(iterate_on)).as_base_exp()
            if str(base) != target or not exponent.is_Rational:
                raise ModelError(
                    f"iterate_on must be a power of {target}, such as 1/sqrt({target})"
                )
            power = Fraction(exponent.p, exponent.q)
        root = Root(self._limit(between[0]), self._limit(between[1]), self._value(start), power)
        if root.low is INFINITY or (is_infinite(root.high) and root.high is not INFINITY):
            raise ModelError(f"the lower limit of {target} comes first, as in between=(0, oo)")
        lowest = -1 if is_infinite(root.low) else rational_value(root.low)
        if power != 1 and lowest is not None and lowest <= 0:
            raise ModelError(f"to iterate on a power of {target}, its lower limit must be positive")
        self._add(target, Node("sub", *statement.args), self._citation(cite), root=root)

    @contextmanager
    def branch(self, label: str, condition: Any) -> Iterator[None]:
        """What is written inside the `with` block applies only where the condition holds."""
        with self._within(label, self._condition(condition)):
            yield

    def use(self, other: Model | str, outputs: Mapping[Quantity, str], /, **inputs: Any) -> None:
        """Compute our quantities with another model: `use("colebrook", {f_o: "f"}, Re=Re_o, ...)`.

        Its rules come with it. An input that is not given takes its default.
        """
        inner = _taking(other, inputs)
        names = {theirs: self._name(ours) for ours, theirs in outputs.items()}
        if not names or len(names) != len(outputs):
            raise ModelError(f"name at least one output of {inner.name}, and each only once")
        prefix = next(iter(names.values()))
        while prefix in self._parts:
            prefix += "_alt"
        self._parts.add(prefix)
        values = {key: self._value(value) for key, value in inputs.items()}
        part = embed(inner, names, values, prefix, self._open_branch)
        for symbol in part.symbols:
            self._declare(symbol)
            self._internal.add(symbol.name)
        self._equations += part.equations
        self._branches |= {branch.name: branch for branch in part.branches}
        self._possible += part.possible
        self._valid += part.valid
        self._jumps += part.jumps
        self._cautions += part.cautions
        self._assumptions += inner.assumptions

    def second_opinion(
        self,
        other: Model | str,
        outputs: Mapping[Quantity, str],
        *,
        inputs: Mapping[str, Any],
        within: float,
        note: str,
    ) -> None:
        """Tell `note` where another model's value and ours differ by more than `within`.

        That is a share of the smaller of the two. Kernels and statuses stay as they are.
        """
        inner = _taking(other, inputs)
        if not isinstance(within, int | float) or not 0 < within < math.inf:
            raise ModelError("within is a positive share, such as 0.1 for 10 %")
        values = {key: self._value(value) for key, value in inputs.items()}
        for quantity, theirs in outputs.items():
            ours = self._name(quantity)
            if all(equation.target != ours for equation in self._equations):
                raise ModelError(f"first define {ours}, and then ask for a second opinion on it")
            if theirs not in inner.outputs:
                raise ModelError(
                    str(unknown_name(f"output of {inner.name}", theirs, inner.outputs))
                )
            if (unit := inner.symbols[theirs].unit) != self._symbols[ours].unit:
                raise ModelError(f"{ours} is not in the unit of {inner.name}'s {theirs}, {unit!r}")
            embed(inner, {theirs: ours}, values, ours)  # refuses an input that is lacking
            opinion = Opinion(ours, inner, theirs, values, within)
            caution = Caution(one_line(note), TRUE, opinion, self._open_branch, self._here())
            self._cautions.append(caution)
            self._notes.append(f"Told where {caution}")

    def reverse(
        self,
        other: Model | str | None = None,
        *,
        inputs: Mapping[str, Any] | None = None,
        note: str = "",
    ) -> None:
        """What the fluid meets when it flows backwards: another model, or by default this one.

        Its inputs are `inputs`, or ours of the same name. `note` is told with backward results.
        """
        if not isinstance(other, Model | str | None) or not isinstance(inputs, Mapping | None):
            raise ModelError('write reverse("sharp_expansion", inputs={"d_1": d_2, "d_2": d_1})')
        values = {str(key): self._value(value) for key, value in (inputs or {}).items()}
        # A built-in model is opened later, since two may be each other's reverse.
        met = None if other is self else _taking(other, {}) if isinstance(other, Model) else other
        self._set_reverse(Reverse(met, values, one_line(note)))

    def no_reverse(self, reason: str) -> None:
        """Why signed flow is refused."""
        self._set_reverse(Reverse(note=one_line(reason), refused=True))

    def _set_reverse(self, reverse: Reverse) -> None:
        if self._reverse or self._open_branch:
            raise ModelError("a model says once what its reverse is, outside the branches")
        self._reverse = reverse

    def possible(self, *conditions: Any, reason: str = "") -> None:
        """Points that break one of these are refused."""
        self._possible += self._rules(conditions, reason)

    def valid(self, *conditions: Any, reason: str = "") -> None:
        """Points that break one of these get their value and a warning."""
        self._valid += self._rules(conditions, reason)

    def sample(self, quantity: Quantity, low: Any, high: Any) -> None:
        """The range over which checks sample an input. It may read inputs sampled before it."""
        span = Span(self._name(quantity), self._value(low), self._value(high))
        if span.name not in self._inputs:
            raise ModelError(f"only inputs are sampled, and {span.name} is not declared as one")
        for other in sorted((span.low.names | span.high.names) - self._spans.keys()):
            raise ModelError(f"the range of {span.name} reads {other}, which is not sampled yet")
        self._spans[span.name] = span

    def headline(self, *quantities: Quantity) -> None:
        """The outputs that users come for; summaries show these first."""
        self._headline += map(self._name, quantities)

    def _logarithmic(self, log: Any) -> list[Node]:
        if isinstance(log, bool | str):
            raise ModelError("log lists the quantities on a logarithmic scale, as in log=[Re]")
        return [self._value(x) for x in (log if isinstance(log, Iterable) else [log])]

    def _definition(self) -> Definition:
        """The model as it stands, as immutable data."""
        targets = dict.fromkeys(equation.target for equation in self._equations)
        outputs = tuple(target for target in targets if target not in self._internal)
        model = Definition(
            self.name,
            *self._about,
            source=self._source,
            symbols=dict(self._symbols),
            inputs=tuple(self._inputs.values()),
            outputs=outputs,
            headline=tuple(self._headline) or outputs[-1:],
            equations=tuple(self._equations),
            branches=grouped(self._branches, self._equations),
            possible=tuple(self._possible),
            valid=tuple(self._valid),
            assumptions=tuple(dict.fromkeys(self._assumptions)),
            spans=tuple(self._spans.values()),
            claims=tuple(self._claims),
            jumps=tuple(self._jumps),
            accuracy=tuple(self._accuracy),
            errata=tuple(self._errata),
            notes=tuple(self._notes),
            cautions=tuple(self._cautions),
            reverse=self._reverse,
            drawing=tuple(self._drawing),
            plots=tuple(self._plots),
            low_points=tuple(self._low_points),
            ends=self._ends,
            place=self._place,
        )
        return with_loops(model)

    def _add(self, target: str, expression: Node, citation: Citation, **more: Any) -> None:
        if (terms := written_out(expression)) is not expression:
            more["with_sums"] = expression
        self._equations.append(
            Equation(target, terms, citation, self._open_branch, place=self._here(), **more)
        )

    def _define(self, target: str, expression: Node, citation: Citation) -> None:
        cases = split_cases(expression)
        if not cases:
            self._add(target, expression, citation)
        stem = f"{self._open_branch}, {target}" if self._open_branch else target
        for index, (condition, value) in enumerate(cases, start=1):
            with self._within(f"{stem} case {index}", written_out(condition)):
                self._define(target, value, citation)

    @contextmanager
    def _within(self, label: str, condition: Node) -> Iterator[None]:
        outer = self._open_branch
        branch = Branch(label, condition, outer, place=self._here())
        if self._branches.setdefault(label, branch) != branch:
            raise ModelError(f"another branch is already named {label!r}")
        self._open_branch = label
        try:
            yield
        finally:
            self._open_branch = outer

    def _rules(self, conditions: tuple[Any, ...], reason: str) -> list[Rule]:
        if any(isinstance(condition, str) for condition in conditions):
            raise ModelError('give the text by its keyword: reason="..."')
        return [
            Rule(self._condition(c), reason, self._open_branch, self._here()) for c in conditions
        ]


def _taking(other: Model | str, inputs: Mapping[str, Any]) -> Definition:
    """Another model, which must have these inputs."""
    if isinstance(other, str | os.PathLike) and Path(other).suffix:
        raise ModelError(
            f"{other} is a file, and this takes a built-in model's name or a Model. Import a model "
            "file's Model. For a line list, use each component in turn, or name this file in a "
            "row of the list"
        )
    inner = built_in(other) if isinstance(other, str) else require_sound(other._definition())
    for key in inputs:
        if key not in inner.input:
            raise ModelError(str(unknown_name(f"input of {inner.name}", key, inner.input)))
    return inner
