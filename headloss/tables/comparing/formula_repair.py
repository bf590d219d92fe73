"""Search a workbook's formulas for the small edits that make its result right."""

import math
from collections import Counter
from collections.abc import Sequence

from headloss.symbolic.definition.tree import walk

from .book import Place
from .edits import Literal, literals, other_functions, rounded_constant, with_values
from .probing import Entries, Probe

_FILLED_DOWN = 6  # a number that occurs more often is changed everywhere or nowhere
UNIT_FACTORS = {
    *(10.0**power for power in range(-9, 10) if power),
    *(60.0, 3600.0, 6e4, 3.6e6, 12.0, 144.0, 25.4, 0.0254, 0.3048),
}


class Repairer:
    def __init__(self, probe: Probe) -> None:
        self._probe, self._book = probe, probe.book
        self._constants = {
            float(node.text)
            for equation in probe.harness.model.equations
            for node in walk(equation.expression)
            if node.op == "number"
        }

    def roundings(self, cells: Sequence[Place]) -> dict[Literal, str]:
        """Of π and g. They stay mended, so that a further slip can be found."""
        ours, found = self._constants, {}
        for literal in literals(self._book, cells):
            known = rounded_constant(literal.value)
            # With g set by the user, a g in the sheet is not to be the standard one.
            if not known or ("g" in known[0] and "g" in self._probe.harness.chosen):
                continue
            change = with_values(self._book, {literal: known[1]})
            matters = any(
                self._probe.miss(t, change) != self._probe.miss(t, {})
                for t in self._probe.wrong[:3]
            )
            if matters and literal.value not in ours:
                found[literal] = known
        self._probe.mended = {literal: exact for literal, (_, exact) in found.items()}
        for literal in [each for each in found if each.value in ours or self._is_needless(each)]:
            del found[literal]
        return {literal: name for literal, (name, _) in found.items()}

    def _is_needless(self, literal: Literal) -> bool:
        exact = self._probe.mended.pop(literal)
        if self._probe.cures({}):
            return True
        self._probe.mended[literal] = exact
        return False

    def edits(self, suspects: Sequence[Place]) -> list[tuple[list[Place], str]]:
        """The cells and the wording of each edit that cures it. Any factor of a product can make
        up for another, so a number that becomes a unit factor or one of ours is preferred."""
        for changes, wording in other_functions(self._book, suspects):
            if self._probe.cures(changes):
                return [(list(changes), wording)]
        every = [each for each in literals(self._book, suspects) if each not in self._probe.mended]
        counts = Counter(each.value for each in every)
        groups: list[tuple[Literal, ...]] = [(e,) for e in every if counts[e.value] <= _FILLED_DOWN]
        groups += [tuple(b for b in every if b.value == a.value) for a in every]
        likely, others = [], []
        for group in dict.fromkeys(groups):
            if (value := self._fitted(group)) is None:
                continue
            old = group[0].value
            text = f"has {old:.15g} for {value:.15g}"
            places = list(dict.fromkeys(each.place for each in group))
            is_unit = value in UNIT_FACTORS and old in UNIT_FACTORS
            if is_unit or (value in self._constants and old not in self._constants):
                likely.append((places, text + " (a unit factor)" * is_unit))
            elif value in self._constants or value in UNIT_FACTORS:
                others.append((places, text))
        return (likely or others)[:4]

    def _fitted(self, group: Sequence[Literal]) -> float | None:
        def changed(value: float) -> Entries:
            return with_values(self._book, self._probe.mended | dict.fromkeys(group, value))

        # Logarithms make a factor a straight line, however wrong it is.
        def miss(value: float) -> float:
            ratio = 1 + self._probe.miss(point, changed(value)) * math.copysign(1, point.expected)
            return math.log(ratio) if 0 < ratio < math.inf else math.nan

        point, before = self._probe.wrong[len(self._probe.wrong) // 2], group[0].value
        if before <= 0:
            return None
        value, missed = before * 1.001, miss(before)
        for _ in range(12):
            misses = miss(value)
            if abs(misses) < 1e-14 or misses == missed:
                break
            step = misses * math.log(value / before) / (missed - misses)
            if not abs(step) < 30:
                return None
            before, missed, value = value, misses, value * math.exp(step)
        short = float(f"{value:.6g}")
        return short if short != group[0].value and self._probe.cures(changed(short)) else None
