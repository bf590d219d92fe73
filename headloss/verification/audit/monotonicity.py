"""Proofs that an inlined expression never falls, or never rises, along one variable.

It must have a value all the way. Then it is continuous but for its steps, and it is enough that
these and its slope go the right way.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.tree import (
    is_infinite,
    name,
    negate,
    Node,
    replaced,
    substitute,
    walk,
    ZERO,
)

from . import tabulated
from .constraint_store import ConstraintStore
from .derivative_bounds import Rates
from .derivative_signs import has_derivative, pieces
from .groups import bound_names, Spot
from .inlining import bracket, decided, Unproved, with_value
from .intervals import Empty
from .limit_rules import sign_in_the_end
from .operations import off_its_step, requirement, requirements
from .subdivision import proved
from .sums import folded, solutions, terms_of
from .value_ranges import Shapes, Values


@dataclass(frozen=True)
class _Way:
    """The points over which a part is surveyed, and the names that change among them."""

    facts: ConstraintStore
    varying: frozenset[str]
    read_by_all: bool = True  # so that what does not vary has the value that it has at an end

    def given(self, *conditions: Node) -> "_Way":
        return replace(self, facts=self.facts.assuming(conditions))


class MonotonicityProver:
    """For one expression over one set of points. `spots` is told where proofs failed."""

    def __init__(self, model: Definition, spots: list[Spot] | None = None) -> None:
        self._whole = frozenset(given.name for given in model.inputs if given.whole)
        self._spots, self._shapes = spots, Shapes()
        self._alternatives: dict[Node, Node] = {}
        self._between_values = self._at_a_glance = False

    def goes(self, facts: ConstraintStore, node: Node, variable: str, direction: int) -> bool:
        """Between two points at which it has a value, if the facts hold all the way."""
        self._between_values = True
        with suppress(Unproved, Empty):
            self._survey(_Way(facts, frozenset([variable])), node)
            return has_derivative(facts, node, variable, {direction, 0}, self._shapes, self._spots)
        return False

    def plain_directions(self, facts: ConstraintStore, node: Node, variable: str) -> set[int]:
        """Those against which it is seen at a glance never to go."""
        self._at_a_glance = True
        with suppress(Unproved, Empty):
            self._survey(_Way(facts, frozenset([variable])), node)
            values = Values(facts, self._shapes, narrowing=False)
            slopes = [Rates(values, variable, scaled).of(node).slope for scaled in (True, False)]
            return {way for way in (1, -1) if any(-way not in slope.signs for slope in slopes)}
        return set()

    def has_one_root(self, facts: ConstraintStore, root: Node, has_its_parts: bool) -> bool:
        """`has_its_parts`: what does not move is known to have a value. A step may skip zero."""
        with suppress(Unproved, Empty):
            self._survey_root(_Way(facts, frozenset(), has_its_parts), root)
            return not any(self._shapes.steps_with(root, key) for key in bound_names([root]))
        return False

    def has_at_most_one_root(self, facts: ConstraintStore, residual: Node, trial: str) -> bool:
        """It is continuous and strictly monotonic, for trial values within the facts."""
        with suppress(Unproved, Empty):
            self._survey(_Way(facts, frozenset([trial])), residual)
            ways = (self._is_strict(facts, residual, trial, way) for way in (1, -1))
            return not self._shapes.steps_with(residual, trial) and any(ways)
        return False

    def _survey(self, way: _Way, node: Node) -> None:
        """Raises Unproved unless it has a value throughout, and notes its steps and its roots."""
        seen: set[Node] = set()

        def visit(part: Node) -> None:
            if part in seen:
                return
            seen.add(part)
            if way.read_by_all and part.names.isdisjoint(way.varying):
                self._survey_fixed_roots(way, part)
            elif part.op == "where":
                self._survey_choice(way, part)
            elif part.op == "root":
                self._survey_root(way, part)
            else:
                for arg in part.args:
                    visit(arg)
                if not all(self._holds(way.facts, goal) for goal in self._needs(way, part)):
                    raise Unproved

        visit(node)

    def _survey_fixed_roots(self, way: _Way, node: Node) -> None:
        """Only for the sake of their ranges."""
        if roots := [part for part in walk(node) if part.op == "root"]:
            try:
                self._survey(replace(way, read_by_all=False), node)
            except Unproved:
                self._shapes.directions |= dict.fromkeys(roots, 0)

    def _needs(self, way: _Way, part: Node) -> Iterator[Node]:
        exponent = part.args[1].text if part.op == "pow" else ""
        if needed := requirement(part, exponent in self._whole - way.varying):
            yield needed
        if part.op == "pow" and part.args[1].names & way.varying:
            yield Node("or", *(Node("gt", arg, ZERO) for arg in part.args))
        if part.op == "atan2" and way.facts.range(part.args[0]).low < 0:
            yield off_its_step(part)
        if part.op == "interpolate" and not self._meets_no_blank(way, part):
            raise Unproved

    def _meets_no_blank(self, way: _Way, table: Node) -> bool:
        if not tabulated.may_read_a_blank(table, [way.facts.range(arg) for arg in table.args]):
            return True
        moving = [index for index, arg in enumerate(table.args) if arg.names & way.varying]
        if not (self._between_values and way.read_by_all and len(moving) == len(way.varying) == 1):
            return False
        rates = Rates(Values(way.facts, self._shapes, False), min(way.varying), scaled=False)
        one_way = not rates.of(table.args[moving[0]]).slope.signs >= {-1, 1}
        return one_way and tabulated.has_blanks_only_at_its_ends(table, moving[0])

    def _survey_choice(self, way: _Way, node: Node) -> None:
        test, yes, no = node.args
        self._survey(way, gap := Node("sub", *test.args))
        if any(self._shapes.steps_with(gap, key) for key in way.varying):
            raise Unproved  # it could leap over its boundary
        signs = self._shapes.steps.setdefault(node, set())
        if (known := way.facts.decide(test)) is not None:
            self._survey(way, yes if known else no)
            return
        crossed = not gap.names.isdisjoint(way.varying)
        sides = [Node(op, *test.args) for op in ("le", "ge")] if crossed else [test, negate(test)]
        for side, arm in zip(sides, (yes, no), strict=True):
            with suppress(Empty):
                self._survey(replace(way.given(side), read_by_all=False), arm)
        with suppress(Empty):
            if crossed:
                boundary = way.facts.assuming([Node("eq", *test.args)])
                for facts, step in pieces(boundary, Node("sub", no, yes), node.names, 2):
                    with suppress(Empty):
                        signs |= self._step_signs(facts, test, step)

    def _step_signs(self, boundary: ConstraintStore, test: Node, step: Node) -> set[int]:
        both = Node("and", step, Node("eq", *test.args))
        boundary, both = self._with_roots_named(boundary, both)
        step, there = both.args
        boundary = boundary if there.args == test.args else boundary.assuming([there])
        ways = [substitute(step, dict([e])) for e in solutions(boundary, Node("sub", *there.args))]
        signs, forms = {-1, 1}, [folded(boundary, each) for each in (*ways[:2], step)]
        if not all(terms_of(boundary, form, multiplied_out=True) for form in forms):
            return set()
        for form in forms:
            signs -= {
                s for s in signs if proved(boundary, Node("le" if s > 0 else "ge", form, ZERO))
            }
            if len(signs) < 2:
                break
        return signs

    def _survey_root(self, way: _Way, node: Node) -> None:
        """Its residual is strictly monotonic, and changes sign between the limits."""
        (residual, low, high), trial = node.args, name(node.text)
        finite = [end for end in (low, high) if not is_infinite(end)]
        for end in finite:
            self._survey(way, end)
        if finite[1:] and not self._holds(way.facts, Node("le", low, high)):
            raise Unproved
        moving = replace(way, varying=way.varying | {node.text})
        needs = (
            goal for end in finite for goal in requirements(with_value(residual, node.text, end))
        )
        try:
            if any(way.facts.decide(goal) is False for goal in needs):
                raise Unproved
            self._survey(closed := moving.given(*bracket(trial, low, high)), residual)
        except Unproved:  # a loop needs no value at its limits
            if finite[1:] and not self._holds(way.facts, Node("lt", low, high)):
                raise
            self._survey(closed := moving.given(*bracket(trial, low, high, True)), residual)
            self._shapes.within_limits.add(node)
        direction = self._side_at(way, node, high, (1, -1))
        if self._shapes.directions.get(node, direction) != direction:
            raise Unproved
        if not (direction and self._side_at(way, node, low, (-direction,))):
            raise Unproved
        steps = self._shapes.steps_with(residual, node.text)  # perhaps on a limit, or at zero
        if steps and not has_derivative(
            closed.facts, residual, node.text, {direction, 0}, self._shapes
        ):
            raise Unproved
        with suppress(Empty):  # the limits may be equal
            inside = way.facts.assuming(bracket(trial, low, high, strictly=True))
            if not self._is_strict(inside, residual, node.text, direction):
                raise Unproved
        self._shapes.directions[node] = direction

    def _side_at(self, way: _Way, root: Node, end: Node, sides: tuple[int, ...]) -> int:
        """That of these signs which the residual has at a limit, if it is not zero; or else 0."""
        if is_infinite(end) or root in self._shapes.within_limits:
            inside = way.facts.assuming(bracket(name(root.text), root.args[1], root.args[2], True))
            side = sign_in_the_end(inside, root.args[0], root.text, end)
            return side if side in sides else 0
        there = decided(way.facts, with_value(root.args[0], root.text, end))
        if bound_names([there]):  # for the directions of the roots within
            self._survey(way, there)
        goals = {side: Node("ge" if side > 0 else "le", there, ZERO) for side in sides}
        likely = sorted(goals, key=lambda side: not way.facts.decide(goals[side]))
        return next((side for side in likely if self._holds(way.facts, goals[side])), 0)

    def _is_strict(
        self, facts: ConstraintStore, residual: Node, trial: str, direction: int
    ) -> bool:
        """Its slope may vanish where the trial value does, as that of Q*abs(Q) does."""
        sides = []
        for op in ("gt", "lt"):
            with suppress(Empty):
                sides.append(facts.assuming([Node(op, name(trial), ZERO)]))
        shapes, spots = self._shapes, self._spots
        return all(
            has_derivative(side, residual, trial, {direction}, shapes, spots) for side in sides
        )

    def _holds(self, facts: ConstraintStore, goal: Node) -> bool:
        if (verdict := facts.decide(goal)) is not None or self._at_a_glance:
            return bool(verdict)
        return proved(*self._with_roots_named(facts, goal))

    def _with_roots_named(self, facts: ConstraintStore, node: Node) -> tuple[ConstraintStore, Node]:
        """With a name for each root, of which only its range is known."""
        values = Values(facts, self._shapes, narrowing=True)
        while roots := [part for part in walk(node) if part.op == "root"]:
            root = roots[-1]
            alternative = self._alternatives.setdefault(
                root, name(f"{root.text}{len(self._alternatives)}")
            )
            arms = (arm for part in walk(node) if part.op == "where" for arm in part.args[1:])
            in_an_arm = any(root in walk(arm) for arm in arms)  # it is known on one side only
            facts = facts.bounding(alternative, facts.range(root) if in_an_arm else values.of(root))
            node = replaced(node, root, alternative)
        return facts, node
