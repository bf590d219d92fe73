"""A row per case: inputs, results and the status in words, with the working in hidden columns."""

import math

from .form import Address, Form
from .looks import AMBER, colour, digits, keep_digits, put_unit, RED
from .printer import STATUS
from .writing import Formula, letter, Sheet

_UNIT_ROW = 6
_PAGE_WIDTH = 280  # characters, in small print
_HOW = (
    "Type or paste a case in each shaded row, in the units above it. "
    "For more rows, copy a whole row by its number and paste it below."
)
_NO_WORKING = "This row has no working: copy a whole row, by its number."
_MOVED = "Cells were moved: copy a whole row over this one. "
_WORDS, _BRANCH = "status in words", "branch taken"


def columns_needed(form: Form) -> int:
    shown = 3 + len(form.inputs) + len(form.main) + len(form.others)
    return shown + 1 + len(form.inputs) + len(form.printer.cells)


class Cases:
    """An empty row shows nothing and works out the example, so that it too can be tested."""

    def __init__(self, sheet: Sheet, form: Form, count: int) -> None:
        self._sheet, self._form = sheet, form
        self.rows = range(_UNIT_ROW + 1, _UNIT_ROW + 1 + count)
        branch = [_BRANCH] if form.branch(str) else []
        self._results = [*form.main, _WORDS, *branch, *form.others]
        self._shown = {key: i for i, key in enumerate([*form.inputs, *self._results], start=2)}
        working = [*form.inputs, *(cell.name for cell in form.printer.cells)]
        self._working = {key: i for i, key in enumerate(working, start=len(self._shown) + 3)}
        self._write_head()
        self._write_rows()
        self._dress()

    def _entries(self, row: int) -> str:
        return f"$A{row}:${letter(1 + len(self._form.inputs))}{row}"

    def _unit(self, key: str, prefix: str) -> str:
        return f"{prefix}${letter(self._shown[key])}${_UNIT_ROW}"

    def _input(self, key: str, entries: str, prefix: str = "") -> str:
        """Found by its place, so that cutting an entry does not take the reference along."""
        entry, example = f"INDEX({entries},1,{self._shown[key]})", self._form.example(key)
        taken = self._form.taken(key, entry, self._unit(key, prefix)).text
        spare = '""' if example is None else repr(example)
        return f"IF(COUNTA({entries})>0,{taken},{spare})"

    def _result(self, key: str, at: Address, entries: str, prefix: str = "") -> Formula:
        form, lacking = self._form, '""'
        if key == _WORDS:
            formula, lacking = form.words(at(STATUS), map(at, form.inputs)), f'"{_NO_WORKING}"'
        elif key == _BRANCH:
            formula = form.branch(at) or Formula('""')
        else:
            formula = form.shown(key, at, self._unit(key, prefix))
        text = f"IF(ISNUMBER({at(STATUS)}),{formula.text},{lacking})"
        return Formula(f'IF(COUNTA({entries})>0,{text},"")', formula.result)

    def _from_afar(self, first: int, last: int, row: int) -> str:
        """Cells of a row, by a reference that outlives the deletion of rows."""
        return f"INDEX({self._sheet.prefix}${letter(first)}:${letter(last)},{row},0)"

    def inputs_of(self, row: int) -> dict[str, object]:
        """For a copy of that row on another sheet."""
        entries, prefix = self._from_afar(1, 1 + len(self._form.inputs), row), self._sheet.prefix
        return {key: Formula(self._input(key, entries, prefix)) for key in self._form.inputs}

    def agreement(self, row: int, at: Address) -> list[list[str]]:
        """The row gives what its copy does, or else it has been deleted."""
        prefix, form = self._sheet.prefix, self._form
        entries = self._from_afar(1, 1 + len(form.inputs), row)

        def there(column: int) -> str:
            return self._from_afar(column, column, row)

        same = [
            f'IFERROR({there(self._working[key])},"")=IFERROR({at(key)},"")'
            for key in (STATUS, *form.main, *form.others)
        ]
        same += [
            f"{there(self._shown[key])}={self._result(key, at, entries, prefix).text}"
            for key in self._results
        ]
        return [same, [f"ISBLANK({there(self._working[STATUS])})"]]

    def repeat_titles_in_print(self) -> None:
        self._sheet.page.print_title_rows = f"{_UNIT_ROW - 1}:{_UNIT_ROW}"
        self._sheet.page.print_title_cols = "A:A"

    def _write_head(self) -> None:
        sheet, form = self._sheet, self._form
        sheet.append([f"{form.model.title}: cases"], "model title")
        sheet.append([_HOW], "aside")
        sheet.append()
        notes = sheet.append()
        names = sheet.append(["case"], "section")
        for key, column in self._shown.items():
            if key in (_WORDS, _BRANCH):
                sheet.put(names, column, key.split()[0], "section")
                continue
            empty = form.if_empty(key) if key in form.inputs else ""
            description = form.model.symbols[key].description
            sheet.put(notes, column, description + f" ({empty})" * bool(empty), "column note")
            sheet.put(names, column, key, "column")
            put_unit(sheet, _UNIT_ROW, column, list(form.units[key]), right=True)
        for key, column in self._working.items():
            sheet.put(names, column, f"working: {form.printer.names[key]}")
        for row, height in ((1, 26), (3, 6), (notes, 62)):
            sheet.page.row_dimensions[row].height = height

    def _write_rows(self) -> None:
        sheet, form = self._sheet, self._form

        def in_row(row: int) -> Address:
            return lambda key: f"{letter(self._working[key])}{row}"

        for row in self.rows:
            first = row == self.rows[0]
            sheet.put(row, 1, "example" * first, "entry text")
            for key in form.inputs:
                sheet.put(row, self._shown[key], form.example(key) if first else None, "entry")
            for key in self._results:
                formula = self._result(key, in_row(row), self._entries(row))
                style = "plain" if key in (_WORDS, _BRANCH) else "figure"
                stored = formula if first else Formula(formula.text, "")
                cell = sheet.put(row, self._shown[key], stored, style)
                cell.number_format = digits(formula.result)
        for key in form.inputs:
            text = self._input(key, self._entries(self.rows[0]))
            if key == form.inputs[0]:
                text = f'IF(IFERROR(ROW($A{self.rows[0]})=ROW(),FALSE),{text},"{_MOVED}")'
            sheet.fill_down(self._working[key], self.rows, text)
        for each in form.printer.cells:
            text = form.printer.formula(each.value, in_row(self.rows[0]))
            sheet.fill_down(self._working[each.name], self.rows, text)

    def _dress(self) -> None:
        sheet, page = self._sheet, self._sheet.page
        widths = {_WORDS: 62, _BRANCH: 30}
        each = [14, *(widths.get(key, max(14, len(key) + 2)) for key in self._shown)]
        sheet.set_widths(each)
        hidden = [letter(column) for column in self._working.values()]
        page.column_dimensions.group(hidden[0], hidden[-1], hidden=True)
        words, status = (
            letter(self._shown[_WORDS]),
            f"${letter(self._working[STATUS])}{self.rows[0]}",
        )
        for keys in filter(None, (self._form.main, self._form.others)):
            start, end = letter(self._shown[keys[0]]), letter(self._shown[keys[-1]])
            keep_digits(sheet, f"{start}{self.rows[0]}:{end}{self.rows[-1]}")
        for test, colours in ((f"{status}<0", RED), (f"{status}>0", AMBER)):
            for column in ("A", words):  # the first stays in view
                area = f"{column}{self.rows[0]}:{column}{self.rows[-1]}"
                colour(sheet, area, f'AND(${words}{self.rows[0]}<>"",{test})', colours)
        page.freeze_panes = f"B{self.rows[0]}"
        page.sheet_properties.pageSetUpPr.fitToPage = True
        page.page_setup.fitToWidth = math.ceil(sum(each) / _PAGE_WIDTH)
        page.page_setup.fitToHeight, page.page_setup.orientation = 0, "landscape"
