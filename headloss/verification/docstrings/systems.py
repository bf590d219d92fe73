"""From a docstring's formulas to the sets of equations that may give the function's result.

A docstring may print several formulas for one symbol, and need not say which symbol is returned.
"""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from headloss.latex.docstrings import Docstring
from headloss.latex.prose import comparisons_in
from headloss.latex.results import Reading, Statement
from headloss.latex.scope import is_unit
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.tree import all_of, name, negate, NO_VALUE, Node, TRUE

_MOST_SYSTEMS = 40  # for one result
_DEEPEST = 60


@dataclass(frozen=True)
class Step:
    target: str
    expression: Node  # or, if it reads the target, the residual that the target makes zero

    @property
    def implicit(self) -> bool:
        return self.target in self.expression.names


@dataclass(frozen=True)
class System:
    steps: tuple[Step, ...]  # each after those that it reads
    part: int = 0  # of a tuple that the function returns
    is_named: bool = False  # the docstring says that this is what it returns
    is_sole: bool = True  # no other formula was passed over
    in_degrees: bool = False  # its sines convert their angles themselves
    chains: tuple[Statement, ...] = field(default=(), compare=False)  # as in a = b = c

    @property
    def output(self) -> str:
        return self.steps[-1].target

    @property
    def free(self) -> list[str]:
        read = frozenset().union(*(step.expression.names for step in self.steps))
        return sorted(read - {step.target for step in self.steps})


def loosely(symbol: str) -> str:
    """What a symbol has in common with the usual names for it in code."""
    plain = re.sub(r"^[Dd]elta_?(?=\w)", "d", symbol).replace("epsilon", "eps")
    return plain.replace("_", "").lower()


def with_prose(
    docstring: Docstring, readings: Sequence[object], known: Sequence[str]
) -> list[Statement]:
    """The equations, each with the condition that the words before it state."""
    found: list[Statement] = []
    stated: list[Node] = []
    condition = TRUE
    for formula, reading in zip(docstring.formulas, readings, strict=True):
        if lead := re.split(r"(?<=[a-z_])\. +(?=[A-Z])", formula.lead)[-1]:
            tests = comparisons_in(lead, known) if _introduces_a_case(lead) else []
            # A limit in a unit of its own is not that of the symbol.
            has_unit = any(map(is_unit, re.findall(r"\d`? ?([A-Za-z°]{2,}\b)", lead)))
            condition = TRUE if has_unit or re.search(r"\bor\b", lead) else all_of(tests)
            if not tests and re.fullmatch(r"(?i)(otherwise|else)\W*", lead):
                condition, stated = all_of(map(negate, stated)), []
            elif condition is not TRUE:
                stated.append(condition)
        if isinstance(reading, Reading):
            found += [
                replace(
                    each, condition=TRUE if each.remark else all_of([condition, each.condition])
                )
                for each in reading.statements
                if each.sides
            ]
    return found


def _introduces_a_case(lead: str) -> bool:
    return len(lead) < 120 and (lead.endswith(":") or bool(re.match(r"(?i)if|for|when", lead)))


