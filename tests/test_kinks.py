"""Min, Max and abs are borders: for the iteration, for derivatives and for sampling."""

from support import formula, x, y

from headloss.codegen.loading import load
from headloss.language import Max, Min
from headloss.symbolic.plain_text import text_of
from headloss.symbolic.tree import kinks


def test_each_kink_is_a_comparison():
    (equation,) = load(formula(Max(abs(x), 1) + Min(x, y) + Min(2, 3))).equations
    assert list(map(text_of, kinks(equation.expression))) == ["x < 0", "abs(x) >= 1", "x <= y"]
