"""What Python would decide for itself in a model file gives the right value, or file and line."""

import shutil

import pytest
import sympy
from support import formula, x, y

import headloss
from headloss.catalogue.opening import load
from headloss.language import exact, Piecewise
from headloss.symbolic.built_ins import built_in, built_in_files
from headloss.symbolic.oracle.point import evaluate

HEAD = """from headloss.language import *
import math, numpy, sympy
x, y, z = (Quantity(name, name, name) for name in "xyz")
model = Model("mine")
model.input(x, y)
"""
POINTS = [(90, 1), (1, 1), (0, 2)]


def written(tmp_path, text):
    (tmp_path / "mine.py").write_text(HEAD + text + "\n", "utf-8")
    return load(tmp_path / "mine.py")


def values(model):
    return [evaluate(model, {"x": a, "y": b}).values["z"] for a, b in POINTS]


@pytest.mark.parametrize("cases", ["Piecewise", "sympy.Piecewise"])
@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("x != 90", [0, 1, 1]),
        ("90 == x", [1, 0, 0]),
        ("Ne(x, 90.0)", [0, 1, 1]),
        ("x == y", [0, 1, 0]),
        ("x - y != 0", [1, 0, 1]),
        ("sympy.sqrt(x) != 1", [1, 0, 1]),
        ("(x != 90) & (y < 2)", [0, 1, 0]),
        ("(y > 1) | (x == 90)", [1, 0, 1]),
        ("~(x == 90)", [0, 1, 1]),
        ("sympy.And(x != 0, x != 90)", [0, 1, 0]),
        ("sympy.Or(x == 0, sympy.Not(x != 90))", [1, 0, 1]),
        ("(2 > 1) & (x > 1)", [1, 0, 0]),
        ("x == numpy.float64(90)", [1, 0, 0]),
        ("numpy.int64(90) != x", [0, 1, 1]),
    ],
)
def test_a_comparison_is_a_condition(tmp_path, cases, condition, holds):
    assert (
        values(written(tmp_path, f"model.define(z, {cases}((1, {condition}), (0, True)))")) == holds
    )


def test_comparisons_in_rules_branches_and_claims(tmp_path):
    model = written(
        tmp_path,
        """model.possible(y != 0.50)
with model.branch("square", x == 90):
    model.define(z, 1)
with model.branch("other", x != 90):
    model.define(z, 2)
model.claim(z == 1, where=x == 90)""",
    )
    assert (values(model), str(model.possible[0])) == ([1, 2, 2], "y != 0.50")
    assert model.claims[0].where.op == "eq"


@pytest.mark.parametrize(
    "expression",
    [
        *(
            f"1 if {test} else 2"
            for test in (
                *("x == 0", "x != y", "sympy.sin(x) == 0", "x", "x - 1", "x == y == 1"),
                *("x in (0, 90)", "x not in {0, 90}", "x in range(5)", "x in [y]", "0 in (x, y)"),
                *("(x > 0) & (y > 0)", "(x, y) == (0, 0)", "any([(x > 0) | (y > 0)])"),
            )
        ),
        *(
            f"Piecewise((1, {test}), (2, True))"
            for test in (
                *("x == 0 or y == 0", "x != 0 and y > 0", "not x == 0", "not (x > 0) & (y > 0)"),
                *("x == 0 | y == 1", "x > 1 & y", "(x > 0) == (y > 0)", "x", "x > 10^5"),
                *("bool((x > 0) & (y > 0))", "Piecewise((x, x > 2), (0, True)) > 5"),
            )
        ),
        *("x or 1", "{45: 0.3, 90: 1.1}.get(x, 1)", "{90: 1}[x]", "(1, 2)[x == 0]", "x * (x == 0)"),
        *("numpy.where(x == 0, 1, 2)", "numpy.sqrt(x)", "numpy.float32(0.1) * x", "math.e * x"),
        *("x + (2^3)", "x * (10^-2)", "round(x)", "int(x)", "math.floor(x)"),
        *("[0, 90].count(x)", "{90: 1}.pop(x, 2)", "{90: 1}.setdefault(x, 2)"),
        *("{(90, 1): 1.3}.get((x, y), 1)", "1 if (x, y) in [(90, 1)] else 2"),
        *("1 if x in numpy.array([45, 90]) else 2", "1 if numpy.isin(x, [45, 90]) else 2"),
        *("1 if x in map(float, ['90']) else 2", "type(vars(int))({90: 1}).get(x, 2)"),
        "__import__('collections').defaultdict(int, {90: 1})[x]",
        "(lambda a, b: 1 if a == b else 2)(x, y)",
    ],
)
def test_what_python_would_decide_is_refused(tmp_path, expression):
    with pytest.raises(headloss.ModelError, match=r"mine\.py, line 6: "):
        written(tmp_path, f"model.define(z, {expression})")


