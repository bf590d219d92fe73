"""Nothing proved has a counterexample on a dense search, and everything refuted shows in `calc`.

RANDOM_MODELS sets the number of models, and RANDOM_SEED the first; `-m ""` runs them all.
With -s, verdicts are counted.
"""

import itertools
import os
import random
import shlex
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import pytest
from random_claims import any_point, valid_point, with_claims
from support import slow_but

from headloss import EvaluationError, HeadlossError, ImpossibleInput
from headloss.symbolic.definition.claims import Holds, Limit, Monotonic
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.tree import COMPARISONS, walk
from headloss.symbolic.oracle.point import Point

FIRST = int(os.environ.get("RANDOM_SEED", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("RANDOM_MODELS", "8")))
POINTS, LINES = 500, 25


@pytest.fixture(scope="module")
def tally():
    counts = Counter()
    yield counts
    print(f"\n{dict(sorted(counts.items()))}")


class Search:
    """With the oracle alone, at points that owe nothing to the audit's own."""

    def __init__(self, model, seed):
        self.model, self.random = model, random.Random(seed)
        self.valid, self.failed = [], []
        self.everywhere = [any_point(model, self.random) for _ in range(POINTS)]
        for inputs in self.everywhere:
            try:
                if point := valid_point(model, inputs):
                    self.valid.append((inputs, point))
            except EvaluationError as error:
                if "overflow" not in str(error) and "too large" not in str(error):
                    self.failed.append(inputs)
            except ImpossibleInput:
                pass

    def in_scope(self, inputs, claim=None):
        with suppress(HeadlossError):
            point = valid_point(self.model, inputs)
            return point if point and (claim is None or point.holds(claim.where)) else None

    def line(self, inputs, key):
        values = {other[key] for other in self.random.sample(self.everywhere, 30) if key in other}
        return [inputs | {key: value} for value in sorted(values)]

    def against_claim(self, claim):
        scope = [inputs for inputs, _ in self.valid]
        if isinstance(claim, Holds):
            points = ((inputs, self.in_scope(inputs, claim)) for inputs in scope)
            return [i for i, point in points if point and point.holds(claim.condition) is False]
        starts = [inputs for inputs in scope if claim.input in inputs][:LINES]
        wrong = self._turns if isinstance(claim, Monotonic) else self._misses
        return [inputs for inputs in starts if wrong(claim, inputs)]

    def _turns(self, claim, inputs):
        points = filter(
            None, (self.in_scope(each, claim) for each in self.line(inputs, claim.input))
        )
        values = [v for point in points if (v := point.quantity(claim.output)) is not None]
        pairs = itertools.pairwise(values if claim.rising else values[::-1])
        return any(before - after > 1e-25 * abs(before) for before, after in pairs)

    def _misses(self, claim, inputs):
        def near(side, decades):
            step = Fraction(side, 10**decades)
            return Fraction(claim.towards.text) + step if claim.towards else 1 / abs(step)

        for side in (1, -1):
            with suppress(HeadlossError, TypeError):
                misses = []
                for decades in (100, 200):
                    point = Point(self.model, inputs | {claim.input: near(side, decades)}, 250)
                    point.evaluate()
                    misses.append(abs(point.quantity(claim.output) - point.value(claim.value)))
                if misses[1] > max(1e-30, misses[0] * 0.999):
                    return True
        return False

    def without_value(self):
        def is_valid(inputs):
            point = Point(self.model, inputs, 30)
            for rule in self.model.valid:
                with suppress(EvaluationError):
                    if point.breaks(rule):
                        return False
            return True

        return list(filter(is_valid, self.failed))

    def against_split(self, split, fault):
        found = []
        for inputs in self.everywhere:
            with suppress(HeadlossError):
                point = Point(self.model, inputs, 30)
                if any(map(point.breaks, self.model.possible)) or not point.taken(split[0].parent):
                    continue
                truths = [point.holds(branch.condition) for branch in split]
                gap = all(truth is False for truth in truths)
                overlap = truths.count(True) > 1 and not on_a_boundary(point, split)
                found += [inputs] * (gap if fault == "gap" else overlap)
        return found

    def steps(self, subject):
        """Bisects between points on the two branches, and compares the values on the two sides."""
        target, found = subject.split()[0], []
        pair = set(subject[subject.rindex("(") + 1 : -1].split(" / "))
        keys = [given.name for given in self.model.inputs if not given.whole]

        def branch(inputs):
            point = self.in_scope(inputs)
            return point and next((each for each in pair if point.taken(each)), None)

        for (inputs, _), key in itertools.product(self.valid[:3], keys):
            for near, far in itertools.pairwise(self.line(inputs, key) if key in inputs else []):
                if {side := branch(near), branch(far)} == pair:
                    rises = []
                    for count in range(161):
                        middle = near | {key: (near[key] + far[key]) / 2}
                        near, far = (middle, far) if branch(middle) == side else (near, middle)
                        if count in (80, 160) and {side, branch(far)} == pair:
                            rises.append(self._rise(subject, target, near, far))
                    if rises[1:] and rises[1] > max(1e-20, rises[0] * 0.999):
                        found.append(near)
        return found

    def _rise(self, subject, target, *ends):
        first, second = map(self.in_scope, ends)
        boundaries = [
            p for b in self.model.branches for p in walk(b.condition) if p.op in COMPARISONS
        ]
        ours = [p for p in boundaries if f" at {' = '.join(map(text_of, p.args))} (" in subject]
        before, after = first.quantity(target), second.quantity(target)
        if before is None or after is None or all(first.holds(p) == second.holds(p) for p in ours):
            return 0
        return abs(after - before) / (1 + abs(before))


