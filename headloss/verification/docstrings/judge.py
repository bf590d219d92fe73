"""The verdict on one function.

It agrees if some reading of its docstring gives the code's values. It differs only if no reading
does, and the blame cannot lie with the reading: either one slip accounts for the code's values,
or the docstring leaves no doubt of its formula, its symbols and its units. All else is not judged.
"""

import itertools
import math
import re
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from headloss.latex.docstrings import read_docstring
from headloss.latex.prose import comparisons_in
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.tree import (
    COMPARISONS,
    conjuncts,
    kinks,
    negate,
    Node,
    rewrite,
    walk,
)

from ..cases.diagnosis import A_SLIP
from .bindings import swaps
from .calls import Arguments, Function, Hung, is_number, is_vector
from .candidates import Candidate, Readings
from .doubles import value_of
from .findings import Finding, Verdict
from .points import Sample, Sampler
from .rounding import with_more_digits
from .slips import Documented
from .systems import loosely, Step
from .units import UnitSearch

TOLERANCE = 1e-6
_APPROXIMATION = 1e-3  # code that comes this close may be a fit to the formula
_NEAR = 0.1  # rounded constants may account for this much
_MOST_EXAMPLES = 6
_MOST_CANDIDATES = 1500
_FEWEST_POINTS = 3


def judge(code: Callable[..., Any]) -> Finding:
    docstring = read_docstring(code.__doc__ or "")
    if not docstring.formulas:
        return Finding(Verdict.NOT_READ, "its docstring has no formula")
    function = Function(code, docstring)
    try:
        found = _over_results(function)
    except Hung:
        found = Finding(Verdict.NOT_JUDGED, "it did not return in time")
    except (RecursionError, OverflowError):
        found = Finding(Verdict.NOT_JUDGED, "its formulas are too deep or too large to evaluate")
    return replace(found, formulas=tuple(each.latex for each in docstring.formulas))


def _over_results(function: Function) -> Finding:
    """Of several results, each that has a formula must agree."""
    if function.parameters[:1] == ["self"]:
        return _unjudged("it is a method, which needs an instance")
    examples = list({repr(each): each for each in function.examples()}.values())[:_MOST_EXAMPLES]
    names, parts = [each.name for each in function.docstring.returns], []
    if len(names) > 1:
        calls = examples or [dict.fromkeys(function.parameters, 1.0)]
        parts = sorted({x.part for call in calls for _, x in Readings(function, call).systems()})
    if not parts:
        return _over_examples(function, examples, 0)
    found = {part: _over_examples(function, examples, part) for part in parts}
    for verdict in (Verdict.DIFFERS, Verdict.NOT_JUDGED, Verdict.NOT_READ):
        for part, each in found.items():
            if each.verdict is verdict:
                return replace(each, reason=f"for {names[part]}, {each.reason}")
    notes = [note for each in found.values() for note in each.assumptions]
    notes += [f"{name} is not compared" for part, name in enumerate(names) if part not in found]
    return replace(found[parts[0]], assumptions=tuple(dict.fromkeys(notes)))


def _over_examples(function: Function, examples: Sequence[Arguments], part: int) -> Finding:
    trials = [_Trial(function, each, part) for each in examples]
    if not any(trial.candidates and trial.samples for trial in trials):
        for call in _invented(function, examples):
            trials.append(trial := _Trial(function, call, part, is_invented=True))
            if trial.samples or not trial.candidates:
                break
        trials = [trials[-1] if trials[-1].samples else trials[0]]
    findings = [trial.finding() for trial in trials]
    # An option may select a variant that the docstring gives only in words.
    agreeing = [t for t, f in zip(trials, findings, strict=True) if f.verdict is Verdict.AGREES]
    for trial, finding in zip(trials, findings, strict=True):
        is_variant = any(x.options != trial.options for x in agreeing) and not trial.is_anchored
        if finding.verdict is Verdict.DIFFERS and not is_variant:
            return finding
    doubted = [t for t in trials if t.is_anchored and t not in agreeing]
    if agreeing and not doubted:
        return agreeing[0].finding()
    return doubted[0].finding() if doubted else findings[0]


