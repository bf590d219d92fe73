"""An Excel table takes in the results, since sorting it moves only the cells in its range.

Excel calls a workbook damaged unless the table's XML names each column as its header cell does,
and no two alike in any letter case.
"""

import html
import itertools
import re
from collections.abc import Collection, Iterable, Mapping
from xml.etree import ElementTree

from headloss.common.errors import InputError
from headloss.common.excel import cell_text
from headloss.table_files.headings import column_index, column_letters

from .sheet_xml import with_wider_ranges

_COLUMN = re.compile(rb"""(<(?:\w+:)?tableColumn\s(?:[^>]*?\s)?name=)(?:"[^"]*"|'[^']*')""")
_COUNT = re.compile(rb'(<(?:\w+:)?tableColumns\b[^>]*count=")\d+')
_END = re.compile(rb"</((?:\w+:)?)tableColumns>")
_FORMULA = re.compile(rb"<(?:\w+:)?(?:f|definedName|\w*[fF]ormula\d?)\b[^>]*>([^<]*\[[^<]*)")


class ExcelTable:
    def __init__(self, xml: bytes) -> None:
        self._xml, root = xml, ElementTree.fromstring(xml)
        self.name = root.attrib["displayName"]
        corners = re.findall(r"([A-Z]+)\$?(\d+)", root.attrib["ref"])
        (left, top), (right, bottom) = corners[0], corners[-1]
        self.rows = range(int(top), int(bottom) + 1)
        self.columns = range(column_index(left), column_index(right) + 1)
        self.header_row = int(top) if root.get("headerRowCount") != "0" else None
        self.totals_row = int(bottom) if root.get("totalsRowCount", "0") != "0" else None
        self.is_from_a_query = root.get("tableType", "worksheet") != "worksheet"
        listed = root.findall("{*}tableColumns/{*}tableColumn")
        self._names = {i: each.attrib["name"] for i, each in enumerate(listed, self.columns.start)}
        self._next_id = max(int(each.attrib["id"]) for each in listed) + 1

    def headings_for(self, results: Mapping[int, str], emptied: Collection[int]) -> dict[int, str]:
        """By column, so that each is unique and none is empty."""
        ours = {*results, *emptied}
        for index in range(self.columns.stop, max(results)):
            if index not in ours:
                raise InputError(
                    f"the results must join the Excel table {self.name}, or sorting would part "
                    f"them from their rows, but column {column_letters(index)} is in the way; "
                    f"insert {len(results)} empty columns before it, or extend the table over it"
                )
        taken = {name.lower() for index, name in self._names.items() if index not in ours}
        spare = (f"Column{number}" for number in itertools.count(1))
        headings = {}
        for index in range(self.columns.start, max(self.columns.stop, max(results) + 1)):
            if index in ours:
                name = results.get(index) or next(n for n in spare if n.lower() not in taken)
                while name.lower() in taken:
                    name += " "  # which a later run does not see
                taken.add(name.lower())
                headings[index] = name
        return headings

    def refuse_lost_references(self, headings: Mapping[int, str], parts: Iterable[bytes]) -> None:
        """A formula names a table's column by its heading, and so by its unit."""
        lost = [old for index, old in self._names.items() if headings.get(index, old) != old]
        for part in parts if lost else ():
            formulas = html.unescape(b"\n".join(_FORMULA.findall(part)).decode()).lower()
            for name in lost:
                if "[" + re.sub(r"[][#'@]", r"'\g<0>", name.lower()) + "]" in formulas:
                    raise InputError(
                        f"a formula of yours reads the column {name!r} of the Excel table "
                        f"{self.name}, which this run lacks; give the same --outputs and --units"
                    )

    def xml_with(self, headings: Mapping[int, str]) -> bytes:
        names = {
            index: b'"%s"' % html.escape(cell_text(name, self.name)).encode()
            for index, name in headings.items()
        }
        indices = iter(self.columns)
        xml = _COLUMN.sub(
            lambda found: found[1] + names[i] if (i := next(indices)) in names else found[0],
            self._xml,
        )
        new = range(self.columns.stop, max(names) + 1)
        xml = _END.sub(
            lambda found: (
                b"".join(
                    b'<%stableColumn id="%d" name=%s/>' % (found[1], number, names[index])
                    for number, index in enumerate(new, self._next_id)
                )
                + found[0]
            ),
            xml,
        )
        xml = _COUNT.sub(rb"\g<1>%d" % (len(self.columns) + len(new)), xml)
        return with_wider_ranges(xml, new)
