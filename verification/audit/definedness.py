"""Over the valid range: no negative radicand, zero divisor or bad logarithm, and one root."""

import contextlib
import functools
import itertools
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise

from ...codegen.lowering.schedule import always_defined
from ...symbolic.calculus import partial
from ...symbolic.definition import Definition, Equation, Root
from ...symbolic.errors import EvaluationError
from ...symbolic.plain_text import text_of
from ...symbolic.structure import dependencies
from ...symbolic.tree import name, Node, ONE, rational_value, substitute, walk, ZERO
from ..sampling import crossings, rounded
from .findings import Finding, unproved, Verdict, within
from .probes import margin_of, Probe, Probes
from .regions import proved, Region, regions

CHECK = "well-defined"
_SCAN_POINTS = 60
_PROBES_SCANNED = 30


def requirements(expression: Node, whole: Collection[str] = ()) -> Iterator[Node]:
    """What must hold for each operation to have a value, innermost first."""
    for part in walk(expression):
        first = part.args[0] if part.args else part
        if part.op == "div":
            yield Node("ne", part.args[1], ZERO)
        elif part.op in ("sqrt", "ln", "log10"):
            yield Node("ge" if part.op == "sqrt" else "gt", first, ZERO)
        elif part.op in ("asin", "acos"):
            yield Node("le", Node("abs", first), ONE)
        elif part.op == "tan":
            yield Node("ne", Node("cos", first), ZERO)
        elif part.op == "pow":
            power = rational_value(part.args[1])
            if part.args[1].text in whole:
                yield Node("or", Node("ne", first, ZERO), Node("ge", part.args[1], ZERO))
            elif power is None:
                at_zero = Node("and", Node("ge", first, ZERO), Node("ge", part.args[1], ZERO))
                yield Node("or", Node("gt", first, ZERO), at_zero)
            elif power.denominator > 1:
                yield Node("ge" if power > 0 else "gt", first, ZERO)
            elif power < 0:
                yield Node("ne", first, ZERO)


def check_definedness(model: Definition, probes: Probes, budget: float) -> Iterator[Finding]:
    failing = [
        each for each in probes.all if each.valid and isinstance(each.error, EvaluationError)
    ]
    if failing:
        yield _refuted(failing[0])
        return
    count, open_goals = 0, []
    for target, branch, goals in _obligations(model):
        count += len(goals)
        remaining = list(goals)
        within(budget, functools.partial(_discharge, model, target, branch, remaining))
        open_goals += [(branch, goal) for goal in remaining]
    for branch, goal in open_goals:
        found = _hunted(probes, branch, goal) or _sign_change(probes, branch, goal)
        if found:
            yield _refuted(found)
            return
    if count > len(open_goals) or not count:
        subject = (
            f"{count - len(open_goals)} of {count} divisors, radicands "
            "and arguments stay within their domain"
        )
        yield Finding(CHECK, subject, Verdict.PROVED, "by interval arithmetic")
    for branch, goal in open_goals:
        tested = sum(each.point.taken(branch) for each in probes.usable)
        yield unproved(CHECK, text_of(goal), tested)
    yield from _undefined_reads(model, probes)
    for equation in model.equations:
        if equation.root:
            yield _one_root(model, equation, equation.root, probes, budget)


def _refuted(found: Probe) -> Finding:
    return Finding(
        CHECK, "every equation has a value", Verdict.REFUTED, str(found.error), found.inputs
    )


def _obligations(model: Definition) -> Iterator[tuple[Node, str | None, list[Node]]]:
    """Each quantity or condition, its branch, and what must hold for it to have a value."""
    whole = [given.name for given in model.inputs if given.whole]
    subjects = [(name(e.target), e.branch, e.expression) for e in model.equations]
    subjects += [(b.condition, b.parent, b.condition) for b in model.branches]
    subjects += [(r.condition, r.branch, r.condition) for r in model.possible + model.valid]
    for target, branch, expression in subjects:
        if goals := list(dict.fromkeys(requirements(expression, whole))):
            yield target, branch, goals


def _discharge(model: Definition, target: Node, branch: str | None, goals: list[Node]) -> bool:
    """Remove the goals that can be proved; True if none is left."""
    implicit = next(
        (e for e in model.equations_for.get(target.text, ()) if e.root and e.branch == branch), None
    )
    relevant = [region for region in regions(model, before=target) if region.covers(branch)]
    for goal in list(goals):
        if all(_holds(region, goal, implicit) for region in relevant):
            goals.remove(goal)
    return not goals