def on_a_boundary(point, split):
    parts = (part for b in split for part in walk(b.condition) if part.op in COMPARISONS)
    sides = ([*map(point.value, part.args)] for part in parts)
    return any(
        None not in pair and abs(pair[0] - pair[1]) <= 1e-30 * abs(pair[0]) for pair in sides
    )


def counterexamples(search, finding, claim):
    if claim:
        return search.against_claim(claim)
    if finding["check"] == "jumps":
        return search.steps(finding["subject"])
    if finding["check"] == "branches":
        _, fault, _, first, *_ = finding["subject"].split()
        return search.against_split(search.model.splits[first], fault)
    return []


def is_shown(cli, model, finding, claim):
    """Whether the finding's own lines show what it says."""
    lines = [shlex.split(line)[3:] for line in finding["commands"]]
    runs = [cli("calc mine.py --json", *line) for line in lines]
    points = [Point(model, dict(word.split("=") for word in line if "=" in word)) for line in lines]
    subject = finding["subject"]
    if not runs:
        return subject.startswith("the start") or finding["check"] == "jumps"
    if subject.startswith("no gap"):
        return runs[0].status != 0 and not any(
            points[0].taken(b) for b in subject[10:].split(" / ")
        )
    if subject.startswith("no overlap"):
        split = model.splits[subject.split()[3]]
        return [points[0].holds(branch.condition) for branch in split].count(True) > 1
    if subject == "every equation has a value" and len(runs) == 1:
        return any(words in runs[0].err for words in ("has no value", "has no root", "lies above"))
    if any(run.status and "too large for a double" not in run.err for run in runs):
        return False
    if isinstance(claim, Holds):
        with suppress(EvaluationError):
            return points[0].holds(claim.condition) is False
        return True
    if isinstance(claim, Monotonic):
        lower, higher = sorted(points, key=lambda point: point.quantity(claim.input))
        rise = higher.quantity(claim.output) - lower.quantity(claim.output)
        return rise < 0 if claim.rising else rise > 0
    if isinstance(claim, Limit):
        return points[0].quantity(claim.output) != points[0].value(claim.value)
    if finding["check"] == "jumps":
        first, second = (point.quantity(subject.split()[0]) for point in points)
        return first != second and points[0].applied != points[1].applied
    if len(runs) == 2:  # a pole
        return lines[0] != lines[1]
    return runs[0].json["outputs"][subject.split()[0]] is None


@pytest.mark.parametrize("seed", slow_but(SEEDS, *SEEDS[:3]))
def test_verdicts_on_a_random_model(cli, tally, seed):
    Path("mine.py").write_text(
        f"from random_claims import with_claims\nmodel = with_claims({seed})"
    )
    model = with_claims(seed)._definition()
    findings = cli("audit mine.py --json --budget 0.3").json["models"][0]["findings"]
    search, claims = Search(model, seed), iter(model.claims)
    tally["models"] += 1
    for finding in (
        f for f in findings if f["check"] not in ("structure", "dimensions", "sampling")
    ):
        claim = next(claims) if finding["check"] == "claim" else None
        tally[finding["verdict"]] += 1
        if finding["verdict"] == "proved":
            assert counterexamples(search, finding, claim) == [], finding
        if finding["verdict"] == "refuted":
            assert is_shown(cli, model, finding, claim), finding
    if {f["verdict"] for f in findings if f["check"] == "well-defined"} == {"proved"}:
        assert search.without_value() == []