class Definitions:
    """`given` are the symbols that the arguments give; `returned` names the parts of the result."""

    def __init__(
        self, statements: Sequence[Statement], given: set[str], returned: Sequence[str]
    ) -> None:
        self._given, self._returned = given, returned
        self._explicit: dict[str, list[tuple[Node, Node]]] = {}  # conditions and expressions
        self._relations: list[tuple[Node, Node]] = []  # conditions and residuals
        self._left_sides: list[Step] = []
        self._read: set[str] = set()
        for each in statements:
            symbols = [side.text for side in each.sides if side.op == "name"]
            target = next((symbol for symbol in symbols if symbol not in given), None)
            left = name(target) if target else each.sides[0]
            for side in (side for side in each.sides if side is not left):
                if not left.names <= given:
                    self._read |= (side.names | each.condition.names) - {target}
                if target:
                    self._define(target, each.condition, side)
                    continue
                self._relations.append((each.condition, Node("sub", left, side)))
                if not left.names <= given:
                    self._left_sides.append(
                        Step(text_of(left), _piecewise([(each.condition, side)]))
                    )
        self._equate()
        for condition, residual in self._relations:
            unknown = residual.args[0].names - given
            if len(unknown) > 1:
                unknown -= self._explicit.keys()
            if len(unknown) == 1:
                self._explicit.setdefault(min(unknown), []).append((condition, residual))
                self._read -= unknown if unknown <= residual.args[1].names else set()

    def _define(self, target: str, condition: Node, side: Node) -> None:
        expression = Node("sub", name(target), side) if target in side.names else side
        if (condition, expression) not in self._explicit.setdefault(target, []):
            self._explicit[target].append((condition, expression))

    def _equate(self) -> None:
        """Of two formulas for one symbol, that which reads the result is there to be solved."""
        wanted = {loosely(key) for key in self._returned} - set(map(loosely, self._explicit))
        for target, entries in list(self._explicit.items()):
            for condition, expression in list(entries):
                unknown = [key for key in expression.names - self._given if loosely(key) in wanted]
                if unknown and len(entries) > 1 and target not in expression.names:
                    entries.remove((condition, expression))
                    residual = Node("sub", name(target), expression)
                    self._explicit.setdefault(min(unknown), []).append((condition, residual))

    def systems(self) -> Iterator[System]:
        """The likeliest first."""
        named, returned = set(), self._returned
        for part, wanted in enumerate(returned):
            alike = [key for key in self._explicit if loosely(key) == loosely(wanted)]
            for key in [wanted] if wanted in alike else alike:
                named.add(key)
                for system in self._systems(self._options(key)):
                    yield replace(system, part=part, is_named=True)
        if len(returned) > 1:
            return
        last = [key for key in self._explicit if key not in self._read | named]
        for key in last:
            for system in self._systems(self._options(key)):
                is_like = not any(returned) or loosely(key)[0] == loosely(returned[0])[:1]
                yield replace(system, is_named=not named and len(last) == 1 and is_like)
        yield from self._solved(returned[0] if returned and not named else "")
        for step in self._left_sides:
            yield from self._systems([step])

    def _solved(self, wanted: str) -> Iterator[System]:
        """An equation whose left side is given or is a ratio, turned round."""
        for condition, residual in self._relations:
            unknown = sorted(residual.names - self._given - self._explicit.keys())
            for key in unknown:
                is_named = loosely(key) == loosely(wanted)
                if is_named or len(unknown) == 1 or key in residual.args[0].names:
                    for system in self._systems([Step(key, _piecewise([(condition, residual)]))]):
                        if not any(key in x.expression.names for x in system.steps[:-1]):
                            is_sole = system.is_sole and len(self._relations) == 1
                            yield replace(system, is_named=is_named, is_sole=is_sole)

    def _options(self, key: str) -> list[Step]:
        """All the cases together, and then each formula that has no condition."""
        entries = self._explicit[key]
        plain = [expression for condition, expression in entries if condition is TRUE]
        cases = [entry for entry in entries if entry[0] is not TRUE and key not in entry[0].names]
        plain += [expression for condition, expression in entries if key in condition.names]
        if not cases:
            return [Step(key, each) for each in plain]
        # Where a condition comes again, the cases of another method begin.
        groups: list[list[tuple[Node, Node]]] = [[]]
        for case in cases:
            if any(case[0] is earlier for earlier, _ in groups[-1]):
                groups.append([])
            groups[-1].append(case)
        found = []
        for group, rest in itertools.product(groups, plain or [NO_VALUE]):
            rows = [*group, (TRUE, rest)]
            if any(key in value.names for _, value in rows):
                rows = [(c, v if key in v.names else Node("sub", name(key), v)) for c, v in rows]
            found.append(Step(key, _piecewise(rows)))
        return found + [Step(key, each) for each in plain]

    def _systems(self, options: Sequence[Step]) -> Iterator[System]:
        found = (
            System(tuple(steps.values()), is_sole=is_sole and len(options) == 1)
            for step in options
            for steps, is_sole in self._completed(step, {}, ())
        )
        return itertools.islice(found, _MOST_SYSTEMS)

    def _completed(
        self, step: Step, done: Mapping[str, Step], waiting: tuple[str, ...]
    ) -> Iterator[tuple[Mapping[str, Step], bool]]:
        """Each way to add the step, after all that it reads. Equations in a circle give none."""
        needed = sorted((step.expression.names & self._explicit.keys()) - {step.target, *done})
        if not needed:
            yield {**done, step.target: step}, True
        elif set(needed).isdisjoint(waiting) and len(done) + len(waiting) < _DEEPEST:
            options = self._options(needed[0])
            for option in options:
                for more, first in self._completed(option, done, (*waiting, step.target)):
                    for steps, others in self._completed(step, more, waiting):
                        yield steps, first and others and len(options) == 1


def _piecewise(rows: Sequence[tuple[Node, Node]]) -> Node:
    node = NO_VALUE
    for condition, value in reversed(rows):
        node = value if condition is TRUE else Node("where", condition, value, node)
    return node
