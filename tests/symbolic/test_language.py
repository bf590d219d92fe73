import math
from fractions import Fraction

import mpmath
import pytest
import sympy
from support import formula, x, y, z

import headloss
from headloss.catalogue.opening import load
from headloss.language import Eq, exact, ln, Model, Piecewise, Quantity, sqrt
from headloss.symbolic.definition.tree import rational_value
from headloss.symbolic.oracle.point import evaluate


def written(expression):
    return str(load(formula(expression)).equations[0])


def test_equations_stay_as_written():
    assert written(y / (3.7 * x) + (1 - x) / 2 - 0.50 * x) == "z = y/(3.7*x) + (1 - x)/2 - 0.50*x"


@pytest.mark.parametrize(
    ("constant", "value"),
    [
        (lambda: 0.622 * x, Fraction(311, 500)),
        (lambda: (1 / 3) * x, Fraction(1, 3)),
        (lambda: 0.12345678901234567891 * x, Fraction("0.12345678901234567891")),
        (lambda: exact("2.51") * 5.5 * x, Fraction("13.805")),
    ],
)
def test_constants_are_exact(constant, value):
    assert rational_value(load(formula(constant())).equations[0].expression.args[0]) == value


def test_a_rounded_float_is_refused():
    with pytest.raises(headloss.ModelError, match="rounded arithmetic"):
        math.sqrt(2) * x


def test_a_constant_keeps_its_digits_at_any_precision():
    result = evaluate(load(formula(2.51 * x)), {"x": 1, "y": 0}, digits=40)
    assert mpmath.nstr(result.values["z"], 40, strip_zeros=False) == "2.51" + "0" * 37


def test_expressions_are_sympy():
    expression = (1 - x) ** 2 / y
    assert isinstance(expression, sympy.Expr)
    assert sympy.diff(expression, x).doit().subs({x: 3, y: 2}) == 2
    mixed = sympy.sqrt(x) + sympy.log(y, 10) + sympy.Max(x, 1) * sympy.Rational(1, 4) + sympy.pi
    assert evaluate(load(formula(mixed)), {"x": 4, "y": 100}).values["z"] == pytest.approx(
        5 + math.pi
    )


@pytest.mark.parametrize("cases", [Piecewise, sympy.Piecewise])
def test_piecewise_becomes_branches_with_the_first_match_winning(cases):
    model = load(formula(1 + cases((x, x < 1), (10, x < 2), (ln(x), True))))
    values = [evaluate(model, {"x": value, "y": 0}).values["z"] for value in (0.5, 1.5, math.e)]
    assert values == pytest.approx([1.5, 11, 2])


def test_sympys_own_algorithms_end_on_written_expressions():
    cases = sympy.Piecewise((sympy.sin(-x), x < -y / 2), (sympy.Abs(-(x - y)), True))
    assert evaluate(load(formula(cases)), {"x": 1, "y": 3}).values["z"] == 2
    assert sympy.simplify((x * y / x).doit()) == y


def test_a_bare_symbol_is_refused_since_sympy_would_drop_its_guard():
    positive = sympy.Symbol("x", positive=True)
    with pytest.raises(headloss.ModelError, match="declare it as a Quantity"):
        formula(sympy.Piecewise((0, positive <= 0), (sympy.log(positive), True)))


def test_one_model_inside_another_brings_its_rules():
    inner = formula(sqrt(x) * y, "inner")
    inner.possible(x >= 0, reason="the inner rule")
    outer = Model("outer")
    outer.input(x)
    outer.use(inner, {z: "z"}, x=x - 1, y=3)
    assert evaluate(load(outer), {"x": 5}).values["z"] == 6
    with pytest.raises(headloss.ImpossibleInput, match="the inner rule"):
        evaluate(load(outer), {"x": 0})


HEAD = """from headloss.language import *
import math, sympy
x, y, z = (Quantity(name, name, name) for name in "xyz")
model = Model("mine")
model.input(x)
"""


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("model.define(z, x +)", "invalid syntax"),
        ("model.define(z, w)", "name 'w' is not defined"),
        ("model.define(z, x^2)", "x**2"),
        ("model.define(z, math.sqrt(x))", "import sqrt"),
        ("model.define(z, max(x, 0))", "Min and Max"),
        ("model.define(z, 'x + 1')", "is not a number"),
        ("model.define(z, x > 1)", "expected a value"),
        ("model.define(z, y + 1)", "y is neither an input nor defined"),
        ("model.define(z, z + x)", "circular"),
        ("model.define(x, 1)", "is an input and is also defined"),
        ("model.define(z, x); model.define(z, 2 * x)", "defined twice"),
        ("model.define(z, sympy.gamma(x))", "gamma is not an operation"),
        ("model.define(z, x * Quantity('x', 'X', 'another'))", "two different quantities"),
        ("model.possible(0 < x < 1)", "(x > 0) & (x < 1)"),
        ("model.possible(1 == 0)", "Eq(a, b)"),
        ("model.possible(x)", "expected a condition"),
        ("model.use('colbrook', {z: 'f'})", "did you mean colebrook"),
        ("model.use('colebrook', {z: 'f'}, Re=x)", "rel_roughness"),
        ("model.sample(x, 0, y)", "not sampled yet"),
        ("raise SystemExit", "SystemExit"),
    ],
)
@pytest.mark.parametrize("command", ["show", "verify"])
def test_a_mistake_gets_file_line_and_cause(cli, tmp_path, command, line, cause):
    (tmp_path / "mine.py").write_text(HEAD + line + "\n")
    ran = cli(f"{command} mine.py")
    assert (ran.status, ran.err.count("\n")) == (2, 1)
    assert "mine.py, line 6" in ran.err
    assert cause in ran.err


def test_a_file_with_several_models(cli, tmp_path):
    second = 'model.define(z, x)\nother = Model("second")\nother.input(x)\nother.define(z, 2 * x)\n'
    (tmp_path / "mine.py").write_text(HEAD + second)
    assert "add :NAME" in cli("calc mine.py x=1").err
    assert cli("calc mine.py:second x=1 --json").json["outputs"] == {"z": 2}


def test_the_hash_follows_the_mathematics_and_not_the_words():
    other = Quantity("x", "X", "described otherwise")
    assert load(formula(2 * x)).digest == load(formula(2 * other, inputs=(other, y))).digest
    assert load(formula(2 * x)).digest != load(formula(3 * x)).digest


def test_solve_needs_its_unknown():
    model = Model("m")
    model.input(x)
    model.solve(z, Eq(x, 1), between=(0, 1), start=0.5)
    with pytest.raises(headloss.ModelError, match="cannot find z from x = 1"):
        headloss.model(model)