def _invented(function: Function, examples: Sequence[Arguments]) -> Iterator[Arguments]:
    """Calls for a function without an example, or whose examples leave out an optional number."""
    start = examples[0] if examples else function.defaults
    for size, ratio in itertools.product((0.7, 3.0, 300.0, 1e5), (0.83, 1.07)):
        filled = {key: start.get(key) for key in function.parameters}
        for index, key in enumerate(key for key, value in filled.items() if value is None):
            like = [x for k, x in start.items() if function.unit(k) == function.unit(key)]
            like = [x for x in like if is_number(x) and function.unit(key)]
            filled[key] = float(f"{(like[0] if like else size) * ratio ** (index + 1):.3g}")
        yield filled


class _Trial:
    """One call, the points round it, and the candidates for what it computes."""

    def __init__(
        self, function: Function, example: Arguments, part: int, is_invented: bool = False
    ) -> None:
        self.function, self.example, self.is_invented = function, example, is_invented
        self.readings = Readings(function, example)
        self.candidates = [x for x in self.readings.candidates() if x.system.part == part]
        del self.candidates[_MOST_CANDIDATES:]
        self.options = {k: v for k, v in example.items() if not is_number(v) and not is_vector(v)}
        self.is_anchored = False  # some candidate agrees at the example, so the reading is right
        self._finding: Finding | None = None
        self.samples: list[Sample] = []
        if self.candidates:
            self.sampler = Sampler(function, example, self._stated_ranges())
            self.nearby = self.sampler.nearby()
            if any(not isinstance(answer, str) for answer in self.nearby[0].answers):
                self.samples = [x for x in self.nearby if not isinstance(x.answers[0], str)]
            # An invented call may lie where the code has a fallback and the formula no meaning.
            first, likely = self.nearby[0], self.candidates[:20]
            if is_invented and not any(first.answer(x) and first.error(x) >= 0 for x in likely):
                self.samples = []

    def _stated_ranges(self) -> list[Any]:
        docstring = self.function.docstring
        prose = " ".join(docstring.prose.split())
        for lead in {each.lead for each in docstring.formulas if each.lead.endswith(":")}:
            prose = prose.replace(lead, "")  # these choose between formulas
        found = [*comparisons_in(prose, self.readings.known), *self.readings.ranges()]
        return [part for each in found for part in conjuncts(each) if part.op != "eq"]

    def finding(self) -> Finding:
        self._finding = self._finding or self._decided()
        return self._finding

    def _decided(self) -> Finding:
        if not self.candidates:
            return self._without_candidates()
        if not self.samples:
            answer = self.nearby[0].answers[0]
            unmet = "it has no example, and no point is found at which both have a value"
            return _unjudged(f"it {answer}" if isinstance(answer, str) else unmet)
        if len(self.samples[0].answers) > max(len(self.readings.returned), 1):
            return _unjudged("it returns several results, and the docstring does not list them")
        self.units = UnitSearch(self.function)
        if found := self._agreeing(self.candidates, self.samples):
            self.is_anchored = True
        finding = self._beyond_the_example(*found) if found else self._nowhere_alike()
        if finding.verdict is Verdict.DIFFERS and (doubt := self._doubt_of_subject()):
            return replace(finding, verdict=Verdict.NOT_JUDGED, reason=doubt, cause=None)
        return finding

    def _without_candidates(self) -> Finding:
        if refusals := self.readings.refusals:
            return Finding(Verdict.NOT_READ, str(refusals[0]))
        for _, system in self.readings.systems():
            missing = [key for key in system.free if not is_number(self.example.get(key))]
            listed = ", ".join(missing[:6]) + " and more" * (len(missing) > 6)
            return _unjudged(f"no argument or formula gives {listed}")
        return _unjudged("no formula gives its result")

    # Looking for a candidate that agrees

    def _ranked(
        self, candidates: Sequence[Candidate], samples: Sequence[Sample]
    ) -> list[tuple[float, Candidate]]:
        """By their errors at a few points. The search ends at one that agrees at them all."""
        found, first = [], samples[0]
        is_constant = len({x.answers[0] for x in samples}) == 1  # that would bear out no guess
        for each in (x for x in candidates if not (is_constant and x.binding.guessed)):
            errors = [first.error(each)]
            if errors[0] < _NEAR:
                errors += [sample.error(each) for sample in samples[1:5]]
            answer = first.answer(each)
            if math.isfinite(errors[0]) and not each.drops_a_symbol(first.numbers, answer):
                found.append((statistics.median(x if x == x else 1 for x in errors), each))
                if all(error <= TOLERANCE for error in errors):
                    break
        return sorted(found, key=lambda x: max(x[0], TOLERANCE))

    def _agreeing(
        self, candidates: Sequence[Candidate], samples: Sequence[Sample]
    ) -> tuple[Candidate, bool] | None:
        """One that agrees at most of the points, and whether it needs more digits for that."""
        # A formula without a condition may agree here too, and would leave the branches unseen.
        ranked = self._ranked(sorted(candidates, key=lambda x: not _has_branches(x)), samples)
        if ranked and ranked[0][0] <= TOLERANCE:
            return ranked[0][1], False
        near = [each for error, each in ranked[:3] if error < _NEAR]
        physical = (self.units.physical(x) for x in candidates[:12] if x.binding.is_plausible)
        others = self._in_other_units(candidates, samples, stated=True)
        for each in itertools.chain(near, others, (x for x in physical if x.units)):
            if _agrees_mostly(each, samples):
                return each, False
            if _agrees_mostly(_refitted(each, samples), samples):
                return each, True
        return None

    def _in_other_units(
        self, candidates: Sequence[Candidate], samples: Sequence[Sample], stated: bool
    ) -> Iterator[Candidate]:
        for each in [x for x in candidates if x.binding.is_plausible][: 12 if stated else 4]:
            if not stated or self.units.mentions_others(each):
                for tolerance in (TOLERANCE, 0.005, _NEAR):
                    yield from self.units.fitting(each, samples[:5], tolerance, stated)[:3]

    def _beyond_the_example(
        self, candidate: Candidate, is_rounded: bool, far: Sequence[Sample] = ()
    ) -> Finding:
        samples = [*self.samples, *self.sampler.further(candidate), *far]
        samples = [each for each in samples if math.isfinite(each.error(candidate))]
        wrong = _wrong(candidate, samples)
        if wrong and candidate.binding.guessed:  # the example may not tell two guesses apart
            rivals = (x for x in self.candidates if x.system == candidate.system)
            for rival in (replace(each, units=candidate.units) for each in rivals):
                if all(each.error(rival) <= TOLERANCE for each in (*wrong, *samples)):
                    candidate, wrong = rival, []
                    break
        if wrong and len(_wrong(refitted := _refitted(candidate, samples), samples)) < len(wrong):
            is_rounded, wrong = True, _wrong(refitted, samples)
        notes = [*candidate.assumptions(), *["constants are printed rounded"] * is_rounded]
        # The docstring may choose between its formulas in words that are not read.
        others = [x for x in self.candidates if _binds_alike(x, candidate)]
        others = [replace(each, units=candidate.units) for each in others]
        left = [x for x in wrong if not any(x.error(each) <= TOLERANCE for each in others)]
        if len(left) < len(wrong):
            notes.append("each point is held to whichever of its formulas fits")
        documented = Documented(candidate)
        left = [x for x in left if _is_confirmed(documented, candidate, x)]
        if not left and not far and (far := self.sampler.afar(candidate)):
            return self._beyond_the_example(candidate, is_rounded, far)
        if not left:
            return self._agreement(candidate, samples, notes)
        right = [each for each in samples if each.error(candidate) <= TOLERANCE]
        worst = max(left, key=lambda each: each.error(candidate))
        alike = [x for x in left if _branches(candidate, x) == _branches(candidate, worst)]
        share = f"at {len(left)} of {len(samples)} points"
        if guess := _guessed_in_conditions(candidate):
            return _unjudged(f"they part {share}, but no argument or formula gives {guess}")
        if (test := _misplaced(candidate, left)) and candidate.system.is_sole and not far:
            cause = f"the code changes branch elsewhere than at {test}"
            return _differing(candidate, worst, cause, share)
        if slip := self._slip(candidate, alike, right if far else right[:1], bool(far)):
            return _differing(candidate, worst, slip, share)
        doubt = self._doubt_of_formula(candidate) or self._doubt_of_region()
        if far:  # only a slip is evidence there
            doubt = "only far from the example, where the formula may not be meant to hold"
        if doubt or worst.error(candidate) < _APPROXIMATION:
            doubt = doubt or "the code may be an approximation"
            return _unjudged(f"they part {share}, but {doubt}", candidate, worst)
        on_a_branch = _branches(candidate, worst) != _branches(candidate, samples[0])
        cause = (
            "a branch, or its boundary" if on_a_branch else "a branch or a limit in the code only"
        )
        return _differing(candidate, worst, cause, share)

    def _agreement(
        self, candidate: Candidate, samples: Sequence[Sample], notes: list[str]
    ) -> Finding:
        """Equal values, unless they would be so for a faulty function or docstring too."""
        first, near = samples[0], samples[: len(self.samples)]
        for a, b, swapped in swaps(candidate.binding, self.function):
            if not _agrees_mostly(replace(candidate, binding=swapped), near):
                told = " and ".join(
                    f"{x} is {swapped.sources[y].text}" for x, y in ((a, b), (b, a))
                )
                return _unjudged(f"they agree if {told}, but nothing says which is which")
        for each in near:
            if link := candidate.false_link(each.numbers, each.answer(candidate)):
                given = "".join(f", if {note}" for note in notes)
                return _unjudged(f"the code fits one side of a chain, but {link} fails{given}")
        if any(self.units.matter(candidate, each) for each in near):
            parts = (part for step in candidate.system.steps for part in walk(step.expression))
            may_convert = any(x.op == "number" and len(x.text) > 1 for x in parts)
            if not may_convert and self.units.are_immaterial(candidate, first):
                reason = "the bare numbers agree, but the quantities in their stated units do not"
                return _unjudged(reason, self.units.physical(candidate), first)
            notes.append("the formula is for bare numbers in the stated units, not for quantities")
        if len(candidate.binding.guessed) > 1:
            notes.append("symbols are matched by trial, which may hide a swap")
        reason = f"at {len(samples)} point{'s' * (len(samples) > 1)}"
        return Finding(Verdict.AGREES, reason, assumptions=tuple(notes))

    # Where none agrees

    def _nowhere_alike(self) -> Finding:
        samples, first = self.samples, self.samples[0]
        sound = [x for x in self.candidates[:20] if math.isfinite(first.answer(x))]
        sound = [x for x in sound if not x.drops_a_symbol(first.numbers, first.answer(x))] or sound
        if not sound:
            return _unjudged(f"it {first.answers[0]}")
        likeliest, ranked = sound[0], self._ranked(self.candidates, samples)
        is_unit_free = self._is_unit_free(likeliest, first)
        if not is_unit_free and (units := self._unstated_units(sound)):
            return _unjudged(f"they agree if {units}, which the docstring does not say")
        closest = [each for error, each in ranked[:1] if error < 0.5]
        converted = [*self._in_other_units(sound, samples, stated=True)][:1]
        tried: list[Candidate] = []
        valueless = [x for x in sound[1:6] if math.isnan(first.error(x))]
        for each in (likeliest, *valueless[:2], *converted, *closest):
            if each not in tried and each.binding.is_plausible:
                tried.append(each)
                wrong = [x for x in samples if not x.error(each) <= TOLERANCE]
                wrong = [x for x in wrong if _branches(each, x) == _branches(each, wrong[0])]
                if cause := self._slip(each, wrong, []):
                    return _differing(each, wrong[0], cause)
        if not likeliest.binding.is_plausible:
            return self._without_candidates()
        doubt = self._doubt_of_symbols(likeliest) or self._doubt_of_formula(likeliest)
        errors = [each.error(likeliest) for each in samples]
        if not doubt and not is_unit_free and not all(error < _NEAR / 2 for error in errors):
            doubt = "the formula may hold in other units"
        if not doubt and self.is_invented and self.example:
            doubt = "the docstring has no example to show which arguments are meant"
        if not doubt and not errors[0] > TOLERANCE:
            doubt = "the example does not show it"
        if not doubt and not any(error > _APPROXIMATION for error in errors):
            doubt = "the code may be an approximation"
        documented = Documented(likeliest)
        if doubt or not _is_confirmed(documented, likeliest, first):
            doubt = doubt or "rounding errors may account for it"
            return _unjudged(f"no reading gives the code's values, but {doubt}", likeliest, first)
        slips = documented.other_slips(_wrong(likeliest, samples))
        return _differing(likeliest, first, slips[0] if slips else None)

    def _unstated_units(self, candidates: Sequence[Candidate]) -> str:
        found = self._in_other_units(candidates, self.samples, stated=False)
        options = (
            " and ".join(f"{key} is in {unit.text}" for key, unit in each.units.items())
            for each in itertools.islice(found, 6)
            if _agrees_mostly(each, self.samples)
            or _agrees_mostly(_refitted(each, self.samples), self.samples)
        )
        return ", or if ".join(dict.fromkeys(options))

    def _slip(
        self,
        candidate: Candidate,
        wrong: Sequence[Sample],
        right: Sequence[Sample],
        far: bool = False,
    ) -> str | None:
        """The one edit that gives the code's values, unless it may only make up for the reading."""
        if len(wrong) < _FEWEST_POINTS or _misplaced(candidate, wrong):
            return None
        edits = Documented(candidate).edits(wrong[:3], right)
        if not edits:
            return None
        ratios = [x.answer(candidate) / (candidate.value(x.numbers) or math.nan) for x in wrong]
        is_factor = all(math.isclose(ratio, ratios[0], rel_tol=1e-6) for ratio in ratios)
        is_sure = not self._doubt_of_formula(candidate) and not self._doubt_of_symbols(candidate)
        distance, text = edits[0]
        if (candidate.binding.guessed or far) and distance > 1:
            return None  # more than a digit or a sign may only make up for a guess, or a limit
        if is_factor and not right:
            # Any factor of a product makes up for a unit, or for another result than is thought.
            is_unit_free = self._is_unit_free(candidate, wrong[0])
            is_likely = distance <= A_SLIP and 0.5 < ratios[0] < 2
            if not is_likely and not (is_sure and is_unit_free):
                return None
            if distance > A_SLIP:
                return f"the code's result is {ratios[0]:.6g} times the formula's"
        elif distance > A_SLIP + 1 and not is_sure and not right:
            return None
        return f"the code has {text}"

    # Why a difference may be the reading's fault

    def _is_unit_free(self, candidate: Candidate, sample: Sample) -> bool:
        units = self.units
        return units.are_immaterial(candidate, sample) and not units.matter(candidate, sample)

    def _doubt_of_subject(self) -> str:
        docstring = self.function.docstring
        returned = set(map(loosely, self.readings.returned))
        is_returned = any(loosely(x.system.output) in returned for x in self.candidates)
        for each in docstring.formulas:
            if words := _ASIDE.search(each.lead.rpartition(". ")[2]):
                return f"they part, but the formula may not be that of the result ({words[0]})"
        if re.search(r"(?i)\bround(s|ed)\b[^.]*\bto\b", docstring.prose):
            return "they part, but the docstring says that something is rounded"
        leads = [each.lead for each in docstring.formulas if each.is_inline]
        if leads and not is_returned and not any(map(docstring.summary.startswith, leads)):
            return "they part, but the formula is only mentioned, and may not be that of the result"
        return ""

    def _doubt_of_formula(self, candidate: Candidate) -> str:
        if self.readings.refusals:
            return f"a formula is not read ({self.readings.refusals[0].reason})"
        if not candidate.system.is_sole:
            return "the docstring gives several formulas, and chooses in words"
        defaults = self.function.defaults
        chosen = [k for k, v in self.options.items() if k not in defaults or defaults[k] is not v]
        if chosen:
            return f"{chosen[0]} may choose another formula"
        return ""

    def _doubt_of_symbols(self, candidate: Candidate) -> str:
        if guessed := candidate.binding.guessed:
            return f"no argument is named {guessed[0]}"
        if not candidate.system.is_named:
            return f"the docstring does not say that it returns {candidate.system.output}"
        defaults, used = self.function.defaults, candidate.binding.parameters
        for key, value in self.example.items():
            if key not in used | self.options.keys() and value != defaults.get(key):
                return f"the formula does not use {key}"
        return ""

    def _doubt_of_region(self) -> str:
        if self.is_invented and not self.sampler.ranges:
            return "the docstring has no example or range to show that these are meant"
        prose = self.function.docstring.prose
        words = _LIMITS.search(prose) or (not self.sampler.ranges and _COMPARES.search(prose))
        return f"the docstring's words may cover these ({words[0]})" if words else ""


