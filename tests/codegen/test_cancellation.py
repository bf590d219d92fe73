"""Formulas that cancel come out right with status 0, or are refused for their lost digits."""

import math

import pytest
from cancelling_models import exact, FORMULAS, model_of, MP
from support import few_or_all, ROOT, run_in_target, slow_but

import headloss
from headloss.catalogue.opening import load
from headloss.codegen.lowering.cancellation_search import losses
from headloss.codegen.lowering.digit_checks import DIGITS_LOST
from headloss.codegen.lowering.lower import lower
from headloss.codegen.targets import printer
from headloss.language import Eq, ln, Model, Piecewise, Quantity, sin
from headloss.symbolic.built_ins import built_in_names
from headloss.verification.audit.run import audit
from headloss.verification.prove.run import prove
from headloss.verification.verify import verify

SEGMENT = FORMULAS["segment"][0]


def named(key, **ranges):
    text, points = FORMULAS[key]
    return load(model_of(text, points[0], key, **ranges))


def assert_right(target, keys, thinned=1):
    jobs = [(named(key), FORMULAS[key][1][::thinned]) for key in keys]
    for results in run_in_target(target, jobs):
        for key, (_, points), rows in zip(keys, jobs, results, strict=True):
            for point, row in zip(points, rows, strict=True):
                due = exact(FORMULAS[key][0], point)
                assert row.status == 0, (key, point)
                assert abs(row.outputs["z"] - due) <= 1e-12 * abs(due), (key, point)


def test_every_formula_keeps_twelve_digits():
    assert_right("python", list(FORMULAS))


@pytest.mark.parametrize(
    "target", slow_but(["javascript", "numpy", "c", "fortran", "rust"], "javascript")
)
def test_each_target_repairs_and_recomputes(target):
    assert_right(target, ["log_mean", "four_temperatures", "arcs", "tan2"], thinned=4)


def quantities(names):
    return (Quantity(name, name, name) for name in names.split())


def test_what_a_root_is_found_from_keeps_its_digits():
    a, b, mean, area = quantities("a b mean area")
    model = Model("exchanger")
    model.input(a, b)
    model.possible(a > 0, b > 0)
    model.sample(a, 5, 50)
    model.sample(b, 5, 50)
    model.define(mean, Piecewise((a, Eq(a, b)), ((a - b) / ln(a / b), True)), internal=True)
    model.solve(area, Eq(area * (1 + area / 1000) * mean, 100), between=(0, 1000), start=1)
    found = headloss.kernel(model)(a=60.8 - 44.8, b=27.4 - 11.4).area
    assert found == pytest.approx(500 * (math.sqrt(1 + 4 * 100 / 16 / 1000) - 1), rel=1e-12)


def kepler():
    M, e, z, lead = quantities("M e z lead")
    model = Model("kepler")
    model.input(M, e)
    model.possible(M > 0, M < 3, e > 0, e < 1)
    model.sample(M, 0.1, 2.9)
    model.sample(e, 0.01, 0.5)
    model.solve(z, Eq(z, M + e * sin(z)), between=(0, 4), start=M)
    model.define(lead, z - M)
    return model


def test_a_difference_from_a_root_is_right_or_refused():
    e = [10.0**-n for n in range(1, 17)]
    with pytest.warns(headloss.ValidityWarning):
        found = headloss.kernel(kepler())(M=1.0, e=e)
    assert list(found.status[:5]) == [0] * 5
    for small, lead, status in zip(e, found.lead, found.status, strict=True):
        due = 0
        for _ in range(30):
            due = small * math.sin(1 + due)
        if status:
            assert found.explain(status) == DIGITS_LOST
        else:
            assert lead == pytest.approx(due, rel=1e-9, abs=0)


def test_so_is_one_from_a_root_that_needs_the_bracketed_search():
    diode = headloss.kernel(str(ROOT / "examples/diode.py"))
    with pytest.warns(headloss.ValidityWarning):
        found = diode(U=1.5, R=1e4, I_s=1e-12, n=[1, 1e-9])
    assert (found.status[0], found.explain(found.status[1])) == (0, DIGITS_LOST)


def test_an_input_that_is_zero_by_default_is_searched_too():
    g, n, total = quantities("g n total")
    model = Model("annuity")
    model.input(n)
    model.input(g, default=0)
    model.sample(n, 1, 40)
    model.define(total, Piecewise((n, Eq(g, 0)), (((1 + g) ** n - 1) / g, True)))
    assert headloss.kernel(model)(n=30, g=0.1 + 0.2 - 0.3).total == pytest.approx(30, rel=1e-12)


@pytest.mark.parametrize("is_input", [True, False])
def test_a_huge_whole_exponent(is_input):
    r, n, growth = quantities("r n growth")
    model, periods = Model("compound"), n if is_input else 10**12
    model.input(r)
    model.input(n, whole=True)
    model.sample(r, 0.01, 0.2)
    model.sample(n, 1, 365)
    model.define(growth, (1 + r / periods) ** periods)
    due = math.exp(1e12 * math.log1p(0.05 / 1e12))
    assert headloss.kernel(model)(r=0.05, n=1e12).growth == pytest.approx(due, rel=1e-12)


def test_a_model_of_whole_numbers_alone():
    n, step = quantities("n step")
    model = Model("roots")
    model.input(n, whole=True)
    model.sample(n, 1, 100)
    model.define(step, (n + 1) ** 0.5 - n**0.5)
    assert headloss.kernel(model)(n=1e15).step == pytest.approx(0.5 / math.sqrt(1e15), rel=1e-12)


