import pytest
from support import few_or_all, formula, require_target, ROOT, slow_but, with_constant, x, y, z

from headloss.catalogue.opening import load, load_all
from headloss.codegen.lowering.lower import lower
from headloss.codegen.targets import target as base
from headloss.codegen.targets.printer import Printer
from headloss.common.errors import InputError
from headloss.language import exp, Model, Quantity, sin, sqrt
from headloss.symbolic.built_ins import built_in_names
from headloss.symbolic.oracle.point import evaluate
from headloss.verification.cases.diagnosis import diagnose
from headloss.verification.cases.reading import cases_for
from headloss.verification.vectors import vector_at
from headloss.verification.verify import KERNELS, verify


@pytest.mark.parametrize(
    "targets", [[name for name in KERNELS if name != "xlsx"], ["xlsx"]], ids=["code", "xlsx"]
)
@few_or_all("models", ["sharp_discharge"], [])
def test_every_model_in_every_target(targets, models):
    for target in targets:
        require_target(target)
    report = verify(load_all(models), targets, samples=15 if targets == ["xlsx"] else 40)
    assert [problem for each in report.models for problem in each.problems] == []
    for each in report.models:
        assert {kernel.split()[0] for kernel in each.scores} == set(targets)
        # The points do not depend on the target, and the workbook gets only the first of them.
        assert targets == ["xlsx"] or each.branches.keys() == each.model.branch.keys()
        assert all(values.keys() == each.scores.keys() for values in each.case_values)


@pytest.mark.slow
def test_the_command_as_the_readme_gives_it(cli):
    ran = cli("verify")
    assert (ran.status, "{0} of {0} models verified".format(len(load_all([]))) in ran.out) == (
        0,
        True,
    )


def test_the_report_shows_source_oracle_and_kernels(cli):
    ran = cli("verify thick_grid --target python,numpy --samples 20")
    assert ran.status == 0
    assert ["K", "16.38993", "16.389929", "16.389929", "16.389929", "ok"] in [
        line.split() for line in ran.out.splitlines()
    ]
    assert "Not run: rust" in ran.out
    assert "No published value rests on: long bore" in ran.out
    (model,) = cli("verify colebrook --target python --samples 20 --json").json["models"]
    assert model["kernels"]["python"]["worst_error"]["f"]["at"].keys() == {"Re", "rel_roughness"}


def test_a_changed_coefficient_names_the_first_quantity_to_depart(cli, tmp_path):
    text = (ROOT / "symbolic/models/orifice/thick_orifice.py").read_text("utf-8")
    (tmp_path / "thick_orifice.py").write_text(text.replace("0.622", "0.662"), "utf-8")
    ran = cli("verify thick_orifice.py --target python --samples 10")
    assert ran.status == 1
    assert "HydrauCalc example: lam is the first quantity to depart" in ran.out
    assert "0.622 in place of 0.662" in ran.out


@pytest.mark.parametrize(
    "target", slow_but(["native", "python", "numpy", "c", "fortran", "javascript"], "python")
)
@pytest.mark.parametrize(
    ("right", "wrong", "named"),
    [
        ("0.622", "0.62200000001", "lam is"),
        ("2.51", "2.5100001", "f_o is"),
        ("10000.0", "10001.0", "the status is"),
    ],
)
def test_a_fault_planted_in_a_kernel_is_caught(cli, monkeypatch, target, right, wrong, named):
    require_target(target)
    render = Printer.render
    monkeypatch.setattr(Printer, "render", lambda *a, **k: render(*a, **k).replace(right, wrong))
    ran = cli(f"verify thick_orifice --target {target} --samples 10")
    assert ran.status == 1
    assert f"points: {named}" in ran.out


@pytest.fixture
def one_is_many(monkeypatch):
    """One model is run as many are. It gives the compilers' levels of optimisation so far."""
    for name in ("c", "fortran"):
        require_target(name)
    monkeypatch.setattr("headloss.verification.verify.MANY_MODELS", 1)
    commands, run = [], base.run
    monkeypatch.setattr(base, "run", lambda *given: commands.append(given[0]) or run(*given))
    return lambda: [word for command in commands for word in command if word.startswith("-O")]


