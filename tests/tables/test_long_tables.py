"""A long file is read and written in C. Nothing but the time may show it."""

import csv
import io
import random
from pathlib import Path

import pytest
from support import require_tool

from headloss.codegen.native.compiler import NoNativeKernel
from headloss.tables import run
from headloss.tables.scanning import blocks as scanning
from headloss.tables.scanning.scanned_rows import ScannedRows

MODEL = """
from headloss.language import Model, Quantity
d, L = Quantity("d", "d", "pipe diameter", "m"), Quantity("L", "L", "length", "m")
n, y = Quantity("n", "n", "rate", "1/s"), Quantity("y", "y", "speed", "m/s")
r = Quantity("r", "r", "slenderness")
model = Model("rod")
model.input(d, L)
model.input(n, default=2)
model.possible(d > 0)
model.valid(L <= 70, reason="it sags; or, it bends")
model.sample(d, 0.01, 1)
model.sample(L, 1, 40)
model.sample(n, 1, 3)
model.define(r, L / d)
model.define(y, L * n)
model.note("it hums", where=n > 80)
"""
ODD_NUMBERS = ["", " ", "n/a", "12 mm", "3 1/s", "1,234", "1.234", "1 234", "1.234,5", ".5", "5."]
ODD_NUMBERS += ["1e999", "1e-999", "=A1", "'12", "1.5D", "DN80 sch40", "3/4 in", "-5 mm", "１２"]
ODD_NUMBERS += ["nan", "0", "-0", "7" * 50, "7" * 250, "1\n2"]
ODD_TAGS = ["Total", "Total line 1", "Sump", "# old", "#1", "=1+1", "-x", " @x", "two\nlines", ""]
ODD_TAGS += ['2" pipe', "a,b;c", "Düse", "\xa0=x", "-", "SUMME"]
ODD_ROWS = [[], ["", "", "", ""], ["Area north"], ["Note: these are all made up"]]


def table(seed, delimiter=",", mark=".", share_odd=0.04, more=(), **dialect):
    draw, file = random.Random(seed), io.StringIO()
    header = ["tag", "d [mm]", "L [m]", "n", *(heading for heading, _ in more)]

    def odd_or(odd, usual):
        return draw.choice(odd) if draw.random() < share_odd else usual

    def number():
        form = draw.choice([".0f", ".2f", ".2f", ".4e", ".17g"])
        return format(draw.uniform(-5, 100), form).replace(".", mark)

    writer = csv.writer(file, delimiter=delimiter, **{"lineterminator": "\n", **dialect})
    writer.writerows([["Rods"], [], header])
    for index in range(700):
        row = [f"P{index}", number(), number(), number(), *(draw.choice(c) for _, c in more)]
        if index > 30:
            row[:4] = [odd_or(ODD_TAGS, row[0]), *(odd_or(ODD_NUMBERS, cell) for cell in row[1:4])]
            row = odd_or([*ODD_ROWS, header, row[:3], [*row, ""], [*row, "", "=9"]], row)
        writer.writerow(row)
    return file.getvalue()


@pytest.fixture
def both(cli, monkeypatch):
    """Checks that either way gives the same. Returns that, and how many rows C took alone."""
    require_tool("cc")
    Path("rod.py").write_text(MODEL)
    monkeypatch.setattr(run, "CELLS_PER_CHUNK", 500)
    monkeypatch.setattr(run, "_ROWS_SAMPLED", 30)
    monkeypatch.setenv("HEADLOSS_THREADS", "3")
    plain, calculated = [], run.Job._calculated

    def counting(job, rows):
        plain.append(len(rows) - len(rows.odd) if isinstance(rows, ScannedRows) else 0)
        return calculated(job, rows)

    monkeypatch.setattr(run.Job, "_calculated", counting)

    def calculate(content, options=""):
        Path("in.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        outcomes = []
        for fewest in (10**9, 0):
            monkeypatch.setattr(scanning, "FEWEST_BYTES", fewest)
            plain.clear()
            ran = cli(f"calc rod.py --table in.csv {options}")
            outcomes.append((ran, {path: path.read_bytes() for path in Path().glob("out.*")}))
            for path in outcomes[-1][1]:
                path.unlink()
        assert outcomes[0] == outcomes[1]
        return ran, sum(plain)

    return calculate


TABLES = {
    "clean": (table(1, share_odd=0), "--out out.csv"),
    "odd": (table(2), ""),
    "mostly odd": (table(3, share_odd=0.3), "--out out.csv"),
    "european": (table(4, ";", ",", lineterminator="\r\n"), "--out out.csv"),
    "european to stdout": (table(5, ";", ","), "--decimal comma"),
    "quoted": (table(6, ",", ",", quoting=csv.QUOTE_ALL), "--out out.tsv"),
    "tabs": (table(7, "\t", lineterminator="\r"), "--out out.txt --outputs y --units y=ft/s"),
    "fixed": (table(8, "|"), "L=3m --units us --decimal point"),
    "unit column": (table(9, more=[("n_unit", ["1/s", "1/min", "", "kg"])]), ""),
    "utf-16": (table(10).encode("utf-16"), "--out out.csv"),
    "marked": (table(11).rstrip().encode("utf-8-sig"), "--out out.csv"),
    "code page": (table(12, more=[("x", ["Труба"])]).encode("cp1251", "replace"), "--out out.csv"),
}


@pytest.mark.parametrize(("content", "options"), TABLES.values(), ids=TABLES)
def test_either_way_gives_the_same(both, content, options):
    ran, plain = both(content, options)
    assert plain > 300
    assert all(part in ran.err for part in ("rows calculated", "outside the", "it hums"))


def test_earlier_results_are_replaced(both):
    first, _ = both(table(13, share_odd=0).removeprefix("Rods\n\n"))
    again, plain = both(first.out)
    assert (again.out, plain) == (first.out, 700)


@pytest.mark.parametrize(
    ("last", "message"),
    [
        (b'"P,1,2,3\nQ,1,2,3\n', "is never closed"),
        (b"x" * 2**20 + b"\n", "is longer than"),
        (b"\xff,1,2,3\n", "name its encoding"),
        (b"tag,L [m],d [mm],n\n", "is another header"),
        (b"x" * 600_000 + b",1,2,3\nlast,1,2,3\n", "rows calculated"),
    ],
    ids=["quote", "line", "byte", "header", "long but allowed"],
)
def test_trouble_far_down_ends_alike(both, last, message):
    rows = table(14, share_odd=0, more=[("remark", ["so " * 150])])
    ran, plain = both(rows.encode("utf-8-sig") + last)
    assert message in ran.err
    assert plain > 100
    assert "\nP500," in ran.out


def test_without_a_compiler(both, monkeypatch):
    def missing(files):
        raise NoNativeKernel

    monkeypatch.setattr("headloss.tables.scanning.native_text.library_for", missing)
    ran, plain = both(table(15))
    assert ("rows calculated" in ran.err, plain) == (True, 0)
