"""Expressions and conditions, by recursive descent."""

import re
from functools import reduce

from headloss.symbolic.definition.operations import FUNCTIONS, OPERATIONS
from headloss.symbolic.definition.sums import MOST_TERMS
from headloss.symbolic.definition.tree import (
    all_of,
    any_of,
    INFINITY,
    negate,
    NO_VALUE,
    Node,
    number,
    ONE,
    rational_value,
    TRUE,
    walk,
    ZERO,
)

from .cursor import CLOSERS
from .functions import BESSEL, DERIVED, FUNCTION_NAMES, OPERATION_NAMED
from .lexer import CONDITIONAL, Gap, Kind, OTHERWISE
from .results import Basis, Fault, Question
from .scope import is_unit, Scope, USUAL
from .symbols import SymbolParser

RELATIONS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "=": "eq", "~=": "eq", "!=": "ne"}
_FRACTIONS = ("frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac")
_CALCULUS = {"int": "an integral", "iint": "an integral", "oint": "an integral", "lim": "a limit"}
_CALCULUS |= {"partial": "a derivative", "nabla": "a gradient", "pm": "±", "mp": "∓"}
_CALCULUS |= dict.fromkeys(("dots", "ldots", "cdots"), "a series with terms left out")
_MOST_OPERANDS = 250  # each makes the tree one level deeper
_PI, _TEN = Node("pi"), number(10)

Cases = list[tuple[Node, Node | None]]  # values, and their conditions; None for "otherwise"


