"""`Model.from_sympy`."""

import math
import operator
import random
import subprocess
import sys

import pytest
import sympy as sp

import headloss
from headloss.catalogue.opening import load
from headloss.language import Model, Quantity
from headloss.symbolic.units.choices import unit_choices

x, y, f = sp.symbols("x y f")
Re, eps = sp.Symbol("Re", positive=True), sp.Symbol(r"\varepsilon", nonnegative=True)


def written(expression):
    return str(load(Model.from_sympy("m", expression)).equations[0]).removeprefix("result = ")


def test_from_a_formula_to_a_verified_export(tmp_path):
    H, b, g = sp.symbols("H b g", positive=True)
    Q = sp.Symbol("Q")
    model = Model.from_sympy(
        "weir",
        sp.Eq(Q, 0.415 * b * sp.sqrt(2 * g) * H**1.5),
        units={H: "m", "b": "m", g: "m/s^2", Q: "m^3/s"},
        descriptions={H: "head"},
        ranges={H: (0.03, 0.6)},
        defaults={g: 9.81},
    )
    model.valid(H > 0.05)
    model.claim_rises(Q, H)
    assert headloss.model(model).inputs == {"b": "m", "g": "m/s^2", "H": "m"}
    assert headloss.kernel(model)(H=0.25, b=2).Q == pytest.approx(0.83 * math.sqrt(19.62) / 8)
    audit = headloss.audit(model)
    assert audit and audit.models[0].notes == [
        "b was given no range, so checks sample 0.01 to 100."
    ]
    assert headloss.generate(model, target="python", out=tmp_path)
    assert load(model).place.file == __file__
    with pytest.raises(headloss.ImpossibleInput, match="H > 0"):
        headloss.kernel(model)(H=-1, b=2)


@pytest.mark.parametrize(
    ("expression", "exact"),
    [
        (2.51 * x, sp.Rational("2.51") * x),
        (y - x / 3.71, y - x / sp.Rational("3.71")),
        (x ** (1 / 3) - 1e-7 * x**-0.25, sp.cbrt(x) - x ** sp.Rational(-1, 4) / 10**7),
        (sp.Float("0.12345678901234567890123") * x, sp.Rational("0.12345678901234567890123") * x),
        (
            sp.Float("2.51", 5) * x + 0.23855557567849,
            (251 * x + sp.Rational("23.855557567849")) / 100,
        ),
        (sp.sympify("x/(3.7*y)", evaluate=False), 10 * x / (37 * y)),
    ],
)
def test_floats_are_the_decimals_that_were_typed(expression, exact):
    model = Model.from_sympy("m", expression)
    assert sp.expand(headloss.model(model).expression("result") - exact) == 0
    assert not any("rounded" in note for note in load(model).notes)


def test_a_constant_that_sympy_has_folded_is_noted():
    assert "may have been rounded" in load(Model.from_sympy("m", (eps / 3.7) ** 1.11)).notes[-1]
    assert written(x / 3.7) == "x/3.7"


@pytest.mark.parametrize(
    "expression",
    [
        sp.Piecewise((0, x <= 0), (sp.log(x), x < y), (2, True)),
        sp.Piecewise((1, sp.Piecewise((x, y > 0), (-x, True)) > 1), (2, True)),
        sp.Piecewise((x, sp.Ne(x, y) & (x > 0)), (sp.nan, True)),
        sp.Abs(x - y) + sp.Min(x, y, 1) * sp.Max(x, 0),
        sp.log(x**2, 10) + sp.log(y**2, 2) + sp.log(x**2, 3, evaluate=False) / sp.log(10),
        sp.sign(x) + 3 * sp.Heaviside(x - y),
        sp.cot(x) + sp.sec(y) - sp.csc(x) + sp.E * sp.exp(-x) / sp.pi,
    ],
)
def test_operations_mean_what_they_mean_in_sympy(expression):
    oracle = headloss.oracle(Model.from_sympy("m", expression))
    for a, b in ((-2, 3), (2, 3), (3, 3), (5, -4)):
        due = float(expression.subs({x: a, y: b}).doit())
        assert float(oracle(x=a, y=b).result) == pytest.approx(due, rel=1e-14, nan_ok=True)