def has_no_singularity(model: Definition, output: str) -> bool:
    """Whether every operation behind the output is proved to stay within its domain."""
    behind = dependencies(model, [output])
    return all(_discharge(model, *each) for each in _obligations(model) if each[0].text in behind)


def _holds(region: Region, goal: Node, implicit: Equation | None) -> bool:
    """An implicit equation must have a value wherever its unknown may be sought."""
    facts, unknown = region.facts, implicit.target if implicit else ""
    if implicit and implicit.root:
        limits = (
            Node("ge", name(unknown), implicit.root.low),
            Node("le", name(unknown), implicit.root.high),
        )
        facts = facts.assuming(filter(None, (region.expand(limit, unknown) for limit in limits)))
    expanded = region.expand(goal, unknown)
    return expanded is None or proved(facts, expanded)


def _hunted(probes: Probes, branch: str | None, goal: Node) -> Probe | None:
    return probes.hunt(
        lambda each: margin_of(goal, each.point) if each.point.taken(branch) else None,
        lambda each: isinstance(each.error, EvaluationError),
    )


def _sign_change(probes: Probes, branch: str | None, goal: Node) -> Probe | None:
    """A divisor that takes both signs: the point between them where it vanishes, if it is valid."""
    if goal.op != "ne":
        return None
    starts = [each.inputs for each in probes.usable if each.point.taken(branch)]
    for key, near, far in itertools.islice(crossings(probes.box, goal, branch, starts[:20]), 5):
        ends = [probes.at(inputs) for inputs in (near, far, rounded(far, 12))]
        if failing := next((each for each in ends if each and each.valid and each.error), None):
            return failing
        first, second = ends[:2]
        if first and second and first.usable and second.usable:
            pole = EvaluationError(
                f"{text_of(goal.args[0])} passes through zero beside this {key}, and is a divisor"
            )
            if all(
                abs(each.point.value(goal.args[0]) or 0) < 1e-9 * probes.typical(goal.args[0])
                for each in (first, second)
            ):
                return replace(second, error=pole)
    return None


def _undefined_reads(model: Definition, probes: Probes) -> Iterator[Finding]:
    for key in model.headline:
        if not always_defined(model, key, frozenset()):
            lacking = (each for each in probes.usable if each.point.quantity(key) is None)
            for each in lacking:
                detail = f"no equation gives {key} here, or one that it needs"
                yield Finding(CHECK, f"{key} has a value", Verdict.REFUTED, detail, each.inputs)
                break


def _one_root(
    model: Definition, equation: Equation, root: Root, probes: Probes, budget: float
) -> Finding:
    unknown, residual = equation.target, equation.expression
    subject = f"the equation for {unknown} has exactly one root"
    on_branch = [each for each in probes.usable if each.point.applied.get(unknown) == equation]
    for each in on_branch[:_PROBES_SCANNED]:
        if (count := _sign_changes(each, equation, root)) > 1:
            return Finding(CHECK, subject, Verdict.REFUTED, f"it has at least {count}", each.inputs)

    def monotonic_across_zero(region: Region) -> bool:
        if not _holds(region, Node("le", root.low, root.high), None):
            return False
        slope = partial(residual, unknown)
        low, high = (substitute(residual, {unknown: end}) for end in (root.low, root.high))
        return any(
            all(
                _holds(region, Node(op, node, ZERO), equation)
                for op, node in ((strict, slope), (below, low), (above, high))
            )
            for strict, below, above in (("gt", "le", "ge"), ("lt", "ge", "le"))
        ) and all(_holds(region, goal, equation) for goal in requirements(residual))

    def attempt() -> bool:
        return all(
            monotonic_across_zero(r)
            for r in regions(model, before=name(unknown))
            if r.covers(equation.branch)
        )

    if within(budget, attempt):
        return Finding(CHECK, subject, Verdict.PROVED, "its residual is monotonic and changes sign")
    return unproved(CHECK, subject, len(on_branch[:_PROBES_SCANNED]))


def _sign_changes(probe: Probe, equation: Equation, root: Root) -> int:
    point = probe.point
    low, high = point.value(root.low) or 0, point.value(root.high) or 0
    shares = [point.mp.mpf(i) / _SCAN_POINTS for i in range(_SCAN_POINTS + 1)]
    trials = [low + (high - low) * share for share in shares]
    trials += [low * (high / low) ** share for share in shares] if low > 0 else []
    values = []
    for trial in sorted(trials):
        with contextlib.suppress(EvaluationError):
            values.append(point.value(equation.expression, (equation.target, trial)))
    return sum(a * b < 0 for a, b in pairwise(filter(None, values)))
