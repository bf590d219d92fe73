"""A workbook written from rows, in which the numbers of a text file become numbers."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO, NamedTuple

from headloss.common.excel import cell_text, MOST_COLUMNS, MOST_ROWS, TooLargeForExcel
from headloss.symbolic.units.numerals import decimal_mark_shown
from headloss.table_files.headings import readings, Row, text_in
from headloss.table_files.unit_texts import may_be_a_unit
from headloss.table_files.workbooks import Sheet

from ..layout import Block, Layout

_NUMERAL = re.compile(r"[-+]?(?=[.,]?\d)((?:0|[1-9]\d*)?(?:([.,])(\d*))?)([eE][-+]?\d\d?)?", re.A)
_SHOWN_AS_TYPED = re.compile(r"(?!.{17})-?\d{1,15}(?:[.,]\d*[1-9])?")
_MOST_DECIMALS = 30  # of a number format


class _Figure(NamedTuple):
    value: float
    number_format: str


def typed_rows(layout: Layout, blocks: Iterable[Block], mark: str) -> Iterator[Row]:
    """The header, and each row with its results. `mark` is the decimal mark that was read."""
    are_quantities = [
        index in layout.inputs or any(may_be_a_unit(each.unit) for each in readings(text_in(name)))
        for index, name in layout.own.items()
    ]
    yield layout.header
    for block in blocks:
        parts = layout.own_cells(block.rows), block.results.tolist(), block.after
        for own, numbers, last in zip(*parts, strict=True):
            cells = zip(own, are_quantities, strict=True)
            yield [*(_typed(cell, mark, is_one) for cell, is_one in cells), *numbers, *last]


def _typed(cell: object, mark: str, is_quantity: bool) -> object:
    """007 is never a number. 1.10 is one only in a column of quantities, as it may be a tag."""
    if not isinstance(cell, str) or not (found := _NUMERAL.fullmatch(cell.strip())):
        return cell
    digits, point, decimals, exponent = found.groups("")
    if point not in ("", mark) and (mark == "." or decimal_mark_shown(digits) is None):
        return cell
    value = float(found[0].replace(",", "."))
    if _SHOWN_AS_TYPED.fullmatch(cell):
        return value
    if not is_quantity or len(digits) > _MOST_DECIMALS:
        return cell
    return _Figure(value, f"0.{'0' * len(decimals)}".rstrip(".") + "E+00" * bool(exponent))


def new_workbook(file: BinaryIO, sheets: Iterable[Sheet], freeze_header: bool = False) -> None:
    import openpyxl
    from openpyxl.cell.cell import WriteOnlyCell
    from openpyxl.worksheet.cell_range import CellRange

    def cell_for(value: object) -> Any:
        if isinstance(value, _Figure):
            cell = WriteOnlyCell(sheet, repr(value.value))  # openpyxl would drop the 17th digit
            cell.data_type, cell.number_format = "n", value.number_format
            return cell
        if not isinstance(value, str):
            return None if isinstance(value, float) and math.isnan(value) else value
        cell = WriteOnlyCell(sheet, cell_text(value, f"row {number} of the sheet {sheet.title!r}"))
        cell.data_type = "s"
        return cell if value else None

    book = openpyxl.Workbook(write_only=True)
    try:
        for each in sheets:
            sheet = book.create_sheet(each.title)
            for number in each.hidden:
                sheet.row_dimensions[number].hidden = True
            sheet.merged_cells.ranges.update(
                CellRange(None, left + 1, first + 1, right + 1, last + 1)
                for first, left, last, right in each.merged
            )
            sheet.freeze_panes = "A2" if freeze_header else None
            for number, row in enumerate(each.rows, start=1):
                if number > MOST_ROWS or len(row) > MOST_COLUMNS:
                    raise TooLargeForExcel(
                        f"row {number} does not fit a sheet's {MOST_ROWS} rows "
                        f"of {MOST_COLUMNS} columns"
                    )
                sheet.append(list(map(cell_for, row)))
    except BaseException:
        for sheet in book.worksheets:
            sheet.close()  # or it complains when it is collected
        raise
    book.save(file)