def test_many_models_are_run_the_quick_way_with_the_same_results(one_is_many):
    (quick,) = verify([load("sharp_expansion")], samples=10).models
    assert one_is_many() == ["-O0"] * 2
    (named,) = verify([load("sharp_expansion")], ["c", "fortran", "numpy"], 10).models
    assert one_is_many()[2:] == ["-O2"] * 2
    assert quick.problems == []
    assert all(repr(quick.scores[kernel]) == repr(own) for kernel, own in named.scores.items())


def test_the_quick_way_catches_a_fault_in_each_kernel(one_is_many, monkeypatch):
    render = Printer.render
    monkeypatch.setattr(
        Printer, "render", lambda *a, **k: render(*a, **k).replace("0.375", "0.37500000001")
    )
    (report,) = verify([load(formula(0.375 * x * y))], samples=10).models
    assert {"c batch", "fortran", "numpy"} <= report.scores.keys()
    assert all(score.failures for score in report.scores.values())


CASES = """format = 1
model = "formula"
source = "arithmetic"
[[case]]
inputs = {x = "4"}
values = {z = "2.000"}
[[case]]
inputs = {x = "%s", k = "3"}
values = {v = "%s"}
"""


def with_cases(tmp_path, monkeypatch, text, w_of, most_y=2):
    """The report, and how many kernels it took."""
    k, v, w = (Quantity(name, name, "a number") for name in "kvw")
    model = Model("formula")
    model.input(x, y)
    model.input(k, default=1)
    model.sample(x, 1, 4)
    model.sample(y, 1, most_y)
    model.define(z, k * sqrt(x))
    model.define(v, k * x)
    model.define(w, w_of)
    (tmp_path / "cases.toml").write_text(text)
    printed, render = [], Printer.render
    monkeypatch.setattr(Printer, "render", lambda *a, **k: printed.append(a) or render(*a, **k))
    (report,) = verify([load(model)], ["python"], 5, case_files=[tmp_path / "cases.toml"]).models
    return report, len(printed)


@pytest.mark.parametrize(
    ("w_of", "second", "kernels"),
    [
        (x * y, ("2", "6.000"), 1),  # y is drawn
        (x * y, ("5", "15.00"), 2),  # beyond the sampled range, a kernel may refuse w
        (x * y, ("-2", "-6.000"), 2),  # the whole model refuses the second
        (sqrt(2 - x) * y, ("3", "9.000"), 2),  # it refuses both, which share a part
        (sqrt(2 - x) * y, ("-2", "-6.000"), 3),  # their common part would refuse the second
        (exp(200 * x) * y, ("2", "6.000"), 2),  # w overflows at the first
    ],
)
def test_cases_take_as_few_kernels_as_can_run_them(tmp_path, monkeypatch, w_of, second, kernels):
    report, printed = with_cases(tmp_path, monkeypatch, CASES % second, w_of)
    assert (report.problems, printed) == ([], kernels)
    assert report.case_values[0]["python"]["z"] == 2
    assert report.case_values[1]["python"]["v"] == float(second[1])


def test_a_range_may_have_no_end_at_a_case(tmp_path, monkeypatch):
    report, _ = with_cases(tmp_path, monkeypatch, CASES % ("800", "2400"), x * y, exp(x))
    assert (report.problems, report.case_values[1]["python"]["v"]) == ([], 2400)


def test_an_input_that_a_value_needs_is_never_drawn(tmp_path, monkeypatch):
    text = CASES.replace("{v =", "{w =") % ("2", "3")
    with pytest.raises(InputError, match="needs y"):
        with_cases(tmp_path, monkeypatch, text, x * y)


def test_a_table_of_vectors_follows_its_vectors():
    model = load(formula(x * y))
    item = base.Item(lower(model), "f", [vector_at(model, {"x": 0.0, "y": 3.0}, "case")])
    assert item.table().startswith(b"1\n0 0 0.0 3.0")
    item.vectors[0] = vector_at(model, {"x": -0.0, "y": 3.0}, "case")
    assert item.table().startswith(b"1\n0 0 -0.0 3.0")