# Words with which a docstring tells of what the code does beyond the formula.
_LIMITS = re.compile(
    r"\b(limit(s|ed)?|clamp|clip|capp?ed|truncat|bounded|extrapolat|interpolat|otherwise|instead"
    r"|is returned|returns? (0|zero|1)|outside|transition|if\b|constrain|set to)\w*",
    re.IGNORECASE,
)
# Words that bring in a formula for something else than the result.
_ASIDE = re.compile(
    r"\b(unlike|whose|whereas|instead of|rather than|(contrast|opposed|compared) (to|with)"
    r"|inverse of|inverts|differs from|not)\b",
    re.IGNORECASE,
)
_COMPARES = re.compile(r"[<>≤≥]|\\[lg]e|\b(below|above|under|over|beyond|than|exceeds?|between)\b")


def _wrong(candidate: Candidate, samples: Sequence[Sample]) -> list[Sample]:
    return [each for each in samples if each.error(candidate) > TOLERANCE]


def _agrees_mostly(candidate: Candidate, samples: Sequence[Sample]) -> bool:
    return 2 * sum(each.error(candidate) <= TOLERANCE for each in samples) > len(samples)


def _refitted(candidate: Candidate, samples: Sequence[Sample]) -> Candidate:
    return with_more_digits(candidate, [x for x in samples if x.error(candidate) < _NEAR])


