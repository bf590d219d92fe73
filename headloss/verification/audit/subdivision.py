"""Prove a condition over a set of points, by cutting the set until intervals decide it."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache

from headloss.symbolic.calculus.chain_rule import minus
from headloss.symbolic.definition.tree import any_of, COMPARISONS, name, negate, Node, walk, ZERO

from .boxes import proved_in_boxes
from .constraint_store import ConstraintStore, Key
from .groups import bound_names, groups_in, has_a_value, size_of, Spot
from .inlining import decided
from .intervals import Empty, Interval, is_bounded, point
from .sums import factorised, of_the_same_sign, product_of, sum_of, terms_of

# Boxes times operations. A limit on work, unlike one on time, gives one verdict on every machine.
MOST_WORK = 8000
_SHORT_SUM = 12  # terms
_MOST_CUTS = 12  # of each group


def proved(
    facts: ConstraintStore, goal: Node, spots: list[Spot] | None = None, work: int = MOST_WORK
) -> bool:
    """Whether the goal holds wherever it has a value. `spots` is told where a proof failed."""
    if goal.op == "and":
        return all(proved(facts, part, spots, work) for part in goal.args)
    with suppress(Empty):
        if facts.decide(goal):
            return True
        if _follows_by_cases(facts, goal):
            return True
        if goal.op == "or":
            facts.assuming([negate(goal)])  # raises Empty if no point can break it
        if goal.op in COMPARISONS:
            gap = minus(*goal.args)
            short, long = (of_the_same_sign(facts, gap, opened) for opened in (False, True))
            forms = [Node(goal.op, each, ZERO) for each in (short, long)]
            if any(map(facts.decide, forms)):
                return True
            rest = _without_helping_terms(facts, forms[0])
            if rest and proved(facts, rest, None, work // 4):
                return True
            found = proved_in_boxes(facts, goal.op, gap, short, [] if spots is None else spots)
            if found:
                return True
            forms = [goal, forms[0], Node(goal.op, factorised(facts, long), ZERO)]
            goal = goal if found is False else any_of(dict.fromkeys(forms))
        return throughout(facts, lambda box: box.decide(goal), goal, work)
    return True


def _follows_by_cases(facts: ConstraintStore, goal: Node) -> bool:
    """At a glance, from each alternative of one condition."""

    def follows(case: Node) -> bool:
        if case.op == "or":
            return all(map(follows, case.args))
        with suppress(Empty):
            return bool(facts.assuming([case]).decide(goal))
        return True

    return any(follows(c) for c in facts.conditions if c.op == "or" and c.names <= goal.names)


def _without_helping_terms(facts: ConstraintStore, goal: Node) -> Node | None:
    """A goal in fewer names that implies this one, which compares a short sum with zero."""
    way = {"gt": 1, "ge": 1, "lt": -1, "le": -1}.get(goal.op)
    terms = terms_of(facts, goal.args[0])
    if not way or not 2 <= len(terms) <= _SHORT_SUM:
        return None
    signs = {key: facts.range(sum_of({key: c})).signs for key, c in terms.items()}
    uses = Counter(each for key in terms for each in product_of(key).names)

    def is_needed(key: Key) -> bool:
        """To outweigh another, unless it has a name of its own or there are only two."""
        shared = len(terms) > 2 and all(uses[each] > 1 for each in product_of(key).names)
        return shared or -way in signs[key]

    rest = {key: c for key, c in terms.items() if is_needed(key)}
    strict = any(signs[key] == {way} for key in terms.keys() - rest.keys())
    smaller = of_the_same_sign(facts, sum_of(rest), multiplied_out=False)
    if len(rest) == len(terms) or not smaller.names or not smaller.names < goal.names:
        return None
    return Node(("ge" if way > 0 else "le") if strict else goal.op, smaller, ZERO)


def throughout(
    facts: ConstraintStore,
    test: Callable[[ConstraintStore], bool | None],
    subject: Node,
    most_work: int,
    kinks: Sequence[Node] = (),
    spots: list[Spot] | None = None,
) -> bool:
    """Whether closed boxes that pass the test cover the points. None from it asks for a cut.

    Cuts are made where each of `kinks` is zero, and then through the subject's groups.
    """
    waiting = [(facts, 0, facts)]  # each box, its number of cuts, and the side that it lies on
    worth_cutting = cache(lambda side: _worth_cutting(side, decided(side, subject)))
    for _ in range(1 + most_work // size_of(subject)):
        if not waiting:
            return True
        box, depth, side = waiting.pop()
        with suppress(Empty):
            if (verdict := test(box)) is True:
                continue
            box.require_consistent()
            groups = worth_cutting(side)
            kink = next((each for each in kinks if box.range(each).signs >= {-1, 1}), None)
            if verdict is None and kink:
                waiting += [(half, depth, half) for half in _sides(box, kink)]
            elif verdict is None and depth < _MOST_CUTS * len(groups):
                halves = _halves(box, groups[depth % len(groups)])
                waiting += [(half, depth + 1, side) for half in halves]
            else:
                break
    else:
        if not waiting:
            return True
        box, _, side = waiting[-1]
    with suppress(Empty):
        if spots is not None:
            spots.append({g: point(middle_of(box.range(g))).roughly for g in worth_cutting(side)})
    return False


def _worth_cutting(facts: ConstraintStore, subject: Node) -> list[Node]:
    """Each group once. A mere factor of which nothing is known but its sign comes last."""
    bound, found = bound_names([subject]), dict[object, tuple[Node, bool]]()
    inner = {a for part in walk(subject) if part.op not in ("mul", "div") for a in part.args}
    met = groups_in(facts, [subject], bound)
    # One that may have no value would leave points out of both halves.
    whole = ([g] if has_a_value(facts, g) else map(name, sorted(g.names)) for g in met)
    for group in itertools.chain(*whole):
        value, monomial = facts.range(group), facts.monomial(group)
        if value.low < value.high:
            powers = [entry for entry in facts.form(group)[1].items() if entry[0].names]
            # Cuts through x^12 would hardly move x.
            least = max(min(abs(power) for _, power in powers), Fraction(1))
            powers = [(factor, power / least) for factor, power in powers]
            key = monomial.key if monomial else group
            bare, telling = found.get(key, (product_of(powers), False))
            found[key] = bare, telling or group in inner or is_bounded(value) or bool(value.low)
    return [g for g, telling in found.values() if telling] or [g for g, _ in found.values()]


def _sides(box: ConstraintStore, kink: Node) -> Iterator[ConstraintStore]:
    sides = kink.args if kink.op == "sub" else (kink, ZERO)
    for op in ("le", "ge"):
        with suppress(Empty):
            yield box.assuming([Node(op, *sides)])


def _halves(box: ConstraintStore, group: Node) -> Iterator[ConstraintStore]:
    monomial, middle = box.monomial(group), middle_of(box.range(group))
    for half in (Interval(high=middle), Interval(low=middle)):
        with suppress(Empty):
            yield box.narrowed(monomial, half) if monomial else box.bounding(group, half)


def middle_of(whole: Interval) -> Fraction:
    """By orders of magnitude where it spans several."""
    if whole.low < 0:
        return Fraction(0) if whole.high > 0 else -middle_of(-whole)
    low, high = Fraction(whole.low), whole.high
    if isinstance(high, float):
        return 8 * low + 1
    doublings = int(high / (low or 1)).bit_length()
    return (low or Fraction(1)) * 2 ** (doublings // 2) if doublings > 4 else (low + high) / 2
