"""`Model.from_latex`."""

import math

import pytest

import headloss
from headloss.catalogue.opening import load
from headloss.common.errors import ModelError
from headloss.language import Model, oo

COLEBROOK = r"\frac{1}{\sqrt{f}} = -2 \log\left(\frac{r}{3.7} + \frac{2.51}{Re \sqrt{f}}\right)"


def value(model, output, **inputs):
    return float(getattr(headloss.oracle(model, output, digits=20)(**inputs), output))


@pytest.mark.parametrize("between", [None, {"f": (0.001, 1)}, {"f": (0, oo)}])
def test_an_implicit_equation(between):
    model = Model.from_latex("pipe", COLEBROOK, log="log10", between=between)
    expected = value("colebrook", "f", Re=1e5, rel_roughness=1e-3)
    assert value(model, "f", Re=1e5, r=1e-3) == pytest.approx(expected, rel=1e-14)


def test_the_keywords_of_from_sympy():
    model = Model.from_latex(
        "loss",
        r"\Delta T = \frac{q}{\rho_c C_{th}}",
        units={r"\Delta T": "K", "q": "J", "rho_c": "kg", "C_{th}": "J/(kg*K)"},
        descriptions={"q": "heat"},
        kinds={"Delta_T": "difference"},
        ranges={"q": (1, 50)},
        defaults={"C_th": 4180},
        title="Warming",
    )
    found = load(model)
    assert [*found.input, *found.outputs] == ["q", "rho_c", "C_th", "Delta_T"]
    assert (found.symbols["q"].description, found.symbols["Delta_T"].kind) == ("heat", "difference")
    assert (found.spans[0].low.text, found.spans[0].high.text) == ("1", "50")
    assert value(model, "Delta_T", q=836, rho_c=2) == pytest.approx(0.1, rel=1e-15)


def test_an_expression_and_a_chosen_unknown():
    model = Model.from_latex("m", r"0.316 \, Re^{-1/4}", output="f_D")
    assert value(model, "f_D", Re=1e4) == pytest.approx(0.0316, rel=1e-15)
    model = Model.from_latex("m", r"p V = n R T", output="T")
    assert value(model, "T", p=6, V=4, n=2, R=3) == 4


def test_what_was_decided_is_noted_and_what_looks_wrong_is_a_warning():
    with pytest.warns(UserWarning, match="the dimensions do not fit"):
        model = Model.from_latex("m", "h = v^2/2g^2", units={"h": "m", "v": "m/s", "g": "m/s^2"})
    assert "all under the slash" in " ".join(load(model).notes)
    assert value(model, "h", v=4, g=2) == 2
    assert math.isclose(value(Model.from_latex("m", r"y = \log x", log="ln"), "y", x=math.e), 1)


@pytest.mark.parametrize(
    ("text", "keywords", "cause"),
    [
        (COLEBROOK, {}, "may be ln"),
        (r"p V = n R T", {}, "may be meant for V"),
        ("$$y = x$$ $$z = \\int y$$", {}, "an integral"),
        ("y = (x", {}, "not closed"),
        ("y = x", {"units": {"z": "m"}}, "symbol in units"),
        ("y = x", {"units": {"x": "blargs"}}, "blargs"),
        ("y = x", {"ranges": {"x": 3}}, "takes (low, high)"),
        ("y = x", {"ranges": {"y": (1, 2)}}, "symbol in ranges"),
        ("y = x", {"log": "2"}, "log is log10 or ln"),
        (3, {}, "is a text"),
    ],
)
def test_what_is_open_is_refused(text, keywords, cause):
    with pytest.raises(ModelError) as refusal:
        Model.from_latex("m", text, **keywords)
    assert cause in str(refusal.value)
