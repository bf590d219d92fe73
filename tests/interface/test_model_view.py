"""`headloss.model`: ordinary sympy that means what the model means."""

import math
import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import formula, slow_but, x, y, z

import headloss
from headloss.catalogue.opening import load
from headloss.language import Eq, Max, Model, Piecewise, Quantity
from headloss.symbolic.built_ins import built_in_names
from headloss.symbolic.oracle.point import evaluate
from headloss.verification.sampling import Box

X, Y, Z = sp.symbols("x y z")
w = Quantity("w", "w", "the quantity w")


def is_ordinary(expression):
    parts = list(sp.preorder_traversal(expression))
    return all(type(part).__module__.startswith("sympy.") and not part.is_Float for part in parts)


@pytest.mark.parametrize("name", slow_but(built_in_names(), *built_in_names()[::5]))
def test_every_built_in_model_agrees_with_the_oracle(name):
    view, model = headloss.model(name), load(name)
    names = [*view.inputs, *view.unknowns]
    conditions = [sp.And(*view.possible), sp.And(*view.valid), *view.branches.values()]
    expressions = {key: view.expression(key) for key in view.outputs}
    sides = [view.equation(key).args for key in view.unknowns]
    assert all(map(is_ordinary, [*view.equations, *conditions, *expressions.values()]))
    assert len(view.equations) == len(view.symbols) - len(view.inputs)
    function = sp.lambdify(
        [view.symbols[key] for key in names], [list(expressions.values()), conditions, sides]
    )
    judged = 0
    for point in Box(model).samples(12, seed=3, ends=False):
        try:
            exact = evaluate(model, point)
        except headloss.HeadlossError:
            continue
        numbers = {k: math.nan if v is None else float(v) for k, v in exact.values.items()}
        with np.errstate(all="ignore"):
            values, truths, pairs = function(*(np.float64(numbers[key]) for key in names))
        due = [numbers[key] for key in expressions]
        assert list(map(float, values)) == pytest.approx(due, rel=1e-9, abs=0, nan_ok=True)
        taken = [key in exact.branches for key in view.branches]
        assert list(map(bool, truths)) == [True, not exact.outside, *taken]
        for left, right in pairs:
            assert float(left) == pytest.approx(float(right), rel=1e-12, nan_ok=True)
        judged += 1
    assert judged >= 4


def test_calculus_with_ones_own_symbols():
    view = headloss.model("sharp_expansion")
    d_1, d_2 = sp.symbols("d_1 d_2")
    K = view.expression(view.symbols["K_1"])
    assert sp.simplify(K - (1 - d_1**2 / d_2**2) ** 2) == 0  # Borda-Carnot
    assert sp.limit(K, d_2, sp.oo) == 1
    assert sp.series(K, d_1, 0, 3).removeO() == 1 - 2 * d_1**2 / d_2**2
    assert K.diff(d_1).subs({d_1: 1, d_2: 2}) == sp.Rational(-3, 4)
    assert view.defaults == {sp.Symbol("g"): sp.Rational("9.80665")}
    assert pickle.loads(pickle.dumps(view)).expression("K_1") == K


def test_an_unknown_stays_a_symbol_and_its_equation_gives_it():
    view = headloss.model("colebrook")
    f, Re, roughness = sp.symbols("f Re rel_roughness")
    right = -2 * sp.log(roughness / sp.Rational("3.7") + sp.Rational("2.51") / Re / sp.sqrt(f), 10)
    assert view.expression("f") == f
    assert view.equations == [view.equation("f")] == [sp.Eq(1 / sp.sqrt(f), right)]
    assert view.unknowns == {"f": (sp.Rational(1, 10**6), 10**30)}
    assert (Re > 0) in view.possible and (Re >= 4000) in view.valid


def test_a_derivative_by_name_follows_the_unknown():
    model = Model("cubic")
    model.input(x)
    model.solve(y, Eq(y**3 + y, x), between=(-9, 9), start=0)
    model.define(z, x * y)
    assert headloss.model(model).expression("z/x").subs({X: 2, Y: 1}) == sp.Rational(3, 2)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["straight_pipe", "thick_orifice", "rounded_bend"])
def test_derivatives_by_name_agree_with_differences_of_the_oracle(name):
    view, model = headloss.model(name), load(name)
    names = [*view.inputs, *view.unknowns]
    function = sp.lambdify(sp.symbols(names), view.expression("dP/Q"))
    for point in Box(model).samples(12, seed=3, ends=False):
        here = evaluate(model, point).values
        step = here["Q"] / 10**20
        due = (evaluate(model, point | {"Q": here["Q"] + step}).values["dP"] - here["dP"]) / step
        found = function(*(np.float64(math.nan if here[k] is None else here[k]) for k in names))
        assert found == pytest.approx(float(due), rel=1e-9)


