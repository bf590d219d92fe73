"""Expressions as LaTeX, in the order and the grouping in which they were written."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.definition.operations import MissingRule, operation
from headloss.symbolic.definition.sums import listing_in
from headloss.symbolic.definition.tree import conjuncts, MIRRORED, Node

from .escaping import symbol_latex

_EITHER, _BOTH, _RELATION, _SUM, _PRODUCT, _FRACTION, _POWER, _ATOM = range(8)
_RELATIONS = {"lt": "<", "le": r"\le", "gt": ">", "ge": r"\ge", "eq": "=", "ne": r"\ne"}
_INFIX = {
    "add": (operation("add").latex, _SUM, _SUM, _PRODUCT),
    "sub": (operation("sub").latex, _SUM, _SUM, _PRODUCT),
    "mul": (operation("mul").latex, _PRODUCT, _PRODUCT, _PRODUCT),
    "or": (r"\;\text{or}\;", _EITHER, _RELATION, _RELATION),
    **{op: (sign, _RELATION, _SUM, _SUM) for op, sign in _RELATIONS.items()},
}
_LEAVES = {"pi": r"\pi", "true": r"\text{always}", "infinity": r"\infty"}
_FENCES = {"abs": (r"\vert", r"\vert"), "floor": (r"\lfloor", r"\rfloor")}
_NAMED = {"interpolate": r"\mathrm{table}", "not": r"\text{not}"}


@dataclass(frozen=True)
class Box:
    """LaTeX, its width in ems as far as can be guessed, and how tightly it binds."""

    latex: str
    width: float
    binding: int = _ATOM

    def __add__(self, other: "Box") -> "Box":
        return Box(f"{self.latex} {other.latex}", self.width + other.width)


def symbol_box(latex: str) -> Box:
    visible = re.sub(r"\\[A-Za-z]+", "x", re.sub(r"\\(math..|text|bar|hat|dot)", "", latex))
    main, *scripts = re.split(r"[_^]", re.sub(r"[{} ]", "", visible))
    outer = re.sub(r"\{[^{}]*\}", "", latex)
    binding = (
        _SUM if re.search(r"[-+/]", outer) else _POWER if re.search(r"[\^' ]", outer) else _ATOM
    )
    return Box(latex, 0.7 * len(main) + 0.45 * max(map(len, scripts), default=0), binding)


def number_box(text: str) -> Box:
    digits, _, exponent = text.lower().partition("e")
    negative = digits.startswith("-")
    if not exponent:
        return Box(digits, 0.5 * len(digits), _SUM if negative else _ATOM)
    power = f"10^{{{int(exponent)}}}"
    if digits == "1":
        return Box(power, 2, _POWER)
    return Box(rf"{digits} \times {power}", 0.5 * len(digits) + 3.4, _SUM if negative else _PRODUCT)


def value_box(value: float) -> Box:
    return number_box(f"{float(value):.7g}")


def measure_box(value: float, unit: str) -> Box:
    """`unit` is LaTeX."""
    box, width = value_box(value), 0.5 * len(re.sub(r"\\[a-z]+|[^\w/]", "", unit))
    return Box(box.latex + unit, box.width + width, min(box.binding, _PRODUCT)) if unit else box


def coefficient_box(node: Node) -> Box:
    """The letter of the list that it reads."""
    return symbol_box(symbol_latex(Symbol("a", listing_in(node.text).latex, "", "")))


def _bracketed(box: Box) -> Box:
    return Box(rf"\left({box.latex}\right)", box.width + 1.3)


class Typesetter:
    """With `values`, those stand in place of those names."""

    def __init__(
        self, symbols: Mapping[str, Symbol], values: Mapping[str, Box] | None = None
    ) -> None:
        self._symbols, self._values = symbols, values or {}

    def symbol(self, name: str) -> Box:
        return (
            self._values[name]
            if name in self._values
            else symbol_box(symbol_latex(self._symbols[name]))
        )

    def latex(self, node: Node) -> str:
        """For a line of text, so with no built-up fraction."""
        return self.box(node, small=True).latex

    def box(self, node: Node, needs: int = _EITHER, small: bool = False) -> Box:
        box = self._unbracketed(node, small)
        return box if box.binding >= needs else _bracketed(box)

    def _unbracketed(self, node: Node, small: bool) -> Box:
        if not node.args:
            return (
                self.symbol(node.text)
                if node.op == "name"
                else number_box(node.text)
                if node.op == "number"
                else Box(_LEAVES.get(node.op, node.text[:1]), 0.7)
            )
        if node.op == "and":
            parts = self._ranges(conjuncts(node), small)
            latex = r" \;\text{and}\; ".join(part.latex for part in parts)
            return Box(latex, sum(part.width + 2.4 for part in parts) - 2.4, _BOTH)
        if node.op in _INFIX:
            sign, binding, *needs = _INFIX[node.op]
            left, right = self._operands(node, needs, small)
            # A coefficient stands directly before a symbol, as in 0.215 beta^2.
            joined = (
                node.op == "mul"
                and node.args[0].op == "number"
                and left.binding == _ATOM
                and self._starts_with_symbol(node.args[1])
            )
            sign, width = (r"\,", 0.2) if joined else (sign, 0.8 if node.op == "mul" else 1.3)
            return Box(
                f"{left.latex} {sign} {right.latex}", left.width + width + right.width, binding
            )
        first, last = self.box(node.args[0], small=small), self.box(node.args[-1], small=small)
        match node.op:
            case "neg":
                inner = self.box(node.args[0], _PRODUCT, small)
                return Box(f"-{inner.latex}", inner.width + 0.8, _SUM)
            case "div" if small:
                above, below = (
                    self.box(node.args[0], _PRODUCT, True),
                    self.box(node.args[1], _POWER, True),
                )
                return Box(f"{above.latex}/{below.latex}", above.width + 0.5 + below.width, _SUM)
            case "div":
                # A fraction within a fraction is set smaller.
                first, last = (
                    replace(box, latex=box.latex.replace(r"\dfrac", r"\frac"))
                    for box in (first, last)
                )
                return Box(
                    rf"\dfrac{{{first.latex}}}{{{last.latex}}}",
                    max(first.width, last.width) + 0.4,
                    _FRACTION,
                )
            case "pow":
                base, exponent = (
                    self.box(node.args[0], _ATOM, small),
                    self.box(node.args[1], small=True),
                )
                return Box(
                    f"{base.latex}^{{{exponent.latex}}}", base.width + 0.65 * exponent.width, _POWER
                )
            case "coefficient":
                stem = coefficient_box(node)
                return Box(f"{{{stem.latex}}}_{{{first.latex}}}", stem.width + 0.6 * first.width)
            case "sum":
                term = self.box(node.args[0], _PRODUCT, small)
                return replace(self._sigma(node) + term, binding=_SUM)
            case "sqrt":
                return Box(rf"\sqrt{{{first.latex}}}", first.width + 1.1, _POWER)
            case "abs" | "floor":
                opening, closing = _FENCES[node.op]
                return Box(rf"\left{opening} {first.latex} \right{closing}", first.width + 0.8)
        inner = (
            Box(f"{first.latex}, {last.latex}", first.width + last.width + 0.5)
            if node.args[1:]
            else first
        )
        return Box(_function(node.op).latex + _bracketed(inner).latex, inner.width + 3.4, _POWER)

    def _sigma(self, node: Node) -> Box:
        first, last = map(self.latex, node.args[1:])
        return Box(rf"\sum_{{{node.text[:1]}={first}}}^{{{last}}}", 2)

    def _ranges(self, conditions: list[Node], small: bool) -> list[Box]:
        """With `x > a` and `x <= b` joined as `a < x <= b`."""
        for lower, upper in itertools.permutations(conditions, 2):
            if (
                lower.op in ("gt", "ge")
                and upper.op in ("lt", "le")
                and lower.args[0] is upper.args[0]
            ):
                start = self.box(lower.args[1], _SUM, small) + Box(
                    _RELATIONS[MIRRORED[lower.op]], 1.3
                )
                rest = [each for each in conditions if each not in (lower, upper)]
                return [start + self.box(upper, small=small), *self._ranges(rest, small)]
        return [self.box(each, _RELATION, small) for each in conditions]

    def _operands(self, node: Node, needs: list[int], small: bool = False) -> tuple[Box, Box]:
        left, right = node.args
        leading_minus = node.op == "mul" and left.op == "neg" and not left.args[0].args
        first = self.box(left, _SUM if leading_minus else needs[0], small)
        second = self.box(right, needs[1], small)
        if second.latex.startswith("-") and node.op in ("add", "sub", "mul"):
            second = _bracketed(second)
        return first, second

    def _starts_with_symbol(self, node: Node) -> bool:
        leaf = node.args[0] if node.op == "pow" else node
        return (
            leaf.op == "name"
            and leaf.text not in self._values
            and self.symbol(leaf.text).binding > _SUM
            and not self.symbol(leaf.text).latex[0].isdigit()
        )

    def lines(self, node: Node, room: float) -> list[str]:
        """Broken before a sign, so that no line is wider than `room` ems."""
        lines: list[Box] = []
        for piece in self._pieces(node, _EITHER, room - 2):
            if lines and lines[-1].width + piece.width <= room - 1:
                lines[-1] += piece
            else:
                lines.append(piece)
        return [line.latex for line in lines]

    def _pieces(self, node: Node, needs: int, room: float) -> list[Box]:
        whole = self.box(node, needs)
        if whole.width <= room or not node.args:
            return [
                _bracketed(whole) if needs >= _PRODUCT and whole.latex.startswith("-") else whole
            ]
        if node.op in _INFIX or node.op == "div":
            sign, binding, *inner = _INFIX.get(node.op, ("/", _SUM, _PRODUCT, _ATOM))
            left, right = (
                self._pieces(arg, need, room) for arg, need in zip(node.args, inner, strict=True)
            )
            pieces = [*left, Box(sign, 1.3) + right[0], *right[1:]]
            return pieces if binding >= needs else _enclosed(pieces)
        if node.op in ("neg", "sum"):
            first, *rest = self._pieces(node.args[0], _PRODUCT, room)
            pieces = [(Box("-", 0.8) if node.op == "neg" else self._sigma(node)) + first, *rest]
            return pieces if needs <= _SUM else _enclosed(pieces)
        pieces = self._pieces(node.args[0], _EITHER, room - 3)
        if node.op in ("pow", "sqrt"):
            power = self.box(node.args[1], small=True).latex if node.op == "pow" else "1/2"
            pieces = _enclosed(pieces, after=f"^{{{power}}}")
        elif node.op in _FENCES:
            opening, closing = (Box(rf"\Big{fence}", 0.5) for fence in _FENCES[node.op])
            pieces = [opening + pieces[0], *pieces[1:]]
            pieces[-1] += closing
        else:
            for arg in node.args[1:]:
                pieces[-1] += Box(",", 0.5)
                pieces += self._pieces(arg, _EITHER, room - 3)
            pieces = _enclosed(pieces, before=_function(node.op).latex)
        return pieces if needs <= _POWER else _enclosed(pieces)


def _function(op: str) -> Box:
    if not (latex := _NAMED.get(op) or operation(op).latex):
        raise MissingRule(op, "LaTeX")
    return Box(latex, 2)


def _enclosed(pieces: list[Box], before: str = "", after: str = "") -> list[Box]:
    """In brackets of a fixed size, which unlike \\left and \\right may stand on different lines."""
    pieces = [Box(before + r"\Big(", 0.7 + 2 * bool(before)) + pieces[0], *pieces[1:]]
    return [*pieces[:-1], pieces[-1] + Box(r"\Big)" + after, 0.7 + bool(after))]
