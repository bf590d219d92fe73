"""A directed search for the worst error never passes a proved bound, and planted faults show.

For a long run, set RANDOM_PROOFS to the number of models, and RANDOM_START to the first seed,
and give `-m slow`.
"""

import math
import os
from dataclasses import replace
from functools import cache

import pytest
import textbook_proofs as textbook
from random_handbooks import RandomHandbook
from random_models import RandomModel
from strangers_models import PROVABLE
from support import BUILDS, few_or_all, run_in_target, slow_but, use_build
from worst_errors import in_python, Search

from headloss.catalogue.opening import load
from headloss.codegen.lowering import iteration
from headloss.codegen.lowering.lower import lower
from headloss.codegen.lowering.products import double
from headloss.codegen.lowering.program import Assign, Attempt, Repeat, with_blocks
from headloss.codegen.targets.registry import TARGETS
from headloss.symbolic.definition.tree import Node, number, rewrite
from headloss.verification.prove.run import prove

START = int(os.environ.get("RANDOM_START", "0"))
SEEDS = range(START, START + int(os.environ.get("RANDOM_PROOFS", "16")))
IN_EVERY_TARGET = ["Churchill", "waves", "their inverses", "a ratio's boundary"]
IN_EVERY_TARGET += ["a one-way table", "colebrook", "expm1 and log1p", "from zero", "a loop"]


@cache
def attacked(name):
    """For each output with a bound: the model, the bound and a search that has run in Python."""
    if isinstance(name, int):
        model = load((RandomHandbook if name % 8 == 7 else RandomModel)(name).model)
        proof = prove(model, model.outputs, effort=0.02)
    else:
        model = load(PROVABLE[name][0]() if name in PROVABLE else name)
        proof = prove(model, model.headline[:1], effort=0.2 if name in PROVABLE else 1)
    proved = {key: bound for key, bound in proof.outputs.items() if bound.proved}
    return [
        (model, bound, Search(model, key, [in_python(model)(key)]).run(24, 2))
        for key, bound in proved.items()
    ]


def check_in(target):
    """The worst points so far, and their neighbours, in another target."""
    trials = [trial for name in (*IN_EVERY_TARGET, *SEEDS[::8]) for trial in attacked(name)]
    points = [[point for *_, point in found.found] for _, _, found in trials]
    jobs = [(model, own) for (model, _, _), own in zip(trials, points, strict=True)]
    for results in run_in_target(target, jobs):
        for (_, bound, found), own, rows in zip(trials, points, results, strict=True):
            values = [row.outputs[found.output] for row in rows]
            found.again(own, values).check(bound)


@pytest.mark.xdist_group("proofs")
class TestAgainstASearch:
    @pytest.mark.parametrize("name", PROVABLE)
    def test_each_kind_of_formula(self, name):
        ((_, bound, found),), (_, relative, absolute) = attacked(name), PROVABLE[name]
        assert bound.relative <= relative if relative else bound.absolute <= absolute
        assert len(found.found) > 20
        found.check(bound)

    @few_or_all("seeds", SEEDS[:3], SEEDS)
    def test_random_models(self, seeds):
        trials = [trial for seed in seeds for trial in attacked(seed)]
        assert len(trials) >= len(seeds) / 3
        for _, bound, found in trials:
            found.check(bound)

    @pytest.mark.parametrize(
        "name, promised", [("thick_orifice", 1e-14), ("colebrook", 32 * 2.0**-53)]
    )
    def test_built_in_models(self, name, promised):
        ((_, bound, found),) = attacked(name)
        assert bound.relative / 20 < found.worst(0)[0] <= bound.relative <= promised

    @pytest.mark.parametrize(
        "target",
        slow_but([name for name in TARGETS if name not in ("xlsx", "python")], "numpy", "c"),
    )
    def test_each_language(self, target):
        check_in(target)

    @pytest.mark.parametrize(
        "build", slow_but([name for name in BUILDS if name in ("plain", "avx2")], "plain")
    )
    def test_each_build(self, build, monkeypatch):
        use_build(build, monkeypatch)
        check_in("native")


def beside(point, key, centre):
    """At the centre, at the doubles next to it, and ever further from it on both sides."""
    steps = [10 ** (-k / 3) for k in range(3, 49)] if centre else [10.0**-k for k in range(1, 51)]
    values = [centre + side * step * (centre or 1) for step in steps for side in (-1, 1)]
    values += [centre, math.nextafter(centre, -math.inf), math.nextafter(centre, math.inf)]
    return [point | {key: value} for value in values]


# Each with the input whose values are hard, and the places near which they are.
TEXTBOOK = [
    (textbook.ergun, "u", lambda p: [0.0]),
    (textbook.log_mean, "a", lambda p: [p["b"], p["b"] / 2]),
    (textbook.effectiveness, "C", lambda p: [1.0]),
    (textbook.nozzle, "r", lambda p: [1.0]),
    (textbook.versine, "x", lambda p: [0.0]),
    (textbook.quadratic, "b", lambda p: [1e6]),
    (textbook.log_mean_with_a_series, "a", lambda p: [p["b"] * r for r in (1, 1.0001, 0.9999)]),
    (textbook.effectiveness_with_a_series, "C", lambda p: [1.0, 0.9999]),
]


