"""Exact derivatives of a whole model, as more equations."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from headloss.common.errors import InputError

from ..definition.loops import equations_on, members_of, system_of
from ..definition.model import Branch, Definition, Equation, Source, Symbol
from ..definition.structure import computing_order, dependencies, unknown_name
from ..definition.tree import name, Node, ONE, TRUE, ZERO
from .expression_derivatives import (
    along_tangents,
    both,
    combined,
    Condition,
    Derivative,
    derivative_of,
    either,
    of_root,
    unless,
)
from .filled_points import equalities, tangents
from .linear import cramer

_VARIABLE = Derivative(ONE, level=None)


class ChainRule(Source):
    """The source of the equations added here. One that has no value refuses no point."""


def derivative_name(output: str, variable: str) -> str:
    return f"d{output}_d{variable}"


def parse_derivative(model: Definition, request: str) -> tuple[str, str]:
    """The output and the input in a request such as `dP/Q`."""
    output, slash, variable = (part.strip() for part in request.partition("/"))
    if not slash:
        raise InputError(f"write a derivative as OUTPUT/INPUT, not {request!r}")
    if output not in model.outputs:
        raise unknown_name(f"output of {model.name}", output, model.outputs)
    if variable not in model.input:
        raise unknown_name(f"input of {model.name}", variable, model.input)
    if model.input[variable].whole:
        raise InputError(f"{variable} is a whole number, so nothing has a derivative in it")
    return output, variable


def with_derivatives(model: Definition, requests: Iterable[str]) -> Definition:
    """The model with one more output per request.

    Each is that of the branch taken, and is undefined where it has no value.
    """
    pairs = list(dict.fromkeys(parse_derivative(model, request) for request in requests))
    extended = model
    for variable in dict.fromkeys(variable for _, variable in pairs):
        asked = {output for output, other in pairs if other == variable}
        extended = _differentiated(extended, variable, asked)
    names = tuple(derivative_name(*pair) for pair in pairs)
    return replace(extended, outputs=model.outputs + names, slopes=model.slopes + names)


def _differentiated(model: Definition, variable: str, asked: set[str]) -> Definition:
    added = _Added(dict(model.symbols), list(model.equations), list(model.branches))
    total = _Differentiation(model, added, variable, {variable: _VARIABLE})
    needed = dependencies(model, asked)
    for key in computing_order(model):
        if key in asked or (key in needed and variable in dependencies(model, [key])):
            total.add(key, key in asked)
    return replace(
        model,
        symbols=added.symbols,
        equations=tuple(added.equations),
        branches=tuple(added.branches),
    )


@dataclass(frozen=True)
class _Added:
    symbols: dict[str, Symbol]
    equations: list[Equation]
    branches: list[Branch]


@dataclass
class _Differentiation:
    """Slopes in one variable. In a loop they are partial, and `suffix` sets their names apart."""

    _model: Definition
    _added: _Added
    _variable: str
    _slopes: dict[str, Derivative]
    _suffix: str = ""
    _branch: str | None = None  # that is known to be taken
    _inside: frozenset[str] = frozenset()  # the loops around
    _solved: dict[Equation, Derivative] = field(default_factory=dict)

    def _through(self, expression: Node) -> Derivative:
        return derivative_of(
            expression, lambda key: self._slopes.get(key, Derivative()), self._inside
        )

    def _slope(self, equation: Equation) -> Derivative:
        fixed = equalities(self._model, equation.branch)
        gaps = {each: self._through(Node("sub", *each.args)) for each in fixed}
        if all(gap.level is TRUE for gap in gaps.values()):
            return self._on_its_branch(equation)
        if not fixed[1:] and (sides := tangents(self._model, equation, fixed[0])):
            return along_tangents(sides, self._through)
        slope = self._on_its_branch(equation)
        for (
            equality,
            gap,
        ) in gaps.items():  # there is no number where the variable leaves the branch
            leaves = both(equality, unless(gap.level))
            missing, level = either(slope.missing, leaves), both(slope.level, unless(leaves))
            slope = replace(slope, missing=missing, level=level)
        return slope

    def _on_its_branch(self, equation: Equation) -> Derivative:
        if not equation.root:
            return self._through(equation.expression)
        if equation not in self._solved:
            self._solved |= self._of_roots(system_of(self._model, equation))
        return self._solved[equation]

    def _of_roots(self, system: list[Equation]) -> dict[Equation, Derivative]:
        """The implicit function theorem, from the residuals' partial slopes."""
        first, members = system[0], members_of(self._model, system[0])
        unknowns = [each.target for each in system]
        rival = self._model.equations_for[first.target].index(first) or ""
        suffix = f"{self._suffix}_in_{first.target}{rival}"

        def partial(variable: str, slopes: dict[str, Derivative], own: bool) -> list[Derivative]:
            unsure = (
                self._inside.union(members, unknowns)
                if own or members or system[1:]
                else self._inside
            )
            inner = _Differentiation(
                self._model,
                self._added,
                variable,
                slopes,
                suffix + f"_for_{self._variable}" * own,
                first.branch,
                unsure,
            )
            for key in members:
                inner.add(key, asked=False)
            return [inner._through(each.expression) for each in system]

        outer = {
            key: slope for key, slope in self._slopes.items() if key not in {*unknowns, *members}
        }
        side = partial(self._variable, outer, own=False)
        columns = [partial(key, {key: _VARIABLE}, own=True) for key in unknowns]

        def named(minor: Node) -> Node:
            key = f"minor{len(self._added.symbols)}_d{self._variable}{suffix}"
            return self._define(Symbol(key, "", "a minor of the slopes", ""), {first.branch: minor})

        matrix = [[slope.value for slope in row] for row in zip(*columns, strict=True)]
        determinant, (numerators,) = cramer(matrix, [[slope.value for slope in side]], named)
        below = combined(determinant, (slope for column in columns for slope in column))
        found = (of_root(combined(above, side), below) for above in numerators)
        return dict(zip(system, found, strict=True))

    def add(self, key: str, asked: bool) -> None:
        slopes = {e.branch: self._slope(e) for e in equations_on(self._model, key, self._branch)}
        if self._suffix and all(slope == Derivative() for slope in slopes.values()):
            return
        symbol = _derivative_symbol(self._model.symbols[key], self._model.symbols[self._variable])
        symbol = replace(symbol, name=symbol.name + self._suffix)
        missing = self._marked(symbol, "exists", {b: s.missing for b, s in slopes.items()})
        level = self._marked(symbol, "varies", {b: s.level for b, s in slopes.items()})
        values = {branch: slope.value for branch, slope in slopes.items()}
        if asked and missing:
            formula = self._define(replace(symbol, name=f"{symbol.name}_formula"), values)
            label = f"{symbol.name} exists"
            self._added.branches.append(Branch(label, Node("gt", *missing.args), split=label))
            self._define(symbol, {label: formula})
        else:
            formula = self._define(symbol, values)
        continuous = all(slope.continuous for slope in slopes.values())
        self._slopes[key] = Derivative(formula, missing, level, continuous)

    def _marked(self, of: Symbol, what: str, conditions: dict[str | None, Condition]) -> Condition:
        """Conditions on several branches as one, through a quantity that is 0 where they hold."""
        if set(conditions.values()) in ({None}, {TRUE}):
            return next(iter(conditions.values()))
        marks = {
            branch: ONE
            if test is None
            else ZERO
            if test is TRUE
            else Node("where", test, ZERO, ONE)
            for branch, test in conditions.items()
        }
        about = f"whether the {of.description} exists" if what == "exists" else "whether it varies"
        return Node("le", self._define(Symbol(f"{of.name}_{what}", "", about, ""), marks), ZERO)

    def _define(self, symbol: Symbol, values: dict[str | None, Node]) -> Node:
        if self._added.symbols.setdefault(symbol.name, symbol) is not symbol:
            raise InputError(f"the derivative's name {symbol.name} is already taken")
        citation = ChainRule("chain rule").at("")
        self._added.equations.extend(
            Equation(symbol.name, v, citation, b) for b, v in values.items()
        )
        return name(symbol.name)


def _derivative_symbol(of: Symbol, by: Symbol) -> Symbol:
    per = f"({by.unit})" if {"*", "/"} & set(by.unit) else by.unit
    return Symbol(
        derivative_name(of.name, by.name),
        rf"\partial {of.latex}/\partial {by.latex}",
        f"derivative of {of.name} with respect to {by.name}",
        f"{of.unit or 1}/{per}" if per else of.unit,
    )