def test_a_missing_toolchain_is_listed(cli, monkeypatch):
    monkeypatch.setenv("FC", "no-such-compiler")
    ran = cli("verify colebrook --target python,fortran --samples 5")
    assert ran.status == 0
    assert "Not run: fortran (needs gfortran)" in ran.out


def test_a_run_that_checks_no_kernel_does_not_pass(cli, monkeypatch):
    monkeypatch.setenv("FC", "no-such-compiler")
    assert cli("verify colebrook --target fortran --samples 5").status == 1


def test_a_broken_promise_of_accuracy_fails():
    model = formula(exp(190.1 * x))
    assert verify([load(model)], ["python"], samples=20).passed
    model.accuracy(z, relative=1e-14)
    assert not verify([load(model)], ["python"], samples=20).passed


@pytest.mark.parametrize(
    ("target", "old", "new", "advice"),
    [
        ("lam", "0.622", "0.662", "0.622 in place of 0.662"),
        ("lam", "5", "4", "beta^5 in place of beta^4"),
        ("C_th", "4.5", "5.4", "4.5 in place of 5.4"),
    ],
)
def test_diagnosis_suggests_the_edit_first(target, old, new, advice):
    model = with_constant("thick_orifice", target, old, new)
    assert diagnose(model, cases_for(model))[0].startswith(advice)


def test_a_model_whose_points_are_mostly_left_out_is_not_verified():
    (report,) = verify([load(formula(sin(1e14 * x), inputs=[x]))], ["python"]).models
    assert "beyond what doubles can hold" in report.problems[0]


def test_branches_on_an_absent_input_leave_no_gap():
    model = Model("optional")
    model.input(x)
    model.input(y, optional=True)
    model.sample(x, 1, 2)
    model.sample(y, 0, 2)
    with model.branch("either", (x > 1.5) | (y > 1)):
        model.define(z, x)
    with model.branch("neither", (x <= 1.5) & (y <= 1)):
        model.define(z, 2 * x)
    assert evaluate(load(model), {"x": 1.2}).values["z"] is None
    assert verify([load(model)], ["python", "numpy"]).models[0].problems == []


def test_several_models_get_a_line_each_and_the_published_examples(cli):
    ran = cli("verify thick_orifice thick_grid colebrook --target python --samples 10")
    lines = ran.out.splitlines()
    assert len(lines) < 25 and max(map(len, lines)) <= 80
    assert ["thick_grid", "K", "16.38993", "16.389929"] in [line.split()[:4] for line in lines]
    assert "Re_o" not in ran.out
    assert "Re_o" in cli("verify thick_grid colebrook --target python --samples 10 --verbose").out


def test_many_models_fit_on_one_screen(cli):
    names = [name for name in built_in_names() if "entrance" in name or "contraction" in name]
    ran = cli(f"verify thick_grid {' '.join(names)} --target python --samples 10")
    assert len(ran.out.splitlines()) <= 12 and "16.38993" in ran.out
    assert ("11 of 11 models verified" in ran.out, "rust" in ran.out) == (True, False)


def test_several_processes_give_the_report_that_one_does(monkeypatch):
    monkeypatch.setenv("HEADLOSS_THREADS", "2")
    models = load_all(["sharp_entrance", "mitre_bend", "sharp_expansion"])
    alone, spread = (verify(models, ["python"], 5, parallel=each) for each in (False, True))
    assert spread.passed
    assert [repr(each.scores) for each in spread.models] == [repr(m.scores) for m in alone.models]


def test_kernels_are_reported_in_the_order_asked_for_whichever_ends_first():
    (report,) = verify([load("sharp_discharge")], ["native", "numpy", "python"], samples=10).models
    assert list(report.scores) == list(report.judged) == ["native", "numpy", "python"]
    assert {tuple(values) for values in report.case_values} == {("native", "numpy", "python")}
