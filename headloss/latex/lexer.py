"""LaTeX as tokens. Macros are expanded; fonts, sizes and spacing leave only a token's `gap`."""

import re
import unicodedata
from collections.abc import Mapping
from enum import auto, Enum, IntEnum
from typing import NamedTuple

from .macros import expanded, Lexeme, lexemes, Macro, take_group
from .results import Fault, LatexError, Place


class Kind(Enum):
    LETTER = auto()
    GREEK = auto()  # and other letters that have a name, such as ell
    WORD = auto()  # letters that a font holds together: \mathrm{Re}
    NUMBER = auto()
    SIGN = auto()  # an operator, a bracket or punctuation
    COMMAND = auto()  # without its backslash
    KEYWORD = auto()
    PROSE = auto()
    TAG = auto()
    END = auto()


class Gap(IntEnum):
    """What stands before a token."""

    NONE = auto()
    SPACE = auto()
    THIN = auto()  # \, or \;
    NEWLINE = auto()  # in the source only
    WIDE = auto()  # \quad or &
    ROW = auto()  # \\


class Token(NamedTuple):
    kind: Kind
    text: str
    start: int
    end: int
    gap: Gap


GREEK = frozenset(
    re.findall(
        r"\w+",
        """alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa varkappa
        lambda mu nu xi pi varpi rho varrho sigma varsigma tau upsilon phi varphi chi psi omega
        Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega ell hbar""",
    )
)
CONDITIONAL = ("if", "for", "when", "where", "with", "at")
OTHERWISE = ("otherwise", "else", "elsewhere", "always")
_KEYWORDS = (*CONDITIONAL, *OTHERWISE, "and", "or", "not", "then")
_SIGNS = {
    **dict.fromkeys((r"\cdot", r"\times", r"\ast", r"\cdotp", "·", "⋅", "×", "∙", "∗"), "*"),
    **dict.fromkeys((r"\le", r"\leq", r"\leqslant", r"\lesssim", "≲", "≤", "⩽", "<="), "<="),
    **dict.fromkeys((r"\ge", r"\geq", r"\geqslant", r"\gtrsim", "≳", "≥", "⩾", ">="), ">="),
    **dict.fromkeys((r"\ne", r"\neq", "≠"), "!="),
    **dict.fromkeys((r"\equiv", r"\coloneqq", r"\triangleq", ":=", "==", "≡"), "="),
    **dict.fromkeys((r"\approx", r"\simeq", r"\cong", "≈"), "~="),
    **dict.fromkeys((r"\vert", r"\mid"), "|"),
    **{r"\lt": "<", r"\gt": ">", r"\div": "/", "÷": "/", "−": "-", "–": "-", "′": "'"},
    **{r"\{": r"\{", r"\}": r"\}", r"\lbrace": r"\{", r"\rbrace": r"\}", r"\_": "_"},
    **{r"\lbrack": "[", r"\rbrack": "]", r"\lvert": "|(", r"\rvert": "|)", r"\%": "%"},
    **{rf"\{side}{x}": rf"\{side}{x}" for side in "lr" for x in ("floor", "ceil")},
}
_COMMANDS = {"∞": "infty", "°": "degree", "∂": "partial", "√": "sqrt", "∑": "sum", "∫": "int"}
_GAPS = {
    **dict.fromkeys((r"\,", r"\;", r"\:", r"\>", "\\ ", "~", r"\enspace", r"\space"), Gap.THIN),
    **dict.fromkeys((r"\quad", r"\qquad", "&", r"\hspace", r"\hfill"), Gap.WIDE),
    **dict.fromkeys((r"\\", r"\newline", r"\cr"), Gap.ROW),
}
_IGNORED = re.compile(
    r"\\([Bb]igg?[lrm]?|(display|text|script)style|(no)?limits|nonumber|notag|middle|[!\[\]()])|\$"
)
_TEXT_FONT = re.compile(r"\\(text(rm|it|bf|sf|tt|normal|up)?|mbox|hbox)")
_MATH_FONT = re.compile(r"\\(math(rm|it|bf|sf|tt|normal)|boldsymbol|bm|pmb|operatorname|boxed)")
_FONT_SWITCH = re.compile(r"\\(rm|it|bf|sf)")
_WORD = re.compile(r"[^\W\d_][^\W_]*")
_TABULAR = ("array", "alignat", "alignedat")  # these take a description of their columns
_LAYOUTS = re.compile(
    r"equation|displaymath|math|(fl)?align(ed)?(at)?|gather(ed)?|split|multline|eqnarray|array"
)
_MOST_NESTED = 50