@pytest.mark.parametrize("evaluated", [True, False])
def test_random_formulas_keep_their_values(evaluated):
    generator = random.Random(1)
    operations = [operator.add, operator.sub, operator.mul, operator.truediv]
    operations += [lambda a, b: -a * b, lambda a, b: a**-2 + b, lambda a, b: a / (b**2) ** 0.75]

    def drawn(depth):
        """In sympy, and in Python's floats."""
        if not depth:
            constant = generator.choice([-1, 2, 3.7, -0.25])
            return generator.choice([(x, 1.37), (y, -0.61), (sp.sympify(constant), constant)])
        operation = generator.choice(operations)
        return tuple(map(operation, drawn(depth - 1), drawn(generator.randrange(depth))))

    judged = 0
    for _ in range(80):
        try:
            with sp.evaluate(evaluated):
                expression, due = drawn(3)
        except ZeroDivisionError:
            continue
        model = Model.from_sympy("m", expression)
        given = {key: {"x": 1.37, "y": -0.61}[key] for key in load(model).input}
        assert float(headloss.oracle(model)(**given).result) == pytest.approx(due, rel=1e-11)
        judged += 1
    assert judged > 60


def test_an_unevaluated_formula_stays_as_in_the_book():
    with sp.evaluate(False):
        assert written(sp.log((eps / 3.7) ** 1.11, 10) / sp.Float(2.5) ** 1.5) == (
            "log10((epsilon/3.7)^1.11)/2.5^1.5"
        )


def test_names():
    typed = [r"\alpha", "β", "λ", "x_1", "x_{2}", "x₃", "ΔP", r"\Delta H", "k'", "K_local", "E"]
    view = headloss.model(Model.from_sympy("m", sum(map(sp.Symbol, typed)), output="sum"))
    assert {key: view.latex(key) for key in view.inputs} == {
        "alpha": r"\alpha",
        "beta": r"\beta",
        "lambda": r"\lambda",
        "x_1": "x_{1}",
        "x_2": "x_{2}",
        "x_3": "x_{3}",
        "Delta_P": r"\Delta P",
        "Delta_H": r"\Delta H",
        "k_prime": "k'",
        "K_local": r"K_{\mathrm{local}}",
        "E": "E",
    }


def test_assumptions_become_rules():
    n, q = sp.Symbol("n", integer=True, positive=True), sp.Symbol("q", nonzero=True)
    model = Model.from_sympy("m", sp.Eq(Re, n / q + eps))
    oracle, good = headloss.oracle(model), {"n": 2, "q": 1, "epsilon": 0}
    assert oracle(**good).Re == 2
    for wrong in ({"n": 1.5}, {"n": 0}, {"q": 0}, {"epsilon": -1}, {"q": -1}):
        with pytest.raises(headloss.ImpossibleInput):
            oracle(**good | wrong)


def test_an_implicit_equation_among_others():
    right = -2 * sp.log(eps / 3.7 + 2.51 / (Re * sp.sqrt(f)), 10)
    model = Model.from_sympy(
        "m",
        [sp.Eq(y, f / 4), sp.Eq(1 / sp.sqrt(f), right)],
        between={f: (0.001, 1)},
        ranges={Re: (4e3, 1e8), eps: (0, 0.05)},
    )
    ours = headloss.oracle(model)(Re="1e8", epsilon="0.05")
    assert str(ours.f) == str(headloss.oracle("colebrook")(Re="1e8", rel_roughness="0.05").f)
    assert float(ours.y) == pytest.approx(0.07155090409108 / 4, rel=1e-12)
    assert headloss.verify(model, target="python", samples=20)


def test_a_models_own_equations_come_back():
    again = Model.from_sympy("again", headloss.model("sharp_expansion").equations)
    point = {"d_1": "0.1", "d_2": "0.2", "Q": "0.01", "rho": 1000, "nu": "1e-6", "g": 10}
    assert headloss.oracle(again)(**point).dP == headloss.oracle("sharp_expansion")(**point).dP


