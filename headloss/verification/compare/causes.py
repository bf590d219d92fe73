"""The usual causes of a disagreement: a slip, or what only asking the subject again can show.

One is named only if it accounts for the subject's numbers.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from .harness import Harness, Trial
from .slips import FITS, Observation, POINTS, Search
from .subjects import is_fatal
from .units import fitting_units, in_words, Pair, Units


def causes(harness: Harness, trials: Sequence[Trial], can_ask: bool = True) -> list[str]:
    """A subject that cannot be asked again has given all its answers, as a table has."""
    wrong = [each for each in trials if not each.agrees]
    if all(each.verdict.on_boundary for each in wrong):
        return ["a boundary, such as < for <=: it disagrees on one, and nowhere else"]
    sample = [each for each in wrong if not isinstance(each.answer, str)][:POINTS]
    search = Search(harness.model, _observed(wrong), _observed([t for t in trials if t.agrees]))
    advice = partial(_advice, harness)
    found = search.exact(advice)
    if not found and can_ask and len(sample) >= 3:
        found = [*_logarithm(harness, sample), *_clamps(harness, trials, sample)]
    if not found and can_ask:
        found = _units(harness, trials)
    return [*(found or search.rough(advice)), *_by_branch(harness, trials)]


def _observed(trials: Sequence[Trial]) -> list[Observation]:
    return [
        Observation(each.point, each.inputs, each.expected, each.answer, each.slack)
        for each in trials
        if not isinstance(each.answer, str)
    ]


def _advice(harness: Harness, units: Units) -> str:
    """The entries of the map that would declare these units, where it can take them."""
    theirs = {ours: name for name, ours in harness.bound.items()} | {harness.output: harness.field}
    if harness.units is None or units.keys() - theirs.keys() or units.keys() & harness.units.keys():
        return ""
    entries = (f'"{key}={theirs[key]} [{unit.text}]"' for key, unit in units.items())
    return f"; map {' '.join(entries)}"


def _units(harness: Harness, trials: Sequence[Trial]) -> list[str]:
    """In the wrong units a function may have no value at all, or the model none to match."""
    if harness.units is None or any(is_fatal(each.answer) for each in trials):
        return []
    declared, symbols = harness.units, harness.model.symbols
    sample = [*[t for t in trials if t.differs][:POINTS], *[t for t in trials if t.agrees][:2]]

    def pairs(units: Units) -> Iterator[Pair]:
        asked = replace(harness, units={**declared, **units})
        for each in sample:
            answer = asked.ask(each.point)
            yield each.expected, float("nan") if isinstance(answer, str) else answer

    limit = max(harness.tolerance, min(FITS, sample[0].error / 100))

    def close(index: int, ours: float, theirs: float) -> bool:
        return abs(theirs - ours) <= limit * abs(ours)

    free = [symbols[key] for key in harness.bound.values() if key not in declared]
    found = fitting_units(free, symbols[harness.output], pairs, close)
    return [
        f"a unit: it {in_words(each, harness.output)}{_advice(harness, each)}" for each in found[:2]
    ]


def _logarithm(harness: Harness, sample: Sequence[Trial]) -> Iterator[str]:
    before = max(each.error for each in sample)
    after = max(
        replace(each, answer=harness.ask(each.point, decimal_logarithm=True)).error
        for each in sample
    )
    if after < min(before / 20, 0.2):
        yield (
            f"ln for log10: with log to base 10, its error falls from {before:.2g} "
            f"to {after:.2g} at {len(sample)} points"
        )


def _clamps(harness: Harness, trials: Sequence[Trial], sample: Sequence[Trial]) -> Iterator[str]:
    def deaf(each: Trial, key: str) -> bool | None:
        """Whether only the model responds to a change of this input; None if neither does."""
        moved = harness.trial(each.inputs | {key: each.inputs[key] * 1.001})
        return None if not moved or moved.expected == each.expected else moved.answer == each.answer

    agreeing = [each for each in trials if each.agrees][:POINTS]
    for key in sorted(
        set(harness.model.input)
        - {key for key, (low, high) in harness.limits.items() if low == high}
    ):
        verdicts = [deaf(each, key) for each in sample]
        if verdicts.count(True) >= 3 and False not in verdicts:
            if any(deaf(each, key) is False for each in agreeing):
                yield (
                    "a clamp or a missing term: where it disagrees, it "
                    f"has stopped responding to {key}"
                )
            elif key in harness.bound.values():
                yield f"it ignores {key}"
            return


def _by_branch(harness: Harness, trials: Sequence[Trial]) -> Iterator[str]:
    wrong = [each for each in trials if not each.agrees]
    for split in harness.model.splits.values():
        for branch in split if len(split) > 1 else ():
            on_it = [each for each in trials if each.point.taken(branch.name)]
            only_there = all(each.point.taken(branch.name) for each in wrong)
            if (
                only_there
                and len(wrong) > 0.7 * len(on_it)
                and len(trials) - len(on_it) > len(trials) // 20
            ):
                yield (
                    "a missing or wrong branch: it disagrees all over "
                    f"'{branch.name}', and nowhere else"
                )
