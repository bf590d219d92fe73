"""Hypothesis strategies for expressions in x and y."""

import operator

from hypothesis import strategies as st
from support import x, y

from headloss import language

_NAMES = (
    "sqrt",
    "exp",
    "ln",
    "log10",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "sinh",
    "cosh",
    "tanh",
)
UNARY = [operator.neg, abs, *(getattr(language, name) for name in _NAMES)]
BINARY = [operator.add, operator.sub, operator.mul, operator.truediv] * 4
BINARY += [operator.pow, language.Min, language.Max]
constants = st.sampled_from(["1", "2", "3", "0.5", "0.622", "2.51", "-1.4", "1e-3"]).map(
    language.exact
)
exponents = st.sampled_from([2, 3, 5, -1, -2, 0.5, 2.5, -1.5, 0.25, 1.75, 1.6, 0, 1])


def _grown(inner):
    return st.one_of(
        st.builds(lambda f, a, b: f(a, b), st.sampled_from(BINARY), inner, inner),
        st.builds(lambda f, a, b: f(a, b), st.sampled_from(BINARY), inner, st.sampled_from([x, y])),
        st.builds(lambda f, a: f(a), st.sampled_from(UNARY), inner),
        st.builds(operator.pow, inner, exponents),
        st.builds(lambda a, b: 1 + a * x - 2.51 * a * x**2 + b * x**3 / y - a / y, inner, inner),
    )


plain_trees = st.recursive(
    st.one_of(st.sampled_from([x, y, x, y, language.pi]), constants), _grown, max_leaves=10
)
trees = st.one_of(
    plain_trees,
    st.builds(
        lambda a, b, c: a + language.Piecewise((b, x < y / 2), (c * b, True)),
        plain_trees,
        plain_trees,
        plain_trees,
    ),
).filter(lambda tree: tree.free_symbols)
