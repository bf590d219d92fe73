"""What a model's rules tell about signs, and so which operations can fail."""

from collections.abc import Iterable
from enum import IntEnum

from ...symbolic.tree import conjuncts, MIRRORED, Node, rational_value, walk


class Sign(IntEnum):
    ANY = 0
    NONNEGATIVE = 1
    POSITIVE = 2


# Operations that can turn a NaN or an infinite operand into an ordinary number.
_ABSORBING = ("min", "max", "exp", "atan", "tanh", "erf", "pow", "where")


def lower_bounds(conditions: Iterable[Node]) -> Iterable[tuple[str, Sign]]:
    """The names that these conditions bound from below by a number, and the sign that follows."""
    for part in (part for condition in conditions for part in conjuncts(condition)):
        if part.op in MIRRORED:
            for op, (left, right) in ((part.op, part.args), (MIRRORED[part.op], part.args[::-1])):
                bound = rational_value(right)
                if op in ("gt", "ge") and left.op == "name" and bound is not None:
                    strict = bound > 0 or (bound == 0 and op == "gt")
                    yield left.text, Sign.POSITIVE if strict else Sign(bound == 0)


class Signs:
    """Signs over the real numbers; underflow and overflow are left to the check of the outputs."""

    def __init__(self, known: dict[str, Sign] | None = None) -> None:
        self.known = dict(known or {})

    def assuming(self, conditions: Iterable[Node]) -> "Signs":
        narrowed = Signs(self.known)
        for name, sign in lower_bounds(conditions):
            narrowed.known[name] = max(sign, narrowed.known.get(name, Sign.ANY))
        return narrowed

    def of(self, node: Node) -> Sign:
        """The sign of the expression wherever it has a value."""
        signs: dict[Node, Sign] = {}
        for part in walk(node):
            signs[part] = self._from_operands(part, [signs[arg] for arg in part.args])
        return signs[node]

    def _from_operands(self, node: Node, signs: list[Sign]) -> Sign:
        match node.op:
            case "name":
                return self.known.get(node.text, Sign.ANY)
            case "number":
                return Sign.POSITIVE if float(node.text) else Sign.NONNEGATIVE
            case "exp" | "cosh" | "pi":
                return Sign.POSITIVE
            case "abs" | "sqrt":
                return max(signs[0], Sign.NONNEGATIVE)
            case "mul" if node.args[0] is node.args[1]:
                return max(signs[0], Sign.NONNEGATIVE)
            case "mul" | "div" | "min":
                return min(signs)
            case "add":
                return max(signs) if min(signs) else Sign.ANY
            case "max":
                return max(signs)
            case "pow":
                return signs[0]
        return Sign.ANY

    def settle(self, test: Node) -> bool:
        """Whether the signs alone show that a comparison with zero holds."""
        needed = {"gt": Sign.POSITIVE, "ge": Sign.NONNEGATIVE}.get(test.op)
        return bool(
            needed and rational_value(test.args[1]) == 0 and self.of(test.args[0]) >= needed
        )

    def can_fail(self, node: Node) -> bool:
        """Whether some operation in the expression may meet an operand outside its domain."""
        for part in walk(node):
            needs = {"div": -1, "ln": 0, "log10": 0, "pow": 0}.get(part.op)
            if needs is not None and self.of(part.args[needs]) < Sign.POSITIVE:
                return True
            if part.op in ("asin", "acos", "nan") or (
                part.op == "sqrt" and not self.of(part.args[0])
            ):
                return True
        return False

    def hidden_failures(self, node: Node) -> list[Node]:
        """Operands that can fail without the expression showing it, as 1/x does in 1/(1/x)."""
        hidden = []
        for part in walk(node):
            if part.op == "div":
                hidden.append(part.args[1])
            elif part.op in MIRRORED or (part.op in _ABSORBING and part.op != "where"):
                hidden += part.args
        return [operand for operand in dict.fromkeys(hidden) if self.can_fail(operand)]


def shown_names(node: Node) -> set[str]:
    """The names whose being NaN or infinite is sure to make the expression so."""
    if node.op == "name":
        return {node.text}
    operands = () if node.op in _ABSORBING else node.args[:1] if node.op == "div" else node.args
    return set().union(*map(shown_names, dict.fromkeys(operands)))
