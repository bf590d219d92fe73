"""Read what sympy's own Symbols, assumptions and Floats mean for a model."""

import math
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy
from sympy.core.symbol import Str
from sympy.printing.latex import greek_letters_set

from headloss.common.errors import ModelError

from ..definition.tree import name as named
from ..definition.tree import Node, number, ONE, ZERO
from .notation import Quantity, Written
from .sympy_form import free_in, from_sympy

_RULES = {"positive": "gt", "negative": "lt", "nonnegative": "ge", "nonpositive": "le"}
_RULES |= {"nonzero": "ne"}
_STYLES = re.compile(r"\\(math[a-z]+|text[a-z]*|rm|var(?=epsilon|phi|theta|rho|sigma))")
_SPELT_OUT = str.maketrans({"ß": "ss", "∞": " inf ", "\u0307": " dot "})
_DOUBLE_BITS, _DIGITS_THAT_SURVIVE, _DIGITS_OF_A_DIVISOR = 53, 15, 9
_QUOTIENTS = {sympy.cot: ("cos", "sin"), sympy.sec: ("", "cos"), sympy.csc: ("", "sin")}


def symbols_in(expressions: Iterable[Any]) -> list[Any]:
    """In the alphabetical order of their names in a model."""
    found = {symbol for each in expressions for symbol in free_in(each)}
    return sorted(found, key=lambda each: (PlainReader.name_of(each).lower(), each.name))


def rule_of(symbol: Any) -> str:
    """The comparison with 0 that its assumptions amount to, if any."""
    sign = next((key for key in _RULES if getattr(symbol, f"is_{key}")), "")
    kept = {key: True for key in (sign, "integer" if symbol.is_integer else "real") if key}
    implied = sympy.Symbol("x", **kept).assumptions0
    if beyond := [key for key, value in symbol.assumptions0.items() if implied.get(key) != value]:
        stated = getattr(symbol, "_assumptions_orig", symbol.assumptions0)
        listed = ", ".join(f"{key}={stated[key]}" for key in beyond if key in stated)
        raise ModelError(
            f"a model cannot hold the assumptions on {symbol} ({listed}); "
            f"it takes real, integer, {', '.join(_RULES)}"
        )
    return _RULES.get(sign, "")