def test_it_can_be_extended_and_used_from_a_file(cli, tmp_path):
    model, twice = Model.from_sympy("m", sp.Eq(y, x + 1)), Quantity("twice", "t", "twice y")
    model.define(twice, 2 * y)
    assert headloss.oracle(model)(x=1).twice == 4
    (tmp_path / "own.py").write_text(
        "import sympy\nfrom headloss.language import Model\n"
        "model = Model.from_sympy('own', 2.5 * sympy.Symbol('x'), output='K')\n"
    )
    assert " 5" in cli("calc own.py x=2").out


@pytest.mark.parametrize(
    ("formula", "more", "message"),
    [
        (sp.airyai(x), {}, "airyai is not an operation"),
        (sp.Function("g")(x), {}, "g is not an operation"),
        (sp.Integral(x, (x, 0, y)), {}, "Integral is not"),
        (sp.IndexedBase("a")[1] * x, {}, "Indexed is not"),
        (sp.I * x, {}, "I is not"),
        ("x + 1", {}, "expected a sympy expression"),
        (x > 1, {}, "expected a sympy expression"),
        (x == y, {}, "already decided to be False"),
        (x + sp.Symbol("x", positive=True), {}, "both would be named x"),
        (sp.Symbol("α") + sp.Symbol("alpha"), {}, "both would be named alpha"),
        (sp.Symbol("n", even=True) + 1, {}, "even=True"),
        (sp.Symbol("n", imaginary=True) + 1, {}, "imaginary=True"),
        (sp.Symbol("Q_ж") + 1, {}, "only Latin and Greek"),
        (sp.Symbol("1st") + 1, {}, "begins with a letter"),
        (sp.Eq(f**2, x + f), {}, "is implicit"),
        ([sp.Eq(y, x + f), sp.Eq(x, 2 * y)], {}, "circular"),
        (x + y, {"output": "y"}, "y is in the formula"),
        (x + y, {"units": {"X": "m"}}, "did you mean x"),
        (x + y, {"ranges": {x: 3}}, r"takes \(low, high\)"),
    ],
)
def test_what_a_model_cannot_hold(formula, more, message):
    with pytest.raises(headloss.ModelError, match=message):
        Model.from_sympy("m", formula, **more)


@pytest.mark.parametrize(
    ("name", "kind", "offset"),
    [("theta", "", None), ("theta", "difference", 0), ("T_rise", "", 0), ("T_w", "absolute", 1)],
)
def test_a_form_offers_degrees_only_where_their_zero_is_known(name, kind, offset):
    model = Model.from_sympy("wall", 10 * sp.Symbol(name), units={name: "K"}, kinds={name: kind})
    fahrenheit = unit_choices(load(model).symbols[name]).get("degF")
    assert (fahrenheit and bool(fahrenheit[1])) == offset


@pytest.mark.parametrize("order", [(x, y), (y, x)], ids=str)
def test_chained_implicit_equations(order):
    a = sp.Symbol("a")
    chain = [sp.Eq(x + x**3, a), sp.Eq(y + y**5, x)]
    model = Model.from_sympy("chain", chain, between=dict.fromkeys(order, (0, 9)))
    result = headloss.oracle(model)(a=10)
    assert [float(result.x), float(result.y)] == [2, 1]


def test_a_namesake_of_a_built_in_model_is_not_held_to_its_cases():
    assert headloss.verify(Model.from_sympy("water", 2 * x), target="python", samples=10)


def test_a_condition_on_a_root_of_a_case_without_one():
    cases = sp.Piecewise((-1, x < 0), (x, True))
    chosen = sp.Piecewise((1, sp.cbrt(y) > 2), (0, True))
    model = headloss.model(Model.from_sympy("roots", [sp.Eq(y, cases), sp.Eq(f, chosen)]))
    assert [model.expression("f").subs(x, at) for at in (1, 27)] == [0, 1]


def test_a_failed_assert_in_a_script_gives_the_call_that_shows_it(tmp_path):
    (tmp_path / "script.py").write_text(
        "import headloss, sympy\nfrom headloss.language import Model\n"
        "print(repr(headloss.audit(Model.from_sympy('m', sympy.sqrt(sympy.Symbol('x'))))))"
    )
    ran = subprocess.run(
        [sys.executable, tmp_path / "script.py"], capture_output=True, text=True, check=True
    )
    assert 'headloss.oracle(m)(x="-' in ran.stdout
