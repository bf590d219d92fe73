"""No proof of a trend or of a single root has a counterexample at or beside a curve's marks.

The proofs are tried on their own here, without the points that would refute most false claims
first. RANDOM_MODELS and RANDOM_SEED set the number of curves and the first.
"""

import itertools
import os
from contextlib import suppress
from fractions import Fraction
from functools import partial
from types import SimpleNamespace

from random_claims import valid_point
from random_trends import LINE, with_a_root, with_a_trend

from headloss import EvaluationError, HeadlossError, ImpossibleInput
from headloss.catalogue.opening import load
from headloss.symbolic.definition.claims import Monotonic
from headloss.symbolic.oracle.point import Point
from headloss.verification.audit.findings import within
from headloss.verification.audit.obligations import Discharge, obligations
from headloss.verification.audit.trends import TrendDecision

FIRST, COUNT = int(os.environ.get("RANDOM_SEED", "0")), int(os.environ.get("RANDOM_MODELS", "40"))
YS = [Fraction(each) for each in ("-1", "0", "0.001", "0.5", "2")]
BUDGET = 0.25


def models(make, count):
    for seed in range(FIRST, FIRST + count):
        with suppress(HeadlossError):
            yield seed, load(make(seed))


def values_along(model, y, line):
    for x in line:
        with suppress(HeadlossError):
            point = valid_point(model, {"x": x, "y": y})
            if point and (value := point.quantity("K")) is not None:
                yield x, value


def count_true_trends(seed, model, line):
    count = 0
    for rising in (True, False):
        decision = TrendDecision(model, Monotonic("K", "x", rising), SimpleNamespace(usable=[]))
        if within(BUDGET, decision.prove):
            count += 1
            for y in YS:
                for (x, before), (_, after) in itertools.pairwise(values_along(model, y, line)):
                    fall = before - after if rising else after - before
                    assert fall <= 1e-25 * (1 + abs(before)), (seed, rising, x, y)
    return count


def test_proved_trends_are_true():
    proved = sum(count_true_trends(*each, LINE) for each in models(with_a_trend, COUNT))
    print(f"{proved} trends proved of {COUNT} curves")
    assert proved >= COUNT // 5


def residuals(model, inputs):
    point, (equation,) = Point(model, inputs, 30), model.equations_for["u"]
    low, high = point.limits(equation, equation.root)
    for trial in (point.mp.mpf(u.numerator) / u.denominator for u in LINE):
        if low < trial < high and equation.loop:
            yield point.trying(equation.loop, [trial]).value(equation.expression)
        elif low < trial < high:
            yield point.value(equation.expression, ("u", trial))


def test_a_root_proved_single_exists_and_its_residual_is_monotonic():
    single = trends = 0
    line = [Fraction(each) for each in ("-0.5", "0", "0.001", "0.5", "1", "1.001", "2")]
    for seed, model in models(with_a_root, COUNT // 2):
        owed = obligations(model)
        Discharge(model, partial(within, BUDGET)).run(owed)
        trends += count_true_trends(seed, model, line)
        if any(each.is_open for each in owed):
            continue
        single += 1
        for x, y in itertools.product(line[::3], YS[::2]):
            try:
                Point(model, {"x": x, "y": y}, 30).evaluate()
                found = list(residuals(model, {"x": x, "y": y}))
            except ImpossibleInput:
                continue
            except EvaluationError as error:
                assert "overflow" in str(error) or "blank" in str(error), (seed, x, y, str(error))
                continue
            assert found in (sorted(found), sorted(found, reverse=True)), (seed, x, y)
    print(f"{single} single roots and {trends} trends proved of {COUNT // 2} equations")
    assert single >= COUNT // 20
