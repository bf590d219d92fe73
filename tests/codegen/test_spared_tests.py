"""Vectors skip the tests that others imply. Every point must still get its own status."""

from itertools import product

import numpy as np
import pytest
from support import x, y, z

import headloss
from headloss.catalogue.opening import load
from headloss.codegen.lowering.branch_packing import Test as Check
from headloss.codegen.lowering.fast_path import CommonCase
from headloss.codegen.lowering.guard_fusion import together
from headloss.codegen.lowering.lower import lower
from headloss.codegen.lowering.products import double
from headloss.codegen.lowering.program import expressions
from headloss.codegen.lowering.vector_program import for_vectors
from headloss.language import atan, exp, ln, Max, Model, Quantity, sqrt
from headloss.symbolic.definition.tree import name, Node, walk

u, v = (Quantity(key, key, f"the quantity {key}") for key in "uv")
A, B = name("a"), name("b")
ORDERS = {"lt": np.less, "le": np.less_equal, "gt": np.greater, "ge": np.greater_equal}
EDGES = [np.nan, -np.inf, -1, 0, 1, 1.5, 2, 3, np.inf]


def holds(node, values):
    if not node.args:
        return values[node.text] if node.op == "name" else float(node.text)
    a, b = (holds(arg, values) for arg in node.args)
    return np.where(a > b, a, b) if node.op == "max" else ORDERS[node.op](a, b)


def test_fewer_limits_admit_the_same_points():
    values = dict(zip("ab", np.array(list(product(EDGES, EDGES))).T, strict=True))
    limits = [(op, double(limit)) for op in ORDERS for limit in (1, 2)]
    links = [[Node(op, A, B)] for op in ORDERS] + [[Node("le", A, B), Node("le", B, A)]]
    spared = 0
    for link, (first, one), (second, other) in product(links, limits, limits):
        tests = [*link, Node(first, A, one), Node(second, B, other)]
        (fewer,) = together(Check(each, 1) for each in tests).values()
        spared += len(fewer) < len(tests)
        before, after = (np.all([holds(t, values) for t in own], axis=0) for own in (tests, fewer))
        assert (before == after).all(), tests
    assert spared > 50


def lacking(v_of, otherwise=None):
    """u has no finite value where x is 1 or less. v reads it, and z's root is tested."""
    model = Model("lacking")
    model.input(x, y)
    model.define(u, ln(x - 1))
    if otherwise is None:
        model.define(v, v_of)
    else:
        for label, condition, value in (("reads", y > 0, v_of), ("other", y <= 0, otherwise)):
            with model.branch(label, condition):
                model.define(v, value)
    model.define(z, sqrt(v + 40))
    return model


@pytest.mark.parametrize(
    ("v_of", "otherwise", "expected"),
    [
        (u * y, None, np.multiply),
        (y / u, None, lambda us, ys: ys / us),
        (exp(u) + y, None, lambda us, ys: np.exp(us) + ys),
        (atan(u) + y, None, lambda us, ys: np.arctan(us) + ys),
        (Max(u, y), None, np.maximum),
        (u * y, y, lambda us, ys: np.where(ys > 0, us * ys, ys)),
    ],
    ids=["passed on", "divisor", "vanishing", "levelled", "passed over", "one side"],
)
@pytest.mark.filterwarnings("ignore::headloss.ValidityWarning")
def test_a_lacking_value_is_refused_whatever_becomes_of_it(v_of, otherwise, expected):
    xs, ys = np.array(list(product([0.5, 1, 1.5, 7], [-2, 0, 3])) * 30).T
    found = headloss.kernel(lacking(v_of, otherwise), ["z"])(x=xs, y=ys)
    assert ((found.status < 0) == (xs <= 1)).all()
    vs = expected(np.log(xs[xs > 1] - 1), ys[xs > 1])
    np.testing.assert_allclose(found.z[xs > 1], np.sqrt(vs + 40), rtol=1e-14)


def test_a_bounded_result_vouches_for_what_it_is_made_of():
    body = CommonCase(for_vectors(lower(load("thick_orifice")))).body
    tested = {p.args[0].text for root in expressions(body) for p in walk(root) if p.op == "finite"}
    assert not {"C_th", "f_o"} & tested