class PlainReader:
    """Gives each plain Symbol a Quantity, and turns expressions in them into written ones."""

    def __init__(
        self,
        symbols: Sequence[Any],
        units: Mapping[Any, str],
        descriptions: Mapping[Any, str],
        kinds: Mapping[Any, str],
    ) -> None:
        self.symbols = symbols
        self.rounded: dict[str, None] = {}  # constants that no typed decimal accounts for
        self._quantities: dict[str, Quantity] = {}
        self._owners: dict[str, Any] = {}
        for symbol in symbols:
            key, texts = self.name_of(symbol), (descriptions.get(symbol), units.get(symbol))
            if (other := self._owners.setdefault(key, symbol)) != symbol:
                raise ModelError(
                    f"{sympy.srepr(other)} and {sympy.srepr(symbol)} are different symbols, "
                    f"and both would be named {key}"
                )
            if not all(isinstance(text, str | None) for text in texts):
                raise ModelError(f'the unit and the description of {key} are text, such as "m/s"')
            own = symbol.symbol if isinstance(symbol, Quantity) else None
            self._quantities[key] = Quantity(
                key,
                own.latex if own else latex_of(symbol.name, key),
                texts[0] or (own.description if own else key),
                texts[1] or (own.unit if own else ""),
                kind=kinds.get(symbol) or (own.kind if own else ""),
                role=(own and own.role) or "",
                choices=own.choices if own else (),
            )

    @staticmethod
    def name_of(symbol: Any) -> str:
        r"""`alpha` for \alpha or α, `x_1` for x_{1} or x₁, and `Delta_P` for ΔP."""
        if re.fullmatch(r"[A-Za-z]\w*", symbol.name, re.ASCII):
            return str(symbol.name)
        text = re.sub("[₀-₉]+", r"_\g<0>", _STYLES.sub("", symbol.name))
        text = unicodedata.normalize("NFKD", text.replace("'", " prime ").replace("*", " star "))
        text = "".join(c for c in text.translate(_SPELT_OUT) if not unicodedata.combining(c))
        words = re.findall(r"[^\W_]+", re.sub("[Α-Ωα-ω]", _greek, text))
        if not words or words[0][0].isdigit() or not all(map(str.isascii, words)):
            raise ModelError(
                f"the symbol {symbol.name!r} needs a name that begins with a letter, "
                "and has only Latin and Greek ones"
            )
        return "_".join(words)

    def quantity(self, symbol: Any) -> Any:
        """The Quantity of a plain Symbol. Anything else stays as it is."""
        if not isinstance(symbol, sympy.Symbol):
            return symbol
        key = self.name_of(symbol)
        owner = self._owners.get(key)
        if isinstance(symbol, Quantity) and owner is not symbol:
            return symbol if owner is not None else self._quantities.setdefault(key, symbol)
        if owner is None:
            raise ModelError(f"{symbol} is not in the model's formula: declare it as a Quantity")
        if symbol not in (owner, sympy.Symbol(key)):  # its assumptions may have deleted a guard
            raise ModelError(f"{sympy.srepr(symbol)} is not the formula's {sympy.srepr(owner)}")
        return self._quantities[key]

    def read(self, expression: Any) -> Any:
        if not isinstance(expression, sympy.Basic):
            return expression
        with sympy.evaluate(True):  # the caller may still be holding its formula unevaluated
            return self.written(from_sympy(expression, self._special))

    def written(self, node: Node) -> Any:
        if node.op == "name":
            return self._quantities[node.text]
        return Written(Str(node.op), Str(node.text), *map(self.written, node.args))

    def _special(self, expression: Any, read: Callable[[Any], Node]) -> Node | None:
        """What plain sympy may hold, and the model language does not."""
        if isinstance(expression, sympy.Symbol):
            return named(self.quantity(expression).name)
        if expression.is_Float:
            size = self._decimal(abs(expression))
            return Node("neg", size) if expression < 0 else size
        if expression.is_Piecewise and expression.args[-1].expr is sympy.nan:
            return read(sympy.Piecewise(*expression.args[:-1]))
        if isinstance(expression, sympy.ITE | sympy.Xor | sympy.Implies | sympy.Equivalent):
            return read(expression.to_nnf(simplify=False))
        if isinstance(expression, sympy.UnevaluatedExpr):
            return read(expression.args[0])
        if isinstance(expression, sympy.Heaviside):
            x = read(expression.args[0])
            middle = read(expression.args[1]) if expression.args[1:] else ZERO
            tests = Node("lt", x, ZERO), Node("gt", x, ZERO), Node("true")
            return Node("cases", tests[0], ZERO, tests[1], ONE, tests[2], middle)
        if isinstance(expression, sympy.im | sympy.re):
            raise ModelError(f"{expression} is for complex numbers; give its symbols real=True")
        if type(expression) in _QUOTIENTS:
            x = read(expression.args[0])
            return Node("div", *(Node(op, x) if op else ONE for op in _QUOTIENTS[type(expression)]))
        return None

    def _decimal(self, size: Any) -> Node:
        """The decimal that was typed, as far as sympy's own arithmetic has left it."""
        value = float(size)
        if size._prec != _DOUBLE_BITS or not sys.float_info.min < value < math.inf:
            return number(sympy.sstr(size, full_prec=False).removesuffix(".0"))
        shortest = repr(value).removesuffix(".0")
        divisor = f"{1 / value:.{_DIGITS_OF_A_DIVISOR}g}"
        typed = len(Decimal(shortest).normalize().as_tuple().digits)
        if typed <= _DIGITS_OF_A_DIVISOR + 3:
            return number(shortest)
        if 1 / float(divisor) == value:  # sympy turns x/3.7 into 0.27027027027027*x at once
            return Node("div", ONE, number(divisor))
        if float(ratio := Fraction(value).limit_denominator(1000)) == value:
            return Node("div", number(ratio.numerator), number(ratio.denominator))
        if value == math.pi:
            return Node("pi")
        if typed > _DIGITS_THAT_SURVIVE:
            self.rounded[shortest] = None
        return number(shortest)


def _greek(match: re.Match[str]) -> str:
    word = unicodedata.name(match[0], "").rpartition(" ")[2].replace("LAMDA", "LAMBDA")
    return f" {word.title() if match[0].isupper() else word.lower()} "


def latex_of(typed: str, key: str) -> str:
    """Not sympy's, which reads the ends of K_local and Kabs as accents."""
    if "\\" in typed or "{" in typed or "'" in typed:
        return typed

    def word(text: str, style: str) -> str:
        if text in greek_letters_set - {"omicron"} or text in ("Delta", "Gamma", "Omega", "Phi"):
            return f"\\{text}"
        return text if len(text) == 1 or text.isdigit() else f"\\{style}{{{text}}}"

    stem, *scripts = filter(None, key.split("_"))
    if stem == "Delta" and scripts:
        return rf"\Delta {latex_of('', '_'.join(scripts))}"
    below = ",".join(word(script, "mathrm") for script in scripts)
    return word(stem, "mathit") + (f"_{{{below}}}" if below else "")