class Parser(SymbolParser):
    def __init__(self, text: str, scope: Scope) -> None:
        super().__init__(text, scope)
        self.brackets: list[str] = []  # the closers that are awaited
        self.in_condition = False
        self.cases_of: dict[Node, Cases] = {}
        self.heights: dict[Node, int] = {}

    def build(self, op: str, *operands: Node) -> Node:
        node = Node(op, *operands)
        self.heights[node] = 1 + max(self.heights.get(each, 0) for each in operands)
        if self.heights[node] > _MOST_OPERANDS:
            raise self.refusal(Fault.LIMIT, "the formula is too long")
        return node

    # Where an expression stops

    def relation_follows(self, index: int) -> bool:
        """In the same line and cell, outside brackets."""
        first = index
        while (token := self.token(index)).kind not in (Kind.END, Kind.KEYWORD):
            sign = self.sign(index)
            if (index > first and token.gap >= Gap.NEWLINE) or sign in (",", ";", "end cases"):
                return sign == "=" and token.gap is Gap.WIDE
            if sign in RELATIONS or sign in CLOSERS.values():
                return sign in RELATIONS
            index = self.closer(index) + 1 if sign in CLOSERS else index + 1
        return False

    def sum_goes_on(self) -> bool:
        if self.sign(self.at) not in ("+", "-"):
            return False
        if self.brackets or self.next.gap < Gap.WIDE:
            return True
        ends_case = self.in_condition and self.next.gap is Gap.ROW
        return not ends_case and not self.relation_follows(self.at)

    def factor_follows(self) -> bool:
        """Whether the next token starts a factor of an implicit product."""
        token, sign = self.next, self.sign(self.at)
        if sign == "|":
            return self.brackets[-1:] != ["|"]
        if token.kind is Kind.SIGN and sign not in CLOSERS:
            return False
        if token.kind in (Kind.END, Kind.KEYWORD, Kind.PROSE, Kind.TAG) or token.text == "over":
            return False
        if self.brackets:
            return True
        if token.gap >= Gap.WIDE or self.is_citation(self.at) or self.is_aside():
            return False
        if token.gap is Gap.NEWLINE and self.starts_equation():
            self.note(Question.LINE_BREAK, self.at, Question.LINE_BREAK.value[0], Basis.CONTEXT)
            return False
        return True

    def starts_equation(self) -> bool:
        """Whether a symbol and an equals sign come next."""
        if not self.starts_symbol(self.at):
            return False
        stem = self.at + (self.next.text == "Delta")
        return self.sign(self.scripts("", self.run_end(stem)).stop) == "="

    def is_citation(self, index: int) -> bool:
        """([1] eq. 3), or a number in brackets that stands apart at the end of its row."""
        if self.sign(index) not in ("(", "["):
            return False
        stop = self.closer(index)
        inner = "".join(token.text for token in self.tokens[index + 1 : stop])
        if re.match(r"\[\d+\][^-+*/^]|(?i:eqs?\.|equation)", inner):
            return True
        apart = self.token(index).gap >= Gap.THIN and self.token(stop + 1).gap is Gap.ROW
        if self.scope.prefer.get(Question.NUMBER_IN_BRACKETS) == "a factor":
            apart = apart and self.token(index).gap >= Gap.WIDE
        return apart and bool(
            re.fullmatch(r"(?!0\.)([A-Z]\.?)?\d+((\.|-(?!0\.))\d+)*[a-z]?", inner)
        )

    def is_aside(self) -> bool:
        """A word that is set apart and is no known name, or a condition in brackets."""
        token = self.next
        if self.sign(self.at) == "(":
            inner = self.token(self.at + 1)
            return inner.kind in (Kind.KEYWORD, Kind.PROSE) or self.relation_follows(self.at + 1)
        if self.is_upright_unit(self.at):
            return True
        if token.kind is not Kind.WORD or token.gap not in (Gap.THIN, Gap.NEWLINE):
            return False
        is_text = self.text.startswith((r"\text", r"\mbox"), token.start)
        return (is_text or is_unit(token.text)) and self.is_unknown_word()

    def is_unknown_word(self) -> bool:
        token = self.next
        if token.kind is not Kind.WORD or token.text in USUAL:
            return False
        if token.text in FUNCTION_NAMES or (token.text, self.sign(self.at + 1)) == ("e", "^"):
            return False
        return not self.find(token.text + self.scripts(token.text, self.at + 1).suffix)

    def refuse_unit(self) -> None:
        """Anywhere but after a lone constant, a unit would be lost or taken for a factor."""
        is_word = self.next.kind is Kind.PROSE or self.is_unknown_word()
        if (is_word and is_unit(self.next.text)) or self.is_upright_unit(self.at, Gap.NONE):
            raise self.refusal(Fault.UNSUPPORTED, "a unit within a formula is not read")

    def is_upright_unit(self, index: int, least: Gap = Gap.THIN) -> bool:
        r"""As in 9.81\,\mathrm{m/s^2}."""
        token = self.token(index)
        is_font = self.sign(index) == "{" and token.start == token.end
        if not is_font or not least <= token.gap <= Gap.THIN or self.holds_symbol(index):
            return False
        return is_unit(self.words(index, self.closer(index) + 1))

    # Sums and products

    def expression(self) -> Node:
        total = self.term()
        while self.sum_goes_on():
            op = "add" if self.take().text == "+" else "sub"
            total = self.build(op, total, self.term())
        return total

    def term(self) -> Node:
        first, sign = self.at, ""
        product = self.signed()
        while True:
            before, sign = sign, self.accept("*", "/")
            if sign == "*":
                product = self.times(product, self.signed(), first, slash=before == "/")
            elif sign:
                product = self.build("div", product, self.divisor())
            elif self.factor_follows():
                product = self.build("mul", product, self.factor())
            else:
                return product

    def times(self, left: Node, right: Node, first: int, slash: bool) -> Node:
        r"""2.5 \times 10^{-3} is one number, even straight after a `slash`."""
        exponent = rational_value(right.args[1]) if right.args[:1] == (_TEN,) else None
        if (
            right.op != "pow"
            or exponent is None
            or exponent.denominator != 1
            or abs(exponent) > 400
        ):
            return self.build("mul", left, right)
        digits = left.args[-1] if left.op in ("neg", "mul", "div") else left
        if digits.op != "number" or "e" in digits.text:
            return self.build("mul", left, right)
        weak = digits.text.isdigit()  # 1/2 \cdot 10^3
        if left.op == "div" and (not slash or self.guess(Question.SLASH, first, self.at, 0, weak)):
            return self.build("mul", left, right)
        scaled = number(f"{digits.text}e{exponent}")
        return self.build(left.op, *left.args[:-1], scaled) if left.args else scaled

    def divisor(self) -> Node:
        slash = self.at - 1
        below = self.signed()
        if not self.factor_follows():
            return below
        second, noted = self.at, len(self.ambiguities)
        whole = below
        while self.factor_follows():
            whole = self.build("mul", whole, self.factor())
        # 1/2 x is more often half of x, and v^2/2g is over 2g.
        above = self.token(slash - 1)
        ratio = not below.names and (above.kind is Kind.NUMBER or above.text == "pi")
        ratio = ratio and self.sign(slash - 2) not in ("^", "_")
        over_pi = above.text == "1" and self.token(second).text == "pi"  # 1/2\pi f
        if not self.guess(Question.SLASH, slash, self.at, ratio and not over_pi, weak=ratio):
            return whole
        del self.ambiguities[noted:-1]
        self.at = second
        return below

    def signed(self) -> Node:
        with self.nested():
            if sign := self.accept("-", "+"):
                return self.build("neg", self.signed()) if sign == "-" else self.signed()
            return self.factor()

    def factor(self) -> Node:
        first = self.at
        base = self.atom()
        if self.is_degrees():
            if self.settle(Question.DEGREES, first, Basis.CONVENTION):
                return base
            return self.build("div", self.build("mul", base, _PI), number(180))
        if self.sign(self.at) == "^":
            base = self.build("pow", base, self.exponent())
            if base.args[1] is ZERO and not self.indices:
                self.note(Question.SUPERSCRIPT, first, Question.SUPERSCRIPT.value[1], Basis.NAMES)
        if self.sign(self.at) in ("^", "_", "'", "!", "%"):
            raise self.refusal(Fault.UNSUPPORTED, f"{self.sign(self.at)} is not read here")
        return base

    def is_degrees(self) -> bool:
        stop = self.script_end(self.at) if self.sign(self.at) == "^" else self.at + 1
        marks = [t.text for t in self.tokens[self.at : stop] if t.text not in ("{", "}")]
        if marks not in (["^", "circ"], ["degree"]):
            return False
        if self.token(stop).text in ("C", "F", "R", "K"):
            raise self.refusal(Fault.UNSUPPORTED, "a unit within a formula is not read")
        self.at = stop
        return True

    def exponent(self) -> Node:
        first = self.at
        self.take()
        minus = self.accept("-")
        if self.next.kind is Kind.NUMBER and (minus or len(self.next.text) > 1):
            value = number(minus + _decimal(self.take().text))
            self.settle(Question.UNBRACED, first, Basis.CONVENTION)
            return value
        if minus or self.sign(self.at) in ("(", "["):
            raise self.refusal(Fault.SYNTAX, "this exponent needs braces", first)
        return self.argument()

    def argument(self) -> Node:
        """As TeX takes one: a group, or a single character."""
        token = self.next
        if self.sign(self.at) == "{":
            return self.bracketed()
        if token.kind is Kind.NUMBER:
            if len(token.text) > 1 and token.text.isdigit():
                digit = token._replace(text=token.text[0], end=token.start + 1)
                rest = token._replace(text=token.text[1:], start=token.start + 1, gap=Gap.NONE)
                self.tokens[self.at : self.at + 1] = digit, rest
                self.cuts.clear()
            return number(_decimal(self.take().text))
        if token.kind in (Kind.LETTER, Kind.GREEK, Kind.WORD):
            self.take()
            return self.value_of(self.spelt(self.at - 1, self.at), self.at - 1)
        return self.atom()

    # Atoms

    def atom(self) -> Node:
        token, sign = self.next, self.sign(self.at)
        with self.nested():
            if token.kind is Kind.NUMBER:
                return self.numeral()
            if function := self.function_name():
                return self.call(*function)
            if self.starts_symbol(self.at) or self.is_braced_symbol():
                return self.variable()
            if sign in ("(", "[") and self.sign(self.closer(self.at) + 1) == "_":
                return self.labelled()
            if sign in CLOSERS or sign == "|":
                return self.bracketed()
            if token.kind is Kind.COMMAND:
                return self.command()
        if token.kind is Kind.PROSE and self.stands_alone(self.at, self.at + 1):
            words = re.findall(r"[A-Za-z][A-Za-z0-9]*", self.take().text)
            return self.named("_".join(words) or "result", self.at - 1)
        if token.kind is Kind.PROSE:
            raise self.refusal(Fault.UNSUPPORTED, "words stand in place of a symbol")
        raise self.refusal(Fault.SYNTAX, "a number, a symbol or a bracket is expected")

    def labelled(self) -> Node:
        """(V/F)_{min} and (dP/dz)_l are symbols. A derivative's subscript says what is held."""
        first, stop = self.at, self.closer(self.at) + 1
        if any(self.sign(at) in ("+", "-", "*") for at in range(first, stop)):
            raise self.refusal(Fault.UNSUPPORTED, "a subscript on a formula is not read", first)
        scripts = self.scripts("", stop)
        words = (x.text for x in self.tokens[first:stop] if x.text not in (*_FRACTIONS, "{", "_"))
        stem = re.sub(r"[^A-Za-z0-9]+", "_", "".join(words).replace("partial", "d")).strip("_")
        if scripts.power or not stem[:1].isalpha():
            raise self.refusal(Fault.UNSUPPORTED, "a subscript on a formula is not read", first)
        self.at, printed = scripts.stop, stem + scripts.suffix
        self.note(Question.COMPOUND, first, Question.COMPOUND.value[0], Basis.CONTEXT, printed)
        return self.named(printed, first)

    def is_braced_symbol(self) -> bool:
        """{SG} and {C_p}_i are names; {kA} is a product if its letters are known."""
        if not self.holds_symbol(self.at):
            return False
        stop = self.closer(self.at)
        letters = self.spelt(self.at + 1, stop)
        apart = all(self.find(letter) for letter in letters) and not self.find(letters)
        return not apart or self.sign(stop + 1) == "_"

    def numeral(self) -> Node:
        first, digits = self.at, self.take().text
        while "." not in digits and (more := self.digits_after(first, digits)):
            digits += more
        ahead = self.tokens[self.at : self.at + 3]
        touching = "".join(t.text if t.gap is Gap.NONE else " " for t in ahead)
        if self.next.kind is Kind.LETTER and (
            found := re.match(r"[eE][-+]?\d+(?![\d.])", touching)
        ):
            self.at += 2 + (found[0][1] in "+-")
            if len(found[0]) > 5:
                raise self.refusal(Fault.LIMIT, "this number is too large or too small", first)
            if self.find(found[0][0]):
                self.settle(Question.EXPONENT, first, Basis.CONVENTION)
            digits += found[0].lower()
        elif self.sign(self.at) == "." and self.next.gap is Gap.NONE and "." not in digits:
            self.at += self.token(self.at + 1).gap is not Gap.ROW  # as in 2./3
        if self.next.kind is Kind.NUMBER and self.next.gap < Gap.WIDE:
            raise self.refusal(Fault.SYNTAX, "two numbers stand side by side", first)
        if self.next.gap < Gap.THIN and self.next.kind is not Kind.PROSE:
            self.refuse_unit()
        elif (
            self.next.gap is Gap.THIN and self.next.kind is Kind.WORD and self.find(self.next.text)
        ):
            word, after = self.next.text, self.at + 1  # as in x < 5\,\mathrm{m}, beside a mass m
            goes_on = self.starts_symbol(after) or self.sign(after) in ("_", "(")
            if len(word) == 1 and word != "e" and not goes_on and is_unit(word):
                raise self.refusal(Fault.AMBIGUOUS, f"{word} may be a unit or a symbol")
        if len(digits) > 100:
            raise self.refusal(Fault.LIMIT, "this number is too long", first)
        ahead = self.tokens[self.at : self.at + 7]
        shape = "".join("0" if each.text.isdigit() else each.text for each in ahead)
        if digits.isdigit() and (mixed := re.match(r"[dt]?frac(\{0\}\{0\}|0)", shape)):
            whole, self.at = self.at, self.at + 1 + len(mixed[1])
            is_product, self.at = self.settle(Question.MIXED, first, None), whole
            if not is_product:
                return self.build("add", number(digits), self.command())
        return number(_decimal(digits))

    def digits_after(self, first: int, digits: str) -> str:
        r"""What continues a whole number: a group as in 10\,000, or a comma and more digits."""
        token = self.next
        if token.kind is Kind.NUMBER and re.fullmatch(r"\d{3}(\.\d+)?", token.text):
            return self.take().text if token.gap in (Gap.SPACE, Gap.THIN) else ""
        braced = [self.sign(self.at + i) for i in range(3)] == ["{", ",", "}"]
        after = self.token(self.at + (3 if braced else 1))
        if not braced and self.sign(self.at) != ",":
            return ""
        if after.kind is not Kind.NUMBER or max(token.gap, after.gap) > Gap.NONE:
            return ""
        if self.brackets[-1:] == [","] and not braced:
            self.note(Question.LIST, first, Question.LIST.value[0], Basis.CONVENTION)
            return ""
        self.at += 4 if braced else 2
        grouped = digits[0] != "0" and re.fullmatch(r"\d{3}(\.\d+)?", after.text)
        if not grouped:
            if "." in after.text:
                raise self.refusal(Fault.SYNTAX, "this number has a comma and a point", first)
            self.note(Question.COMMA, first, Question.COMMA.value[0], Basis.CONTEXT)
            return "." + after.text
        commas = self.scope.has(r"(?<![\d_{,.])(0\{?,\}?\d|\d+\{?,\}?(\d\d?|\d{4,})(?!\d))")
        points = self.scope.has(r"\d\.\d|\d,\d{3},\d{3}")
        basis = Basis.CONTEXT if commas != points else None
        return after.text if self.settle(Question.COMMA, first, basis, points) else "." + after.text

    def bracketed(self) -> Node:
        return self.listed(many=False)[0]

    def listed(self, many: bool) -> list[Node]:
        """What stands in the brackets at the position, between commas if there may be `many`."""
        first, opening = self.at, self.take().text
        closer, outer = CLOSERS.get(opening, "|"), len(self.brackets)
        self.brackets += [closer, ","] if many else [closer]
        try:
            found = [self.expression()]
            while many and self.accept(",", ";"):
                found.append(self.expression())
            if self.accept("over", kind=Kind.COMMAND):
                found = [self.build("div", found[0], self.expression())]
        finally:
            del self.brackets[outer:]
        if not self.accept(closer):
            stray = self.next.kind is not Kind.END and self.sign(self.at) not in CLOSERS.values()
            if stray:
                raise self.refusal(Fault.SYNTAX, f"{self.next.text} is not expected in brackets")
            raise self.refusal(
                Fault.SYNTAX, f"this {opening.rstrip('(') or '('} is not closed", first
            )
        if opening in ("|", "|(", r"\lfloor"):
            return [self.build("floor" if opening == r"\lfloor" else "abs", found[0])]
        return [DERIVED["ceil"](found[0])] if opening == r"\lceil" else found

    def value_of(self, printed: str, first: int, latex: str = "") -> Node:
        if printed in self.indices:
            return number(self.indices[printed])
        if printed == "pi" and not self.find("pi"):
            return _PI
        return self.named(printed, first, latex)

    def variable(self) -> Node:
        first = self.at
        printed, power = self.symbol()
        if printed == "e" and self.sign(self.at) == "^" and not self.find("e"):
            exponent = self.exponent()
            whole = None if self.indices else rational_value(exponent)
            if whole is None or whole % 1 or self.token(first).kind is Kind.WORD:
                self.note(Question.EULER, first, Question.EULER.value[0], Basis.NAMES)
            elif self.guess(Question.EULER, first, self.at, whole > 1):  # as in 1 - e^2
                return self.build("pow", self.named("e", first, "e"), exponent)
            return self.build("exp", exponent)
        if printed in BESSEL and self.sign(self.at) == "(" and not self.find(printed):
            # An italic K_1 is more often a coefficient, but then a table would list it.
            is_italic = self.token(first).kind is Kind.LETTER
            is_factor = printed[0] == "K" and is_italic and not self.scope.has_table
            # Brackets speak for a function only where a factor would need none.
            stop = self.closer(self.at) + 1
            signs = self.signs_in(self.at + 1, stop - 1)
            is_factor |= is_italic and self.next.gap > Gap.NONE and bool(signs & {"+", "-"})
            needed = bool(signs & {"+", "-", "/", "{"}) or self.sign(stop) == "^"
            weak = is_factor or (is_italic and needed)
            if power is None and not self.guess(Question.BESSEL, first, stop, is_factor, weak):
                return self.build(BESSEL[printed], self.bracketed())
        if power is None:
            node = self.value_of(printed, first)
            if node.op == "name" and self.sign(self.at) == "(" and self.factor_follows():
                self.skip_arguments(node.text, first)
            return node
        stop, after = self.at, self.script_end(power)
        node = self.named(printed, first, self.printed(first, power) + self.printed(after, stop))
        self.at = power
        node = self.build("pow", node, self.exponent())
        self.at = stop
        return node

    def skip_arguments(self, symbol: str, first: int) -> None:
        """Pass over the (T) of f(T) if it only says what f depends on."""
        opening, stop = self.at, self.closer(self.at) + 1
        inner = self.printed(opening + 1, stop - 1)
        arguments = tuple(re.sub(r"[{}\s]", "", inner).split(","))
        outside = re.sub(r"\{[^{}]*\}|\([^()]*\)|\d,\d", "", inner)
        simple = all(re.fullmatch(r"(\\[a-z]+ *)?\\?[A-Za-z]+(_\\?\w+)?", x) for x in arguments)
        defined = self.scope.functions.get(symbol)
        is_left = self.stands_alone(first, stop) and (simple or "," in outside)
        self.at = stop
        if is_left and simple:
            self.scope.functions.setdefault(symbol, arguments)
            self.note(Question.CALL, first, Question.CALL.value[1], Basis.CONTEXT)
        elif defined == arguments or (simple and len(arguments) > 1 and not defined):
            self.note(Question.CALL, first, Question.CALL.value[1], Basis.CONTEXT)
        elif "," in outside or (defined and (simple or re.fullmatch(r"[\d.]+", inner))):
            raise self.refusal(Fault.UNSUPPORTED, f"a call of {symbol} is not read", first)
        elif simple and self.sign(stop) != "^":
            self.at = stop if self.settle(Question.CALL, first, None) else opening
        else:
            known = self.find(symbol)
            if not known and (self.token(first).kind is Kind.WORD or symbol == "Gamma"):
                reason = f"{symbol} is neither a known function nor a known symbol"
                raise self.refusal(Fault.UNSUPPORTED, reason, first)
            basis = Basis.NAMES if known else Basis.CONVENTION
            self.note(Question.CALL, first, Question.CALL.value[0], basis)
            self.at = opening

    # Functions

    def function_name(self) -> tuple[str, int] | None:
        """The function that is named at the position, and where its name stops."""
        token = self.next
        stop = self.stem_end() if token.kind is Kind.LETTER else self.at + 1
        word = "".join(each.text for each in self.tokens[self.at : stop])
        is_symbol = token.kind is not Kind.COMMAND and self.find(word)
        is_radical = token.kind is Kind.COMMAND and word == "sqrt"
        return (word, stop) if word in FUNCTION_NAMES and not is_symbol and not is_radical else None

    def call(self, word: str, stop: int) -> Node:
        first, self.at = self.at, stop
        base = power = None
        while sign := self.sign(self.at):
            if sign == "^" and power is None:
                power = self.exponent()
            elif sign == "_" and word == "log" and base is None:
                self.take()
                if self.spelt(self.at, end := self.script_end(self.at - 1)) == "e":
                    word, self.at = "ln", end
                else:
                    base = self.numeral() if self.next.kind is Kind.NUMBER else self.argument()
            else:
                break
        if word == "log" and base is None:
            both = self.scope.has(r"\\ln(?![a-z])") != self.scope.has(r"\\log_|\\lg(?![a-z])")
            natural = not self.scope.has(r"\\ln(?![a-z])")
            choice = self.settle(Question.LOG, first, Basis.CONTEXT if both else None, natural)
            word = Question.LOG.value[choice]
        op = "log10" if base is _TEN else OPERATION_NAMED.get(word, word)
        if power is not None and rational_value(power) == -1:
            if f"a{op}" not in FUNCTIONS:
                raise self.refusal(Fault.AMBIGUOUS, f"{word} may be inverted or divided by", first)
            op, power = f"a{op}", None
        opening, noted = self.at, len(self.ambiguities)
        operands, after = self.operands(op, first)
        self.refuse_unclear_operand(first, opening, operands[0], noted, op)
        if op in DERIVED:
            value = DERIVED[op](operands[0])
        elif base is not None and op == "log":
            value = self.build("div", self.build("ln", operands[0]), self.build("ln", base))
        elif op in ("min", "max"):
            value = reduce(lambda a, b: self.build(op, a, b), operands)
        else:
            value = self.build(op, *operands)
        for exponent in (power, after):
            value = value if exponent is None else self.build("pow", value, exponent)
        return value

    def refuse_unclear_operand(
        self, first: int, opening: int, operand: Node, noted: int, op: str
    ) -> None:
        r"""\sin{2}x prints as sin 2x, and the circle of \sin\theta^\circ is no part of a name."""
        is_braced_number = (
            self.sign(opening) == "{" and self.at - opening == 3 and not operand.names
        )
        if is_braced_number and self.next.gap is Gap.NONE and self.factor_follows():
            raise self.refusal(Fault.AMBIGUOUS, "the function may take the next factor too", first)
        has_circle = any(token.text == "circ" for token in self.tokens[opening : self.at])
        is_read = any(each.question is Question.DEGREES for each in self.ambiguities[noted:])
        if op in ("sin", "cos", "tan") and has_circle and not is_read:
            raise self.refusal(Fault.AMBIGUOUS, "its angle may be in degrees", first)

    def operands(self, op: str, first: int) -> tuple[list[Node], Node | None]:
        """And the exponent that follows them, if it is the function's."""
        arity = OPERATIONS[op].arity if op in OPERATIONS else 1
        if self.sign(self.at) not in ("(", "[", r"\{", "{"):
            found = [self.bare_operand(first)]
        else:
            wrapped = self.sign(self.at) == "{" and self.sign(self.at + 1) == "("
            wrapped = wrapped and self.closer(self.at + 1) + 1 == self.closer(self.at)
            self.at += wrapped
            found = self.listed(many=arity > 1)
            self.at += wrapped
        if len(found) != arity and not (op in ("min", "max") and len(found) > 1):
            raise self.refusal(Fault.SYNTAX, f"{op} takes {arity} arguments", first)
        if self.sign(self.at) != "^":
            return found, None
        power = self.exponent()
        if arity == 1 and self.settle(Question.FUNCTION_POWER, first, Basis.CONVENTION):
            return [self.build("pow", found[0], power)], None
        return found, power

    def bare_operand(self, first: int) -> Node:
        r"""Of a function without brackets, as in \sin 2x. It stops at the next function."""
        whole = head = self.signed()
        second, noted = self.at, len(self.ambiguities)
        while True:
            if self.accept("/"):
                if self.function_name():
                    self.at -= 1
                    break
                whole = self.build("div", whole, self.factor())
            elif not self.factor_follows() or self.function_name():
                break
            elif not self.sign(self.at):
                whole = self.build("mul", whole, self.factor())
            elif not self.takes_bracket(first, whole):
                break
            elif whole is head:
                whole = head = self.build("mul", whole, self.factor())
                second, noted = self.at, len(self.ambiguities)
            else:
                whole = self.build("mul", whole, self.factor())
        is_apart = self.sign(second) == "/" and self.token(second).gap > Gap.NONE  # \sin x / x
        if whole is head or not self.settle(Question.ARGUMENT, first, Basis.CONVENTION, is_apart):
            return whole
        del self.ambiguities[noted:-1]
        self.at = second
        return head

    def takes_bracket(self, first: int, argument: Node) -> bool:
        r"""As \cosh m(L - x) does, and \sin x\,(a + b) and \sin x (1 - \cos x) do not."""
        stop = self.at + 1 if self.sign(self.at) == "|" else self.closer(self.at) + 1
        has_function = any(t.text in FUNCTION_NAMES for t in self.tokens[self.at : stop])
        weak = argument.names or _PI not in walk(argument)  # nobody prints the sine of pi
        is_apart = bool(weak) and (has_function or self.next.gap >= Gap.THIN)
        return not self.guess(Question.BRACKET, first, stop, is_apart, bool(weak))

    # Commands

    def command(self) -> Node:
        first, word = self.at, self.take().text
        if word in _FRACTIONS:
            return self.derivative(first) or self.build("div", self.argument(), self.argument())
        if word == "sqrt":
            degree = self.bracketed() if self.sign(self.at) == "[" else None
            if degree is None:
                return self.build("sqrt", self.argument())
            return self.build("pow", self.argument(), self.build("div", ONE, degree))
        if word == "infty":
            return INFINITY
        if word in ("sum", "prod"):
            return self.series(first, "add" if word == "sum" else "mul")
        if word == "cases":
            return self.cases(first)
        what = _CALCULUS.get(word, f"\\{word}")
        raise self.refusal(Fault.UNSUPPORTED, f"{what} is not read", first)

    def derivative(self, first: int) -> Node | None:
        r"""\frac{dP}{dT} is the symbol dP_dT: the reader does no calculus."""
        if self.sign(self.at) != "{" or self.sign(below := self.closer(self.at) + 1) != "{":
            return None
        marks = {self.token(at + 1).text for at in (self.at, below)}
        stop = self.closer(below) + 1
        if marks not in ({"partial"}, {"d"}):
            return None
        top, bottom = self.signs_in(self.at + 2, below - 1), self.signs_in(below + 2, stop - 1)
        is_higher = self.sign(self.at + 2) == "^"
        if marks == {"d"} and (
            (top | bottom) & {"+", "-", "*", "/"}
            or self.sign(below + 2) in ("^", "_", "}", "'")
            or (is_higher and "^" not in bottom)
        ):
            return None
        if (self.script_end(self.at + 2) if is_higher else self.at + 2) == below - 1:
            raise self.refusal(Fault.UNSUPPORTED, "a derivative is not read", first)
        parts = [self.tokens[a + 2 : b - 1] for a, b in ((self.at, below), (below, stop))]
        if not all(part and part[0].text != "_" for part in parts):
            return None
        if not parts[0][1:] and parts[0][0].kind is Kind.SIGN:
            return None
        above, under = self.spelt(self.at + 2, below), self.spelt(below + 2, stop)
        printed = f"d{above}_d{under}".replace("partial", "_d")
        is_open = self.token(below + 1).kind is Kind.LETTER and self.find("d")
        if is_open and self.guess(Question.DERIVATIVE, first, stop, 0, not self.find(printed)):
            return None
        self.at = stop
        if not is_open:
            self.note(Question.DERIVATIVE, first, "one symbol", Basis.CONTEXT, printed)
        return self.named(printed, first)

    def series(self, first: int, op: str) -> Node:
        """A finite sum or product, written out: a_i becomes a_0, a_1 and so on."""
        if self.indices and self.sign(first - 1) == "/":
            raise self.refusal(Fault.AMBIGUOUS, "this sum may divide each term, or all", first)
        index, low, high = "", None, None
        while sign := self.accept("_", "^"):
            if sign == "^":
                high = self.numeral() if self.next.kind is Kind.NUMBER else self.argument()
                continue
            stop = self.script_end(self.at - 1)
            braced = self.accept("{")
            index = self.take().text
            if braced and self.accept("="):
                low = self.expression()
            if self.at + bool(braced) != stop or not index.isalpha():
                raise self.refusal(Fault.UNSUPPORTED, "these limits are not read", first)
            self.at = stop
        ends = [None if end is None else rational_value(end) for end in (low, high)]
        if self.scope.terms and ends[1] is None and ends[0] in (None, 1) and high is not INFINITY:
            index, start, last = index or "i", 1, self.scope.terms
        elif ends[0] is None or ends[1] is None or any(end and end % 1 for end in ends):
            raise self.refusal(Fault.UNSUPPORTED, "a sum needs whole numbers as limits", first)
        else:
            start, last = int(ends[0]), int(ends[1])
        if not 0 <= last - start < MOST_TERMS or start < 0:
            raise self.refusal(Fault.LIMIT, f"a sum has 1 to {MOST_TERMS} terms, from 0 on", first)
        body, outer, terms = self.at, self.indices, []
        for value in range(start, last + 1):
            self.at, self.indices = body, outer | {index: value}
            terms.append(self.term())
        self.indices = outer
        return reduce(lambda a, b: self.build(op, a, b), terms)

    def cases(self, first: int) -> Node:
        rows: Cases = []
        outer, self.brackets = self.brackets, []
        while not self.accept("end cases"):
            value = self.expression()
            if self.next.gap <= Gap.THIN:
                self.refuse_unit()
            self.accept(",", ";", ":")
            if self.accept(*OTHERWISE, kind=Kind.KEYWORD):
                rows.append((value, None))
            elif self.next.kind is Kind.END:
                raise self.refusal(Fault.SYNTAX, "these cases are not closed", first)
            else:
                self.accept(*CONDITIONAL, kind=Kind.KEYWORD)
                rows.append((value, self.condition()))
            self.accept(",", ";", ".")
        self.brackets = outer
        if not rows or any(test is None for _, test in rows[:-1]):
            raise self.refusal(Fault.SYNTAX, "cases need rows, with otherwise last", first)
        node = NO_VALUE
        for value, test in reversed(rows):
            node = value if test is None else self.build("where", test, value, node)
        self.cases_of[node] = rows
        return node

    # Conditions

    def condition(self) -> Node:
        outer, self.in_condition = self.in_condition, True
        try:
            with self.nested():
                options = [self.conjunction()]
                while self.accept("or", kind=Kind.KEYWORD):
                    options.append(self.conjunction())
        finally:
            self.in_condition = outer
        return any_of(options)

    def conjunction(self) -> Node:
        parts = [self.comparison()]
        while self.next.text in ("and", ",") and self.next.gap < Gap.ROW:
            before = self.at
            joined = self.take().kind is Kind.KEYWORD
            if not joined and (self.next.gap is Gap.ROW or not self.inequality_follows()):
                self.at = before
                break
            parts.append(self.comparison())
            if not joined and _may_be_one_range(*parts[-2:]):
                raise self.refusal(Fault.AMBIGUOUS, "both symbols may lie in this range", before)
            if len(parts) > _MOST_OPERANDS:
                raise self.refusal(Fault.LIMIT, "the condition is too long")
        return all_of(parts)

    def inequality_follows(self) -> bool:
        index = self.at
        while self.relation_follows(index) and self.sign(index) not in RELATIONS:
            index = self.closer(index) + 1 if self.sign(index) in CLOSERS else index + 1
        return RELATIONS.get(self.sign(index), "eq") != "eq"

    def comparison(self) -> Node:
        if self.accept("always", kind=Kind.KEYWORD):
            return TRUE
        if self.accept("not", kind=Kind.KEYWORD):
            with self.nested():
                return negate(self.comparison())
        if self.sign(self.at) == "(" and self.holds_condition(self.at):
            self.take()
            inner = self.condition()
            if not self.accept(")"):
                raise self.refusal(Fault.SYNTAX, ") is expected")
            return inner
        goes_on = self.sign(self.at + 1) in (*RELATIONS, "_", "^", "*", "/")
        if not goes_on and self.next.text[1:].islower() and self.is_unknown_word():  # unless x > 1
            raise self.refusal(Fault.UNSUPPORTED, "words stand within the condition")
        left, parts = self.expression(), []
        while sign := self.accept(*RELATIONS):
            right = self.expression()
            parts.append(self.build(RELATIONS[sign], left, right))
            left = right
        if self.next.gap < Gap.ROW:
            self.refuse_unit()
        if not parts:
            raise self.refusal(Fault.SYNTAX, "a comparison is expected")
        return all_of(parts)

    def holds_condition(self, index: int) -> bool:
        return any(self.sign(at) in RELATIONS for at in range(index, self.closer(index)))


def _may_be_one_range(first: Node, second: Node) -> bool:
    """As in 0 < x, z < 1."""
    if not {first.op, second.op} <= {"lt", "le"}:
        return False
    return [bool(side.names) for side in (*first.args, *second.args)] == [False, True, True, False]


def _decimal(digits: str) -> str:
    return "0" + digits if digits[0] == "." else digits
