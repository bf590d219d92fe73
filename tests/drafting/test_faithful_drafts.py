"""A draft opens, and holds what its document says and no more."""

from pathlib import Path

import mpmath
import pytest

import headloss
from headloss.drafting.draft import draft, Options
from headloss.drafting.findings import Kind
from headloss.drafting.reading import read_document
from headloss.drafting.writing import model_file
from headloss.latex.functions import BESSEL, DERIVED
from headloss.symbolic.definition.operations import FUNCTIONS, OPERATIONS


def drafted(text):
    return draft(read_document(text), Options())


@pytest.mark.parametrize("word", sorted({*FUNCTIONS, *DERIVED, "abs", "min", "max", "atan2"}))
def test_a_draft_with_any_function_opens(word, tmp_path):
    x = 1.5 if word == "acosh" else 0.5
    arguments = (x, 2)[: OPERATIONS[word].arity if word in OPERATIONS else 1]
    printed = {op: symbol for symbol, op in BESSEL.items()}.get(word)
    latex = (printed or rf"\operatorname{{{word}}}") + ("(x, 2)" if arguments[1:] else "(x)")
    path = Path(tmp_path, "one.py")
    path.write_text(
        model_file("one", "a note", drafted(f"$$y = {latex}$$ where $x$ is a ratio.")), "utf-8"
    )
    if printed:
        expected = getattr(mpmath, word[:-1])(int(word[-1]), x)
    else:
        expected = ({"abs": abs, "min": min, "max": max}.get(word) or getattr(mpmath, word))(
            *arguments
        )
    assert float(headloss.oracle(str(path), "y")(x=x).y) == pytest.approx(float(expected))


@pytest.mark.parametrize("joint", [", $g$", " and $g$", ", and $g$"])
def test_each_item_of_a_legend_keeps_its_own_words(joint):
    found = drafted(f"$$y = g x$$\n\nwhere $x$ is the position (m){joint} gravity (m/s^2).")
    said = [(found.symbols[key].description, found.symbols[key].unit) for key in "xg"]
    assert said == [("position", "m"), ("gravity", "m/s^2")]


def test_skipped_text_and_macros_with_arguments():
    found = drafted(
        r"""\documentclass{article}
\newcommand{\ratio}[2]{\left(\frac{#1}{#2}\right)}
% \iffalse
\[ y = \ratio{a}{b} + a \]
\iffalse \ifx\a\b \fi \[ z = 3 a \] \else \[ w = 2 y \] \fi
"""
    )
    assert found.symbols.keys() == {"a", "b", "w", "y"}
    assert not [x for x in found.findings if x.kind is Kind.FAULT and "one symbol" in x.text]
