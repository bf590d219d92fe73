"""`headloss prove` as users meet it, and its bounds in certificates and on pages."""

import json
import math
import shutil
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import loop_models
import pytest
from strangers_models import ranged, solved, split
from support import ROOT, x, y, z
from worst_errors import in_python, Search

import headloss
from headloss.catalogue.opening import load, load_all
from headloss.codegen.lowering.lower import lower
from headloss.codegen.lowering.program import Assign
from headloss.language import exp, floor, ln, sqrt, tan
from headloss.publishing import certificate
from headloss.symbolic.definition.tree import name, Node, number, substitute
from headloss.verification.prove import run

# From the expected results of FPTaylor's own tests, which count the rounding of the inputs.
FPTAYLOR = {"doppler1": 1.218e-13, "turbine1": 1.670e-14, "carbonGas": 4.963e-9}
FPTAYLOR |= {"verhulst": 2.471e-16, "rigidBody1": 2.949e-13, "kepler0": 7.470e-14}
FPTAYLOR |= {"sine": 4.431e-16, "sqroot": 5.017e-16, "jetEngine": 1.029e-11}


def bound(model, **options):
    return headloss.prove(model, **options).models[0].outputs["z"]


def with_rounded_inputs(program):
    """Each input first goes through a sum with zero, which counts as one rounding."""
    rounded = {key: name(f"{key}_rounded") for key in program.inputs}
    first = (Assign(new.text, Node("add", name(key), number(0))) for key, new in rounded.items())
    rest = (replace(each, value=substitute(each.value, rounded)) for each in program.body)
    return replace(program, body=(*first, *rest))


def test_fpbench_against_fptaylor():
    ratios = [
        run.prove(model, program=with_rounded_inputs(lower(model))).outputs["result"].absolute
        / FPTAYLOR[model.name]
        for model in load_all([ROOT / "examples" / "fpbench.py"])
    ]
    assert len(ratios) == 9 and max(ratios) <= 2 and math.prod(ratios) ** (1 / 9) <= 1.1


def test_the_json_and_the_text(cli):
    ran = cli("prove sharp_contraction --outputs K_2 --json")
    assert ran.status == 0 and ran.json["passed"]
    (model,) = ran.json["models"]
    assert model["model"] == "sharp_contraction" and list(model["outputs"]) == ["K_2"]
    assert model["range"] == {"d_1": ["0.02", "2"], "d_2": ["0.05*d_1", "0.95*d_1"]}
    own = model["outputs"]["K_2"]
    assert own["proved"] and 1e-16 < own["relative"] < 1e-14 and 1e-17 < own["absolute"] < 1e-14
    text = cli("prove sharp_contraction --outputs K_2").out
    assert f"{own['relative']:g}" in text and "IEEE 754" in text
    assert max(map(len, text.splitlines())) <= 80


def test_a_range_replaces_the_sampled_one_and_may_have_units(cli):
    (whole,) = cli("prove mitre_bend --outputs K --json").json["models"]
    assert whole["outputs"]["K"]["excluded"]["tiny_inputs"] == ["alpha"]
    (model,) = cli("prove mitre_bend --outputs K --json --range alpha=0.1..1rad").json["models"]
    assert list(map(float, model["range"]["alpha"])) == pytest.approx([5.729578, 57.29578])
    assert model["outputs"]["K"]["relative"] < 1e-14 and not model["outputs"]["K"]["excluded"]


def test_a_range_of_another_quantity_narrows_the_rest():
    whole, half = (
        headloss.prove("sharp_expansion", outputs="K_1", ranges=ranges).models[0]
        for ranges in (None, {"beta": (0.1, 0.5)})
    )
    assert half.outputs.K_1.relative < whole.outputs.K_1.relative / 4
    assert half.range.beta == ["0.1", "0.5"]


@pytest.mark.parametrize(
    "options, complaint",
    [
        ("--range alpha=9..1", "from a lower to a higher"),
        ("--range alpha=9", "alpha=low..high"),
        ("--range alfa=1..9", "did you mean alpha"),
        ("--range alpha=1..9kg", "kg"),
        ("--outputs KK", "did you mean K"),
        ("--effort 0", "positive"),
    ],
)
def test_bad_input(cli, options, complaint):
    ran = cli(f"prove mitre_bend {options}")
    assert ran.status == 2 and complaint in ran.err


@pytest.mark.parametrize(
    "model, why",
    [
        (lambda: ranged(1 / (x - 1.3)), "a divisor may be zero in z"),
        (lambda: ranged(ln(x - 1)), "ln may reach the end of its domain"),
        (lambda: ranged(exp(600 * x)), "may overflow"),
        (lambda: ranged(tan(x)), "may overflow"),
        (lambda: ranged(sqrt(-x)), "no point in the range gives it a value"),
        (lambda: solved((z - 1) ** 3, x - 1.5, (0, 9)), "root"),
        (lambda: solved((z - 3) ** 2, x, (0, 9)), "no single root"),
        (lambda: solved(z**1.5, 99 * x, (0, 9)), "the same sign at both limits"),
    ],
)
def test_what_has_no_bound_says_why(model, why):
    report = headloss.prove(model(), effort=0.1)
    own = report.models[0].outputs.z
    assert not report and not own.proved and own.relative is own.absolute is None
    assert why in own.why and why in repr(report)


