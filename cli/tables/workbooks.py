"""The rows of a workbook's sheets, as a person sees them."""

import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, ExitStack
from decimal import Decimal
from pathlib import Path
from typing import Any

from ...symbolic.errors import InputError
from ...symbolic.structure import unknown_name

LARGEST_WORKBOOK = 2**30  # bytes, unpacked
_UNCALCULATED = re.compile(rb"(?:</f>|<f [^>]*/>)(?:<v ?/>|<v></v>|</c>)")
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_SHOWN_UNIT = re.compile(r'[0#](?:\\? )?(?:"([^"]+)"|((?:\\.)+))$')


def sheets_of(
    path: Path, source: Path, wanted: str | None, stack: ExitStack
) -> list[tuple[str, Iterator[list[Any]]]]:
    """Each visible sheet's name and rows, the active one first; or only the one wanted."""
    import openpyxl

    stack.enter_context(warnings.catch_warnings())
    warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not read

    def book_with(stored_values: bool) -> Any:
        file = stack.enter_context(source.open("rb"))
        return openpyxl.load_workbook(file, read_only=True, data_only=stored_values)

    def rows(sheet: Any) -> Iterator[list[Any]]:
        with _as_input_error(path):
            uncalculated, merged = _survey(archive, sheet)
            formulas = (
                _cells(book_with(False)[sheet.title]) if uncalculated else itertools.repeat(())
            )
            above: list[Any] = []
            for number, (cells, written) in enumerate(
                zip(_cells(sheet), formulas, strict=False), start=1
            ):
                row = list(map(_as_shown, cells))
                for index, cell in enumerate(written):
                    # A formula whose stored result is an empty text has the type of a text.
                    if cell.data_type == "f" and row[index] == "" and cells[index].data_type == "n":
                        row[index] = str(cell.value)
                for index in (c - 1 for c, first, _, last in merged if first < number <= last):
                    row += [""] * (index + 1 - len(row))
                    row[index] = above[index] if index < len(above) else ""
                yield (above := row)

    with _as_input_error(path):
        archive = stack.enter_context(zipfile.ZipFile(source))
        if sum(part.file_size for part in archive.infolist()) > LARGEST_WORKBOOK:
            raise InputError(f"{path} unpacks to more than {LARGEST_WORKBOOK // 2**30} GB; use CSV")
        book = book_with(True)
    if wanted and wanted not in book.sheetnames:
        raise unknown_name("sheet", wanted, book.sheetnames)
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    chosen = (
        [book[wanted]] if wanted else sorted(visible, key=lambda sheet: sheet is not book.active)
    )
    return [(sheet.title, rows(sheet)) for sheet in chosen]


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs store a wrong size
    yield from sheet.iter_rows()


def _survey(archive: zipfile.ZipFile, sheet: Any) -> tuple[bool, set[tuple[int, int, int, int]]]:
    """Whether a formula lacks its result, and the merged ranges, which streaming does not tell."""
    from openpyxl.utils import range_boundaries

    uncalculated, merged, tail = False, set(), b""
    with archive.open(sheet._worksheet_path) as part:
        while chunk := part.read(1 << 20):
            text, tail = tail + chunk, chunk[-200:]
            uncalculated = uncalculated or bool(_UNCALCULATED.search(text))
            merged |= {range_boundaries(found.decode()) for found in _MERGED.findall(text)}
    return uncalculated, merged


def _as_shown(cell: Any) -> Any:
    """A number's format may show it as a percentage, or with a unit."""
    if type(cell.value) not in (int, float):
        return "" if cell.value is None else cell.value
    form = cell.number_format.partition(";")[0]
    if shown := _SHOWN_UNIT.search(form):
        unit = (shown[1] or shown[2].replace("\\", "")).strip()
        return f"{_unambiguous(Decimal(repr(cell.value)))} {unit}"
    return f"{_unambiguous(Decimal(repr(cell.value)) * 100)}%" if form.endswith("%") else cell.value


def _unambiguous(number: Decimal) -> str:
    """A fourth decimal keeps 1.234 from being taken for a thousand and more."""
    text = f"{number.normalize():f}"
    return text + "0" * (len(text.partition(".")[2]) == 3)


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises many kinds
        raise InputError(f"{path} is not a readable .xlsx workbook ({error})") from None