def test_a_branch_does_not_ask_again_which_branch_it_is():
    losses = [case.expr for case in headloss.model("straight_pipe").expression("dP").args]
    d, L, Q, rho, nu, f = sp.symbols("d L Q rho nu f")
    assert losses == [
        128 * rho * nu * L * Q / (sp.pi * d**4),  # Hagen-Poiseuille
        8 * f * rho * L * Q**2 / (sp.pi**2 * d**5),  # Darcy-Weisbach
    ]


def patchy():
    """Overlapping branches with a gap; y exists on the second only, and w is decided by it."""
    model = Model("patchy")
    model.input(x)
    with model.branch("low", x < 1):
        model.define(z, 10 * x)
    with model.branch("middle", x < 3):
        model.define(z, 20 * x)
        model.define(y, x**2)
    with model.branch("high", x > 4):
        model.define(z, 30 * x)
        model.possible(x < 6)
    with model.branch("small y", ~(y > 2)):
        model.define(w, 1)
    with model.branch("the rest", x > -9):
        model.define(w, 2)
    model.valid(y < 5)
    return model


@pytest.mark.parametrize("at", ["0", "1", "1.2", "2", "2.5", "3", "3.5", "4", "5", "7"])
def test_precedence_gaps_and_quantities_without_a_value(at):
    view, point = headloss.model(patchy()), {X: sp.Rational(at)}
    possible = sp.And(*view.possible).subs(point)
    try:
        exact = evaluate(load(patchy()), {"x": at})
    except headloss.ImpossibleInput:
        assert possible is sp.false
        return
    assert possible is sp.true
    assert bool(sp.And(*view.valid).subs(point)) == (not exact.outside)
    assert [key for key, test in view.branches.items() if test.subs(point)] == list(exact.branches)
    for key in "zyw":
        due = math.nan if exact.values[key] is None else float(exact.values[key])
        found = view.expression(key)
        assert float(found.subs(point)) == pytest.approx(due, nan_ok=True)
        assert sp.lambdify(X, found)(np.array([float(at)])) == pytest.approx([due], nan_ok=True)


def test_what_has_no_value_has_no_slope():
    view = headloss.model(patchy())
    assert view.expression("y").diff(X).subs(X, 0) is sp.nan
    assert view.expression("z").subs(X, sp.Rational(7, 2)) is sp.nan


def test_one_branch_alone():
    view = headloss.model(patchy())
    assert view.expression("z", branch="middle") == 20 * X
    assert view.expression("w", branch="low") == sp.Piecewise((2, X > -9))
    with pytest.raises(headloss.InputError, match="y has no value on the branches 'low'"):
        view.expression("y", branch="low")
    with pytest.raises(headloss.InputError, match="are alternatives"):
        view.expression("z", branch=["low", "high"])


def test_a_rule_does_not_delete_a_guard():
    model = formula(Piecewise((0, x <= 0), (1 / x, True)), inputs=[x])
    model.possible(x > 0)
    assert headloss.model(model).expression("z").subs(X, 0) == 0


def test_kinks_have_slopes_and_limits():
    found = headloss.model(formula(abs(x) * x + Max(y, 0))).expression("z")
    assert sp.lambdify([X, Y], [found.diff(X), found.diff(Y)])(-3.0, 1.0) == [6, 1]
    assert sp.limit(headloss.model(formula(abs(x) / x)).expression("z"), X, 0, "-") == -1


def test_long_exponents_stay_exact_and_short():
    found = headloss.model(formula((x / 2400) ** 0.8981237)).expression("z")
    assert sp.lambdify(X, found)(5.0) == pytest.approx((5 / 2400) ** 0.8981237, rel=1e-14)
    with mpmath.workdps(40):
        due = (mpmath.mpf(5) / 2400) ** mpmath.mpf("0.8981237")
        assert abs(sp.lambdify(X, found, "mpmath")(mpmath.mpf(5)) / due - 1) < 1e-37


def test_names_that_sympy_knows_are_plain_symbols():
    names = ["lambda", "E", "I", "Q", "N", "beta", "S", "gamma"]
    given = [Quantity(name, "x", name) for name in names]
    view = headloss.model(formula(sum(2**i * q for i, q in enumerate(given)), inputs=given))
    assert sp.lambdify(sp.symbols(names), view.expression("z"))(*[1] * 8) == 255


def test_latex_and_mistaken_names():
    view = headloss.model("thick_orifice")
    assert view.latex("beta").startswith(r"\beta = ") and view.latex("rho") == r"\rho"
    assert r"\begin{cases}" in view.latex("K_o") and "$" not in view.latex("K_o")
    with pytest.raises(headloss.InputError, match="did you mean dP"):
        view.expression("dp")
    with pytest.raises(headloss.InputError, match="d is an input"):
        view.equation("d")
