"""`Model.from_sympy`: a model from sympy that was written with plain Symbols."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import sympy

from headloss.common.errors import ModelError

from ..definition.model import Definition, Source, Span
from ..definition.structure import require_sound, unknown_name
from ..definition.tree import is_infinite, Node, number, rational_value, ZERO
from ..definition.tree import name as named
from . import builder
from .notation import Quantity
from .plain_sympy import PlainReader, rule_of, symbols_in

BySymbol = Mapping[Any, Any] | None  # a key is a Symbol or its name
_USUAL_RANGES = {
    "gt": ("0.01", "100"),
    "ge": ("0", "100"),
    "lt": ("-100", "-0.01"),
    "le": ("-100", "0"),
}


class Model(builder.Model):
    __doc__ = builder.Model.__doc__
    _plain: PlainReader | None = None

    @classmethod
    def from_sympy(
        cls,
        name: str,
        formula: Any,
        *,
        output: str = "result",
        units: BySymbol = None,
        descriptions: BySymbol = None,
        kinds: BySymbol = None,
        ranges: BySymbol = None,
        defaults: BySymbol = None,
        between: BySymbol = None,
        title: str = "",
        source: Source | str = "",
    ) -> Self:
        """A model from an Eq, a list of them, or an expression, whose value is named `output`.

        The symbols that no equation defines are the inputs, in alphabetical order. Assumptions
        such as positive=True become rules. `ranges` are those that checks sample, and `between`
        gives the limits of each implicit equation's unknown. The model's other statements, such
        as `valid` and `claim`, take the same Symbols.
        """
        if not isinstance(name, str):
            raise ModelError('give the name first, as in Model.from_sympy("weir", formula)')
        model, equations = cls(name, title=title, source=source), _equations(formula, output)
        symbols = symbols_in(equations)
        model._plain = plain = PlainReader(
            symbols,
            _by_symbol("units", units, symbols),
            _by_symbol("descriptions", descriptions, symbols),
            _by_symbol("kinds", kinds, symbols),
        )
        limits = _by_symbol("between", between, symbols, pairs=True)
        usual = _by_symbol("defaults", defaults, symbols)
        solved = list(_with_targets(equations, limits))
        targets = [target for target, _ in solved]
        for symbol in symbols:
            if symbol not in targets:
                model.input(symbol, default=usual.get(symbol), whole=bool(symbol.is_integer))
            elif symbol.is_integer or symbol in usual:
                raise ModelError(f"{symbol} is computed, so it cannot be whole or have a default")
            if op := rule_of(symbol):
                model.possible(plain.written(Node(op, named(plain.name_of(symbol)), ZERO)))
        for target, equation in solved:
            if target in limits:
                low, high = limits[target]
                start = plain.written(model._middle(low, high))
                model.solve(target, equation, between=(low, high), start=start)
            else:
                model.define(target, equation.rhs if equation.lhs == target else equation.lhs)
        for symbol, (low, high) in _by_symbol("ranges", ranges, symbols, pairs=True).items():
            model.sample(symbol, low, high)
        require_sound(model._definition())
        return model

    def _middle(self, low: Any, high: Any) -> Node:
        ends = self._limit(low), self._limit(high)
        if any(map(is_infinite, ends)):
            finite = [end for end in ends if not is_infinite(end)] or [ZERO]
            return Node("add" if is_infinite(ends[1]) else "sub", finite[0], number(1))
        if all((rational_value(end) or 0) > 0 for end in ends):
            return Node("sqrt", Node("mul", *ends))
        return Node("div", Node("add", *ends), number(2))

    def _name(self, quantity: Quantity) -> str:
        return super()._name(self._plain.quantity(quantity) if self._plain else quantity)

    def _tree(self, expression: Any, cases: bool) -> Node:
        return super()._tree(self._plain.read(expression) if self._plain else expression, cases)

    def _definition(self) -> Definition:
        """With a range for each input that was given none, and notes on what was taken so."""
        model = super()._definition()
        if self._plain is None:
            return model
        spans, notes = [], []
        for symbol in self._plain.symbols:
            given = model.input.get(self._plain.name_of(symbol))
            if given and given.required and given.name not in self._spans:
                low, high = _USUAL_RANGES.get(rule_of(symbol), ("-100", "100"))
                if given.whole:
                    low, high = (end.replace("0.01", "1") for end in (low, high))
                spans.append(Span(given.name, number(low), number(high)))
                notes.append(f"{given.name} was given no range, so checks sample {low} to {high}.")
        notes += [
            f"The constant {text} may have been rounded by sympy's arithmetic on floats. "
            "It is taken as it stands; write the formula "
            "under sympy.evaluate(False) to keep it exact."
            for text in self._plain.rounded
        ]
        return replace(model, spans=(*model.spans, *spans), notes=(*model.notes, *notes))


def _equations(formula: Any, output: str) -> list[Any]:
    if isinstance(formula, sympy.Expr):
        if output in map(str, formula.free_symbols):
            raise ModelError(f"{output} is in the formula; name its value otherwise, with output=")
        return [sympy.Eq(sympy.Symbol(output), formula, evaluate=False)]
    equations = list(formula) if isinstance(formula, list | tuple) and formula else [formula]
    for each in equations:
        if isinstance(each, bool | sympy.logic.boolalg.BooleanAtom):
            raise ModelError(
                f"this equation was already decided to be {each}: write Eq(left, right), not ==, "
                "and check the assumptions on its symbols"
            )
        if not isinstance(each, sympy.Equality):
            raise ModelError(f"expected a sympy expression, an Eq or a list of Eq, not {each!r}")
    return equations


def _by_symbol(
    what: str, given: BySymbol, symbols: Sequence[Any], pairs: bool = False
) -> dict[Any, Any]:
    known = {spelt: each for each in symbols for spelt in (PlainReader.name_of(each), each.name)}
    found = {}
    if not isinstance(given or {}, Mapping):
        raise ModelError(f"{what} is a dict by symbol, not {given!r}")
    for key, value in (given or {}).items():
        if (spelt := getattr(key, "name", str(key))) not in known:
            raise ModelError(str(unknown_name(f"symbol in {what}", spelt, known)))
        if pairs and not (isinstance(value, tuple | list) and len(value) == 2):
            raise ModelError(f"{what} takes (low, high) for {spelt}, not {value!r}")
        found[known[spelt]] = value
    return found


def _with_targets(equations: Sequence[Any], unknowns: Mapping[Any, Any]) -> Iterator[Any]:
    """Each equation with the symbol that it determines."""

    def alone(equation: Any) -> Any:
        for side, other in (equation.args, equation.args[::-1]):
            if isinstance(side, sympy.Symbol) and side not in (*other.free_symbols, *unknowns):
                return side
        return None

    targets = {equation: alone(equation) for equation in equations}

    def homes(unknown: Any) -> list[Any]:
        open_ones = [
            e for e in equations if unknown in e.free_symbols and targets[e] not in unknowns
        ]
        return [each for each in open_ones if targets[each] is None] or open_ones

    while left := [each for each in unknowns if each not in targets.values()]:
        # The last unknown of a chain stands in one equation alone. In a system, any will do.
        settled = [unknown for unknown in left if homes(unknown)]
        settled.sort(key=lambda u: (len(homes(u)), sum(u in e.free_symbols for e in equations)))
        if not settled:
            raise ModelError(
                f"which equation determines {left[0]}? Each takes one unknown of its own"
            )
        targets[homes(settled[0])[0]] = settled[0]
    for equation, target in targets.items():
        if target is None:
            raise ModelError(
                f"{equation} is implicit: name its unknown and the limits of its root, "
                "as in between={f: (0.001, 1)}"
            )
        yield target, equation
