"""A worked example as a reference case. Inputs that it omits are worked back from its results."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

from headloss.common.errors import HeadlossError, InputError
from headloss.symbolic.definition.model import Definition, Input, Symbol
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import name, Node
from headloss.symbolic.oracle.point import Point
from headloss.symbolic.units.numerals import decimal_mark_shown, split_number
from headloss.verification.cases.diagnosis import A_SLIP, reconciling_edits
from headloss.verification.cases.reading import Case, Printed, printed

from .document import Value
from .equations import Step
from .findings import Finding, Kind
from .printed_units import si_unit_for
from .vocabulary import Vocabulary

_DIGITS = 20
_ROUNDED = 4  # an input with as many digits is taken for a rounded one
_GRID = [10 ** (n / 3) for n in range(-36, 37)]


@dataclass
class Example:
    """As the file of cases will hold it."""

    inputs: dict[str, Printed] = field(default_factory=dict)
    values: dict[str, Printed] = field(default_factory=dict)
    inferred: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    lines: dict[str, int] = field(default_factory=dict)
    ratios: dict[Node, Printed] = field(default_factory=dict)  # such as t/d, which have no symbol

    @property
    def point(self) -> dict[str, Fraction]:
        return {key: each.value for key, each in self.inputs.items()}


def in_figures(value: Value, symbol: Symbol, mark: str = "") -> Printed:
    """Raises InputError."""
    digits = split_number(value.number.replace("−", "-"), mark)[0]
    return printed(f"{digits} {value.unit}".strip(), symbol)


def read_example(
    values: Sequence[Value], inputs: Collection[str], outputs: Collection[str], words: Vocabulary
) -> tuple[Example, list[Finding]]:
    example, findings, names = Example(), [], {*inputs, *outputs}
    mark = "," if any(decimal_mark_shown(each.number) == "," for each in values) else ""
    for value in values:
        keys = [words.find(part, names) for part in value.spelling.split("/")]
        if not all(keys) or len(keys) > 2:
            continue
        key = keys[0]
        if value.unit and words.unit(key) is None and (unit := si_unit_for(value.unit)):
            words.set_unit(key, unit)
            text = f"{key} is given no unit; it is taken in {unit}, as the example has {value.unit}"
            findings.append(Finding(Kind.CHOICE, value.line, text, key))
        try:
            if keys[1:]:
                if words.unit(key) == words.unit(keys[1]):
                    ratio = in_figures(value, Symbol(key, "", "", ""), mark)
                    example.ratios[Node("div", *map(name, keys))] = ratio
                continue
            new = in_figures(value, words.symbol(key), mark)
        except InputError as error:
            text = f"the example has {value.spelling} = {value.number} {value.unit}, but {error}"
            findings.append(Finding(Kind.FAULT, value.line, text, key))
            continue
        part = example.inputs if key in inputs else example.values
        old = part.setdefault(key, new)
        example.lines.setdefault(key, value.line)
        if abs(old.value - new.value) > max(old.tolerance, new.tolerance):
            text = f"the example has {key} = {old.text} and {new.text}; the first is taken"
            findings.append(Finding(Kind.FAULT, value.line, text, key))
        elif new.tolerance < old.tolerance:
            part[key] = new
    return example, findings


def completed(example: Example, model: Definition, steps: Sequence[Step]) -> Example:
    """If one equation is wrong, what follows from it is too. So each is left out in turn, and the
    inputs are those that explain the most values with the fewest digits."""
    if not _lacking(example, model):
        return example
    options: list[tuple[tuple[int, int], Example]] = []
    for skipped in (None, *example.values):
        found = _worked_back(example, model, [each for each in steps if each.target != skipped])
        option = replace(example, inputs=example.inputs | found, inferred=list(found))
        results = _results(option, model)
        departing = sum(not _agrees(option, model, key, x) for key, x in results.items())
        if not options and not departing:
            return option
        digits = sum(each.digits for each in found.values())
        options.append(((departing - len(results), digits), option))
    return min(options, key=lambda each: each[0])[1]


def _lacking(example: Example, model: Definition) -> set[str]:
    needed = dependencies(model, example.values) - example.inputs.keys()
    return {key for key in needed if key in model.input and not model.input[key].default}


def _worked_back(example: Example, model: Definition, steps: Sequence[Step]) -> dict[str, Printed]:
    """Solve, again and again, an equation in which one quantity is unknown."""
    known = {key: float(each.value) for key, each in (example.inputs | example.values).items()}
    known = {
        k: float(Point(model, {}).quantity(k) or 0) for k, x in model.input.items() if x.default
    } | known
    digits = {key: each.digits for key, each in example.values.items()}
    # Each with the digits that its own numbers have.
    equations = [(s.left, s.right, s.branch, 15) for s in steps]
    equations += [
        (x, Node("number", text=repr(abs(float(p.value)))), Node("true"), p.digits)
        for x, p in example.ratios.items()
    ]
    everything = tuple(Input(key, None, "", False, True) for key in model.symbols)
    bare, found = replace(model, equations=(), inputs=everything, branches=()), dict[str, Printed]()
    while True:
        ready = [
            (min([own, *(digits.get(key, 15) for key in left.names | right.names)]), index)
            for index, (left, right, branch, own) in enumerate(equations)
            if len((left.names | right.names) - known.keys()) == 1
            and branch.names <= known.keys()
            and Point(bare, known, _DIGITS).holds(branch)
        ]
        if not ready:
            return found
        surest, index = max(ready, key=lambda each: each[0])
        left, right, _, _ = equations.pop(index)
        (key,) = (left.names | right.names) - known.keys()
        residual = partial(_value, bare, Node("sub", left, right), known, key)
        if surest < _ROUNDED or (root := _only_root(residual)) is None:
            continue
        known[key], digits[key] = root, surest
        if key in model.input:  # its author chose it, so the shortest number that fits is right
            texts = (f"{root:.{n}g}" for n in range(1, 16))
            share = max(3 * 10.0 ** (1 - surest), 1e-5)
            text = next(text for text in texts if math.isclose(float(text), root, rel_tol=share))
            found[key] = printed(repr(float(text)).removesuffix(".0"), model.symbols[key])
            known[key], digits[key] = float(text), 15


def _value(model: Definition, node: Node, known: Mapping[str, float], key: str, x: float) -> float:
    try:
        value = Point(model, {**known, key: x}, _DIGITS).value(node)
    except HeadlossError:
        return math.nan
    return math.nan if value is None else float(value)


def _only_root(residual: "partial[float]") -> float | None:
    """Among the positive numbers."""
    values = [residual(x) for x in _GRID]
    crossings = [i for i in range(len(_GRID) - 1) if values[i] * values[i + 1] < 0 or not values[i]]
    if len(crossings) != 1:
        return None
    low, high, first = _GRID[crossings[0]], _GRID[crossings[0] + 1], values[crossings[0]]
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if residual(middle) * first > 0 else (low, middle)
    return low if abs(residual(low)) <= abs(first) else None  # and not a pole


def _result(model: Definition, point: Mapping[str, Fraction], key: str) -> float | None:
    """None if the point lacks an input for it; NaN if it has no value there."""
    needed = dependencies(model, [key]) - point.keys()
    if any(model.input[each].required for each in needed if each in model.input):
        return None
    try:
        value = Point(model, point, _DIGITS).quantity(key)
    except HeadlossError:
        return math.nan
    return None if value is None else float(value)


def _results(example: Example, model: Definition) -> dict[str, float]:
    found = {key: _result(model, example.point, key) for key in example.values}
    return {key: value for key, value in found.items() if value is not None}


def _agrees(example: Example, model: Definition, key: str, result: float) -> bool:
    """To its last digit, or to what the last digits of the inputs leave open."""
    value, point = example.values[key], example.point
    if value.accepts(result):
        return True
    moved = (
        _result(model, point | {other: each.value + each.tolerance}, key)
        for other, each in example.inputs.items()
        if each.digits >= _ROUNDED
    )
    spread = sum(abs(each - result) for each in moved if each is not None)
    return abs(result - value.value) <= value.tolerance + spread


def checked(example: Example, model: Definition) -> Iterator[Finding]:
    """A value that the case cannot be held to is taken out of it. One that is wrong stays."""
    results, wrong = _results(example, model), []
    if example.inferred:
        given = ", ".join(f"{key} = {example.inputs[key].text}" for key in example.inferred)
        text = f"the example omits inputs; its results imply {given}"
        yield Finding(Kind.CHOICE, min(example.lines.values()), text)
    if unchecked := [key for key in example.values if key not in results]:
        lacking = ", ".join(sorted(_lacking(example, model)))
        text = (
            f"the example's {', '.join(unchecked)} cannot be checked"
            + f" without {lacking}" * bool(lacking)
        )
        yield Finding(Kind.CHOICE, example.lines[unchecked[0]], text)
        example.remarks.append(f"{text[0].upper()}{text[1:]}.")
    for key, result in results.items():
        if not _agrees(example, model, key, result):
            wrong.append(key)
        elif not example.values[key].accepts(result):
            unchecked.append(key)
            example.remarks.append(
                f"{key} is printed as {example.values[key].text}, which takes less rounded inputs."
            )
    example.values = {key: each for key, each in example.values.items() if key not in unchecked}
    # What merely follows from another wrong value is not told again.
    first = [
        key for key in wrong if not any(x != key and x in dependencies(model, [key]) for x in wrong)
    ]
    case = Case("", "", "published", "", example.point, (), example.values)
    has_values = not any(map(math.isnan, results.values()))
    found = reconciling_edits(model, [case], located=False) if wrong and has_values else []
    edits = [text for distance, text in found if distance <= A_SLIP][:2]
    for key in first or wrong[:1]:
        got = (
            "no value"
            if math.isnan(results[key])
            else f"{results[key]:.7g} {model.symbols[key].unit}".strip()
        )
        text = f"the example has {key} = {example.values[key].text}, but the equations give {got}"
        cure = f"; all would agree with {', or '.join(edits)}" if edits else ""
        yield Finding(Kind.FAULT, example.lines[key], text + cure, key)
