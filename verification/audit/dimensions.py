"""Dimensional analysis of every equation, condition and function argument."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

from ...symbolic.claims import Holds
from ...symbolic.definition import Definition, Equation
from ...symbolic.errors import InputError
from ...symbolic.plain_text import text_of
from ...symbolic.tree import COMPARISONS, name, Node, rational_value, walk
from ...symbolic.units import parse_unit, registry
from .findings import Finding, Verdict

Dimension = dict[str, Fraction]
_BASE_UNITS = {
    "[length]": "m",
    "[mass]": "kg",
    "[time]": "s",
    "[temperature]": "K",
    "[current]": "A",
    "[substance]": "mol",
    "[luminosity]": "cd",
}


class _Mismatch(Exception):
    pass


def _spelt(dimension: Dimension) -> str:
    powers = sorted(dimension.items(), key=lambda item: -item[1])
    return (
        "*".join(_BASE_UNITS.get(base, base) + f"^{power}" * (power != 1) for base, power in powers)
        or "a pure number"
    )


def _combined(first: Dimension, second: Dimension, power: Fraction | int) -> Dimension:
    total = {base: first.get(base, 0) + power * second.get(base, 0) for base in (*first, *second)}
    return {base: Fraction(exponent) for base, exponent in total.items() if exponent}


class _Analysis:
    def __init__(self, model: Definition) -> None:
        self._model = model
        self._known: dict[Node, Dimension] = {}

    def of_unit(self, key: str) -> Dimension:
        text = self._model.symbols[key].unit
        try:
            unit = parse_unit(text)
        except InputError as error:
            raise _Mismatch(f"{key}: {error}") from None
        one = registry().Quantity(Fraction(1), unit).to_base_units().magnitude
        if abs(one - 1) > 1e-12 and text != "deg":
            raise _Mismatch(f"{key} is declared in {text}, which is not a coherent SI unit")
        return {base: Fraction(power) for base, power in unit.dimensionality.items()}

    def of(self, node: Node) -> Dimension:
        if node not in self._known:
            self._known[node] = self._derived(node)
        return self._known[node]

    def _derived(self, node: Node) -> Dimension:
        if node.op == "name":
            return self.of_unit(node.text)
        parts = [self.of(arg) for arg in node.args]
        if node.op in ("mul", "div"):
            return _combined(parts[0], parts[1], 1 if node.op == "mul" else -1)
        if node.op in ("add", "sub", "min", "max", *COMPARISONS):
            common = self.same(node.args[0], node.args[1], bare_numbers=node.op in COMPARISONS)
            return {} if node.op in COMPARISONS else common
        if node.op in ("neg", "abs", "sqrt"):
            return _combined({}, parts[0], Fraction(1, 2) if node.op == "sqrt" else 1)
        if node.op == "pow" and (exponent := rational_value(node.args[1])) is not None:
            return _combined({}, parts[0], exponent)
        for arg, dimension in zip(node.args, parts, strict=True):
            if dimension:
                raise _Mismatch(
                    f"{text_of(arg)} in {text_of(node)} must be a pure "
                    f"number, but is in {_spelt(dimension)}"
                )
        if node.op in ("sin", "cos", "tan") and all(part.op != "pi" for part in walk(node)):
            for key in sorted(key for key in node.names if self._model.symbols[key].unit == "deg"):
                raise _Mismatch(
                    f"{text_of(node)} takes radians, but {key} is in degrees; multiply it by pi/180"
                )
        return {}

    def same(self, left: Node, right: Node, bare_numbers: bool) -> Dimension:
        """Zero has any dimension.

        So has a bare number as a limit or as a quantity's whole value.
        """
        first, second = self.of(left), self.of(right)
        for side, other in ((left, second), (right, first)):
            if not side.names and (bare_numbers or rational_value(side) == 0):
                return other
        if first != second:
            raise _Mismatch(
                f"{text_of(left)} is {_in(first)}, but {text_of(right)} is {_in(second)}"
            )
        return first

    def equation(self, equation: Equation) -> None:
        if equation.root:
            left, right = equation.expression.args
            self.same(left, right, bare_numbers=False)
        for value in (
            (equation.root.low, equation.root.high) if equation.root else (equation.expression,)
        ):
            self.same(name(equation.target), value, bare_numbers=True)


def _in(dimension: Dimension) -> str:
    return f"in {_spelt(dimension)}" if dimension else _spelt(dimension)


def check_dimensions(model: Definition) -> Iterator[Finding]:
    analysis = _Analysis(model)
    conditions = [branch.condition for branch in model.branches]
    conditions += [rule.condition for rule in model.possible + model.valid]
    conditions += [claim.condition for claim in model.claims if isinstance(claim, Holds)]
    checks: list[tuple[str, Callable[[], object]]] = [
        *((key, partial(analysis.of_unit, key)) for key in model.input),
        *((f"the equation for {e.target}", partial(analysis.equation, e)) for e in model.equations),
        *((text_of(condition), partial(analysis.of, condition)) for condition in conditions),
    ]
    problems: dict[str, str] = {}
    for where, check in checks:
        try:
            check()
        except _Mismatch as mismatch:
            problems.setdefault(str(mismatch), where)
    for problem, where in problems.items():
        yield Finding("dimensions", where, Verdict.REFUTED, problem)
    if not problems:
        counted = (
            f"{len(model.equations)} equations and {len(conditions)} conditions are consistent"
        )
        yield Finding("dimensions", counted, Verdict.PROVED)
