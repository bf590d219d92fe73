"""What a workbook shows around a number: a percentage, a unit, or the mark of a nominal size."""

import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

_TOKEN = re.compile(r'(?is)"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[-+]|(?<=[?#0])/\d*|.')
_DIGIT = re.compile(r"(?i)[0#?]|general|/\d+")
_CONDITION = re.compile(r"\[([<>=]{1,2}) *(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {
    **{"<": operator.lt, "<=": operator.le, "=": operator.eq},
    **{">": operator.gt, ">=": operator.ge, "<>": operator.ne},
}
_STARTS_A_UNIT = re.compile(r"""[(\[]?(?:[^\W\d_]|[°º"”″'’′%‰/℃℉\u3380-\u33df]|1/)""")
_NOMINAL = re.compile(r"(?i)\s*(?:DN|NPS|NB)\s*")
_AROUND_A_NUMBER = re.compile(r"(\D*)\d(?:[\d.,\s/'’]*\d)?(?:[Ee][-+]?\d+)?[.,]?(\D.*)?")


class _Section(NamedTuple):
    condition: tuple[str, float] | None
    before: str
    after: str
    power: int  # of ten, by which the number is shown larger


def as_shown(number: float, formats: str) -> float | str:
    """By the code of an Excel format, such as `0.0" mm"`."""
    for condition, before, after, power in _sections(formats):
        if condition is None or _COMPARISONS.get(condition[0], operator.eq)(number, condition[1]):
            if not (before or after):
                break
            return _labelled(Decimal(repr(number)).scaleb(power), before, after) or number
    return number


def as_in_text(number: Decimal, text: str) -> str:
    """By the text that is shown, whose digits may be rounded. Empty for a plain number."""
    found = _AROUND_A_NUMBER.fullmatch(text)
    return _labelled(number, found[1], (found[2] or "").strip()) if found else ""


def unambiguous(number: Decimal) -> str:
    """A fourth decimal keeps 1.234 from being taken for a thousand and more."""
    text = f"{number.normalize():f}"
    return text + "0" * (len(text.partition(".")[2]) == 3)


def _labelled(number: Decimal, before: str, after: str) -> str:
    if _NOMINAL.fullmatch(before):
        return f"{before}{unambiguous(number)}"
    if not _STARTS_A_UNIT.match(after):
        return ""
    unit = after[1:-1] if after[0] + after[-1] in ("()", "[]") else after
    return f"{unambiguous(number)}{' ' * (unit != '%')}{unit}"


@lru_cache(maxsize=1024)
def _sections(formats: str) -> tuple[_Section, ...]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(formats):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(map(_section, parts))


def _section(tokens: list[str]) -> _Section:
    tests = (found for token in tokens if (found := _CONDITION.fullmatch(token)))
    condition = next(((found[1], float(found[2])) for found in tests), None)
    digits = [index for index, token in enumerate(tokens) if _DIGIT.fullmatch(token)]
    if not digits:
        return _Section(condition, "", "", 0)
    before, after = tokens[: digits[0]], tokens[digits[-1] + 1 :]
    if "%" in tokens:
        return _Section(condition, "", "%", 2)
    thousands = 0
    while after[:1] in ([","], ["."]):
        thousands += after.pop(0) == ","
    return _Section(condition, _literal(before), _literal(after).strip(), -3 * thousands)


def _literal(tokens: list[str]) -> str:
    def shown(token: str) -> str:
        if token.startswith("[$"):  # a currency's symbol, which may be any text
            return token[2:-1].partition("-")[0]
        if len(token) == 1 or token[0] not in '"\\[_*':
            return token
        return {'"': token[1:-1], "\\": token[1:]}.get(token[0], "")

    return "".join(map(shown, tokens))