def tokens_of(text: str, macros: Mapping[str, Macro]) -> list[Token]:
    """The last one is END."""
    lexer = _Lexer(text)
    lexer.read(expanded(text, macros), 0)
    return [*lexer.tokens, Token(Kind.END, "", len(text), len(text), Gap.ROW)]


def _letter_name(character: str) -> str | None:
    """ "rho" for ρ."""
    described = unicodedata.name(unicodedata.normalize("NFKC", character)[0], "")
    if character == "∆":
        return "Delta"
    if not (found := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", described)):
        return None
    name = found[2].lower().replace("lamda", "lambda")
    return name if found[1] == "SMALL" else name.capitalize()


class _Lexer:
    def __init__(self, text: str) -> None:
        self.text, self.gap = text, Gap.NONE
        self.tokens: list[Token] = []
        self.environments: list[bool] = []  # whether each that is open holds cases

    def emit(self, kind: Kind, text: str, start: int, end: int) -> None:
        self.tokens.append(Token(kind, text, start, end, self.gap))
        self.gap = Gap.NONE

    def widen(self, gap: Gap) -> None:
        self.gap = max(self.gap, gap)

    def read(self, source: list[Lexeme], depth: int) -> None:
        if depth > _MOST_NESTED and source:
            raise LatexError(Fault.LIMIT, "fonts are nested too deeply", source[0].place, self.text)
        stack = source[::-1]
        while stack:
            self.step(stack, depth)

    def step(self, stack: list[Lexeme], depth: int) -> None:
        text, place = stack.pop()
        start, end = place
        if text.isspace():
            self.widen(Gap.NEWLINE if "\n" in text else Gap.SPACE)
            self.widen(Gap.ROW if text.count("\n") > 1 else Gap.NONE)
        elif text in _GAPS:
            self.widen(_GAPS[text])
            self.skip_length(text, stack, place)
        elif text in (r"\left", r"\right"):
            self.fence(text == r"\left", stack)
        elif text in (r"\begin", r"\end"):
            self.environment(text == r"\begin", stack, place)
        elif text in (r"\tag", r"\label", r"\phantom", r"\vphantom", r"\hphantom", r"\cite"):
            inner, end = self.group(stack, place)
            if text in (r"\tag", r"\cite"):
                words = "".join(each.text for each in inner).strip()
                self.emit(Kind.TAG, words if text == r"\tag" else f"[{words}]", start, end)
        elif _TEXT_FONT.fullmatch(text) or _MATH_FONT.fullmatch(text):
            inner, end = self.group(stack, place)
            self.font(inner, Place(start, end), bool(_TEXT_FONT.fullmatch(text)), depth)
        elif _FONT_SWITCH.fullmatch(text):
            self.font_switch(stack, start)
        elif text == "{" and stack and stack[-1].text == "}" and not self.takes_argument():
            stack.pop()
        elif text in _SIGNS:
            self.emit(Kind.SIGN, _SIGNS[text], start, end)
        elif text in (r"\land", r"\wedge", r"\lor", r"\vee"):
            self.emit(Kind.KEYWORD, "or" if text in (r"\lor", r"\vee") else "and", start, end)
        elif text[0] == "\\" or text in _COMMANDS:
            name = _COMMANDS.get(text, text[1:])
            if not _IGNORED.fullmatch(text):
                self.emit(Kind.GREEK if name in GREEK else Kind.COMMAND, name, start, end)
        elif text != "$":
            self.plain(text, stack, place)

    def takes_argument(self) -> bool:
        is_near = bool(self.tokens) and self.gap < Gap.WIDE
        return is_near and self.tokens[-1].text in ("^", "_", "}", "frac", "sqrt")

    def plain(self, text: str, stack: list[Lexeme], place: Place) -> None:
        start, end = place
        if re.fullmatch(r"[0-9]*\.?[0-9]+", text):
            self.emit(Kind.NUMBER, text, start, end)
        elif text.isascii() and text.isalpha():
            spaced = self.gap > Gap.NONE or not self.tokens
            if text in ("if", "for", "otherwise", "and") and spaced and _then_space(stack):
                self.emit(Kind.KEYWORD, text, start, end)
                return
            exact = end - start == len(text)  # or else it comes from a macro
            for i, letter in enumerate(text):
                self.emit(Kind.LETTER, letter, *((start + i, start + i + 1) if exact else place))
        elif name := _letter_name(text[0]):
            self.emit(Kind.GREEK, name, start, end)
        elif script := re.match(r"<(super|sub)>", unicodedata.decomposition(text[0])):
            inner = lexemes(unicodedata.normalize("NFKC", text))
            pieces = ["^" if script[1] == "super" else "_", "{", *(x.text for x in inner), "}"]
            stack += [Lexeme(piece, place) for piece in reversed(pieces)]
        else:
            self.emit(Kind.SIGN, text, start, end)

    def group(self, stack: list[Lexeme], place: Place) -> tuple[list[Lexeme], int]:
        if stack and stack[-1].text == "*":
            stack.pop()
        return take_group(stack, place, self.text)

    def skip_length(self, text: str, stack: list[Lexeme], place: Place) -> None:
        ahead = "".join(each.text for each in stack[:-7:-1])
        if text == r"\hspace":
            self.group(stack, place)
        elif text == r"\\" and re.match(r"\[-?[\d.]+ ?(ex|em|pt|mm|cm)\]", ahead):
            while stack.pop().text != "]":
                pass

    def fence(self, opening: bool, stack: list[Lexeme]) -> None:
        while stack and stack[-1].text.isspace():
            stack.pop()
        if stack and stack[-1].text == ".":
            stack.pop()
        elif stack and stack[-1].text in ("|", r"\vert"):
            self.emit(Kind.SIGN, "|(" if opening else "|)", *stack.pop().place)

    def environment(self, opening: bool, stack: list[Lexeme], place: Place) -> None:
        inner, end = self.group(stack, place)
        name, place = "".join(each.text for each in inner).rstrip("*"), Place(place.start, end)
        if not opening:
            if not self.environments:
                raise LatexError(Fault.SYNTAX, f"{name} has no beginning", place, self.text)
            if self.environments.pop():
                self.emit(Kind.SIGN, "end cases", *place)
            return
        braced = bool(self.tokens) and self.tokens[-1].text == r"\{"
        cases = name in ("cases", "dcases") or braced
        if not cases and not _LAYOUTS.fullmatch(name):
            reason = f"the environment {name} is not read"
            raise LatexError(Fault.UNSUPPORTED, reason, place, self.text)
        if name in _TABULAR:
            self.group(stack, place)
        if braced:
            self.tokens.pop()
        if cases:
            self.emit(Kind.COMMAND, "cases", *place)
        self.environments.append(cases)

    def font_switch(self, stack: list[Lexeme], start: int) -> None:
        while stack and stack[-1].text.isspace():
            stack.pop()
        if stack and len(stack[-1].text) > 1 and _WORD.fullmatch(stack[-1].text):
            word = stack.pop()
            self.emit(Kind.WORD, word.text, start, word.place.end)

    def font(self, inner: list[Lexeme], place: Place, is_text: bool, depth: int) -> None:
        words = "".join(each.text for each in inner)
        core = words.strip()
        if core.isascii() and _WORD.fullmatch(core) and core.lower() not in _KEYWORDS:
            self.widen(Gap.THIN if words[0].isspace() else Gap.NONE)
            self.emit(Kind.WORD, core, *place)
        elif is_text or core.lower() in _KEYWORDS:
            self.prose(inner, place, depth)
        else:
            # It is one group, so that a script after it applies to all of it.
            self.emit(Kind.SIGN, "{", place.start, place.start)
            self.read(inner, depth + 1)
            self.emit(Kind.SIGN, "}", place.end, place.end)

    def prose(self, inner: list[Lexeme], place: Place, depth: int) -> None:
        """Keywords at its ends are set apart; what is between may be a name or mathematics."""
        first, last = 0, len(inner)

        def is_apart(lexeme: Lexeme) -> bool:
            return lexeme.text.isspace() or lexeme.text.lower() in (*_KEYWORDS, *",;:")

        while first < last and is_apart(inner[first]):
            first += 1
        while first < last and is_apart(inner[last - 1]):
            last -= 1
        middle = inner[first:last]
        words = "".join(each.text for each in middle)
        for index, each in enumerate(inner):
            if not first <= index < last:
                self.widen(Gap.THIN)
                if not each.text.isspace():
                    kind = Kind.KEYWORD if each.text.isalpha() else Kind.SIGN
                    self.emit(kind, each.text.lower(), *each.place)
            elif index > first:
                continue
            elif re.search(r"[<>=$≤≥]", words) or re.fullmatch(r"[\d.]+|[^\x00-\x7f]", words):
                self.read(middle, depth + 1)
            else:
                is_name = words.isascii() and _WORD.fullmatch(words)
                whole = place if not first else Place(each.place.start, place.end)
                self.emit(Kind.WORD if is_name else Kind.PROSE, words, *whole)


def _then_space(stack: list[Lexeme]) -> bool:
    return not stack or stack[-1].text.isspace() or stack[-1].text in _GAPS
