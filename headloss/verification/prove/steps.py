"""The operations that a kernel carries out for one outcome of its comparisons."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import takewhile
from typing import Any

from headloss.symbolic.definition.tables import listed_in
from headloss.symbolic.definition.tree import COMPARISONS, Node, rational_value, walk

from ..interval_arithmetic import ALL, SIGNS, Signs
from .constants import Meanings
from .decisions import Decisions, oriented, sign_of
from .normal_forms import Form, Forms, NotUnderstood, rational
from .root_code import RootCode
from .source_forms import margins, OPERATIONS, unknown_operation
from .ssa import Flow

UNROUNDED = ("neg", "abs", "min", "max", "floor")
Analysis = Callable[..., Any]  # a root's own way to say how its error arises


@dataclass(eq=False)
class Step:
    """One value in a kernel, with the exact value, `form`, that it stands for.

    Beyond a model's operations there are `input`, `constant`, `root`, `square` (which may be spelt
    as a power) and `lift` (a radicand that is negative but above its second operand becomes zero).
    """

    op: str
    operands: tuple[Step, ...]
    form: Form
    number: float = 0.0
    quantity: str = ""  # the one that is being calculated, for messages
    margins: tuple[Form, ...] = ()  # not negative, if it has a value
    root: Analysis | None = field(default=None, repr=False)

    @property
    def double(self) -> float | None:
        """Its value in the kernel, if it is a plain constant."""
        if self.op == "neg" and (size := self.operands[0].double) is not None:
            return -size
        return self.number if self.op == "constant" else None

    @cached_property
    def is_zero(self) -> bool:
        """In the kernel as in the equations, if it has a value at all."""
        if self.op == "constant":
            return not (self.number or self.form.coefficient)
        factors = self.operands if self.op == "mul" else self.operands[: self.op in ("neg", "div")]
        return any(each.is_zero for each in factors)

    @cached_property
    def is_exact(self) -> bool:
        if self.is_zero:
            return True
        if self.op == "constant":
            return self.form == rational(self.number)
        return self.op in ("input", *UNROUNDED) and all(each.is_exact for each in self.operands)

    @cached_property
    def ancestry(self) -> list[Step]:
        """It and all that it is calculated from, operands first."""
        found: dict[Step, None] = {}
        waiting = [self]
        while waiting:
            if missing := [each for each in waiting[-1].operands if each not in found]:
                waiting += missing
            else:
                found[waiting.pop()] = None
        return list(found)


@dataclass(frozen=True)
class Test:
    """A comparison that the kernel made, with left - right oriented as `difference`."""

    left: Step
    right: Step
    difference: Form
    outcome: Signs

    @cached_property
    def is_exact(self) -> bool:
        """Whether the kernel's outcome is always the true one."""
        for side, other, sign in ((self.left, self.right, 1), (self.right, self.left, -1)):
            if side.is_exact and other.op == "constant" and not other.form.powers:
                # Only the double that stands for the constant can be on its wrong side.
                true = other.form.coefficient
                there = sign * sign_of(Fraction(other.number) - true)
                nearest = other.number == float(true)
                return nearest and (there in self.outcome) == (0 in self.outcome)
        return self.left.is_exact and self.right.is_exact


Pool = dict[object, Step]  # so that kernels share the steps that they have in common


class Undefined(Exception):
    """The value is NaN, as that of a branch not taken is."""


