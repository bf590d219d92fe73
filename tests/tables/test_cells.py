"""A column is read at once where it can be. A cell's neighbours must not change what it is."""

import math

import pytest

from headloss.symbolic.definition.model import Symbol
from headloss.tables.columns.cells import ColumnReader
from headloss.tables.columns.matching import Column
from headloss.tables.scanning.rows import Rows


@pytest.mark.parametrize(
    ("above", "cell", "expected"),
    [("3 1/s", "21/s", 21), ("3", "1e-999", None), ("3", "1E999", None), ("3", "7" * 250, None)],
)
def test_a_cell_below_a_plain_one(above, cell, expected):
    reader = ColumnReader(Column(0, "n", Symbol("n", "n", "rate", "1/s"), ""), ".", False)
    problems = {}
    values, _ = reader.read(Rows([2, 3], [[above], [cell]], 1), problems)
    assert values[0] == 3
    assert (None if math.isnan(values[1]) else values[1]) == expected
    assert list(problems) == [1] * (expected is None)
