"""A copy of the user's .xlsx with the results beside the table.

Saving through openpyxl would drop the stored results of formulas, and charts. So the package is
copied part by part, and only the table's sheet and the lists of sheets are edited.
"""

import html
import itertools
import posixpath
import re
import shutil
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO
from xml.etree import ElementTree

from headloss.common.errors import InputError
from headloss.common.excel import MOST_COLUMNS, TooLargeForExcel
from headloss.table_files import record
from headloss.table_files.headings import column_letters, Row
from headloss.table_files.workbooks import Sheet

from ..earlier_results import result_name
from ..layout import Block, Layout
from ..statuses import Outcome
from .excel_table import ExcelTable
from .sheet_xml import cell_xml, Cells, columns_used, with_cells, with_wider_ranges

_STALE = "formulas that read the results keep their old values until the workbook is opened"
_TYPES = "[Content_Types].xml"
_SCHEMAS = "http://schemas.openxmlformats.org"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"


def has_macros(source: Path) -> bool:
    with zipfile.ZipFile(source) as archive:
        return b"macroEnabled.main" in archive.read(_TYPES)


def copy_with_results(
    source: Path,
    file: BinaryIO,
    sheet: Sheet,
    layout: Layout,
    blocks: Iterable[Block],
    described: Callable[[], Iterable[Row]],
) -> list[str]:
    """Returns what the user should know. `described` gives the record, after the last block."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        package = _Package(old)
        part = package.sheets[sheet.title]
        with old.open(part) as content:
            used = columns_used(content, layout.header_number)
        for _, left, last, right in sheet.merged:
            used.update(range(left, right + 1) if last + 1 >= layout.header_number else ())
        tables = package.tables_on(part)
        name, table = next(((k, t) for k, t in tables.items() if _holds(t, layout)), ("", None))
        used.update(*(t.columns for t in tables.values() if t.rows[-1] >= layout.header_number))
        notes = [_STALE] if layout.earlier else []
        places, added = _places(layout, used, table)
        headings = dict(zip(places, layout.results, strict=True))
        if table and _can_take(table, layout, places):
            own = table.headings_for(headings, layout.earlier)
            parts = (old.read(each) for each in old.namelist() if each.endswith(".xml"))
            table.refuse_lost_references(own, parts)
            package.edited[name] = table.xml_with(own)
            headings |= own if table.header_row else {}
        elif table:
            notes.append(f"the results lie outside the Excel table {table.name}: do not sort it")
        changes = _changes(layout, places, headings, blocks)
        if table:  # what its row of totals holds is listed in its XML
            changes = (change for change in changes if change[0] != table.totals_row)
        with old.open(part) as content, new.open(part, "w") as copy:
            copy.writelines(with_cells(content, changes, added))

        package.widen_filter(sheet.title, added)
        package.activate(sheet.title)
        package.put_record(record.sheet_name(sheet.title), described())
        for name in dict.fromkeys([*old.namelist(), *package.edited]):
            if name in package.edited:
                new.writestr(name, package.edited[name])
            elif name != part:
                with old.open(name) as content, new.open(name, "w") as copy:
                    start = content.read(1 << 14)
                    if name in package.sheets.values():  # or it is grouped with the active one
                        start = re.sub(rb'\stabSelected="(?:1|true)"', b"", start)
                    copy.write(start)
                    shutil.copyfileobj(content, copy)
    return notes


def _holds(table: ExcelTable, layout: Layout) -> bool:
    return layout.header_number + 1 in table.rows and any(i in table.columns for i in layout.inputs)


def _can_take(table: ExcelTable, layout: Layout, places: list[int]) -> bool:
    """A query has its own list of columns."""
    grows = max(places) >= table.columns.stop
    return table.header_row in (None, layout.header_number) and not (
        grows and table.is_from_a_query
    )


def _places(layout: Layout, used: set[int], table: ExcelTable | None) -> tuple[list[int], range]:
    """Each result's column, and those that are new. Formulas may read the earlier ones."""
    earlier = {result_name(heading): index for index, heading in layout.earlier.items()}
    names = list(map(result_name, layout.results))
    count, start = sum(name not in earlier for name in names), max(used, default=-1) + 1
    if table:
        beside = max([table.columns[-1], *layout.earlier]) + 1
        start = beside if used.isdisjoint(range(beside, beside + count)) else start
    free = itertools.count(start)
    places = [earlier[name] if name in earlier else next(free) for name in names]
    if max(places) >= MOST_COLUMNS:
        raise TooLargeForExcel("the sheet has no room for the results")
    return places, range(start, start + count)


def _changes(
    layout: Layout, places: list[int], headings: Cells, blocks: Iterable[Block]
) -> Iterator[tuple[int, Cells]]:
    emptied: dict[int, object] = dict.fromkeys(layout.earlier)
    yield layout.header_number, {**emptied, **headings}
    for block in blocks:
        rows = zip(block.rows.numbers, block.results.tolist(), block.after, strict=True)
        for index, (number, values, after) in enumerate(rows):
            if block.after.of(index).outcome is Outcome.SKIPPED:
                yield number, emptied | {places[-1]: after[0]}
            else:
                yield number, emptied | dict(zip(places, [*values, after[0]], strict=True))