class Kernel:
    """Each operation gets a step of its own, so that no two roundings are taken for the same."""

    def __init__(
        self,
        flow: Flow,
        forms: Forms,
        meanings: Meanings,
        inputs: Mapping[str, Form],
        decisions: Decisions,
        pool: Pool,
        root_step: Callable[[Kernel, RootCode], Step],
    ) -> None:
        self._root_step = root_step
        self.flow, self.forms, self.meanings = flow, forms, meanings
        self._inputs, self._decisions, self._pool = inputs, decisions, pool
        self._values: dict[str, Step | None] = {}
        self._truths: dict[str, bool] = {}
        self._indices: dict[Node, int] = {}
        self._made: Counter[object] = Counter()
        self._quantity = ""
        self.tests: list[Test] = []
        self.written_roots: Mapping[str, Form] = {}

    def step(
        self,
        op: str,
        operands: tuple[Step, ...],
        form: Form,
        number: float = 0.0,
        root: Analysis | None = None,
    ) -> Step:
        key = (op, operands, form, number, root)
        self._made[key] += op not in ("input", "constant")
        if (own := (key, self._made[key])) not in self._pool:
            needs = tuple(margins(self.forms, op, [each.form for each in operands] or [form]))
            self._pool[own] = Step(op, operands, form, number, self._quantity, needs, root)
        return self._pool[own]

    def named(self, key: str) -> Step:
        if key not in self._values:
            outer = self._quantity
            self._quantity = key.split()[0] if key in self.flow.named else outer
            try:
                if key in self.flow.definitions:
                    self._values[key] = self.value(self.flow.definitions[key])
                elif key in self._inputs:
                    self._values[key] = self.step("input", (), self._inputs[key])
            except Undefined:
                self._values[key] = None
            finally:
                self._quantity = outer
        if (step := self._values.get(key)) is None:
            raise Undefined
        return step

    def value(self, node: Node, given: Mapping[Node, Step] | None = None) -> Step:
        if given and node in given:
            return given[node]
        match node.op:
            case "name":
                return self.named(node.text)
            case "nan":
                raise Undefined
            case "unknown":
                raise NotUnderstood(f"there is no error model for {node.text}")
            case "number":
                return self._constant(self.meanings.of(node.text), float(node.text))
            case "entry":
                entry = listed_in(node.text)[self._index(node.args[0])]
                return self._constant(rational(entry), float(entry))
            case "solved":
                return self._root_step(self, self.flow.roots[node.text])
            case "min" | "max" if node in self.flow.holds:
                beyond = Node("lt" if node.op == "max" else "gt", *node.args)
                return self.value(Node("where", beyond, *node.args[::-1]), given)
            case "where" if (slack := _lift_in(node)) is not None:
                sum_, limit = (self.value(each, given) for each in (node.args[2], slack))
                return self.step("lift", (sum_, limit), sum_.form)
            case "where":
                if given and any(part in given for part in walk(node.args[0])):
                    raise NotUnderstood("an implicit equation has branches within it")
                return self.value(node.args[1 if self._holds(node.args[0]) else 2], given)
        if node.op not in OPERATIONS:
            raise unknown_operation(node.op)
        op, operands = node.op, tuple(self.value(arg, given) for arg in node.args)
        form = self.forms.apply(op, *(each.form for each in operands))
        if op in ("add", "sub"):
            operands = tuple(map(self._perhaps_fused, operands))
        elif op == "mul" and node.args[0] is node.args[1]:
            op = "mul" if node.args[0].text in self.flow.named else "square"
        return self.step(op, operands, form)

    def _constant(self, meaning: Form, double: float) -> Step:
        return self.step("constant", (), meaning, double)

    def _perhaps_fused(self, step: Step) -> Step:
        """A product may go into a sum unrounded, and elsewhere rounded: two separate errors."""
        if step.op == "neg":
            return self.step("neg", (self._perhaps_fused(step.operands[0]),), step.form)
        return (
            self.step(step.op, step.operands, step.form) if step.op in ("mul", "square") else step
        )

    def _index(self, node: Node) -> int:
        if node not in self._indices:
            self._indices[node] = self._whole_number(node)
        return self._indices[node]

    def _whole_number(self, node: Node) -> int:
        if node.op == "name" and node.text in self.flow.definitions:
            return self._index(self.flow.definitions[node.text])
        if node.op == "segment":
            x, points = self.value(node.args[0]), listed_in(node.text)[1:-1]
            limits = (self._constant(rational(p), float(p)) for p in points if p is not None)
            return sum(1 for _ in takewhile(lambda p: self._compare("ge", x, p), limits))
        if node.op in ("add", "mul"):
            a, b = map(self._index, node.args)
            return a + b if node.op == "add" else a * b
        if node.op == "number" and Fraction(node.text).denominator == 1:
            return int(Fraction(node.text))
        raise unknown_operation(f"{node.op} in the index of a table")

    def _holds(self, test: Node) -> bool:
        if test.op == "name":
            if test.text not in self._truths:
                self._truths[test.text] = self._holds(self.flow.definitions[test.text])
            return self._truths[test.text]
        if test.op == "where":
            return self._holds(test.args[1 if self._holds(test.args[0]) else 2])
        if test.op in ("and", "or", "not", "true", "false"):
            parts = map(self._holds, test.args)
            return any(parts) if test.op in ("or", "false") else all(parts) != (test.op == "not")
        if test.op not in (*COMPARISONS, "defined"):
            raise unknown_operation(test.text or test.op)
        try:
            sides = [self.value(arg) for arg in test.args]
        except Undefined:
            if test.op == "ne":  # the targets differ on this
                raise NotUnderstood("the kernel compares what is undefined") from None
            return False
        return test.op == "defined" or self._compare(test.op, *sides)

    def _compare(self, op: str, left: Step, right: Step) -> bool:
        difference = self.forms.apply("sub", left.form, right.form)
        a, b = left.double, right.double
        constants = a is not None and b is not None and not difference.powers
        if constants and sign_of(difference.coefficient) == sign_of((a or 0) - (b or 0)):
            return sign_of(difference.coefficient) in SIGNS[op]
        holds = self._decisions.holds(difference, SIGNS[op])
        if difference.coefficient < 0:
            left, right = right, left
        difference, outcome = oriented(difference, SIGNS[op] if holds else ALL - SIGNS[op])
        test = Test(left, right, difference, outcome)
        # Else the kernel could come to two outcomes that no case has together.
        for other in self.tests:
            alike = (other.left, other.right) == (left, right) or (other.is_exact and test.is_exact)
            if other.difference == difference and not alike:
                raise NotUnderstood("the kernel rounds one comparison in two ways")
        self.tests += [test] * (test not in self.tests)
        return holds


def _lift_in(node: Node) -> Node | None:
    """The limit, if this is: zero where limit < x < 0, and else x."""
    test, zero, x = node.args
    if test.op == "and" and rational_value(zero) == 0 and test.args[0] is Node("lt", x, zero):
        above = test.args[1]
        return above.args[1] if above.op == "gt" and above.args[0] is x else None
    return None
