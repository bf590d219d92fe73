"""The reader of LaTeX, on the idioms of handbooks, papers and docstrings."""

import pickle
import time

import pytest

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


READINGS = [
    (r"Nu = 0.023Re^{0.8}Pr^{0.4}", "", "Nu = 0.023*Re^0.8*Pr^0.4"),
    (r"Q = m_cC_{p,c}\Delta T", "", "Q = m_c*C_p_c*Delta_T"),
    (r"y = Re_DPr", "Re_D Pr", "y = Re_D*Pr"),
    (r"V = \frac{RT}{P}", "R T P", "V = R*T/P"),
    (r"y = 2gH", "g H", "y = 2*g*H"),
    (r"y = \rho_l T_c", "rhol Tc", "y = rhol*Tc"),
    (r"y = T_ref + 1", "T_ref", "y = T_ref + 1"),
    (r"y = x(1 + z)", "x z", "y = x*(1 + z)"),
    (r"y = 0.50 + .25 - 1.0E-3 + 2.10\times10^{-3}x", "", "y = 0.50 + 0.25 - 1.0e-3 + 2.10e-3*x"),
    (r"y = 0,02 + 1{,}5x + 10\,000", "", "y = 0.02 + 1.5*x + 10000"),
    (r"y = 0.5 + 12,500x", "", "y = 0.5 + 12500*x"),
    (r"y = \dot m \bar{C}_p \mathrm{Re}_{\rm w}", "", "y = m_dot*C_bar_p*Re_w"),
    (r"y = P^{sat}_i T^* f^{(0)} x'", "", "y = P_i_sat*T_star*f_0*x_prime"),
    (r"y = Pr^{1/3}_l", "", "y = Pr_l^(1/3)"),
    (r"y = \frac12 x^2z + \sqrt[3]{x} + {a \over b}", "", "y = 1/2*x^2*z + x^(1/3) + a/b"),
    (r"y = v^2/2g + 1/2 x", "", "y = v^2/(2*g) + 1/2*x"),
    (r"y = e^{-x} + \sin^2\theta\cos 2x", "", "y = exp(-x) + sin(theta)^2*cos(2*x)"),
    (r"y = \tan^{-1}(x) + \log_2 x + \lg x", "", "y = atan(x) + ln(x)/ln(2) + log10(x)"),
    (
        r"y = |a - |b|| \left|c\right| \max(0,1,x)",
        "",
        "y = abs(a - abs(b))*abs(c)*max(max(0, 1), x)",
    ),
    (r"y = \operatorname{erf}(x) + exp(x) + \coth x", "", "y = erf(x) + exp(x) + 1/tanh(x)"),
    (r"y = \sin 30^\circ", "", "y = sin(30*pi/180)"),
    ("ΔP = ρ·v²/2 − μ₀", "", "Delta_P = rho*v^2/2 - mu_0"),
    (r"y = \phi\varphi\varepsilon", "", "y = phi*varphi*epsilon"),
    (r"1/\sqrt{f} = a = b", "", "1/sqrt(f) = a = b"),
    (r"y = \sum_{i=0}^{2} a_i x^i + 1", "", "y = a_0*x^0 + a_1*x^1 + a_2*x^2 + 1"),
    (r"f(x) = 2x, \quad y = 3f(x)", "", "f = 2*x; y = 3*f"),
    (r"\frac{dP}{dz} = -\rho g", "", "dP_dz = -rho*g"),
    (r"f = 64/Re \text{ for } Re < 2300", "", "f = 64/Re if Re < 2300"),
    (r"y = x,\; 10^4 < x \le 10^5", "", "y = x if 10^4 < x and x <= 10^5"),
    (r"y = x \quad (x \ge 1)", "", "y = x if x >= 1"),
    (r"\text{if } n = 1: y = x", "", "y = x if n == 1"),
    (
        r"y = \begin{cases} x & -1 < x \\ -x & \text{otherwise} \end{cases}",
        "",
        "y = x if -1 < x; y = -x if -1 >= x",
    ),
    (
        r"y = \left\{\begin{array}{ll} 1, & x<0 \\[1ex] 2, & x \ge 0 \end{array}\right.",
        "",
        "y = 1 if x < 0; y = 2 if x >= 0",
    ),
    (
        r"\begin{align*} a &= b \\ &\quad + c \\ d &= 2a \\ &= k \end{align*}",
        "",
        "a = b + c; d = 2*a = k",
    ),
    ("a = b\nc = d", "", "a = b; c = d"),
    (r"\newcommand{\half}[1]{\frac{#1}{2}} y = \half{x} % note", "", "y = x/2"),
]


@pytest.mark.parametrize(("latex", "known", "expected"), READINGS)
def test_a_formula_keeps_its_order_and_digits(latex, known, expected):
    assert shown(read_latex(latex, known.split())) == expected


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
