"""Tell the rows that are no cases: totals, section titles, notes, comments and repeated headers."""

import itertools
import re
from collections.abc import Callable, Collection, Sequence

from headloss.table_files.headings import cell_at, is_number, Row, text_in

from .scanning.rows import Rows
from .totals import may_be_a_total, names_a_total, WORTH_A_LOOK

_NAMES_A_ROW = re.compile(r"(?i)(?:.*[\s_])?(?:tag|line|item|no|nr|number|id|pos|#)\.?")
_SPREADSHEET_ERROR = re.compile(r"#+|#[A-Z/0]+[!?]|#N/?[AVD]")
_NOTE = re.compile(
    r"(?i)(?:notes?|remarks?|comments?|source|legend|nb|n\.b|prepared|checked|approved|revision)\b"
    r"|[*†]|//|[-=_]{3}"
)
_SECTION = re.compile(r"(?i)(?:section|area|zone|part|group|system|building|end)\b|.*:$")


def _shape(tag: str) -> str:
    return re.sub(r"\d+[A-Za-z]?\b|\d+", "0", tag)


def _holding(words: Sequence[str], text: str, rows: Rows, place: int) -> set[int]:
    """The rows with one of these words in that column, whose text in lower case is given."""
    if text.count("\n") >= len(rows):  # a cell has several lines
        text = "\n".join(str(cell).replace("\n", " ") for cell in rows.column(place)).lower()
    found: set[int] = set()
    for word in words:
        breaks = (before.count("\n") for before in text.split(word)[:-1])
        found.update(itertools.accumulate(breaks))
    return found


class Skipper:
    """It learns from the first rows what the tags of real cases look like."""

    HEADER = "the header again"
    COMMENT = "a comment"
    TOTAL = "a total"
    TITLE = "a title or note"

    def __init__(
        self,
        top: Sequence[Row],
        inputs: Collection[int],
        header: Sequence[Row],
        results: Collection[int],
        headings: Sequence[str],
    ) -> None:
        self._inputs, self._results = inputs, results
        self._header = [self._texts(row) for row in header]
        cases = [row for row in top[:200] if any(is_number(cell_at(row, i)) for i in inputs)]
        self._tags = {_shape(self.label(row)) for row in cases} - {""}
        self._tags_are_marked = any(re.match(r"# ?\d", text_in(row[0])) for row in cases)
        self._cases, self._headings = cases, headings
        self._naming: dict[int, bool] = {}

    def _texts(self, row: Row) -> dict[int, str]:
        cells = ((index, cell) for index, cell in enumerate(row) if index not in self._results)
        return {index: text for index, cell in cells if (text := text_in(cell))}

    def label(self, row: Row) -> str:
        return next((text for text in self._texts(row).values() if not is_number(text)), "")

    def suspects(self, rows: Rows) -> set[int]:
        """Rows that may be no cases although their numbers can be read. It must be quick."""
        found: set[int] = set()
        for index in (i for i in range(rows.width) if i not in (*self._inputs, *self._results)):
            text = rows.text(index).lower()
            if words := [word for word in ("#", *WORTH_A_LOOK) if word in text]:
                found |= _holding(words, text, rows, index)
        return found

    def _names_the_rows(self, index: int) -> bool:
        """Whether every case has a name of its own in this column."""
        if index not in self._naming:
            cases = (row for row in self._cases if not may_be_a_total(self.label(row)))
            texts = [text_in(cell_at(row, index)) for row in cases]
            called_so = _NAMES_A_ROW.fullmatch(cell_at(self._headings, index))
            leads = index < min(self._inputs, default=0) and not any(map(is_number, texts))
            self._naming[index] = bool(
                called_so or (leads and len({*texts}) == len(texts))
            ) and all(texts)
        return self._naming[index]

    def _has_a_tag(self, texts: dict[int, str]) -> bool:
        return any(
            index not in self._inputs and not may_be_a_total(text) and self._names_the_rows(index)
            for index, text in texts.items()
        )

    def _is_comment(self, first: str, numbers: int) -> bool:
        """A row with numbers is one only if it looks like a case with a # put before it."""
        if not first.startswith("#") or _SPREADSHEET_ERROR.fullmatch(first):
            return False
        if 0 in self._inputs:
            return True
        if re.match(r"# ?\d", first):
            return False
        commented_out = first[1:2] in ("", " ", "#") or _shape(first[1:]) in self._tags
        return not numbers or (commented_out and not self._tags_are_marked)

    def _is_total(
        self, texts: dict[int, str], label: str, is_faulty: bool, adds_up: Callable[[], bool]
    ) -> bool:
        if not any(map(may_be_a_total, texts.values())):
            return False
        if names_a_total(label) and not self._has_a_tag(texts):
            return True
        blanks = sum(index not in texts for index in self._inputs)
        numbers = sum(is_number(texts.get(index)) for index in self._inputs)
        if may_be_a_total(label) and not self._has_a_tag(texts):
            return (is_faulty and 0 < blanks >= numbers - 1) or not numbers or adds_up()
        return any(map(names_a_total, texts.values())) and adds_up()

    def remark(self, row: Row, reason: str, is_faulty: bool) -> str:
        """What to tell of a row that may have been misjudged."""
        if reason == self.TITLE:
            return "taken for titles or notes, since they give no input"
        if reason in (self.TOTAL, self.COMMENT) and not is_faulty:
            return f"skipped as {reason}, though the inputs are there"
        if not (reason or is_faulty) and may_be_a_total(self.label(row)):
            return (
                "" if self._has_a_tag(self._texts(row)) else "calculated, though they may be totals"
            )
        return ""

    def reason(self, row: Row, is_faulty: bool, adds_up: Callable[[], bool]) -> str:
        """What the row is instead of a case; empty for a case, be it a faulty one."""
        texts = self._texts(row)
        if not texts:
            return "an empty row"
        if texts in self._header:
            return self.HEADER
        label = self.label(row)
        numbers = sum(is_number(row[index]) for index in self._inputs)
        if self._is_comment(texts.get(0, ""), numbers):
            return self.COMMENT
        if self._is_total(texts, label, is_faulty, adds_up):
            return self.TOTAL
        if numbers or not label or _shape(label) in self._tags or label.startswith(("#", "=")):
            return ""
        words = len(label.split())
        if _NOTE.match(label) or (words >= 4 and label == next(iter(texts.values()))):
            return "a note"
        # With one input, a tag whose value is missing looks the same as a short title.
        plain = len(self._inputs) > 1 or words >= 3 or _SECTION.match(label)
        return self.TITLE if plain and len(set(texts.values())) == 1 else ""
