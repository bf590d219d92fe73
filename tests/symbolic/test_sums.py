"""Sums over coefficients, against numpy's polynomials and closed forms."""

import re

import numpy as np
import pytest
import sympy
from support import formula, x, y, z

import headloss
from headloss.catalogue.opening import load
from headloss.codegen.typesetting.mathematics import numbered_equations
from headloss.language import Coefficients, Eq, Index, Model, Piecewise, Sum

VALUES = [1.5, -0.25, 3e-7, 2]
i, j, k = Index("i"), Index("j"), sympy.Symbol("k")
a, n = Coefficients("a", VALUES), Coefficients("n", [0.5, 1 / 3], first=1)
CUBIC = np.polynomial.Polynomial(VALUES)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (Sum(a[i] * x**i, (i, 0, 3)), CUBIC(2)),
        (Sum(a[i] * (x - 2) ** i, (i, 0, 3)), 1.5),
        (Sum(a[k] * x**k, (k, 0, len(a) - 1)), CUBIC(2)),
        (sympy.Sum(sympy.Array(VALUES)[k] * x**k, (k, 0, 3)), CUBIC(2)),
        (y * Sum(i * a[i] * x ** (i - 1), (i, 1, 3)), 64 * CUBIC.deriv()(2)),
        (Sum(y ** n[i], (i, 1, 2)), 8 + 4),
        (Sum((-1) ** i * x**i, (i, 0, 4)), 11),
        (Sum(x**j, (j, 0, i), (i, 0, 2)), 1 + 3 + 7),
        (Piecewise((Sum(x**i, (i, 1, 2)), x > 0), (a[0], True)), 6),
    ],
)
def test_values(expression, expected):
    assert float(headloss.oracle(formula(expression))(x=2, y=64).z) == pytest.approx(
        expected, 1e-15
    )


def test_a_kernel_and_its_slope():
    result = headloss.kernel(formula(Sum(a[i] * x**i, (i, 0, 3))), derivatives="z/x")(x=2, y=0)
    assert [result.z, result.dz_dx] == pytest.approx([CUBIC(2), CUBIC.deriv()(2)], 1e-15)


def test_plain_sympy_has_no_input_for_the_index():
    t = sympy.Symbol("t")
    model = Model.from_sympy("series", sympy.Sum(t**k / (k + 1), (k, 0, 2)))
    assert float(headloss.oracle(model)(t=3).result) == 1 + 1.5 + 3


def test_it_is_shown_as_a_sum_with_its_coefficients_through_use_and_solve():
    inner = Model("inner")
    inner.input(x)
    inner.solve(z, Eq(Sum(a[i] * z**i, (i, 0, 3)), x), between=(1, 9), start=1)
    outer = Model("outer")
    outer.input(y)
    outer.use(inner, {x: "z"}, x=y)
    display, table = numbered_equations(load(outer))
    assert display.latex == r"\sum_{i=0}^{3} {a}_{i} \cdot x^{i} = y"
    assert [cell[0] for cell in table.rows[0][1:3]] == ["1.5", "−0.25"]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Sum(n[i], (i, 0, 1)), "numbered 1 to 2, so there is no number 0"),
        (lambda: Sum(a[i - 1], (i, 0, 1)), "no number -1"),
        (lambda: Sum(x, (i, 0, 1)) * i, "the index i stands outside its Sum"),
        (lambda: Sum(x**i, (i, 0, y)), "whole numbers"),
        (lambda: a[x], "whole numbers"),
        (lambda: Sum(x**i, (i, 3, 1)), "from 3 to 1"),
        (lambda: Sum(x, (y, 0, 1)), "counts with an index"),
        (lambda: Sum(Piecewise((x, i > 0), (y, True)), (i, 0, 1)), "cannot stand in a Sum"),
    ],
)
def test_a_bad_sum_is_refused_with_its_cause(build, cause):
    with pytest.raises(headloss.ModelError, match=re.escape(cause)):
        formula(build())