@pytest.mark.parametrize("written, key, centres", TEXTBOOK, ids=[e[0].__name__ for e in TEXTBOOK])
def test_a_textbook_formula_is_bounded_within_100_times_its_worst_error(written, key, centres):
    bound = prove(model := load(written()), effort=0.2).outputs["z"]
    found = Search(model, "z", [in_python(model)("z")]).run(40, 2)
    for *_, point in found.found[:2]:
        found.try_points(p for centre in centres(point) for p in beside(point, key, centre))
    found.check(bound)
    usual = (error for error, _, point in found.found if not 0 < abs(point[key]) < 1e-50)
    assert bound.relative <= 100 * max(usual) and not bound.why


@pytest.mark.slow
@pytest.mark.parametrize(
    "name, corner",
    [
        ("peng_robinson", {"Tr": 1.05, "Pr": 1.35}),
        ("manning", {"Q": 100.0, "b": 1.0, "m": 0.0}),
        ("parallel_pipes", {"d_1": 0.5, "d_2": 0.1}),
        ("orifice_meter", {"dP_m": 1000.0, "nu": 1e-5}),
    ],
)
def test_a_textbook_root_is_bounded(name, corner):
    model = load(getattr(textbook, name)() if hasattr(textbook, name) else name)
    ((key, bound),) = prove(model, model.headline[:1]).outputs.items()
    found = Search(model, key, [in_python(model)(key)]).run(100, 2, boundaries=False)
    found.try_points(point | corner for *_, point in found.found[:100])
    found.check(bound)
    assert bound.relative <= 1e-12


def changed(program, change):
    """`change` is given each statement, and gives one or None."""

    def block(old):
        return tuple(with_blocks(new, block) for new in map(change, old) if new)

    faulty = replace(program, body=block(program.body))
    assert faulty.body != program.body
    return faulty


def in_expressions(change):
    return lambda s: s if isinstance(s, Attempt) else replace(s, value=rewrite(s.value, change))


def mistyped(old, new):
    return in_expressions(lambda node: number(new) if node is number(old) else node)


def bound_of(name, output, change=None):
    program = lower(model := load(name))
    program = changed(program, change) if change else program
    return prove(model, [output], program=program, effort=0.2).outputs[output]


@pytest.mark.parametrize(
    "name, output, old, new, least",
    [
        ("sharp_orifice", "K", "0.622", "0.622000000000002", 1.5),
        ("sharp_entrance", "dP", "0.7853981633974483", "0.785398163397449", 2),
        ("colebrook", "f", "2.51", "2.51000000000001", 1.1),
    ],
)
def test_a_constant_that_is_off_in_its_15th_digit_widens_the_bound(name, output, old, new, least):
    faulty = bound_of(name, output, mistyped(old, new))
    assert faulty.relative >= least * bound_of(name, output).relative


def swapped(node):
    return Node("add", *node.args) if node.op == "sub" and node.args[0].text == "lam" else node


@pytest.mark.parametrize(
    "name, output, change",
    [
        ("sharp_orifice", "K", mistyped("0.622", "0.6221")),
        ("sharp_orifice", "K", in_expressions(swapped)),
        (
            "rounded_entrance",
            "K",
            in_expressions(lambda n: Node("ge", *n.args) if n.op == "le" else n),
        ),
        ("colebrook", "f", mistyped("0.8685889638065035", "0.8685")),
    ],
)
def test_a_wrong_rewrite_fails_the_proof(name, output, change):
    faulty = bound_of(name, output, change)
    assert not faulty.proved and "not shown to equal" in faulty.why


def without_the_correction(statement):
    if isinstance(statement, Assign) and statement.name == "f_curve":
        return replace(statement, value=double(0))
    return statement


def without_the_second_step(statement):
    last = isinstance(statement, Assign) and statement.name == "f_root"
    if last and "f_newton" in statement.value.names:
        return replace(statement, value=statement.value.args[0])
    return statement


def accepting_anything(statement):
    if isinstance(statement, Assign) and statement.name == "f_settled" and not statement.estimate:
        return replace(statement, value=Node("true"))
    return statement


@pytest.mark.parametrize(
    "change",
    [
        without_the_correction,
        without_the_second_step,
        accepting_anything,
        lambda s: replace(s, limit=1) if isinstance(s, Repeat) else s,
        lambda s: None if isinstance(s, Repeat) else s,
        in_expressions(
            lambda n: n.args[1] if n.op == "where" and n.args[0].text == "f_beyond" else n
        ),
    ],
)
def test_a_dropped_iteration_or_test_fails_the_proof(change):
    assert not bound_of("colebrook", "f", change).proved


def test_a_looser_acceptance_widens_the_bound(monkeypatch):
    sound = bound_of("colebrook", "f").relative
    assert bound_of("colebrook", "f", mistyped(2.0**-50, 2.0**-44)).relative > 30 * sound
    monkeypatch.setattr(iteration, "SETTLED", double(3e-4))
    assert bound_of("colebrook", "f").relative > 30 * sound
