"""Random expression trees through the lowering and each target, against the oracle."""

import os

import pytest
from hypothesis import given, Phase, settings
from hypothesis import strategies as st
from support import formula, require_target, slow_but
from trees import trees

from headloss.catalogue.opening import load
from headloss.codegen.lowering.lower import lower
from headloss.codegen.native.engines import imported
from headloss.codegen.targets.python.printer import PythonPrinter
from headloss.codegen.targets.vectors import Row
from headloss.verification.scoring import score
from headloss.verification.vectors import sampled
from headloss.verification.verify import KERNELS, verify


@settings(max_examples=int(os.environ.get("RANDOM_TREES", "100")))
@given(trees)
def test_the_lowering(tree):
    model = load(formula(tree))
    vectors = sampled(model, model, 8, seed=1).vectors
    printer = PythonPrinter(lower(model))
    function = imported(printer.files()["formula.py"], "formula")
    results = [function(**vector.inputs, strict=False) for vector in vectors]
    assert score(vectors, [Row(r.status, {"z": r.z}) for r in results], ["z"]).first_departure == ""


@pytest.mark.parametrize("target", slow_but(KERNELS, "numpy", "javascript"))
@settings(max_examples=2, phases=[Phase.generate])
@given(forest=st.lists(trees, min_size=12, max_size=12, unique=True))
def test_each_target(target, forest):
    require_target(target)
    report = verify(
        [load(formula(tree, f"tree{i}")) for i, tree in enumerate(forest)], [target], samples=20
    )
    for each in report.models:
        assert each.scores, each.problems
        assert [s.first_departure for s in each.scores.values() if s.failures] == [], (
            each.model.equations
        )