def test_the_native_kernel_recomputes_only_the_points_that_need_it():
    points = [1e-9, 0.7, 2.0, 1e-4]
    result = headloss.kernel(named("segment"))(x=points)
    due = [float(exact(SEGMENT, {"x": x})) for x in points]
    assert list(result.z) == pytest.approx(due, rel=1e-12, abs=0)


@pytest.mark.parametrize("target", slow_but(["python", "javascript", "xlsx"], "python"))
def test_what_nothing_can_vouch_for_is_refused(target):
    points = [{"x": 10.0**-n} for n in range(0, 300, 13)]
    for (rows,) in run_in_target(target, [(named("series_left"), points)]):
        assert rows[0].status == 0 > rows[-1].status
        for point, row in zip(points, rows, strict=True):
            due = 1 / 120 if point["x"] < 1 else exact(FORMULAS["series_left"][0], point)
            assert row.status < 0 or abs(row.outputs["z"] / due - 1) < 1e-9, point


def test_the_refusal_says_why():
    with pytest.raises(headloss.HeadlossError, match=DIGITS_LOST):
        headloss.kernel(named("series_left"))(x=1e-40)


@pytest.mark.parametrize(
    ("term", "far", "due"),
    [
        ("1/(1 + exp(y))", 1e20, 0),
        ("ln(1 + sqrt(exp(y)))/y", 1e20, 0.5),
        ("atan(exp(y))", 1e200, math.pi / 2),
        ("sin(y)", 1e22, -0.8522008497671888),
        ("exp(y + 1)/exp(y)", 1e20, None),
    ],
)
def test_the_higher_precision_also_has_the_range_of_extended_floats(term, far, due):
    model = model_of(f"{SEGMENT} + {term}", "xy")
    (((row,),),) = run_in_target("python", [(model, [{"x": 1e-9, "y": far}])])
    assert row.status < 0 if due is None else row.outputs["z"] == pytest.approx(1 / 6 + due, 1e-13)


@pytest.mark.parametrize("target", slow_but(["python", "numpy", "c", "fortran", "rust"], "python"))
def test_a_zero_that_the_inputs_explain_is_not_refused(target):
    model = model_of(f"({SEGMENT})*(ln(a)*a**4 - ln(b)*b**4)", "xab")
    for ((row,),) in run_in_target(target, [(model, [{"x": 0.5, "a": 293.15, "b": 293.15}])]):
        assert (row.status, row.outputs["z"]) == (0, 0)


def test_a_comparison_is_not_decided_by_noise():
    x, z = (Quantity(key, key, key) for key in "xz")
    model = Model("threshold")
    model.input(x)
    model.define(z, Piecewise((1, x - sin(x) > 1e-31), (2, True)))
    ((rows,),) = run_in_target("python", [(model, [{"x": 1e-10}, {"x": 1e-11}])])
    assert [row.outputs["z"] for row in rows] == [1, 2]  # x - sin(x) is about x**3/6


def test_a_model_with_a_root_a_table_and_an_optional_input_is_recomputed_too():
    x, k, y, t, z, w = (Quantity(key, key, key) for key in "xkytzw")
    model = Model("mixed")
    model.input(x)
    model.input(k, optional=True)
    model.possible(x > 0)
    model.valid(x <= 0.1)
    model.sample(x, 1e-9, 3)
    model.sample(k, 1, 2)
    model.solve(y, Eq(y + ln(y), x), between=(0.01, 10), start=1)
    model.interpolate(t, {x: [0.3, 0.7, 2.4]}, [0, 0.02, 0], outside="hold")
    model.define(z, (x - sin(x)) / x**3)
    model.define(w, k * y * z)
    ((rows,),) = run_in_target("python", [(model, [{"x": 1e-9, "k": math.nan}])])
    due = {"y": float(MP.lambertw(MP.exp(1e-9))), "t": 0, "z": 1 / 6, "w": math.nan}
    assert rows[0].outputs == pytest.approx(due, rel=1e-14, abs=0, nan_ok=True)
    assert not verify([load(model)], ["python"], samples=20).models[0].problems


@few_or_all("names", ["sharp_orifice", "joining_tee", "perforated_plate"], built_in_names())
def test_a_model_that_needs_no_repair_gets_none(names):
    programs = {key: lower(load(key)) for key in names}
    assert [key for key, each in programs.items() if losses(each).outputs] == []
    assert [key for key, each in programs.items() if each.repairs] == ["joining_tee"]


def test_verify_fails_a_kernel_that_loses_digits_outside_the_sampled_range(monkeypatch):
    assert verify([named("segment")], ["python"], samples=20).passed
    monkeypatch.setattr(printer, "with_digit_checks", lambda program, *_, **__: program)
    (report,) = verify([named("segment")], ["python"], samples=20).models
    assert report.scores["python"].failures


REPAIRED = "log_mean effectiveness nozzle expansion_factor annuity sqrt2 isqrt2 frac2 cbrt2 log2"
REPAIRED += " sin2 cos2 versine expq3 logq qlog quadp quadm"


@pytest.mark.parametrize("key", slow_but(REPAIRED.split(), "versine", "sqrt2"))
def test_the_prover_shows_each_repair_equal(key):
    ranges = {"k": (1.1, 1.7), "e": (0.1, 0.2)} | ({"b": (2, 3)} if "quad" in key else {})
    model = named(key, **ranges, **({"a": (1, 2)} if key == "log_mean" else {}))
    assert lower(model).repairs
    bound = prove(model, effort=0.01).outputs["z"]
    assert bound.absolute is not None and bound.absolute < 1e-10, bound.why


def test_the_audit_shows_the_better_form():
    (warning,) = audit(named("versine", x=(1e-9, 1))).warnings
    assert "kernels have 2*sin(x/2)^2 for 1 - cos(x)" in warning.detail
