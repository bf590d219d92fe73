"""`verify`, `audit`, `generate` and `docs` as functions."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import formula, with_constant, x

import headloss
from headloss.catalogue.opening import load
from headloss.codegen.targets.vectors import Row
from headloss.language import sqrt
from headloss.publishing.folder import Folder, Request
from headloss.verification.verdict import objections, scored

QUICK = {"target": "python", "samples": 10}
MARKUP = "<script>alert(1)</script> costs $5 & $6"


def wrong_colebrook():
    return with_constant("colebrook", "f", "2.51", "2.15")


def test_a_report_has_the_keys_of_the_commands_json(cli):
    report = headloss.verify("colebrook", **QUICK)
    assert report and report.passed is True and report.seed == 1
    assert report.as_dict() == cli("verify colebrook --target python --samples 10 --json").json
    assert report.models[0].kernels.python.failures == 0 and report.models[0]["problems"] == []
    assert str(report) + "\n" == cli("verify colebrook --target python --samples 10").out
    assert headloss.audit("sharp_entrance").as_dict() == cli("audit sharp_entrance --json").json
    with pytest.raises(AttributeError, match="no 'modles' among passed, seed, not_run, models"):
        _ = report.modles


def test_a_failure_begins_with_its_cause():
    report = headloss.verify(wrong_colebrook(), **QUICK)
    assert not report
    assert repr(report).startswith("FAILED colebrook: ")
    assert "2.51" in report.models[0].suggested_edits[0] and "2.51" in repr(report)


def test_a_kernel_that_was_not_run_is_named(monkeypatch):
    monkeypatch.setenv("FC", "no-such-compiler")
    assert "not run: fortran" in repr(
        headloss.verify("colebrook", target="python,fortran", samples=10)
    )
    assert not headloss.verify("colebrook", target=["fortran"], samples=10)


def test_a_model_without_a_file_gets_a_counterexample_in_python():
    source = "from support import *\nfrom headloss.language import *\nm = Model('m')\n"
    source += "m.input(x)\nm.sample(x, -1, 1)\nm.define(z, sqrt(x))"
    exec(compile(source, "<cell>", "exec"), cell := {"headloss": headloss})
    report = headloss.audit(cell["m"])
    assert not report and repr(report).startswith("REFUTED in m, ")
    (command,) = [line for each in report.models[0].findings for line in each.commands]
    with pytest.raises(headloss.EvaluationError, match="square root of a negative"):
        eval(command, cell)


def test_users_text_stays_text_in_html(tmp_path):
    model = formula(x + 1, inputs=[x])
    model.note(MARKUP)

    def failing(x):
        raise ValueError(MARKUP)

    for report in (
        headloss.audit(model),
        headloss.compare(model, failing, output="z", samples=10),
        headloss.generate(model, target="python", out=tmp_path / "<script>"),
    ):
        html = report._repr_html_()
        assert "<table" in html and "<script>" not in html and "&lt;script&gt;" in html
        assert json.loads(json.dumps(report.as_dict(), allow_nan=False))["passed"] == bool(report)


def test_generate_and_its_check(tmp_path):
    report = headloss.generate("colebrook", target="python", out=str(tmp_path), derivatives="f/Re")
    assert report and report.verified and report.written
    assert report.files == sorted(path.name for path in tmp_path.iterdir())
    assert str(report).endswith("in that folder:\n  python selftest.py")
    stale = headloss.generate("colebrook", target="python", out=tmp_path, check=True)
    assert not stale and not stale.verified and "colebrook.py is stale" in repr(stale)


def test_a_failed_generate_is_false_and_writes_nothing(tmp_path):
    report = headloss.generate(wrong_colebrook(), target="python", out=tmp_path / "k")
    assert not (report or report.written or report.verified or (tmp_path / "k").exists())
    assert repr(report).startswith("nothing was written, since a check failed: colebrook")


def test_files_written_without_a_toolchain_are_not_verified(tmp_path, monkeypatch):
    monkeypatch.setenv("FC", "no-such-compiler")
    report = headloss.generate("colebrook", target="fortran", out=tmp_path)
    assert report.written and not report and not report.verified
    assert "not verified" in repr(report)
    again = headloss.generate("colebrook", target="fortran", out=tmp_path, check=True)
    assert again and not again.verified and "not verified" in repr(again)


def test_samples_that_a_workbook_cannot_hold_are_declined():
    huge = formula(x, inputs=[x])
    huge.sample(x, 1.0e308, 1.7e308)
    folder = Folder(Request([load(huge)], "xlsx"))
    (item,), target = folder.target.items, folder.target
    perfect = [
        Row(each.outcomes[0].sign, {"z": each.outcomes[0].outputs["z"].value})
        for each in target.vectors(item)
    ]
    score = scored(target, item, perfect)
    assert (score.failures, score.declined) == (0, 40)
    (objection,) = objections(folder.coverages[0], [], {"xlsx": score})
    assert "samples" in objection and "narrow the sampled ranges" in objection


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: headloss.verify([]), "list of models is empty"),
        (lambda: headloss.verify("water", target="pyton"), "did you mean python"),
        (lambda: headloss.verify("water", samples=2.5), "samples must be a whole number"),
        (lambda: headloss.audit("water", budget="2"), "budget must be a number"),
        (lambda: headloss.generate("water", target="C", out="k"), "did you mean c"),
        (lambda: headloss.generate("water", target="c", out=None), "out must be a path"),
        (lambda: headloss.docs("water", format="htm", out="k"), "did you mean html"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(headloss.InputError, match=message):
        call()


def test_calls_from_threads(tmp_path):
    model = formula(sqrt(x**2 + 1), inputs=[x])
    with ThreadPoolExecutor(3) as pool:
        calls = [
            pool.submit(headloss.audit, model),
            pool.submit(headloss.verify, model, **QUICK),
            pool.submit(headloss.docs, model, format="markdown", out=tmp_path),
        ]
    assert all(call.result() for call in calls)
    assert calls[2].result().entry == str(tmp_path / "README.md")
    assert "sqrt" in (tmp_path / "formula.md").read_text("utf-8")


def test_a_script_without_a_main_guard_runs_once_and_imports_lazily(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import sys, headloss\n"
        "[getattr(headloss, name) for name in headloss.__all__]\n"
        "print({'sympy', 'numpy', 'mpmath', 'pint'} & sys.modules.keys())\n"
        "print(bool(headloss.audit(['sharp_entrance', 'sharp_discharge', 'mitre_bend'])))\n"
        "print(all(callable(getattr(headloss, name)) for name in headloss.__all__))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert done.stdout.split() == ["set()", "True", "True"], done.stderr


def test_show_lists_specific_gravity_where_it_stands_in(cli):
    assert "SG for rho" in " ".join(cli("show mitre_bend").out.split())
    assert "SG" not in cli("show colebrook").out
