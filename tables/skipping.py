"""Tell the rows that are no cases: totals, section titles, notes, comments and repeated headers."""

import re
from collections.abc import Collection, Sequence

from .headings import cell_at, is_number, Row, text_in

_TOTALS = "totals?|totale|totaal|sum|summe|gesamt|suma|somme|итого|всего|合计|合計|总计|小计|σ|∑"
_TOTAL = re.compile(
    rf"(?i)(?:(?:grand\s*)?(?:{_TOTALS})\s*(?:[\[(].*[\])])?|sub[\s-]?totals?\b.*)[\s:=.]*"
)
_MAY_BE_A_TOTAL = re.compile(rf"(?i)\b(?:{_TOTALS}|average|avg|mean)\b")
_WORTH_A_LOOK = ("#", "tota", "sum", "gesamt", "somme", "итого", "всего", "计", "計", "σ", "∑")
_SPREADSHEET_ERROR = re.compile(r"#+|#[A-Z/0]+[!?]|#N/?[AVD]")
_NOTE = re.compile(
    r"(?i)(?:notes?|remarks?|comments?|source|legend|nb|n\.b|prepared|checked|approved|revision)\b"
    r"|[*†]|//|[-=_]{3}"
)
_SECTION = re.compile(r"(?i)(?:section|area|zone|part|group|system|building|end)\b|.*:$")


def _shape(tag: str) -> str:
    return re.sub(r"\d+[A-Za-z]?\b|\d+", "0", tag)


class Skipper:
    """It learns from the first rows what the tags of real cases look like."""

    HEADER = "the header again"
    COMMENT = "a comment"

    def __init__(
        self,
        top: Sequence[Row],
        inputs: Collection[int],
        header: Sequence[Row],
        results: Collection[int],
    ) -> None:
        self._inputs, self._results = inputs, results
        self._header = [self._texts(row) for row in header]
        cases = [row for row in top[:200] if any(is_number(cell_at(row, i)) for i in inputs)]
        self._tags = {_shape(self._label(row)) for row in cases} - {""}
        marked = sum(text_in(row[0]).startswith("#") for row in cases)
        self._tags_are_marked = 0 not in inputs and 0 < marked == len(cases)

    def _texts(self, row: Row) -> dict[int, str]:
        cells = ((index, cell) for index, cell in enumerate(row) if index not in self._results)
        return {index: text for index, cell in cells if (text := text_in(cell))}

    def _label(self, row: Row) -> str:
        return next((text for text in self._texts(row).values() if not is_number(text)), "")

    def suspects(self, rows: Sequence[Row]) -> set[int]:
        """Rows that may be no cases although their numbers can be read. It must be quick."""
        found: set[int] = set()
        for index in (i for i in range(len(rows[0])) if i not in (*self._inputs, *self._results)):
            cells = [str(row[index]) for row in rows]
            text = "".join(cells).lower()
            for word in (word for word in _WORTH_A_LOOK if word in text):
                found.update(i for i, cell in enumerate(cells) if word in cell.lower())
        return found

    def reason(self, row: Row) -> str:
        """What the row is instead of a case; empty for a case, be it a faulty one."""
        texts = self._texts(row)
        if not texts:
            return "an empty row"
        if texts in self._header:
            return self.HEADER
        label, first = self._label(row), texts.get(0, "")
        numbers = sum(is_number(row[index]) for index in self._inputs)
        if first.startswith("#") and not _SPREADSHEET_ERROR.fullmatch(first):
            numbered = 0 not in self._inputs and re.match(r"# ?\d", first)
            if not (self._tags_are_marked or numbered) or not (numbers or numbered):
                return self.COMMENT
        if _TOTAL.fullmatch(label):
            return "a total"
        blanks = sum(index not in texts for index in self._inputs)
        if _MAY_BE_A_TOTAL.search(label) and blanks and numbers <= blanks + 1:
            return "a total"
        if numbers or not label or _shape(label) in self._tags or label.startswith(("#", "=")):
            return ""
        words = len(label.split())
        if _NOTE.match(label) or (words >= 4 and label == next(iter(texts.values()))):
            return "a note"
        # With one input, a tag whose value is missing looks the same as a short title.
        plain = len(self._inputs) > 1 or words >= 3 or _SECTION.match(label)
        return "a title or note" if plain and len(set(texts.values())) == 1 else ""