def _binds_alike(a: Candidate, b: Candidate) -> bool:
    ours, theirs = a.binding.sources, b.binding.sources
    same = all(ours[key] is theirs[key] for key in ours.keys() & theirs.keys())
    return same and a.reading == b.reading and a.system.part == b.system.part


def _has_branches(candidate: Candidate) -> bool:
    steps = candidate.system.steps
    return candidate.binding.is_plausible and any(kinks(step.expression) for step in steps)


def _branches(candidate: Candidate, sample: Sample) -> list[bool]:
    values = candidate.values(sample.numbers)
    steps = candidate.system.steps
    return [value_of(test, values) == 1 for step in steps for test in kinks(step.expression)]


def _guessed_in_conditions(candidate: Candidate) -> str | None:
    """A guess that only conditions read, so that agreeing values do not bear it out."""

    def computed_from(node: Node) -> frozenset[str]:
        operands = node.args[node.op == "where" :]
        return frozenset().union(*map(computed_from, operands)) if operands else node.names

    read = frozenset().union(*(computed_from(x.expression) for x in candidate.system.steps))
    return next((key for key in candidate.binding.guessed if key not in read), None)


def _misplaced(candidate: Candidate, wrong: Sequence[Sample]) -> str | None:
    """A condition whose opposite gives the code's values, at all the points where they differ."""
    steps = candidate.system.steps
    for test in dict.fromkeys(test for step in steps for test in kinks(step.expression)):

        def turned(node: Node, test: Node = test) -> Node:
            return negate(node) if node.op in COMPARISONS and {*node.args} == {*test.args} else node

        changed = tuple(Step(x.target, rewrite(x.expression, turned)) for x in steps)
        other = replace(candidate, system=replace(candidate.system, steps=changed))
        if all(each.error(other) <= TOLERANCE for each in wrong):
            return text_of(test)
    return None


