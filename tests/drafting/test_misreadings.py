"""Print that is easily misread gets its right value, is marked as a guess, or is refused."""

import math

import pytest

from headloss.common.errors import ModelError
from headloss.language import Model
from headloss.latex.reader import read_latex
from headloss.latex.results import LatexError, Question
from headloss.symbolic.definition.plain_text import text_of
from headloss.verification.docstrings.doubles import value_of

POINT = {"a": 0.3, "b": 0.7, "d": 1.1, "e": 0.2, "x": 1.9, "I_0": 3.0, "V_in": 5.0, "T_ini": 7.0}
POINT |= {"k_1": 2.0, "k_minus1": 8.0, "T_1": 11.0, "T_2": 13.0, "T_c_1": 17.0, "T_c_2": 19.0}
POINT |= {"dT_dx": 23.0, "x_nt": 29.0}


def value(latex, known="", prefer=None):
    (statement,) = read_latex(f"y = {latex}", known.split(), prefer or {}).statements
    return pytest.approx(value_of(statement.sides[1], POINT), rel=1e-14)


@pytest.mark.parametrize(
    ("latex", "known", "expected"),
    [
        (r"\sin \pi (a/b)", "", math.sin(math.pi * 3 / 7)),
        (r"\sin a/\cos a", "", math.tan(0.3)),
        (r"\frac{1 + a/b}{4} \cdot 10^{6}", "", 2.5e6 / 7),
        (r"\frac{x^{1/2}}{3} \times 10^{3}", "", math.sqrt(1.9) * 1000 / 3),
        (r"(a/2) \times 10^{3}", "", 150),
        (r"2\,\mathrm{a}\,x", "a", 1.14),
        (r"a e^{bx}", "b x", 0.3 * math.exp(1.33)),
        (r"\frac{d + a}{d - a}", "", 1.75),
        (r"\frac{d^2}{d^2 + a^2}", "", 1.21 / 1.3),
        (r"\frac{d^3}{d x}", "", 1.21 / 1.9),
        (r"\frac{\mathrm{d}T}{\mathrm{d}x}", "d T x", 23),
        (r"k_1/k_{-1}", "", 0.25),
        (r"\sum_{n=1}^{2} n V_{in}", "", 15),
        (r"\sum_{i=1}^{2} (T_i - T_{ini})", "", 10),
        (r"\mathrm{e}^2", "", math.exp(2)),
        (r"a\,(1-0.3)", "", 0.21),
    ],
)
def test_what_is_settled(latex, known, expected):
    assert value(latex, known) == expected
    assert not any(x.is_guess for x in read_latex(f"y = {latex}", known.split()).ambiguities)


@pytest.mark.parametrize(
    ("latex", "known", "expected"),
    [
        (r"\frac{\cosh a(x-b)}{\cosh ax}", "", math.cosh(0.36) / math.cosh(0.57)),
        (r"\cosh a(x-b)/\cosh ax", "", math.cosh(0.36) / math.cosh(0.57)),
        (r"\sin x\,(a + 2)", "", math.sin(1.9) * 2.3),
        (r"\sin x (1 - \cos x)", "", math.sin(1.9) * (1 - math.cos(1.9))),
        (r"a x^{nt}", "", 8.7),
        (r"-a \frac{dT}{dx}", "d", -6.9),
        (r"I_0 (e^{a/b} - 1)", "", 3 * math.expm1(3 / 7)),
        (r"\sum_{i=1}^{2} T_{ci}", "", 36),
        (r"a (1 - e^2)", "", 0.288),
        (r"1/2\pi\sqrt{a b}", "", 1 / (2 * math.pi * math.sqrt(0.21))),
        (r"\pi/4 d^2", "", math.pi * 0.3025),
        (r"a\,(2)", "", 0.3),
    ],
)
def test_a_guess_is_marked_and_makes_no_model(latex, known, expected):
    assert value(latex, known) == expected
    with pytest.raises(ModelError, match="but may be"):
        Model.from_latex("m", f"y = {latex}", descriptions=dict.fromkeys(known.split(), "a size"))


@pytest.mark.parametrize(
    ("latex", "known", "question", "expected"),
    [
        (r"\ln 2x (a + 2)", "", Question.BRACKET, math.log(3.8) * 2.3),
        (r"\frac{d a}{d b}", "d", Question.DERIVATIVE, 3 / 7),
        (r"\sum_{i=1}^{2} T_{ini}", "", Question.INDEX, 14),
        (r"a\,(2)", "", Question.NUMBER_IN_BRACKETS, 0.6),
        (r"e^{-1}", "", Question.EULER, 5),
    ],
)
def test_the_other_reading(latex, known, question, expected):
    assert value(latex, known, {question: question.value[1]}) == expected


@pytest.mark.parametrize(
    ("latex", "cause"),
    [
        (r"9.81\,\mathrm{m/s^2} \cdot t", "a unit within"),
        (r"9.81 \mathrm{m/s^2} t", "a unit within"),
        (r"2\,\mathrm{kg} \cdot {t}", "a unit within"),
        (r"2\,\mathrm{m} \cdot 3", "a unit within"),
        (r"2\,\mathrm{R}\,T", "a unit within"),
        (r"x + 5\,\mathrm{mm}", "a unit within"),
        (r"x \quad \text{for } x < 5\,\mathrm{mm}", "a unit within"),
        (r"\begin{cases} 1 & x < 5\,\mathrm{mm} \\ 2 & \text{else} \end{cases}", "a unit within"),
        (r"m x \quad \text{for } x < 5\,\mathrm{m}", "a unit or a symbol"),
        (r"0.5\,\text{Da}", "a unit or a symbol"),
        (r"a\,\text{SNR}", "a remark or a factor"),
        (r"a e^{bx}", "a product or one name"),
        (r"\frac{d}{d x} x^2", "a derivative"),
        (r"x \quad \text{unless } x > 1", "words stand"),
    ],
)
def test_what_is_refused(latex, cause):
    with pytest.raises(LatexError, match=cause):
        read_latex(f"y = {latex}")


def test_rough_limits():
    (statement,) = read_latex(r"y = x \quad 1 \lesssim x, z \gtrsim 2").statements
    assert text_of(statement.condition) == "1 <= x and z >= 2"
