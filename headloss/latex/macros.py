"""The first pass: text as lexemes, with simple macros expanded. Nothing is run."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from .results import Fault, LatexError, Place

_LEXEME = re.compile(
    r"\\[A-Za-z]+|\\.|%[^\n]*|[A-Za-z]+|[0-9]*\.?[0-9]+|\s+|[<>:=]=|#[1-9]|[⁰¹²³⁴-⁹⁻]+|[₀-₉]+|.",
    re.S,
)
_DEFINERS = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\def", r"\DeclareMathOperator")
_MOST_LEXEMES = 20_000


class Lexeme(NamedTuple):
    text: str
    place: Place  # within a macro's body, that of its use


class Macro(NamedTuple):
    arguments: int
    body: tuple[str, ...]


def lexemes(text: str) -> list[Lexeme]:
    """Without comments. A % straight after a digit is kept: it is meant as per cent."""
    return [
        Lexeme(found[0][:1] if found[0][0] == "%" else found[0], Place(*found.span()))
        for found in _LEXEME.finditer(text)
        if found[0][0] != "%" or text[found.start() - 1 : found.start()].isdigit()
    ]


def take_group(stack: list[Lexeme], place: Place, text: str) -> tuple[list[Lexeme], int]:
    """Pop the argument of the command at `place`; also where it ends. The next lexeme is last."""
    while stack and stack[-1].text.isspace():
        stack.pop()
    if not stack:
        raise LatexError(Fault.SYNTAX, "an argument is missing", place, text)
    first = stack.pop()
    if first.text != "{":
        if len(first.text) == 1 or not first.text.isalnum():
            return [first], first.place.end
        start, end = first.place  # TeX takes one character
        stack.append(Lexeme(first.text[1:], Place(start + 1, end)))
        return [Lexeme(first.text[0], Place(start, start + 1))], start + 1
    inner: list[Lexeme] = []
    depth = 1
    while stack:
        each = stack.pop()
        depth += (each.text == "{") - (each.text == "}")
        if not depth:
            return inner, each.place.end
        inner.append(each)
    raise LatexError(Fault.SYNTAX, "this { is not closed", first.place, text)


def _definition(definer: Lexeme, stack: list[Lexeme], text: str) -> tuple[str, Macro]:
    if stack and stack[-1].text == "*":
        stack.pop()
    name = "".join(each.text for each in take_group(stack, definer.place, text)[0]).strip()
    head = ""
    while stack and stack[-1].text != "{":
        head += stack.pop().text.strip()
    if not re.fullmatch(r"\[[0-9]\]|(#[1-9])*", head):
        reason = "a macro with optional or delimited arguments is not read"
        raise LatexError(Fault.UNSUPPORTED, reason, definer.place, text)
    body = tuple(each.text for each in take_group(stack, definer.place, text)[0])
    if definer.text == r"\DeclareMathOperator":
        body = (r"\operatorname", "{", *body, "}")
    return name, Macro(int(head[1]) if head[:1] == "[" else head.count("#"), body)


def macros_in(text: str) -> dict[str, Macro]:
    """The simple ones that a document defines. Another is refused where it is used."""
    stack, found = lexemes(text)[::-1], {}
    while stack:
        if (each := stack.pop()).text in _DEFINERS:
            try:
                name, macro = _definition(each, stack, text)
            except LatexError:
                continue
            found[name] = macro
    return found


def expanded(text: str, macros: Mapping[str, Macro]) -> list[Lexeme]:
    stack, known, done = lexemes(text)[::-1], dict(macros), []
    count = len(stack)
    while stack:
        each = stack.pop()
        if count > _MOST_LEXEMES:
            endless = count > len(text)
            reason = "a macro expands without end" if endless else "the formula is too long"
            raise LatexError(Fault.LIMIT, reason, each.place, text)
        if each.text in _DEFINERS:
            name, macro = _definition(each, stack, text)
            known[name] = macro
        elif each.text in known:
            macro = known[each.text]
            groups = [take_group(stack, each.place, text) for _ in range(macro.arguments)]
            given = {f"#{i}": group for i, (group, _) in enumerate(groups, start=1)}
            use = Place(each.place.start, max([each.place.end, *(end for _, end in groups)]))
            for piece in reversed(macro.body):
                pieces = [x.text for x in given[piece]] if piece in given else [piece]
                stack += [Lexeme(x, use) for x in reversed(pieces)]
                count += len(pieces) + 1
                if count > _MOST_LEXEMES:
                    break
        else:
            done.append(each)
    return done
