"""The reader of LaTeX, on the idioms of handbooks, papers and docstrings."""

import pickle
import time

import pytest
from latex_idioms import READINGS

from headloss.latex.macros import macros_in
from headloss.latex.reader import read_blocks, read_condition, read_latex, symbol_name
from headloss.latex.results import Basis, Fault, LatexError, Question
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.tree import TRUE


def shown(reading):
    return "; ".join(
        " = ".join(map(text_of, each.sides))
        + ("" if each.condition is TRUE else f" if {text_of(each.condition)}")
        for each in reading.statements
    )


@pytest.mark.parametrize(("latex", "known", "expected"), READINGS)
def test_a_formula_keeps_its_order_and_digits(latex, known, expected):
    assert shown(read_latex(latex, known.split())) == expected


@pytest.mark.parametrize(
    "latex",
    [
        r"y = \sin{2}x",
        r"y = 2\frac12 x",
        r"y = \sum_{i=1}^{2} a_i / \sum_{i=1}^{2} b_i",
        r"y = \sin\theta^\circ",
        r"y = x \quad \text{for } 0 < x, z < 1",
    ],
)
def test_what_prints_like_another_formula_is_refused(latex):
    with pytest.raises(LatexError) as refusal:
        read_latex(latex, ["x", "y", "z"])
    assert refusal.value.fault is Fault.AMBIGUOUS


def test_what_stands_beside_a_formula_is_not_multiplied_in():
    (cited,) = read_latex(r"K = 2x \quad ([1] \text{ equation } 13.4) \tag{7a}").statements
    assert (text_of(cited.sides[1]), cited.citation, cited.tag) == (
        "2*x",
        "[1] equation 13.4",
        "7a",
    )
    assert read_latex(r"K = x \qquad (3.2)").statements[0].tag == "3.2"
    assert read_latex(r"g = 9.81 \, \text{m/s}^2").statements[0].unit == "m/s^2"
    assert read_latex(r"f = 64/Re \text{ for slow flow}").statements[0].remark == "for slow flow"


def test_symbols_keep_their_latex_and_can_be_renamed():
    reading = read_latex(r"\Delta P = C_{th} \rho_c", {r"\Delta P": "dP"})
    assert reading.symbols == {"dP": r"\Delta P", "C_th": "C_{th}", "rho_c": r"\rho_c"}
    assert [symbol_name(x) for x in (r"\beta", r"\mathrm{Re}", "N_{Re_o}", "ρ_m", "NRe_o")] == (
        ["beta", "Re", "N_Re_o", "rho_m", "NRe_o"]
    )


def test_blocks_know_what_the_others_define():
    first, _ = read_blocks([r"y = 2UAx", r"UA = 3x"])
    assert shown(first) == "y = 2*UA*x"
    macros = macros_in(r"\def\Rey{\mathrm{Re}} text \DeclareMathOperator{\sgn}{sgn}")
    assert shown(read_latex(r"y = \sgn(\Rey)", macros=macros)) == "y = sign(Re)"
    assert text_of(read_condition("n = 1").statements[0].condition) == "n == 1"


@pytest.mark.parametrize(
    ("latex", "question", "readings"),
    [
        (r"y = \log x", Question.LOG, ["log10(x)", "ln(x)"]),
        (r"y = 2kA", Question.LETTERS, ["2*k*A", "2*kA"]),
        (r"y = f(T)", Question.CALL, ["f*T", "f"]),
        (r"y = 1,013x", Question.COMMA, ["1.013*x", "1013*x"]),
        (r"y = 2\frac{1}{4}", Question.MIXED, ["2 + 1/4", "2*(1/4)"]),
    ],
)
def test_what_nothing_settles_is_refused_until_an_option_does(latex, question, readings):
    with pytest.raises(LatexError) as refused:
        read_latex(latex)
    assert (refused.value.fault, refused.value.question) == (Fault.AMBIGUOUS, question)
    for reading, expected in zip(question.value, readings, strict=True):
        found = read_latex(latex, prefer={question: reading})
        assert shown(found) == f"y = {expected}"
        assert [(x.question, x.basis) for x in found.ambiguities] == [(question, Basis.OPTION)]


@pytest.mark.parametrize(
    ("latex", "question", "other"),
    [
        (r"y = a/b c", Question.SLASH, "a/b*c"),
        (r"y = \ln a b", Question.ARGUMENT, "ln(a)*b"),
        (r"y = \ln(x)^2", Question.FUNCTION_POWER, "ln(x^2)"),
        (r"y = 45^\circ", Question.DEGREES, "45"),
    ],
)
def test_a_convention_is_reported_and_can_be_overruled(latex, question, other):
    (found,) = read_latex(latex).ambiguities
    assert (found.question, found.basis) == (question, Basis.CONVENTION)
    assert shown(read_latex(latex, prefer={question: question.value[1]})) == f"y = {other}"


@pytest.mark.parametrize(
    ("latex", "fault", "at"),
    [
        (r"y = (a + b", Fault.SYNTAX, "(a"),
        (r"y = a + b)", Fault.SYNTAX, ")"),
        (r"y = 2 3", Fault.SYNTAX, "2 3"),
        (r"y = a \quad (1 + b)", Fault.SYNTAX, "(1"),
        (r"y = \int_0^1 x dx", Fault.UNSUPPORTED, r"\int"),
        (r"y = \sum_i x_i", Fault.UNSUPPORTED, r"\sum"),
        (r"y = \text{interp}(x + 1)", Fault.UNSUPPORTED, r"\text"),
        (r"y = a \pm b", Fault.UNSUPPORTED, r"\pm"),
        (r"y = \input{/etc/passwd}", Fault.UNSUPPORTED, r"\input"),
    ],
)
def test_a_refusal_gives_its_place(latex, fault, at):
    with pytest.raises(LatexError) as refused:
        read_latex(latex)
    error = pickle.loads(pickle.dumps(refused.value))
    assert error.fault is fault
    assert latex[error.place.start :].startswith(at)
    assert f"column {error.place.start + 1}" in str(error)


@pytest.mark.parametrize(
    "latex",
    [
        r"\def\a{\a} y = \a",
        r"\def\a#1{\a{#1#1}} y = \a{x}",
        "y = " + "(" * 3000 + "x" + ")" * 3000,
        "y = " + "{" * 3000 + "x" + "}" * 3000,
        "y = " + r"\mathbf{1" * 500 + "}" * 500,
        "y = " + "-" * 3000 + "x",
        "y = x" + "+x" * 3000,
        "y = " + r"\sum_{i=1}^{99}" * 9 + "x",
    ],
    ids=range(8),
)
def test_endless_input_is_refused_quickly(latex):
    start = time.process_time()
    with pytest.raises(LatexError) as refused:
        read_latex(latex)
    assert refused.value.fault is Fault.LIMIT
    assert time.process_time() - start < 2
