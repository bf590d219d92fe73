"""The C routines against Python's own csv, float and repr."""

import csv
import io
import itertools
import math
import random
import sys
from decimal import Decimal
from types import SimpleNamespace

import numpy as np
import pytest
from support import require_tool

from headloss.table_files.reading import Table
from headloss.tables.layout import Block, Layout
from headloss.tables.output.saving import write_csv
from headloss.tables.scanning import blocks as scanning
from headloss.tables.scanning.rows import in_blocks
from headloss.tables.scanning.scanned_rows import ScannedRows
from headloss.tables.statuses import Outcome, Statuses

SPACES = [chr(code) for code in range(sys.maxunicode) if chr(code).isspace()]
PIECES = [*'ab17.,,,;;\t|  """=+-@\n\n\r\0é水😀\ufeff', "\r\n", '""', "-1.5", "e3"]


@pytest.fixture
def scanned(tmp_path, monkeypatch):
    require_tool("cc")
    native = scanning.NativeText()
    monkeypatch.setattr(scanning, "NativeText", lambda: native)
    monkeypatch.setattr(scanning, "FEWEST_BYTES", 0)
    monkeypatch.setattr(scanning, "LOOK_AHEAD", 3)

    def blocks(text, width, delimiter=",", size=10**6):
        (path := tmp_path / "in.csv").write_bytes(text.encode())
        table = Table([], iter([]), delimiter=delimiter, source=path)
        return list(scanning.blocks_of(table, 0, size, width))

    return blocks


def split(text, delimiter=","):
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def written(blocks, own, results):
    file, blocks_with_results = io.BytesIO(), []
    for rows in blocks:
        after = Statuses(rows.numbers)
        after.set(np.arange(len(rows))[1::3], Outcome.REFUSED, '"x", y')
        after.set(np.arange(len(rows))[2::5], Outcome.WARNING, "é")
        for index, cells in rows.beyond.items():
            after.extend(index, cells)
        blocks_with_results.append(Block(rows, results[: len(rows)], after, {}))
    earlier = dict.fromkeys(set(range(blocks[0].width)) - {*own}, "")
    layout = Layout(0, dict.fromkeys(own, "own"), earlier, ["status"])
    write_csv(file, SimpleNamespace(layout=layout), blocks_with_results)
    return file.getvalue()


@pytest.mark.parametrize("seed", range(24))
def test_any_text_is_split_and_joined_as_by_csv(scanned, seed):
    draw, delimiter = random.Random(seed), ",;\t|"[seed % 4]
    width, size = draw.randint(1, 5), draw.choice([7, 50, 2000])
    text = "".join(draw.choices([*PIECES, *delimiter * 4], k=12_000))
    text += '"\nx' if list(split(f"{text}\nx", delimiter))[-1] != ["x"] else ""  # ends a quotation
    ours = scanned(text, width, delimiter, size)
    theirs = list(in_blocks(split(text, delimiter), 1, size, width))
    assert sum(len(rows) - len(rows.odd) for rows in ours) > 50
    for rows, expected in zip(ours, theirs, strict=True):
        assert (rows.numbers, [*rows]) == (expected.numbers, [*expected])
        assert rows.beyond == expected.beyond
        for place in range(width):
            assert rows.column(place) == expected.column(place)
            assert rows.text(place) == expected.text(place)
    own, results = range(seed % 3 == 0 and width > 1, width), np.tile([0.5, math.nan], (size, 1))
    assert written(ours, own, results) == written(theirs, own, results)


def test_no_white_space_hides_a_formula(scanned):
    cells = [f"{space}{sign}x" for space in SPACES for sign in "=+-@"]
    (rows,) = scanned("".join(f'a,"{cell}"\n' for cell in cells), 2)
    text = written([rows], [0, 1], np.zeros((len(cells), 1))).decode()
    assert [row[1] for row in split(text)][1:] == [f"'{cell}" for cell in cells]


def test_usual_rows_are_not_left_to_python(scanned):
    lines = ['"2"" a, b",-1.5', "Düse,+2e-3,,", '2" x', " a , 1 ", "-,1", "a-1,=", ",", "a,1,2"]
    (rows,) = scanned("\r\n".join(lines), 2)
    assert isinstance(rows, ScannedRows)
    assert [rows.numbers[index] for index in rows.odd] == [6, 8]


@pytest.mark.parametrize("mark", ".,")
def test_numbers_are_read_as_by_float(scanned, mark):
    draw = random.Random(1)

    def digits():
        return "".join(draw.choices("0123456789", k=draw.randint(1, draw.choice([8, 17]))))

    texts = [
        draw.choice(["", "-", "+"])
        + digits()
        + draw.choice(["", f".{digits()}"])
        + draw.choice(["", f"e{draw.randint(-30, 30)}", f"E{draw.randint(-99, 99):+03}"])
        for _ in range(30_000)
    ]
    texts += ["-0", "1e22", "1e23", "9007199254740993", "9007199254740993.00000000001", "5 "]
    (rows,) = scanned("\n".join(texts).replace(".", mark), 1, ";")
    values, others, _ = rows.plain_numbers(0, mark)
    expected = np.array([float(text) for text in texts])
    assert [texts[index] for index in others if len(texts[index]) <= 40] == []
    assert np.delete(values, others).tobytes() == np.delete(expected, others).tobytes()


@pytest.mark.parametrize(("mark", "number"), [(".", "1,5"), (",", "1.5"), ("?", "1?5")])
def test_what_is_no_plain_number_is_handed_back(scanned, mark, number):
    cells = [number, "", "-", "1e", "1e+", "1e100", "1 000", "1_0", "0x1", "nan", "inf", "1" * 41]
    cells += [f"1{mark}2{mark}3", f"1e1{mark}5", "5 mm", "1-2", "５", "1\t", "--1"]
    (rows,) = scanned("".join(f"a;{cell}\n" for cell in [*cells, "7"]), 2, ";")
    values, others, found = rows.plain_numbers(1, mark)
    assert (values[-1], others, found) == (7, list(range(len(cells))), cells)


def doubles():
    draw = np.random.default_rng(1)
    twos = [math.ldexp(1, power) for power in range(-1074, 1024)]
    tens = [float(f"{digit}e{power}") for digit in (1, 5, 12) for power in range(-323, 308)]
    round_ones = np.array([*twos, *tens])
    short = zip(draw.integers(1, 10**6, 5000), draw.integers(-30, 30, 5000), strict=True)
    return np.concatenate(
        [
            [0, -0.0, sys.float_info.max],
            *(round_ones, np.nextafter(round_ones, 0), -np.nextafter(round_ones, math.inf)),
            np.arange(1, 500) * 5e-324,
            [float(f"{digits}e{power}") for digits, power in short],
            draw.integers(2**52, 2**53, 5000) / 2.0 ** draw.integers(-8, 8, 5000),  # some are ties
            10 ** draw.uniform(-8, 18, 20_000),
            draw.integers(0, 0x7FF << 52, 30_000).view(float),
        ]
    )


def test_results_have_the_digits_of_repr(scanned):
    values = np.append(doubles(), [math.nan, math.inf, -math.inf])
    blocks, results = scanned("a\n" * len(values), 1), values.reshape(-1, 1)
    text = written(blocks, [0], results)
    cells = [row[1] for row in itertools.islice(split(text.decode()), 1, None)]
    assert cells[-3:] == ["", "", ""]
    assert [*map(Decimal, cells[:-3])] == [Decimal(repr(x)) for x in values[:-3].tolist()]
    assert text == written([*in_blocks(split("a\n" * len(values)), 1, 10**6, 1)], [0], results)