def test_it_says_where_and_exits_with_1(cli):
    ran = cli("prove sharp_orifice --outputs K --range d_o=1e-200..0.005 --effort 0.1 --json")
    own = ran.json["models"][0]["outputs"]["K"]
    assert ran.status == 1 and not ran.json["passed"] and own["near"]["d_o"] < 1e-9


def test_an_operation_that_is_unknown_is_named():
    program = lower(model := load(ranged(x / 3)))
    strange = replace(program, body=(Assign("z", Node("gamma", name("x"))),))
    assert "gamma" in run.prove(model, program=strange).outputs["z"].why


def test_an_input_without_a_range():
    model = replace(load(ranged(x / y)), spans=())
    assert "x has no range" in bound(model).why
    assert bound(model, ranges={"x": (1, 2), "y": (1, 2)}).relative <= 1.2e-16


def test_a_step_that_rounding_can_move_counts_in_full():
    model = load(split(x / y < 1.1, x, x / y >= 1.1, x + 0.25))
    own = run.prove(model, effort=0.1).outputs["z"]
    assert 0.25 <= own.absolute < 0.3 and "not shown to meet" in own.why and not own.excluded
    assert bound(ranged(floor(x * y))).absolute >= 1


def test_a_declared_jump_leaves_out_a_sliver_that_holds_every_stray_point():
    model = load(split(x / y <= 1.1, x / 3, x / y > 1.1, x + 0.25, jump=True))
    own = run.prove(model).outputs["z"]
    assert own.relative < 3e-16 and own.excluded.relative < 3e-16
    assert '"first" and "second"' in str(own.excluded)
    found = Search(model, "z", [in_python(model)("z")])
    found.try_points({"x": 1.1 * (1 + n / 99), "y": 1 + n / 99} for n in range(80))
    strays = [point for error, _, point in found.found if error > own.relative]
    assert strays and all(
        abs(Fraction(p["x"]) / Fraction(p["y"]) / Fraction("1.1") - 1) <= own.excluded.relative
        for p in strays
    )


def test_a_proof_is_kept_and_a_changed_model_gets_its_own(monkeypatch):
    first = bound(ranged(x / 7))
    monkeypatch.setattr(run, "prove_output", lambda *_: 1 / 0)
    assert bound(ranged(x / 7)) == first
    for other in (ranged(x / 9), ranged(x / 7, (1, 3))):
        with pytest.raises(ZeroDivisionError):
            bound(other)


def test_progress_adds_up_to_the_whole():
    shares = []
    headloss.prove("sharp_entrance", progress=lambda what, share: shares.append(share))
    assert sum(shares) == pytest.approx(1) and min(shares) >= 0


def test_a_certificate_carries_the_proof_unless_told_not_to(cli, with_proofs):
    assert "1 of the 1" in cli("generate rounded_entrance --target python --outputs K --out a").out
    content = json.loads(Path("a/certificate.json").read_text())
    (model,) = content["models"]
    own = model["proof"]["outputs"]["K"]
    assert model["worst_error"]["K"]["relative"] <= own["relative"] < 1e-14 and own["excluded"]
    assert model["proof"]["range"]["r"] == ["0", "1.5*d"] and model["proof"]["assumptions"]
    assert (
        cli("generate rounded_entrance --target python --outputs K --out a --no-proofs").status == 0
    )
    assert certificate.read(Path("a"))["models"][0]["proof"] is None


def test_a_page_carries_the_proof_unless_told_not_to(cli, with_proofs):
    for option, expected in (("", True), ("--no-proofs", False)):
        assert cli(f"docs sharp_entrance --format markdown --out book {option}").status == 0
        page = Path("book/sharp_entrance.md").read_text("utf-8")
        assert ("error in K is at most 8.6e-17 relative" in page) is expected


def test_a_stored_certificate_with_a_proof_opens(tmp_path):
    shutil.copy(ROOT / "tests/stored/certificate-1-proof.json", tmp_path / certificate.FILE)
    content = certificate.read(tmp_path)
    assert (
        certificate.is_intact(content) and content["models"][0]["proof"]["outputs"]["f"]["proved"]
    )
    renewed = headloss.generate("colebrook", target="python", out=tmp_path)
    assert renewed and renewed.kept == []


def test_a_loop_around_other_roots_is_not_proved():
    report = headloss.prove(loop_models.parallel())
    assert not report and "the loop of Q1 solves another equation" in repr(report)