def _relations_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


class _Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.edited: dict[str, bytes] = {}
        main = ElementTree.fromstring(archive.read("_rels/.rels"))
        self._book = next(
            each.attrib["Target"].lstrip("/")
            for each in main
            if each.attrib["Type"].endswith("/officeDocument")
        )
        self._folder, self._relations = posixpath.dirname(self._book), _relations_of(self._book)
        targets = self._targets(self._book)
        listed = ElementTree.fromstring(archive.read(self._book)).findall("{*}sheets/{*}sheet")
        self.sheets = {
            each.attrib["name"]: targets[value]
            for each in listed
            for key, value in each.attrib.items()
            if key.endswith("}id")
        }
        self._next_id = max(int(each.attrib["sheetId"]) for each in listed) + 1

    def _targets(self, part: str, kind: str = "") -> dict[str, str]:
        """The parts that this one refers to, by their ids."""
        if _relations_of(part) not in self._archive.namelist():
            return {}
        return {
            each.attrib["Id"]: posixpath.normpath(
                posixpath.join("/", posixpath.dirname(part), each.attrib["Target"])
            )[1:]
            for each in ElementTree.fromstring(self._archive.read(_relations_of(part)))
            if each.attrib["Type"].endswith(kind)
        }

    def tables_on(self, part: str) -> dict[str, ExcelTable]:
        names = self._targets(part, "/table").values()
        return {name: ExcelTable(self._archive.read(name)) for name in names}

    def widen_filter(self, title: str, new: range) -> None:
        """The workbook has a hidden name for the range of a sheet's filter."""
        name = rb'<[^>]*\blocalSheetId="%d"[^>]*>[^<]*' % list(self.sheets).index(title)
        self._edit(self._book, name, lambda found: with_wider_ranges(found[0], new), count=0)

    def _edit(
        self, name: str, pattern: bytes, new: Callable[[re.Match[bytes]], bytes], count: int = 1
    ) -> None:
        content = self.edited.get(name) or self._archive.read(name)
        self.edited[name] = re.sub(pattern, new, content, count=count)

    def _append(self, name: str, parent: str, child: str) -> None:
        end = rb"</((?:\w+:)?)%s>" % parent.encode()
        self._edit(name, end, lambda found: b"<%s%s/>%s" % (found[1], child.encode(), found[0]))

    def activate(self, title: str) -> None:
        """It opens at the results, and recalculates whatever reads them."""
        self._set(b"workbookView", b"activeTab", list(self.sheets).index(title))
        self._set(b"calcPr", b"fullCalcOnLoad", 1)

    def _set(self, tag: bytes, key: bytes, value: int) -> None:
        self._edit(self._book, rb'\s%s="\w*"' % key, lambda _: b"")
        start = rb"<(?:\w+:)?%s\b" % tag
        self._edit(self._book, start, lambda found: b'%s %s="%d"' % (found[0], key, value))

    def put_record(self, title: str, rows: Iterable[Row]) -> None:
        part = self.sheets.get(title, "")
        if part and not self._is_record(part):
            raise InputError(f"the sheet {title!r} is needed for the record; rename yours")
        if not part:
            target = f"worksheets/headloss{self._next_id}.xml"
            part, key = posixpath.join(self._folder, target), f"headloss{self._next_id}"
            listing = f'name="{html.escape(title)}" sheetId="{self._next_id}"'
            self._append(
                self._book, "sheets", f'sheet {listing} xmlns:r="{_RELATIONS}" r:id="{key}"'
            )
            relation = f'Id="{key}" Type="{_RELATIONS}/worksheet" Target="{target}"'
            self._append(self._relations, "Relationships", f"Relationship {relation}")
            self._append(
                _TYPES, "Types", f'Override PartName="/{part}" ContentType="{_SHEET_TYPE}"'
            )
        lines = (
            f'<row r="{number}">'
            + "".join(cell_xml(f"{column_letters(i)}{number}", cell) for i, cell in enumerate(row))
            + "</row>"
            for number, row in enumerate(rows, start=1)
        )
        self.edited[part] = (
            '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
            f'<worksheet xmlns="{_SCHEMAS}/spreadsheetml/2006/main"><cols>'
            '<col min="1" max="1" width="24" customWidth="1"/>'
            '<col min="2" max="2" width="90" customWidth="1"/>'
            f"</cols><sheetData>{''.join(lines)}</sheetData></worksheet>"
        ).encode()

    def _is_record(self, part: str) -> bool:
        """Another program may have moved its title to the shared strings."""
        parts = [part, *(name for name in self._archive.namelist() if "sharedStrings" in name)]
        return any(record.TITLE.encode() in self._archive.read(name) for name in parts)
