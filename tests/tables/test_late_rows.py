"""What stands far down a table counts as it would near the top."""

from pathlib import Path

import openpyxl
import pytest

PIPE = "calc straight_pipe d=0.1 Q=0.01 rho=1000 nu=1e-6 --outputs dP --table"
TABLES = {
    "a comma, then a point": ("L\ttag", "", "{}\tx", "12,5\ta|1.200\tb", 2),
    "a point, then a comma": ("L\ttag", "1.200\tb", "{}\tx", "12,5\ta", 2),
    "a comma settles it": ("L;tag", "1,200;b", "{};x", "12,5;a", 0),
    "thousands show the mark": ("L,tag", "1.200,b", "{},x", "1.200.000,a", 2),
    "an unread comma": ("L;tag", "1,200;b", "{};x", "12;1,5", 2),
    "a doubtful column": ("L,Aged roughness [mm]", "", "{},", "12,0.5", 2),
    "a material": ("L,material", "", "{},", "12,cast iron", 0),
    "a column of units": ("L,unit", "", "{},", "12,ft", 2),
    "a note on units": ("L,tag", "", "{},x", "All dimensions in mm", 2),
}


def rows_of(name, count):
    header, first, usual, last, _ = TABLES[name]
    filling = [usual.format(1000 + index) for index in range(count)]
    return [header, first or filling[0], *filling, *last.split("|")]


def outcome(ran):
    """The first and the last results, without their rows' numbers; nothing of a refused table."""
    lines = [line.partition(" in row")[0] for line in ran.out.splitlines()]
    return ran.status, "rows calculated" in ran.err and (lines[1], lines[-1])


@pytest.mark.parametrize("count", [2500, 25000], ids=["in Python", "in C"])
@pytest.mark.parametrize("name", TABLES)
def test_a_long_table_gives_what_a_short_one_does(cli, name, count):
    Path("short.csv").write_text("\n".join(rows_of(name, 3)))
    Path("long.csv").write_text("\n".join(rows_of(name, count)))
    short = outcome(cli(PIPE, "short.csv"))
    assert short[0] == TABLES[name][-1]
    assert outcome(cli(PIPE, "long.csv")) == short


def test_so_does_a_long_workbook(cli):
    book = openpyxl.Workbook()
    for row in rows_of("a point, then a comma", 2500):
        book.active.append(row.split("\t"))
    book.save("long.xlsx")
    ran = cli(PIPE, "long.xlsx")
    assert "1.200 is ambiguous" in ran.err and "2501 of 2502 rows" in ran.err
