"""Whole random models through each target, against the oracle.

For a long run, set RANDOM_MODELS to the number of models, and RANDOM_START to the first seed,
and give `-m slow`.
"""

import os
from dataclasses import replace
from functools import cache

import pytest
from random_handbooks import RandomHandbook
from random_models import RandomModel
from support import BUILDS, few_or_all, run_in_target, use_build

from headloss.catalogue.opening import load
from headloss.codegen.lowering.cancellation_search import losses
from headloss.codegen.lowering.lower import lower
from headloss.codegen.native.kernel import selected
from headloss.codegen.targets.registry import TARGETS
from headloss.codegen.targets.xlsx.selftest import fits_a_workbook, for_spreadsheets
from headloss.verification.derivative_checks import derivative_problems
from headloss.verification.scoring import score
from headloss.verification.vectors import sampled, vector_at, without_digits

START = int(os.environ.get("RANDOM_START", "0"))
COUNT = int(os.environ.get("RANDOM_MODELS", "0"))
# Of a quick run: some that between them have every form, and are not slow in the oracle.
HANDBOOKS = range(START, START + COUNT, 3) if COUNT else [31, 49, 66, 68, 74, 75, 77, 78, 85]
SEEDS = range(START, START + COUNT) if COUNT else [*range(20), *HANDBOOKS]
FEW = SEEDS[:3] if COUNT else [1, 2, 3, 49, 68]


@cache
def trial(seed):
    """A model with some of its derivatives, and its vectors."""
    random = (RandomHandbook if seed in HANDBOOKS else RandomModel)(seed)
    whole, requests = load(random.model), random.derivatives()
    model = selected(whole, None, requests, whole.input)
    far = (vector_at(model, random.far_point(), "sample", in_box=False) for _ in range(20))
    near = sampled(whole, model, 12, seed).vectors
    far = list(filter(None, far))
    if losses(lower(model)).outputs:  # such a kernel may say that it cannot vouch for the digits
        far = [
            replace(v, outcomes=(*v.outcomes, *without_digits(model, v.outcomes[0], v.outcomes[0])))
            for v in far
        ]
    return model, [*near, *far], list(derivative_problems(whole, requests, near))


def departures(target, seeds):
    models = [trial(seed)[0] for seed in seeds]
    vectors = [trial(seed)[1] for seed in seeds]
    if target == "xlsx":
        vectors = [list(filter(fits_a_workbook, for_spreadsheets(own))) for own in vectors]
    jobs = [(model, [v.inputs for v in own]) for model, own in zip(models, vectors, strict=True)]
    return {
        model.name: departure
        for results in run_in_target(target, jobs)
        for model, own, rows in zip(models, vectors, results, strict=True)
        if (departure := score(own, rows, model.outputs, lower(model).messages).first_departure)
    }


@pytest.mark.xdist_group("random models")
class TestRandomModels:
    @pytest.mark.parametrize("target", ["python", "numpy", "native"])
    def test_a_few(self, target):
        assert departures(target, FEW) == {}

    @pytest.mark.slow
    @pytest.mark.parametrize("target", [name for name in TARGETS if name != "xlsx"])
    def test_each_language(self, target):
        assert departures(target, SEEDS) == {}

    @pytest.mark.slow
    def test_the_workbook(self):
        assert departures("xlsx", SEEDS[::6]) == {}

    @pytest.mark.slow
    @pytest.mark.parametrize("build", BUILDS, ids=str)
    def test_each_build(self, build, monkeypatch):
        use_build(build, monkeypatch)
        assert departures("native", SEEDS[::2]) == {}

    @few_or_all("seeds", FEW, SEEDS)
    def test_slopes_against_differences(self, seeds):
        assert [problem for seed in seeds for problem in trial(seed)[2]] == []
