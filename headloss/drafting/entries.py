"""Symbols and values in tables, lists and sentences."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from .document import Entry, Said, Value
from .markup import Block, INLINE
from .printed_units import leading_unit, NUMBER, unit_in, untypeset

_SCRIPT = r"(?: ?_(?:\{[^{}]*(?:\{[^{}]*\})?\}|\\?\w+))"
_BARE = rf"(?:\\Delta ?)?(?:\\[A-Za-z]+|[^\W\d_][^\W_]{{0,3}}){_SCRIPT}*"
_SYMBOL = rf"(?:\$[^$=<>]{{1,40}}\$|(?<![\w\\]){_BARE})"
_WORDS = frozenset(
    re.findall(r"\w+", "it It this This that That and or of is are the The to for by as in on with")
)
_LISTED = re.compile(rf"({_SYMBOL})(?:\s*[:=–—]\s*|\s+-+\s+|\s+)(\S.*)")
_EXPLAINED = re.compile(
    rf"({_SYMBOL})(?:\s*([(\[][^()\[\]]{{0,20}}[)\]]))?"
    r"\s+(?:(?:is|denotes|represents|stands for|[-–—]+(?: is)?)"
    r"\s+(?:the\s+|an?\s+)?|the\s+|(?<=\$ )(?=[A-Za-z' -]+ [(\[]))"
    r"(?=[A-Za-z])(?!\w+ed (?:by|from|as|in|with|to)\b|also\b|not\b)"
)
_ITEM_OPENERS = (", ", "; ", ", and ", ") and ", "] and ")
_ITEM_END = re.compile(
    r";|, (?:and|which|then)\b|, (?=\$[^$]*(?:=|\$ (?!and)[\w=]))| and (?=\$[^$]*\$ (?!in )\w)"
)
_NAMED = re.compile(
    r"\b[Tt]he ((?:[A-Za-z'-]+ ){1,3})(\$[^$=<>]{1,40}\$)( ?[(\[][^$]{0,20}?[)\]])?"
)
_UNITS_AT_END = (
    r"(.*)\[([^\[\]]*)\]",
    r"(.*?(?<![/*^·]))\(((?:[^()]|\([^()]*\))*)\)",
    r"(.*)(?: in|,) ([^,]{1,24})",
)
_GIVEN = re.compile(rf"(?<![\w\\/^])({_BARE}(?:/{_BARE})?)\s*(=(?:[^=,;]*=)*|:|\s)\s*({NUMBER})")
_CLAUSE_END = re.compile(r"\\\\|\\end\b|\\q?quad\b|\b(?:and|so|then|gives?|with|at)\b|(?<=\w)\. ")
_HEADINGS = {
    "symbol": r"symbols?|variable|notation",
    "description": r"description|definition|meaning|designation|quantity|name|parameter",
    "unit": r"(si )?units?",
    "value": r"values?|result",
}


def described(spelling: str, text: str, line: int) -> Entry:
    """From such words as "pipe diameter (m)"."""
    text = " ".join(text.split()).rstrip(".,;: ")
    for match in filter(None, (re.fullmatch(each, text[:400]) for each in _UNITS_AT_END)):
        if (unit := unit_in(match[2])) is not None:
            return Entry(spelling.strip("$ "), match[1].rstrip(", "), unit, line)
    return Entry(spelling.strip("$ "), text, None, line)


def listed_entries(block: Block) -> Iterator[Entry]:
    """Lines that each begin with a symbol."""
    for number, line in enumerate(block.text.split("\n"), block.line):
        if (match := _LISTED.fullmatch(line)) and match[1] not in _WORDS:
            if len(_EXPLAINED.findall(line)) > 1 and "$" in match[2]:
                continue  # a line of a sentence
            yield described(match[1], match[2].removeprefix("is ").removeprefix("the "), number)


def explained_entries(sentence: str, line: int) -> Iterator[Entry]:
    """As in "where $d$ is the bore (m) and $L$ the length"."""
    is_legend = re.search(r"(?i)\b(where|here|in which)\b", sentence)
    found = [
        match
        for match in _EXPLAINED.finditer(sentence)
        if match[1] not in _WORDS
        and (is_legend or re.match(r"(\$.*|.* [-–—]( is)?) the $", match[0]))
        and not re.fullmatch("[a-z]{3,}", match[1])
        # Without a verb or an article, as in "$g$ gravity (m/s^2)", it must open an item.
        and (match[0][-2] != "$" or sentence.endswith(_ITEM_OPENERS, 0, match.start()))
    ]
    for match, following in zip(found, [*found[1:], None], strict=False):
        text = sentence[match.end() : following.start() if following else None]
        text = re.sub(r"[,;]?\s*(\band\s*)?$", "", _ITEM_END.split(text)[0])
        if described("", own := re.split(r"(?<=[)\]])(?:,| and) ", text)[0], line).unit is not None:
            text = own  # what follows its unit is about something else
        if text.count(")") > text.count("("):
            text = text[: text.rindex(")")]
        entry = described(match[1], f"{text} {match[2] or ''}", line)
        entry = entry if entry.unit is not None else described(match[1], text.split(",")[0], line)
        yield replace(entry, basis=Said.IN_A_SENTENCE)


def named_entries(sentence: str, line: int) -> Iterator[Entry]:
    """As in "the friction factor $f$"."""
    for words, symbol, unit in _NAMED.findall(sentence):
        if _WORDS.isdisjoint(words.split()):
            stated = unit_in(unit) if unit else None
            yield Entry(symbol.strip("$ "), words.strip(), stated, line, Said.IN_PASSING)


def values_in(text: str, first: int) -> Iterator[Value]:
    """As in "d = 50 mm and Re = V d/nu = 1.2e5". Without a sign, the value must end its line."""
    for number, line in enumerate(text.split("\n"), first):
        line = INLINE.sub(lambda match: "; " * ("=" in match[1]) + match[0], line)
        for clause in map(untypeset, _CLAUSE_END.split(line.replace("&", ""))):
            for match in _GIVEN.finditer(clause):
                rest = clause[match.end() :]
                unit = leading_unit(rest)
                is_whole = bool(unit) or not re.match(r"\s*[-+*/^(\\{=\d]|\w", rest)
                ends_line = len(rest.split()) <= 3 * bool(unit) and untypeset(line).endswith(clause)
                # "a = 2 b = 4" may be one statement or two.
                is_plain = not re.search(rf"=\s*{NUMBER}[^=]*\s{_BARE}\s*=", match[2])
                if is_whole and is_plain and ("=" in match[2] or ends_line):
                    yield Value(match[1], match[3], unit, number)


class Table:
    """Rows, with the part that each column plays if a header tells it."""

    def __init__(self, rows: Sequence[Block]) -> None:
        self._columns: dict[str, int] = {}
        for index, cell in enumerate(rows[0].cells):
            for part, pattern in _HEADINGS.items():
                if re.fullmatch(pattern, cell.lower()):
                    self._columns.setdefault(part, index)
        if len(self._columns) < 2:
            self._columns = {}
        self._rows = rows[bool(self._columns) :]

    def _cell(self, row: Block, part: str) -> str | None:
        index = self._columns.get(part, len(row.cells))
        return row.cells[index] if index < len(row.cells) else None

    def _symbol(self, row: Block) -> str:
        cells = [self._cell(row, "symbol") or ""] if "symbol" in self._columns else row.cells[:2]
        pattern = rf"{_SYMBOL}(?:/{_BARE})?"
        return next((cell.strip("$ ") for cell in cells if re.fullmatch(pattern, cell)), "")

    def entries(self, expected: bool) -> Iterator[Entry]:
        """Unless they are `expected`, it takes a header or mathematics to make a row an entry."""
        for row in self._rows:
            symbol = self._symbol(row)
            others = [cell for cell in row.cells if cell.strip("$ ") != symbol]
            words = self._cell(row, "description") or max(others, key=_letters, default="")
            if symbol and _letters(words) > 2 and (expected or self._columns or "$" in row.text):
                entry, unit = described(symbol, words, row.line), self._cell(row, "unit")
                cells = [unit] if unit is not None else [c for c in others if c and c != words]
                units = [each for each in map(unit_in, cells) if each is not None]
                yield replace(entry, unit=units[-1] if units else entry.unit, basis=Said.IN_A_TABLE)

    def values(self) -> list[Value]:
        """A row for each symbol."""
        found = []
        for row in self._rows:
            cells = [self._cell(row, "value") or ""] if self._columns else row.cells
            numbers = [re.fullmatch(rf"({NUMBER})(.*)", untypeset(cell).strip()) for cell in cells]
            if (symbol := self._symbol(row)) and sum(map(bool, numbers)) == 1:
                number = next(filter(None, numbers))
                beside = self._cell(row, "unit") if self._columns else row.cells[-1]
                unit = leading_unit(number[2]) or leading_unit(beside or "")
                found.append(Value(symbol, number[1], unit, row.line))
        return found

    def cases(self) -> list[list[Value]]:
        """A column for each symbol, and a row for each case."""
        heads = [described("", cell, 0) for cell in self._rows[0].cells] if self._rows else []
        found = []
        for row in self._rows[1:] if not self._columns else ():
            numbers = [untypeset(cell).strip() for cell in row.cells]
            if len(numbers) == len(heads) and all(re.fullmatch(NUMBER, x) for x in numbers):
                found.append(
                    [
                        Value(head.description.strip("$ "), number, head.unit or "", row.line)
                        for head, number in zip(heads, numbers, strict=True)
                    ]
                )
        return found


def _letters(text: str) -> int:
    return sum(map(len, re.findall(r"(?<![\\\w])[^\W\d_]{3,}", text)))
