"""A model's calculator: one page, with inputs to type, the status in words, and results."""

import math
from collections.abc import Callable, Sequence

from .form import DASH, Form
from .looks import AMBER, colour, digits, GREEN, keep_digits, put_unit, RED
from .printer import STATUS
from .writing import Formula, letter, quoted, Sheet

_WIDTHS = (13, 16, 10, 58, 11, 8)
_HOW = "Type in the shaded cells; a shaded unit has a list. A dash: not defined, or does not apply."
_BROKEN = "NOT MET"


class Calculator:
    """The hidden columns G and H hold each entry as taken, and a warning if another is used.

    `tests` hold each formula a second time, so that the self-test sees an edit.
    """

    def __init__(self, sheet: Sheet, form: Form, self_test: Formula) -> None:
        self._sheet, self._form, self._at = sheet, form, form.named.address
        self.tests: list[str] = []
        model = form.model
        sheet.page.row_dimensions[sheet.append([model.title], "model title")].height = 26
        if model.source.label:
            self._paragraph(f"Source: {model.source.label}", "remark")
        self._paragraph(_HOW, "remark")
        self._heading("Inputs", "as used")
        entries = range(sheet.row + 1, sheet.row + 1 + len(form.inputs))
        rows = {key: self._input(key, entries) for key in form.inputs}
        self._heading("Results")
        self._status(rows)
        self._results(form.main, "main figure", "strong")
        if form.branch(self._at):
            row = sheet.append(["Branch"], "plain")
            self._live(row, 2, lambda _: form.branch(self._at), "prose")
            self._span(row, 2, lines=1 + len(form.printer.branches) // 8)
        self._limits()
        if form.others:
            self._heading("Other results")
            self._results(form.others, "figure", "plain")
        self._heading("About")
        for text in (model.description, *model.assumptions, model.source.reference):
            if text:
                self._paragraph(text, "remark")
        self._paragraph(self_test, "remark")
        colour(sheet, f"A{sheet.row}", f'ISNUMBER(FIND("FAILED",A{sheet.row}))', RED)
        sheet.set_widths(_WIDTHS)
        sheet.page.column_dimensions.group("G", "H", outline_level=0, hidden=True)
        sheet.page.sheet_view.showGridLines = False
        sheet.print_one_page_wide()
        sheet.page.page_setup.fitToHeight = math.ceil(sheet.row / 70)

    def _live(
        self, row: int, column: int, formula: Callable[[str], Formula | None], style: str
    ) -> None:
        """`formula` takes what stands before an address on this sheet."""
        prefix = self._sheet.prefix
        own, copy = formula(""), formula(prefix)
        if own and copy:
            cell = self._sheet.put(row, column, own, style)
            if style.endswith("figure"):
                cell.number_format = digits(own.result)
            self.tests.append(f"{prefix}{letter(column)}{row}={copy.text}")

    def _span(self, row: int, first: int, lines: int, height: float = 15) -> None:
        """Merged cells do not grow with their text, so it is given room."""
        self._sheet.page.merge_cells(f"{letter(first)}{row}:F{row}")
        self._sheet.page.row_dimensions[row].height = min(lines * height + 1, 409)

    def _paragraph(self, text: str | Formula, style: str) -> None:
        lines = math.ceil(len(text) / 125) if isinstance(text, str) else 1
        self._span(self._sheet.append([text], style), 1, lines, 12.5)

    def _heading(self, text: str, last: str = "") -> None:
        self._sheet.page.row_dimensions[self._sheet.append()].height = 6
        self._sheet.append([text, "", "", "", last, ""], [*["section"] * 4, "column", "section"])

    def _quantity(self, key: str, style: str, more: str = "") -> int:
        sheet, description = self._sheet, self._form.model.symbols[key].description
        text = f"{description} ({more})" if more else description
        row = sheet.append([key, None, None, text], [style, "", "", "prose"])
        put_unit(sheet, row, 3, list(self._form.units[key]))
        sheet.page.row_dimensions[row].height = min(15 * max(math.ceil(len(text) / 62), 1), 409)
        return row

    def _input(self, key: str, entries: range) -> int:
        sheet, form, given = self._sheet, self._form, self._form.model.input[key]
        row = self._quantity(
            key, "plain", ": ".join(filter(None, (form.if_empty(key), given.notice)))
        )
        sheet.put(row, 2, form.example(key), "entry")
        # By its place, so that cutting an entry does not take the reference along.
        entry = f"$B${entries.start - 1}:$B${entries.stop},{entries.index(row) + 2}"
        self._live(row, 7, lambda s: form.taken(key, f"INDEX({s}{entry})", f"{s}C{row}"), "plain")
        self._live(row, 8, lambda s: self._typed_over(key, f"{s}G{row}"), "plain")
        colour(sheet, f"B{row}", f'T($G{row})<>""', RED)
        taken = form.taken(key, "", "").result
        form.named.link(key, Formula(f"{sheet.prefix}$G${row}", taken))
        text = f'IF(ISNUMBER({self._at(key)}),{self._at(key)},"{DASH}")'
        used = Formula(text, taken if isinstance(taken, float) else DASH)
        self._live(row, 5, lambda _: used, "small number")
        sheet.put(row, 6, next(iter(form.units[key])), "aside")
        return row

    def _status(self, rows: dict[str, int]) -> None:
        sheet, form, status = self._sheet, self._form, self._at(STATUS)

        def words(s: str) -> Formula:
            said = form.words(status, (f"{s}G{row}" for row in rows.values()))
            return Formula(
                "&".join([*(f"{s}H{row}" for row in rows.values()), said.text]), said.result
            )

        row = sheet.append(["Status"], "strong")
        self._live(row, 2, words, "verdict")
        self._span(row, 2, lines=2)
        sheet.put(row, 7, Formula(status, form.named.values[STATUS]))
        for test, colours in ((f"$G${row}<0", RED), (f'$B${row}<>"ok"', AMBER), ("TRUE", GREEN)):
            colour(sheet, f"A{row}:F{row}", test, colours)

    def _typed_over(self, key: str, taken: str) -> Formula:
        """A program may write to the named cell, and this page is then not its source."""
        warning = quoted(f"{key} is set on the sheet {self._form.named.sheet.title}, not here. ")
        return Formula(f'IF(IFERROR({self._at(key)}={taken},FALSE),"",{warning})', "")

    def _results(self, keys: Sequence[str], style: str, name_style: str) -> None:
        first = self._sheet.row + 1
        for key in keys:
            self._result(key, style, name_style)
        if keys:
            keep_digits(self._sheet, f"B{first}:B{self._sheet.row}")

    def _result(self, key: str, style: str, name_style: str) -> None:
        row = self._quantity(key, name_style)
        self._live(row, 2, lambda s: self._form.shown(key, self._at, f"{s}C{row}"), style)

    def _limits(self) -> None:
        limits = self._form.printer.limits
        if limits:
            self._heading("Limits of validity")
        for rule, cell in sorted(limits.items(), key=lambda item: item[0].branch is not None):
            self._limit(cell, f"{rule.branch}: {rule}" if rule.branch else str(rule))

    def _limit(self, cell: str, text: str) -> None:
        holds = self._form.named.values[cell]
        met = f'IFERROR(IF({self._at(cell)},"met","{_BROKEN}"),"{DASH}")'
        result = DASH if self._form.refused or math.isnan(holds) else "met" if holds else _BROKEN
        row = self._sheet.append([None, text], "prose")
        formula = Formula(f'IF({self._at(STATUS)}<0,"{DASH}",{met})', result)
        self._live(row, 1, lambda _: formula, "plain")
        self._span(row, 2, math.ceil(len(text) / 100))
        colour(self._sheet, f"A{row}:F{row}", f'$A${row}="{_BROKEN}"', AMBER)
