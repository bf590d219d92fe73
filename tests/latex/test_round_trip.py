"""What the typesetter prints is read back as the same mathematics, and damage is never fatal."""

import math
import random
import re

import pytest
from latex_idioms import READINGS
from random_models import RandomModel
from support import slow_but

from headloss.catalogue.opening import load
from headloss.codegen.typesetting.mathematics import condition_of, equation_latex, grouped_equations
from headloss.latex.reader import read_latex
from headloss.latex.results import LatexError
from headloss.symbolic.built_ins import built_in_names
from headloss.symbolic.definition.tree import name, Node, number, walk
from headloss.verification.docstrings.doubles import value_of


def assert_alike(found, expected, latex):
    """In names and digits, and in value at random points."""

    def digits(node):
        return {float(part.text) for part in walk(node) if part.op == "number"}

    assert found.names == expected.names, latex
    assert digits(expected) - {2.0} <= digits(found) or "10^" in latex, latex
    generator = random.Random(0)
    for _ in range(6):
        point = {key: generator.uniform(0.1, 2) for key in sorted(expected.names)}
        ours, theirs = value_of(found, point), value_of(expected, point)
        both_lack = not math.isfinite(ours) and not math.isfinite(theirs)
        assert both_lack or ours == pytest.approx(theirs, rel=1e-6, abs=1e-9), latex


def assert_read_back(model):
    known = {symbol.latex: key for key, symbol in model.symbols.items()}
    for equations in grouped_equations(model):
        first = equations[0]
        ops = {part.op for each in equations for part in walk(each.shown)}
        if first.derivative_of or ops & {"interpolate", "coefficient"}:
            continue  # their numbers are printed elsewhere, in a table
        latex = equation_latex(model, equations)
        used = {first.target}.union(*(each.expression.names for each in equations))
        used |= {key for each in equations for key in condition_of(model, each.branch).names}
        own = {model.symbols[key].latex: key for key in used}
        statements = read_latex(latex, known | own).statements
        assert len(statements) == len(equations), latex
        for statement, equation in zip(statements, equations, strict=True):
            left, right = statement.sides
            if equation.root:
                assert_alike(
                    right if left is number(0) and right.op == "sub" else Node("sub", left, right),
                    equation.expression,
                    latex,
                )
            else:
                assert left is name(equation.target), latex
                assert_alike(right, equation.expression, latex)
            if len(equations) > 1:
                assert_alike(statement.condition, condition_of(model, equation.branch), latex)


@pytest.mark.parametrize("model", slow_but(built_in_names(), "thick_orifice", "colebrook"))
def test_a_built_in_model_is_read_back(model):
    assert_read_back(load(model))


@pytest.mark.parametrize("first", slow_but(range(0, 300, 30), 0))
def test_random_models_are_read_back(first):
    for seed in range(first, first + 30):
        assert_read_back(load(RandomModel(seed).model))


@pytest.mark.parametrize("seed", slow_but(range(10), 0))
def test_damaged_latex_is_read_or_refused_with_a_place(seed):
    generator = random.Random(seed)
    sources = [re.findall(r"\\[a-zA-Z]+|.", latex, re.DOTALL) for latex, _, _ in READINGS]
    pieces = [piece for source in sources for piece in source]
    outcomes = set()
    for _ in range(700):
        parts = list(generator.choice(sources))
        for _ in range(generator.randint(1, 4)):
            at = generator.randrange(len(parts) + 1)
            parts[at : at + generator.randint(0, 2)] = generator.sample(
                pieces, generator.randint(0, 2)
            )
        latex = "".join(parts)
        try:
            reading = read_latex(latex, ["x", "a"])
        except LatexError as error:
            assert 0 <= error.place.start <= len(latex), latex
            outcomes.add(error.fault)
            continue
        nodes = [node for each in reading.statements for node in (*each.sides, each.condition)]
        assert all(node.names <= reading.symbols.keys() for node in nodes), latex
        assert all(key.isidentifier() for key in reading.symbols), latex
        outcomes.add("read")
    assert outcomes >= {"read", "syntax", "unsupported", "ambiguous"}
