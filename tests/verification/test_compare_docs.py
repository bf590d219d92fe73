"""`compare --docs`, on a library with known slips."""

import json
import math
import time

import documented_library as library
import pytest

import headloss
from headloss.verification.docstrings import calls
from headloss.verification.docstrings.judge import judge

VERDICTS = {
    "agrees": "agrees",
    "differs": "differs",
    "unjudged": "not judged",
    "unread": "not read",
}
NAMES = [name for name in vars(library) if name.partition("_")[0] in VERDICTS]


@pytest.fixture(scope="module")
def report():
    return headloss.compare_docs(library.__file__, accepted=["differs_in_a_sign", "mended"])


@pytest.fixture(scope="module")
def found(report):
    return {each.function.rpartition(":")[2]: each for each in report.functions}


def test_each_function_gets_its_verdict_even_after_a_crash(found):
    expected = {name: VERDICTS[name.partition("_")[0]] for name in NAMES}
    assert {name: each.verdict for name, each in found.items()} == expected


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("differs_in_a_digit", "1.156 in place of 1.56"),
        ("differs_on_a_far_branch", "0.125 in place of 0.123"),
        ("differs_in_a_boundary", "elsewhere than at Re < 2300"),
        ("differs_in_a_sign", "- in place of +"),
        ("differs_in_its_unit", "2000 in place of 2"),
    ],
)
def test_a_difference_has_a_point_both_values_and_its_slip(found, name, cause):
    finding = found[name]
    assert cause in finding.cause
    assert finding.returned == getattr(library, name)(**finding.point)
    assert not math.isclose(finding.documented, finding.returned, rel_tol=1e-3)


def test_what_was_assumed_is_told(found):
    assert "in the formula, the result is in kPa" in found["agrees_in_stated_units"].assumptions
    assert "constants are printed rounded" in found["agrees_with_rounded_constants"].assumptions
    assert "epsilon is eD" in found["agrees_implicitly"].assumptions


def test_accepted_differences_are_kept_apart(report, found):
    assert not report
    assert [name for name, each in found.items() if each.accepted] == ["differs_in_a_sign"]
    assert report.accepted_but_not_differing == ["mended"]
    assert "1.156" in repr(report) and "differs_in_a_sign" not in repr(report)


def test_the_page_typesets_formulas_and_keeps_text_as_text(report, tmp_path):
    report.save(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "<mfrac>" in page and "1.156 in place of 1.56" in page
    assert "<script" not in page


def test_the_command(cli):
    target = f"{library.__file__}:differs_in_a_sign"
    ran = cli("compare --docs", target, "--json")
    content = json.loads(ran.out)
    assert (ran.status, content["passed"]) == (1, False)
    assert {"function", "verdict", "reason", "point", "cause"} <= content["functions"][0].keys()
    assert cli("compare --docs", target, "--accept", "differs_in_a_sign").status == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--docs", "no_such_library"], "cannot load no_such_library"),
        (["--docs", "math", "--tolerance", "1%"], "--tolerance has no use with --docs"),
        (["colebrook"], "required: SUBJECT, --output"),
    ],
)
def test_bad_input_is_named(cli, arguments, message):
    ran = cli("compare", *arguments)
    assert ran.status == 2 and message in ran.err


def test_a_function_that_hangs_is_not_judged(monkeypatch):
    def waits(x):
        """$$y = x$$"""
        time.sleep(60)

    monkeypatch.setattr(calls, "LONGEST_CALL", 0.05)
    finding = judge(waits)
    assert finding.verdict == "not judged" and "did not return" in finding.reason
