"""Dimensional analysis of every equation, condition and function argument."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

from headloss.common.errors import InputError
from headloss.symbolic.definition.claims import Holds
from headloss.symbolic.definition.model import Branch, Definition, Equation, Rule
from headloss.symbolic.definition.operations import Dimensions, operation, STRUCTURE
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.tree import COMPARISONS, name, Node, rational_value, TRUE
from headloss.symbolic.units.conversion import parse_unit, registry

from .angles import AngleMismatch, Angles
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
        text = key[1:-1] if key.startswith("[") else self._model.symbols[key].unit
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
        if node.op in COMPARISONS:
            self.same(node.args[0], node.args[1], bare_numbers=True)
            return {}
        rule = Dimensions.PURE if node.op in STRUCTURE else operation(node.op).dimensions
        match rule:
            case Dimensions.PRODUCT | Dimensions.QUOTIENT:
                return _combined(parts[0], parts[1], 1 if rule is Dimensions.PRODUCT else -1)
            case Dimensions.ALIKE | Dimensions.TO_ANGLE if parts[1:]:
                common = self.same(node.args[0], node.args[1], bare_numbers=False)
                return common if rule is Dimensions.ALIKE else {}
            case Dimensions.ALIKE:
                return parts[0]
            case Dimensions.ANY:
                return {}
            case Dimensions.SQUARE_ROOT:
                return _combined({}, parts[0], Fraction(1, 2))
            case Dimensions.POWER if (exponent := rational_value(node.args[1])) is not None:
                return _combined({}, parts[0], exponent)
        for arg, dimension in zip(node.args, parts, strict=True):
            if dimension:
                raise _Mismatch(
                    f"{text_of(arg)} in {text_of(node)} must be a pure "
                    f"number, but is in {_spelt(dimension)}"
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
        expression = equation.with_units or equation.expression
        if equation.root:
            left, right = expression.args
            self.same(left, right, bare_numbers=False)
        if expression.op == "interpolate":  # its numbers are in the quantities' own units
            self.of_unit(equation.target)
            for operand in expression.args:
                self.of(operand)
            return
        for value in (equation.root.low, equation.root.high) if equation.root else (expression,):
            self.same(name(equation.target), value, bare_numbers=True)


def _in(dimension: Dimension) -> str:
    return f"in {_spelt(dimension)}" if dimension else _spelt(dimension)


def check_dimensions(model: Definition) -> Iterator[Finding]:
    analysis, angles = _Analysis(model), Angles(model)
    stated: list[Branch | Rule] = [*model.branches, *model.possible, *model.valid]
    claimed = [claim.condition for claim in model.claims if isinstance(claim, Holds)]
    conditions = [each.condition for each in stated] + claimed
    measured = [each.with_units or each.condition for each in stated] + claimed
    scopes = [claim.where for claim in model.claims if claim.where is not TRUE]
    values = [(span.name, end) for span in model.spans for end in (span.low, span.high)]
    values += [(given.name, given.default) for given in model.inputs if given.default]
    values += [fixed for claim in model.claims for fixed in claim.at.items()]
    checks: list[tuple[str, Callable[[], object]]] = [
        *((key, partial(analysis.of_unit, key)) for key in model.input),
        *((f"the equation for {e.target}", partial(analysis.equation, e)) for e in model.equations),
        *((text_of(condition), partial(analysis.of, condition)) for condition in measured),
        *((f"the equation for {e.target}", partial(angles.equation, e)) for e in model.equations),
        *((text_of(each), partial(angles.of, each)) for each in (*conditions, *scopes)),
        *((f"the value of {key}", partial(angles.assign, key, value)) for key, value in values),
    ]
    problems: dict[str, str] = {}
    for where, check in checks:
        doubted = len(angles.doubts)
        try:
            check()
        except (_Mismatch, AngleMismatch) as mismatch:
            del angles.doubts[doubted:]  # the mismatch says it
            problems.setdefault(str(mismatch), where)
    for problem, where in problems.items():
        yield Finding("dimensions", where, Verdict.REFUTED, problem)
    for doubt in dict.fromkeys(angles.doubts):
        yield Finding("dimensions", "degrees and radians", Verdict.UNDECIDED, doubt)
    if not problems and not angles.doubts:
        counted = (
            f"{len(model.equations)} equations and {len(conditions)} conditions are consistent"
        )
        fitted = ", ".join(key for key in model.equations_for if key in angles.fitted)
        detail = fitted and f"given that degrees are meant as a plain number in {fitted}"
        yield Finding("dimensions", counted, Verdict.PROVED, detail)