def test_match_is_refused(tmp_path):
    with pytest.raises(headloss.ModelError, match="line 7: Python cannot decide"):
        written(tmp_path, "match x:\n    case 90: model.define(z, 1)\n    case _: pass")


@pytest.mark.parametrize("attempt", ["{45: 0.4}[a]", "1.3 if a > 50 else 0.4"])
def test_an_except_clause_does_not_answer_for_a_quantity(tmp_path, attempt):
    text = f"def K(a):\n try: return {attempt}\n except Exception: return 1\nmodel.define(z, K(x))"
    with pytest.raises(headloss.ModelError, match="line 7: Python cannot decide"):
        written(tmp_path, text)


def test_a_helper_is_checked_however_it_is_imported(tmp_path):
    (tmp_path / "bends.py").write_text("def K(a):\n return 1.3 if a in {45, 90} else 1")
    with pytest.raises(headloss.ModelError, match="cannot decide"):
        written(
            tmp_path, "import importlib; model.define(z, importlib.import_module('bends').K(x))"
        )


def test_a_function_that_asks_which_quantity_it_got_runs_as_released_with_a_warning(tmp_path):
    text = "def other(q):\n return y if q == x else x\nmodel.define(z, other(x) + 2 * other(y))"
    with pytest.warns(UserWarning, match="line 7: this asks which quantity it is"):
        assert values(written(tmp_path, text)) == [181, 3, 2]


def test_ordinary_python_about_quantities_still_works(tmp_path):
    text = """weights = {x: 2, Quantity("y", "y", "y"): 3}
def total(extra=None, mode="sum"):
    assert mode == "sum" and x != None and x != "x" and x == x and z not in weights
    return sum(weights.get(q, 0) * q for q in (x, y, z) if q != z) + (extra or 0)
others = [q for q in (x, y) if q not in (x, z)]
assert sympy.simplify((x * y / x).doit()) == y and exact("0.5") == 0.5 and 5 // 2 == 2
model.define(z, total(others[0]) + numpy.float64(0.5) * x + x / numpy.int64(2))"""
    assert values(written(tmp_path, text)) == [274, 7, 8]


def test_a_model_built_in_a_program():
    assert values(load(formula(Piecewise((1, (x != 90) & (y < 2)), (0, True))))) == [0, 1, 0]
    assert values(load(formula(sympy.Piecewise((1, ~(x == y)), (0, True))))) == [1, 0, 1]
    assert [bool(x == y), bool(x != y), x in [y, x], exact(2) == 2] == [False, True, True, True]
    with pytest.raises(headloss.ModelError, match="cannot decide"):
        formula(1 if x == 0 else 2)
    with pytest.raises(headloss.ModelError, match="already decided"):
        Piecewise((1, sympy.sin(x) != 0), (2, True))


def test_the_built_in_models_run_unchanged_as_files(tmp_path):
    for name, file in built_in_files().items():
        copy = shutil.copy(file, tmp_path / "copy.py")
        assert load(copy).digest == built_in(name).digest
