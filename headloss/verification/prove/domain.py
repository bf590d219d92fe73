"""The ranges of a proof as one box, in the ratios between inputs where the ranges are such."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from headloss.symbolic.definition.model import Definition, Span
from headloss.symbolic.definition.tree import conjuncts, MIRRORED, Node, rational_value, walk

from ..interval_arithmetic import around, Array, Interval, SIGNS
from ..interval_functions import BINARY, UNARY
from ..sampling import Box
from .constants import ARITHMETIC, enclosed
from .decisions import Condition
from .enclosures import Enclosures, Shared
from .exact_roots import enclosed_root
from .identities import SharedForms
from .normal_forms import (
    alone,
    ANY_SIGN,
    Atom,
    Form,
    NOT_NEGATIVE,
    NotUnderstood,
    POSITIVE,
    rational,
)

# A limit that reads other inputs is no double, and the doubles next to it count as within it.
_PAST_A_LIMIT = 2.0**-48


class Domain:
    """Each input is a variable of its own name, or that variable times a form in earlier ones.

    The box may hold more than the ranges; `limits` cut it down.
    """

    def __init__(
        self,
        model: Definition,
        part: Definition,
        forms: SharedForms,
        ranges: Sequence[Span],
        ratios: Mapping[str, str],
    ) -> None:
        """`part` is the model pruned to one output. Only its rules narrow the ranges.

        `ratios` has `free` inputs, each with the earlier one that it is to be a multiple of.
        """
        self._model, self._rules, self.forms = model, part.possible, forms
        self.shared = Shared(forms, enclosed_root)
        self.spans = Box(model, ranges).spans
        self.inputs: dict[str, Form] = {}
        self.box: dict[str, Interval] = {}
        self.atoms: dict[str, Atom] = {}
        self.whole: set[str] = set()
        self.limits: list[Condition] = []
        self.free: list[str] = []  # positive inputs that have constant limits
        needed = set(part.input)
        for span in reversed(self.spans):
            needed |= span.low.names | span.high.names if span.name in needed else set()
        for span in (span for span in self.spans if span.name in needed):
            low, high = self._form(span.low), self._form(span.high)
            if span.name in ratios:
                scale = self.inputs[ratios[span.name]]
                ends = self._enclosed(low / scale) | self._enclosed(high / scale)
                self._variable(span.name, ends, scale)
                self.limits.append(self._between(self.inputs[span.name], low, high))
            else:
                self._add(span.name, low, high)
        for given in part.inputs:
            if given.name not in self.inputs and given.default is not None:
                usual = self._form(given.default)
                self._variable(given.name, self._enclosed(usual).widened(_PAST_A_LIMIT, 0.0))
        self._read = [key for key in part.input if key in self.inputs]

    @property
    def corners(self) -> tuple[Array, Array]:
        """Of the one box that holds it all."""
        ends = np.array([[float(each.low), float(each.high)] for each in self.box.values()])
        low, high = ends.reshape(-1, 2).T
        return low[None], high[None]

    def boxes(self, low: Array, high: Array) -> Enclosures:
        """The ends have a row for each box, and a column for each variable."""
        box = {key: Interval(low[:, i], high[:, i]) for i, key in enumerate(self.box)}
        return Enclosures(self.shared, box, len(low))

    def inputs_at(self, variables: Array) -> dict[str, float]:
        """To six digits."""
        point = self.boxes(variables[None], variables[None])
        return {key: float(f"{point.of(self.inputs[key]).high[0]:.6g}") for key in self._read}

    def _form(self, node: Node) -> Form:
        for part in walk(node):
            if part.op not in {"name", "number", "pi", *ARITHMETIC, *UNARY, *BINARY}:
                raise NotUnderstood(f"a range uses {part.op}, for which there is no error model")
        if node.op == "name":
            return self.inputs[node.text]
        if not node.args:
            return self.forms.pi if node.op == "pi" else rational(node.text)
        return self.forms.apply(node.op, *map(self._form, node.args))

    def _enclosed(self, form: Form) -> Interval:
        return Enclosures(self.shared, self.box, 1).of(form)

    def _add(self, key: str, low: Form, high: Form) -> None:
        larger = high if high.coefficient else low
        scale = Form(rational(1).coefficient, larger.powers)
        if scale.variables and (low / scale).is_constant and (high / scale).is_constant:
            ends = enclosed(low / scale) | enclosed(high / scale)
            self._variable(key, ends.widened(_PAST_A_LIMIT, 0.0), scale)
            return
        ends = self._enclosed(low) | self._enclosed(high)
        dependent = bool(low.variables | high.variables)
        self._variable(key, ends.widened(_PAST_A_LIMIT * dependent, 0.0))
        if dependent:
            self.limits.append(self._between(self.inputs[key], low, high))
        elif ends.low > 0 and key not in self.whole:
            self.free.append(key)

    def _between(self, x: Form, *ends: Form) -> Condition:
        """In either order, and a little beyond."""
        sides = []
        for sign in (1, -1):
            scales = [rational(1 + sign * _PAST_A_LIMIT), rational(1 - sign * _PAST_A_LIMIT)]
            gaps = (self.forms.add(x, -(end * scale)) for end in ends for scale in scales)
            signs = SIGNS["ge" if sign > 0 else "le"]
            sides.append(
                Condition("or", tuple(Condition("sign", form=g, signs=signs) for g in gaps))
            )
        return Condition("and", tuple(sides))

    def _variable(self, key: str, ends: Interval, scale: Form | None = None) -> None:
        for limits in self._possible(key) if scale is None else ():
            ends &= limits
        if scale is None and self._model.input[key].whole:
            self.whole.add(key)
            ends = Interval(np.floor(ends.low), np.ceil(ends.high))
        if not math.isfinite(ends.most):
            raise NotUnderstood(f"the range of {key} has no end")
        if ends.low > ends.high:
            raise NotUnderstood(f"no possible {key} lies in its range")
        sign = POSITIVE if ends.low > 0 else NOT_NEGATIVE if ends.low == 0 else ANY_SIGN
        self.atoms[key] = self.forms.atom("variable", text=key, sign=sign)
        self.box[key] = ends
        self.inputs[key] = alone(self.atoms[key]) * (scale or rational(1))

    def _possible(self, key: str) -> Iterator[Interval]:
        """The limits that rules set on this input alone, everywhere."""
        rules = (r for r in self._rules if not r.branch and r.condition.names == {key})
        for part in (part for rule in rules for part in conjuncts(rule.condition)):
            if part.op in MIRRORED:
                for op, (left, right) in (part.op, part.args), (MIRRORED[part.op], part.args[::-1]):
                    if left.op == "name" and (limit := rational_value(right)) is not None:
                        yield Interval(
                            around(limit).low if op in ("gt", "ge") else -math.inf,
                            around(limit).high if op in ("lt", "le") else math.inf,
                        )