def _is_confirmed(documented: Documented, candidate: Candidate, sample: Sample) -> bool:
    """Doubles serve the formula at this point, so they should serve the code too."""
    plain = candidate.value(sample.numbers, sample.answer(candidate))
    return math.isclose(documented.value(sample), plain, rel_tol=TOLERANCE / 1000)


def _at(candidate: Candidate, sample: Sample) -> dict[str, Any]:
    value = Documented(candidate).value(sample)
    shown = (str, bool, int, float, list, type(None))
    return {
        "point": {k: v for k, v in sample.arguments.items() if isinstance(v, shown)},
        "documented": value if math.isfinite(value) else None,
        "returned": sample.answer(candidate),
        "assumptions": tuple(candidate.assumptions()),
    }


def _differing(candidate: Candidate, sample: Sample, cause: str | None, share: str = "") -> Finding:
    at = _at(candidate, sample)
    ours = "has no value" if at["documented"] is None else f"gives {at['documented']:.7g}"
    reason = f"the formula {ours}, and the code {at['returned']:.7g}"
    return Finding(
        Verdict.DIFFERS, reason + f"; they differ {share}" * bool(share), cause=cause, **at
    )


def _unjudged(
    reason: str, candidate: Candidate | None = None, sample: Sample | None = None
) -> Finding:
    at = _at(candidate, sample) if candidate and sample else {}
    return Finding(Verdict.NOT_JUDGED, reason, **at)
