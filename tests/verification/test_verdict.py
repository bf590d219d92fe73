"""One verdict for `verify` and `generate`, in which what was not judged is no agreement."""

import json
import math

import pytest
from support import require_target

from headloss.codegen.targets.printer import Printer

HEAD = """
from headloss.language import *
x, y, z = (Quantity(name, name, "a number") for name in "xyz")
model = Model("own")
model.input(x)
"""
CHURCHILL = """
model.possible(x > 0)
model.sample(x, 1e-3, 1e8)
A = (2.457 * ln(1 / ((7 / x) ** 0.9 + 0.27e-4))) ** 16
model.define(z, 8 * ((8 / x) ** 12 + 1 / (A + (37530 / x) ** 16) ** 1.5) ** (exact(1) / 12))
"""
LOG_MEAN = """
model.input(y)
model.possible(x > 0, y > 0)
model.sample(x, 1, 100)
model.sample(y, 1, 100)
model.define(z, Piecewise((x, Eq(x, y)), ((x - y) / ln(x / y), True)))
"""
FANNO = """
model.possible(x >= 0)
model.sample(x, 0, 50)
friction = (1 - z**2) / (1.4 * z**2) + 2.4 * ln(2.4 * z**2 / (2 + 0.4 * z**2)) / 2.8
model.solve(z, Eq(friction, x), between=(0.001, 1), start=0.3)
"""
MODELS = {  # the rest of the file, and what is held against it
    "Churchill": (CHURCHILL, ""),
    "softplus": ("model.sample(x, 0.1, 1000); model.define(z, x / ln(1 + exp(x)))", ""),
    "log mean": (LOG_MEAN, ""),
    "Fanno": (FANNO, ""),
    "zero by cancellation": ("model.sample(x, 0, 2); model.define(z, 1 - Min(1, x / 0.7))", ""),
    "a root that is zero": (
        "model.sample(x, 0, 10)\n"
        "model.solve(z, Eq((1 + z) ** 2 - 1, Max(x - 5, 0)), between=(0, 10), start=1)",
        "",
    ),
    "no digit left as it is written": (
        "model.sample(x, 1e-9, 1e-8); model.define(z, (1 - cos(x)) / x**2)",
        "",
    ),
    "no digit that the input decides": (
        "model.sample(x, 1e14, 1e15); model.define(z, sin(x / 3))",
        "beyond what doubles can hold or decide",
    ),
    "a branch that is never reached": (
        "model.sample(x, 1, 2); model.define(z, Piecewise((1, x**2 < -1), (x, True)))",
        "no point reached the branch",
    ),
    "an output that is never calculated": (
        "model.sample(x, 1, 2); model.input(y, optional=True); model.possible(y > 0)\n"
        "model.define(z, x * y)",
        "no point gives z a value",
    ),
}


@pytest.fixture
def own(tmp_path):
    return lambda rest: (tmp_path / "own.py").write_text(HEAD + rest)


def words(ran):
    return " ".join((ran.out + ran.err).split())


@pytest.mark.parametrize(("rest", "objection"), MODELS.values(), ids=MODELS)
def test_both_commands_give_one_verdict(cli, own, tmp_path, rest, objection):
    own(rest)
    for ran in (
        cli("verify own.py --target python"),
        cli("generate own.py --target python --out k"),
    ):
        assert (ran.status, objection in words(ran)) == (bool(objection), True), words(ran)
    assert (tmp_path / "k").exists() != bool(objection)


def test_what_was_not_judged_is_named_in_the_report_and_the_certificate(cli, own, tmp_path):
    own("model.sample(x, 1, 1e10); model.define(z, sin(x / 3))")
    assert "Not judged" in cli("verify own.py --target python").out
    assert "Not judged" in cli("generate own.py --target python --out k").out
    (certified,) = json.loads((tmp_path / "k/certificate.json").read_text())["models"]
    (verified,) = cli("verify own.py --target python --json").json["models"]
    assert certified["not_judged"] == verified["not_judged"] != []
    for gap in certified["not_judged"]:
        assert abs(gap["example"]["x"] / math.tan(gap["example"]["x"] / 3)) > 1e9


def test_the_certificate_names_each_repair(cli, own, tmp_path):
    own(LOG_MEAN)
    assert "Not judged" not in cli("generate own.py --target python --out k").out
    (certified,) = json.loads((tmp_path / "k/certificate.json").read_text())["models"]
    (repair,) = certified["repairs"]
    assert repair["written"] == "ln(x/y)" and "log1p((x - y)/y)" in repair["stable"]
    assert not certified["checks_digits"]


def test_a_wrong_status_is_told_in_words(cli, own, monkeypatch):
    own(FANNO)
    render = Printer.render
    monkeypatch.setattr(
        Printer, "render", lambda *a, **k: render(*a, **k).replace("range(200)", "range(1)")
    )
    ran = cli("verify own.py --target python")
    assert "a refusal (the equation for z has no root that could be found)" in words(ran)


def test_a_workbook_that_declines_most_samples_is_not_verified(cli, own):
    require_target("xlsx")
    own("model.sample(x, 700, 1000); model.define(z, x / ln(1 + exp(x)))")
    ran = cli("verify own.py --target xlsx,python --samples 10")
    assert (ran.status, "FAILED own: xlsx kernel" in ran.out, "python kernel" in ran.out) == (
        1,
        True,
        False,
    )
