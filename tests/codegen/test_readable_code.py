"""Generated code is read by whoever adopts it."""

import re

import pytest
from support import formula, x, y

from headloss.catalogue.opening import load
from headloss.codegen.lowering.lower import lower
from headloss.codegen.targets.line_breaks import broken
from headloss.codegen.targets.registry import TARGETS

LANGUAGES = [name for name in TARGETS if name != "xlsx"]


def source(model, target):
    files = TARGETS[target].printer(lower(load(model))).files()
    return max(files.values(), key=len)


@pytest.mark.parametrize("target", LANGUAGES)
def test_the_equations_come_before_the_checks_the_search_and_the_messages(target):
    text = source("thick_orifice", target)
    last_equation = text.index("hydraulic power lost [W]", text.index("0.0696"))
    for later in ("d_o < d", "A bracketed search", "must be a finite number", "in extended floats"):
        assert text.index(later) > last_equation, later
    assert re.search(r"f_o = [^=]*solve_f_o\(", text[:last_equation])


@pytest.mark.parametrize("target", LANGUAGES)
def test_no_line_ends_in_an_operator(target):
    code = re.sub(r"/\*.*?\*/", "", source("thick_grid", target), flags=re.DOTALL)
    ends = (line.removesuffix(" &") if target == "fortran" else line for line in code.splitlines())
    assert [line for line in ends if re.search(r" [-+*/]$", line)] == []


def test_a_line_breaks_at_its_loosest_operators():
    line = "z = first * (a + b) * second + third * fourth - f(one + two, three * four * five)"
    assert broken(line, "", "  ", "  ", 32) == [
        "z = first * (a + b) * second",
        "  + third * fourth",
        "  - f(one + two,",
        "    three * four * five)",
    ]


def test_a_status_that_cannot_occur_has_no_message():
    messages = " ".join(lower(load("thick_orifice")).messages.values())
    assert "Re_o >= 1e4" in messages
    assert "Re_o >= 4000" not in messages  # the warning above prevails
    assert "phi has no" not in messages
    assert "z has no" not in " ".join(lower(load(formula(x * y))).messages.values())
    assert "z has no" in " ".join(lower(load(formula(x / y))).messages.values())
