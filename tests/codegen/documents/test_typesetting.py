"""The typeset equations look as written, and mean what is computed."""

import re
from dataclasses import replace

import pytest
import sympy
from support import formula, slow_but, with_constant, x, y
from sympy.parsing.latex import parse_latex

from headloss.catalogue.opening import load
from headloss.codegen.typesetting.escaping import symbol_latex
from headloss.codegen.typesetting.mathematics import equation_latex, grouped_equations
from headloss.codegen.typesetting.typeset import Typesetter, value_box
from headloss.language import ln, log10, Quantity, sqrt
from headloss.symbolic.built_ins import built_in_names
from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.oracle.point import evaluate
from headloss.verification.cases.reading import cases_for
from headloss.verification.sampling import Box


def typeset(expression, values=None, inputs=(x, y)):
    model = load(formula(expression, inputs=inputs))
    boxes = {key: value_box(value) for key, value in (values or {}).items()}
    return Typesetter(model.symbols, boxes).box(model.equations[0].expression).latex


def test_order_and_constants_are_as_written():
    assert typeset(y / (3.7 * x)) == r"\dfrac{y}{3.7 \, x}"
    assert typeset((1 - x) / 2) == r"\dfrac{1 - x}{2}"
    assert typeset(y - 0.50 * x**2.5) == r"y - 0.50 \, x^{2.5}"


def test_logarithms():
    assert typeset(log10(x)) == typeset(sympy.log(x, 10)) == r"\log_{10}\left(x\right)"
    assert typeset(ln(x)) == typeset(sympy.log(x)) == r"\ln\left(x\right)"


def test_the_declared_latex_is_used():
    local, absolute = Quantity("K_local", r"K_{\mathrm{local}}", ""), Quantity("Kabs", "K_a", "")
    assert typeset(local + absolute, inputs=(local, absolute)) == r"K_{\mathrm{local}} + K_a"


def test_substituted_numbers_keep_their_brackets_and_digits():
    assert (
        typeset(2 * (x**2 + y), {"x": -3, "y": 1})
        == r"2 \cdot \left(\left(-3\right)^{2} + 1\right)"
    )
    assert typeset(y - x, {"x": -3, "y": 1.5e-6}) == r"1.5 \times 10^{-6} - \left(-3\right)"
    assert typeset(x**2, {"x": 1.5e-6}) == r"\left(1.5 \times 10^{-6}\right)^{2}"


@pytest.mark.parametrize(
    "latex", [r"\input{x}", "x$y", "a}{b", "x_", "x_1_2", "<script>", "^^5cinput", "50%", r"\\"]
)
def test_latex_that_is_no_symbol_gives_way_to_the_name(latex):
    with pytest.warns(UserWarning, match="not a plain symbol"):
        assert symbol_latex(Symbol("K_1", latex, "", "")) == r"\mathrm{K\_1}"


def with_plain_symbols(model):
    """The parser knows no multi-letter symbols, so each quantity is x with a number."""
    symbols = {
        key: replace(s, latex=f"x_{{{i}}}", unit="")
        for i, (key, s) in enumerate(model.symbols.items())
    }
    return replace(model, symbols=symbols)


def read_back(latex, model, values):
    """The value of typeset mathematics, by sympy's LaTeX parser. Only layout is removed first."""
    text = re.sub(r"\\(begin|end)\{aligned\}|\\\\|\\q?quad|\{\}|&|\\Big|\\left|\\right", " ", latex)
    text = re.sub(r"(x_\{\d+\}|\\pi)", r"(\1)", text.replace(r"\,", r"\cdot"))
    # Decimals become fractions, which the parser keeps exact.
    text = re.sub(
        r"(?<![\d.])(\d+\.\d+)",
        lambda m: (
            rf"(\frac{{{int(m[1].replace('.', ''))}}}{{{10 ** len(m[1].partition('.')[2])}}})"
        ),
        text,
    )
    known = {
        sympy.Symbol(s.latex): values[key]
        for key, s in model.symbols.items()
        if values.get(key) is not None
    }
    parsed = parse_latex(text, strict=False).xreplace({sympy.Symbol("pi"): sympy.pi})
    parsed = parsed.replace(sympy.Function("max"), sympy.Max)
    return parsed.xreplace({k: sympy.Float(str(v), 40) for k, v in known.items()}).evalf(30)


def cases_of(latex):
    """Each case's formula and condition."""
    body = latex.partition(r"\begin{cases}")[2].partition(r"\end{cases}")[0]
    return [case.split(r"\text{if }") for case in body.split(r"\\[2ex]")]


def holds(condition, model, values):
    signs = {"<": "<", r"\le": "<=", ">": ">", r"\ge": ">=", "=": "=="}
    verdicts = []
    for part in condition.split(r"\;\text{and}\;"):
        pieces = re.split(r" (<|>|=|\\le|\\ge) ", part)
        numbers = [read_back(piece, model, values) for piece in pieces[::2]]
        verdicts += [
            sympy.Rel(a, b, signs[s])
            for a, s, b in zip(numbers, pieces[1::2], numbers[1:], strict=False)
        ]
    return all(verdicts)


def assert_means_what_is_computed(model, computed):
    shown, checked = with_plain_symbols(model), set()
    samples = Box(computed).samples(40, seed=2, ends=False)
    # The reference cases reach branches that few samples do.
    required = {key: value for key, value in samples[0].items() if computed.input[key].required}
    cases = [
        required | {key: value for key, value in case.inputs.items() if key in computed.input}
        for case in cases_for(computed)
    ]
    for inputs in (*samples, *cases):
        try:
            result = evaluate(computed, inputs)
        except ValueError:
            continue
        for equations in grouped_equations(shown):
            applied = [
                e
                for e in equations
                if (e.branch is None or e.branch in result.branches) and e not in checked
            ]
            if not applied or result.values[applied[0].target] is None:
                continue
            if applied[0].expression.op == "interpolate":  # typeset as a table, not a formula
                checked.update(applied)
                continue
            latex, value = equation_latex(shown, equations), result.values[applied[0].target]
            if len(equations) > 1:
                (right,) = [
                    text
                    for text, condition in cases_of(latex)
                    if holds(condition, shown, result.values)
                ]
            else:
                left, *_, right = latex.split("=")
                value = read_back(left, shown, result.values)
            assert abs(read_back(right, shown, result.values) - value) <= 1e-20 * abs(value), latex
            checked.update(applied)
    assert {e.branch for e in shown.equations if e not in checked} <= {"no flow"}


@pytest.mark.parametrize(
    "name", slow_but(built_in_names(), "thick_orifice", "colebrook", "conical_entrance")
)
def test_an_independent_parser_reads_back_the_oracles_values(name):
    assert_means_what_is_computed(load(name), load(name))


def test_a_changed_coefficient_changes_document_and_kernel_alike():
    import headloss

    changed = with_constant("sharp_contraction", "lam", "0.622", "0.662")
    assert_means_what_is_computed(changed, changed)
    assert headloss.kernel(changed, "lam")(d_1=1e9, d_2=1).lam == pytest.approx(1.662)
    with pytest.raises(AssertionError, match=r"0\.662"):
        assert_means_what_is_computed(changed, load("sharp_contraction"))


def test_long_expressions_are_broken_and_keep_their_meaning():
    series = sum((n + 0.123456) * x**n for n in range(1, 11))
    model = load(formula(y - sqrt(series**2 + 1) / (series - 2) ** 3 * -(series + y)))
    assert equation_latex(model, model.equations).count(r"\\") >= 5
    assert_means_what_is_computed(model, model)
