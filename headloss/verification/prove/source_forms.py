"""The equations as written, as exact forms, for one outcome of every comparison on the way.

It follows the oracle: what reads an undefined quantity is undefined, and a branch whose condition
does so is not taken.
"""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction

from headloss.symbolic.definition.branch_walker import BranchWalker
from headloss.symbolic.definition.loops import residual_of
from headloss.symbolic.definition.model import Definition, Equation, Root
from headloss.symbolic.definition.operations import BESSEL, FUNCTIONS
from headloss.symbolic.definition.tree import COMPARISONS, is_infinite, Node, walk

from ..interval_arithmetic import SIGNS
from ..interval_functions import BINARY, UNARY
from .constants import ARITHMETIC
from .decisions import Condition, Decisions, sign_of, Undecided
from .normal_forms import alone, ANY_SIGN, Form, Forms, NotUnderstood, ONE, POSITIVE, rational, ZERO
from .pieces import in_pieces, PIECEWISE

# The Bessel functions' errors are only sampled, so no proof rests on them.
OPERATIONS = (ARITHMETIC | UNARY | BINARY).difference(BESSEL)


def unknown_operation(op: str) -> NotUnderstood:
    return NotUnderstood(f"there is no error model for {op}")


def margins(forms: Forms, op: str, operands: list[Form]) -> Iterator[Form]:
    """What must not be negative for the operation to have a value."""
    first, last = operands[0], operands[-1]
    if op == "pow" and not last.powers and last.coefficient.denominator > 1:
        yield first
    elif entry := FUNCTIONS.get(op):
        low, high = entry.domain.ends
        if low > -math.inf:
            yield forms.add(first, rational(-Fraction(low)))
        if high < math.inf:
            yield forms.add(rational(Fraction(high)), -first)


class Written(BranchWalker):
    def __init__(
        self, model: Definition, forms: Forms, inputs: Mapping[str, Form], decisions: Decisions
    ) -> None:
        """An input that is not in `inputs` is absent."""
        super().__init__(model)
        self._forms, self._decisions = forms, decisions
        self._values: dict[str, Form | None] = {key: inputs.get(key) for key in model.input}
        self._known: dict[Node, Form] = {}
        self.not_negative: dict[Form, None] = {}  # or the point has no value
        self.roots: dict[str, Form] = {}  # the power of each that the kernels iterate on

    def quantity(self, key: str) -> Form | None:
        if key not in self._values:
            equation = self.equation(key)
            self._values[key] = self._applied(equation) if equation else None
        return self._values[key]

    def _defined(self, names: frozenset[str]) -> bool:
        return all(self.quantity(key) is not None for key in sorted(names))

    def holds(self, condition: Node) -> bool | None:
        return self._holds(condition, {}) if self._defined(condition.names) else None

    def _applied(self, equation: Equation) -> Form | None:
        if not self._defined(equation.needs):
            return None
        if equation.root:
            return self._root(equation, equation.root)
        return self._value(equation.expression, {})

    def _holds(self, test: Node, trial: Mapping[str, Form]) -> bool:
        if test.op in COMPARISONS:
            if not test.names.isdisjoint(trial):
                raise NotUnderstood("an implicit equation has branches within it")
            if not (difference := self._difference(test)).powers:
                return sign_of(difference.coefficient) in SIGNS[test.op]
            return self._decisions.holds(difference, SIGNS[test.op])
        if test.op not in ("and", "or", "not", "true"):
            raise unknown_operation(test.op)
        parts = (self._holds(arg, trial) for arg in test.args)
        return any(parts) if test.op == "or" else all(parts) != (test.op == "not")

    def _difference(self, test: Node) -> Form:
        return self._forms.apply("sub", *(self._value(arg, {}) for arg in test.args))

    def _value(self, node: Node, trial: Mapping[str, Form]) -> Form:
        on_trial = not node.names.isdisjoint(trial)
        if not on_trial and node in self._known:
            return self._known[node]
        if node.op == "name":
            found = trial.get(node.text) or self.quantity(node.text)
            assert found is not None
        elif node.op in ("number", "pi"):
            found = self._forms.pi if node.op == "pi" else rational(node.text)
        elif node.op == "where":
            found = self._value(node.args[1 if self._holds(node.args[0], trial) else 2], trial)
        elif node.op in PIECEWISE:
            found = self._value(in_pieces(node), trial)
        elif node.op in OPERATIONS:
            operands = [self._value(arg, trial) for arg in node.args]
            found = self._forms.apply(node.op, *operands)
            if not on_trial:
                self.not_negative |= dict.fromkeys(margins(self._forms, node.op, operands))
        else:
            raise unknown_operation(node.op)
        if not on_trial:
            self._known[node] = found
        return found

    def _root(self, equation: Equation, root: Root) -> Form:
        """In the power of the unknown that the kernels iterate on, which is one to one."""
        forms, key = self._forms, equation.target
        if is_infinite(root.low) or is_infinite(root.high):
            raise NotUnderstood(f"a limit of {key} is infinite; give finite ones")
        if equation.loop and equation.loop.unknowns[1:]:
            raise NotUnderstood(f"there is no error model for a system like that of {key}")
        written = residual_of(self.model, equation) if equation.loop else equation.expression
        if written is None:
            raise NotUnderstood(f"the loop of {key} solves another equation each time round")
        limits = [self._value(limit, {}) for limit in (root.low, root.high)]
        sign = limits[0].sign
        if root.power != 1:
            if sign == ANY_SIGN or (root.power < 0 and sign != POSITIVE):
                raise NotUnderstood(f"the lower limit of {key} was not shown to be positive")
            limits = [forms.power(limit, root.power) for limit in limits]
        # From zero to a limit that varies, the root is sought as a share of that limit.
        varies = root.power == 1 and limits[0] == ZERO and limits[1].variables
        scale = limits[1] if varies and limits[1].sign == POSITIVE else ONE
        limits = [limit / scale for limit in limits]
        trial = scale * alone(forms.atom("trial", text=key, sign=sign))
        back = 1 / Fraction(root.power)
        residual = self._value(written, {key: forms.power(trial, back)})
        low, high = limits if root.power > 0 else limits[::-1]
        iterate = scale * alone(forms.atom("root", residual, low, high, text=key, sign=sign))
        self.roots[key] = iterate
        return forms.power(iterate, back)

    def possible(self) -> Iterator[Condition]:
        """The rules that are known to apply. To leave one out only adds points to the proof."""
        for rule in self.model.possible:
            try:
                if self.taken(rule.branch) and self._defined(rule.condition.names):
                    yield self._condition(rule.condition)
            except (Undecided, NotUnderstood):
                continue

    def _condition(self, test: Node) -> Condition:
        if test.op in COMPARISONS:
            return Condition("sign", form=self._difference(test), signs=SIGNS[test.op])
        if any(part.op == "not" for part in walk(test)) or test.op not in ("and", "or"):
            raise unknown_operation(test.op)
        return Condition(test.op, tuple(map(self._condition, test.args)))
