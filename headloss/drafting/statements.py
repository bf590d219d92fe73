"""The statements of a draft: its inputs, their sampled ranges, its equations and its rules."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.tree import (
    COMPARISONS,
    conjuncts,
    INFINITY,
    MIRRORED,
    name,
    Node,
    number,
    ONE,
    rational_value,
    TRUE,
    walk,
    ZERO,
)

from .calls import Argument, Call, with_cases
from .equations import Step
from .vocabulary import Vocabulary

Limits = tuple[Node, Node]
_USUAL_RANGES = {
    **{"m": ("0.01", "1"), "m/s": ("0.1", "10"), "m^3/s": ("0.001", "1"), "deg": ("5", "85")},
    **{"kg/m^3": ("1", "2000"), "m^2/s": ("1e-7", "1e-4"), "Pa*s": ("1e-5", "0.1")},
    **{"K": ("280", "400"), "Pa": ("1e4", "1e6")},
}


@dataclass
class Plan:
    vocabulary: Vocabulary
    steps: list[Step]
    rules: dict[Node, str] = field(default_factory=dict)  # of validity, with the reason for each
    remarks: list[Call] = field(default_factory=list)
    input_keywords: dict[str, dict[str, Argument]] = field(default_factory=dict)
    typical: dict[str, Fraction] = field(default_factory=dict)  # values in an example
    ranges: dict[str, Limits] = field(default_factory=dict)
    between: dict[str, Limits] = field(default_factory=dict)

    @property
    def outputs(self) -> list[str]:
        return list(dict.fromkeys(each.target for each in self.steps))

    @property
    def inputs(self) -> list[str]:
        """In the order of first use."""
        nodes = [x for s in self.steps for x in (s.left, s.right, s.branch, *s.stated)]
        used = (x.text for node in (*nodes, *self.rules) for x in walk(node) if x.op == "name")
        outputs = self.outputs
        return [key for key in dict.fromkeys(used) if key not in outputs]

    def calls(self, inputs: Sequence[str]) -> list[Call]:
        plain = [name(key) for key in inputs if key not in self.input_keywords]
        calls = [Call("input", plain)] if plain else []
        calls += (
            Call("input", [name(k)], self.input_keywords[k])
            for k in inputs
            if k in self.input_keywords
        )
        for key in inputs:
            if key in self.ranges or "default" not in self.input_keywords.get(key, {}):
                calls.append(
                    Call("sample", [name(key), *(self.ranges.get(key) or self._range(key))])
                )
        calls += self._equations()
        calls += (
            Call("valid", conjuncts(c), {"reason": why} if why else {})
            for c, why in self.rules.items()
        )
        return [*calls, *self._claims(), *self.remarks]

    def _equations(self) -> Iterator[Call]:
        done = set()
        for step in self.steps:
            if not step.leader:
                yield self._equation(step)
            elif step.leader not in done:
                done.add(step.leader)
                yield from self._branches(step.leader)

    def _branches(self, leader: str) -> Iterator[Call]:
        for condition in (each.branch for each in self.steps if each.target == leader):
            own = [each for each in self.steps if (each.leader, each.branch) == (leader, condition)]
            body = [*map(self._equation, own)]
            body += (Call("valid", conjuncts(c)) for each in own for c in each.stated)
            is_shared = any(s.branch is condition and s.leader != leader for s in self.steps)
            label = f"{leader} for " * is_shared + text_of(condition)
            yield Call("branch", [label, condition], body=body)

    def _equation(self, step: Step) -> Call:
        target, cite = name(step.target), [step.cite] if step.cite else []
        if not step.is_implicit:
            return Call("define", [target, with_cases(step.right), *cite], line=step.line)
        limits, start = self.root_limits(step.target)
        equation = Node("eq", step.left, step.right)
        return Call(
            "solve", [target, equation, *cite], {"between": limits, "start": start}, line=step.line
        )

    def root_limits(self, key: str) -> tuple[Limits, Node]:
        if key in self.between:
            return self.between[key], _middle(*self.between[key])
        if re.search("(?i)friction factor", self.vocabulary.symbol(key).description):
            return (number("0.001"), ONE), number("0.02")
        return (ZERO, INFINITY), _short(self.typical[key], 1) if self.typical.get(
            key, 0
        ) > 0 else ONE

    def _claims(self) -> Iterator[Call]:
        """That the sides of a chain are equal is for the audit to decide."""
        known = {*self.inputs, *self.outputs}
        for step in self.steps:
            where: Mapping[str, Argument] = {} if step.branch is TRUE else {"where": step.branch}
            for side in (each for each in step.equal if each.names <= known):
                yield Call("claim", [Node("eq", step.left, side)], where, line=step.line)

    def _range(self, key: str) -> Limits:
        """Its validity range; or else wide enough for its example and for every branch."""
        branches = [each.branch for each in self.steps]
        marks = [value for _, value in _bounds(key, branches) if value > 0]
        leading = (next((x for x in walk(each) if x.op == "name"), None) for each in branches)
        factor = Fraction(10 if name(key) in leading else 2)
        marks += [self.typical[key]] if self.typical.get(key) else []
        factor = Fraction("1.1") if self.vocabulary.unit(key) == "K" else factor
        spread = [each * scale for each in marks for scale in (1 / factor, factor)]
        spread = spread or [*map(Fraction, _usual_range(self.vocabulary.symbol(key)))]
        low, high = min(spread), max(spread)
        low_end, high_end = _short(low, 2), _short(high, 2)
        bounds = [
            *_bounds(key, [c for rule in self.rules for c in conjuncts(rule) if c.op != "or"])
        ]
        lower = max((value for op, value in bounds if op in ("gt", "ge")), default=None)
        upper = min((value for op, value in bounds if op in ("lt", "le")), default=None)
        if lower is not None:
            low_end = _short(lower, 12)
            high_end = high_end if high > lower else _short(lower + 99 * abs(lower), 2)
        if upper is not None and (lower is None or upper > lower):
            high_end = _short(upper, 12)
            if lower is None and low >= upper:
                low_end = _short(upper / 100 if upper > 0 else 2 * upper - 1, 2)
        return low_end, high_end


def _usual_range(symbol: Symbol) -> tuple[str, str]:
    if symbol.unit == "m" and re.search("roughness|^eps", symbol.description):
        return "1e-6", "1e-4"
    if symbol.name.startswith("Re") or "Reynolds" in symbol.description:
        return "1e4", "1e6"
    return _USUAL_RANGES.get(symbol.unit, ("0.01", "100"))


def _bounds(key: str, conditions: Sequence[Node]) -> Iterator[tuple[str, Fraction]]:
    """Each comparison of this quantity with a number."""
    for part in (x for each in conditions for x in walk(each) if x.op in COMPARISONS):
        for op, (one, other) in ((part.op, part.args), (MIRRORED[part.op], part.args[::-1])):
            if one is name(key) and (value := _constant(other)) is not None:
                yield op, value


def _constant(node: Node) -> Fraction | None:
    """Also of such as 10^4."""
    if node.op not in ("pow", "mul"):
        return rational_value(node)
    first, second = map(_constant, node.args)
    if first is None or second is None:
        return None
    if node.op == "mul":
        return first * second
    return first ** int(second) if first == 10 and second in range(-99, 100) else None


def _short(value: Fraction, digits: int) -> Node:
    rounded = float(f"{float(max(min(value, Fraction(10**99)), Fraction(-(10**99)))):.{digits}g}")
    text = f"{rounded:.{digits}g}" if abs(rounded) >= 1e6 else repr(rounded).removesuffix(".0")
    return number(re.sub(r"e\+?(-?)0?(?=\d)", r"e\1", text))


def _middle(low: Node, high: Node) -> Node:
    first, second = rational_value(low), rational_value(high)
    if high is INFINITY:
        return ZERO if INFINITY in low.args else Node("add", low, ONE)
    if INFINITY in low.args:
        return Node("sub", high, ONE)
    if first and second and first > 0:
        return Node("sqrt", Node("mul", low, high))
    return Node("div", Node("add", low, high), number(2))
