"""Find the first cell of a workbook that departs.

A likeness between a cell and one of our quantities proves nothing. A cell is named only if the
result comes right, at every point tried, once our value or one small edit is put in it.
"""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.structure import dependencies
from headloss.verification.compare.harness import Harness, Trial
from headloss.verification.compare.slips import factor_text

from .book import Content, Place
from .calculation import Calculation
from .formula_repair import Repairer, UNIT_FACTORS
from .labels import labelled, Link, mentions, unit_beside
from .probing import Exhausted, MOST_CALCULATIONS, Probe

_MOST_CELLS = 300
_LARGEST_TABLE = 60  # cells; the entries of a larger one are not tried one by one
_USUAL_UNITS = {
    "m": ("mm", "ft", "in"),
    "m^2": ("mm^2", "ft^2"),
    "m/s": ("ft/s",),
    "m^3/s": ("m^3/h", "L/s"),
    "Pa": ("kPa", "bar", "psi"),
}


@dataclass(frozen=True)
class _Repair:
    link: Link  # with this quantity in this cell, the result is right
    values: Sequence[Content]  # what the cell holds at each point


class Trace:
    def __init__(self, calculation: Calculation) -> None:
        self._sheet, self._book = calculation, calculation.book
        self.blamed: Place | None = None
        self.is_settled = False  # the causes found account for all of the disagreement

    def causes(self, harness: Harness, trials: Sequence[Trial]) -> list[str]:
        wrong = [each for each in trials if each.differs and not each.verdict.on_boundary]
        if not wrong:
            return []
        self._harness, self._probe = harness, Probe(self._sheet, harness, wrong, trials)
        self._repairer = Repairer(self._probe)
        inputs = self._sheet.inputs
        self._cells = [p for p in self._sheet.cells if p not in inputs and p in self._book.stored]
        single = set().union(*map(self._book.named_singly, self._sheet.formulas))
        self._tabled = {p for p in self._cells if p not in single and p not in self._book.formulas}
        if len(self._tabled) > _LARGEST_TABLE:
            self._cells = [place for place in self._cells if place not in self._tabled]
        found: list[str] = []
        try:
            found += self._search()
            found += () if self.is_settled else self._sheet.sought_by_hand()
        except Exhausted:
            found.append(f"no cell was found to be at fault in {MOST_CALCULATIONS} calculations")
        return found

    def _search(self) -> Iterator[str]:
        named, live = self._sheet.named, self._sheet.live
        if self._book.as_shown:
            live.engine.ask(["as shown", 0])
            cured = self._probe.cures({})
            live.engine.ask(["as shown", 1])
            if cured:
                self.is_settled = True
                yield "precision as displayed: with that option off, the workbook agrees"
                return
        roundings = self._repairer.roundings(self._cells[-_MOST_CELLS:])
        self.is_settled = bool(roundings) and self._probe.cures({})
        slip = "" if self.is_settled else self._departure()
        for literal, name in roundings.items():
            verb = "has" if literal.span else "holds"
            doubt = "" if slip or self.is_settled else "; that is not all that differs"
            yield f"{named(literal.place)} {verb} {literal.value:.15g} for {name}{doubt}"
        if self.is_settled and not slip:
            self.blamed = next(iter(roundings)).place
        if slip:
            yield slip

    def _candidates(self, place: Place) -> Iterator[Link]:
        model = self._harness.model
        for key in (*model.input, *model.equations_for):
            symbol = model.symbols[key]
            stated = unit_beside(self._book, place, symbol)
            for unit in dict.fromkeys([stated, "", *_USUAL_UNITS.get(symbol.unit, ())]):
                yield Link(place, symbol, unit)

    def _ours(self, link: Link, trial: Trial) -> float | None:
        with contextlib.suppress(HeadlossError):
            value = trial.value(link.symbol.name)
            return None if value is None else link.theirs(value)
        return None

    def _holds(self, link: Link, values: Sequence[Content], share: float = 1) -> bool:
        pairs = [(x, self._ours(link, t)) for x, t in zip(values, self._probe.points, strict=True)]
        known = [(x, ours) for x, ours in pairs if ours is not None]
        return bool(known) and all(
            isinstance(x, float) and abs(x / share - ours) <= 1e-11 * abs(ours) for x, ours in known
        )

    def _is_meant(self, link: Link, values: Sequence[Content]) -> bool:
        """A radius or Fanning's factor is right in itself; the slip is where it is used."""
        book, key = self._book, link.symbol.name
        if self._holds(link, values, 0.25):
            return mentions(book, link.place, "fanning")
        is_half = link.symbol.unit == "m" and self._holds(link, values, 0.5)
        return is_half and not labelled(book, [link.place], {key: link.symbol})

    def _repairs(self, link: Link) -> bool:
        for trial in self._probe.points:
            ours = self._ours(link, trial)
            if (
                abs(self._probe.miss(trial, {} if ours is None else {link.place: ours}))
                > self._probe.tolerance
            ):
                return False
        return True

    def _departure(self) -> str:
        sheet, result = self._sheet, self._sheet.target.place
        cells = self._cells[-_MOST_CELLS:]
        rows = [
            sheet.live.calculate(self._probe.entries(each, {}), cells)
            for each in self._probe.points
        ]
        values = {p: [row[i] if row else "" for row in rows] for i, p in enumerate(cells)}
        self._held: dict[Place, Link] = {}
        self._meant: set[Place] = set()
        repairs: list[_Repair] = []
        for place in (place for place in cells[:-1] if place not in self._tabled):
            links = list(self._candidates(place))
            if held := next((link for link in links if self._holds(link, values[place])), None):
                self._held[place] = held
                if held.unit == unit_beside(self._book, place, held.symbol):
                    continue  # it is what its label says
                links = [link for link in links if link.symbol == held.symbol]
            elif any(self._is_meant(link, values[place]) for link in links):
                self._meant.add(place)
                continue
            elif repairs:
                links = [link for link in links if link.symbol == repairs[0].link.symbol]
            if self._book.is_an_array(place):
                continue
            if link := next(filter(self._repairs, links), None):
                repairs.append(_Repair(link, values[place]))
        repairs.append(_Repair(sheet.target, values[result]))
        first = repairs[0]
        # A first guess is no slip, though the true value in its place cures every later step.
        steps = [
            each
            for each in repairs
            if (each.link.symbol, each.link.ours(1)) == (first.link.symbol, first.link.ours(1))
        ]
        count = len(self._probe.wrong)
        last = next(each for each in steps if each.values[:count] == steps[-1].values[:count])
        return self._described(last, last is not first)

    def _suspects(self, place: Place) -> list[Place]:
        """The cell, and those that feed it and are none of our quantities."""
        sound = {*self._sheet.inputs, *self._held, *self._meant} - {place}
        behind = self._book.behind(place, sound)[0]
        return [each for each in behind if each not in sound and each in self._book.stored]

    def _described(self, repair: _Repair, is_a_step: bool) -> str:
        link, book, named = repair.link, self._book, self._sheet.named
        place, key = link.place, link.symbol.name
        cell, suspects = named(place), self._suspects(place)
        is_result = place == self._sheet.target.place
        theirs, ours = repair.values[0], self._ours(link, self._probe.points[0])
        gap = f"{theirs:.7g} for {ours:.7g}" if isinstance(theirs, float) and ours else repr(theirs)
        if place not in book.formulas:
            self.blamed, self.is_settled = place, True
            return self._typed(link, gap)
        if held := self._held.get(place):
            self.blamed, self.is_settled = place, True
            has, needs = (each.unit or link.symbol.unit for each in (held, link))
            return f"a unit factor: {cell} is {key} in {has}, but is used as if in {needs}"
        if edits := self._repairer.edits([p for p in self._cells[-_MOST_CELLS:] if p in suspects]):
            places = {each for changed, _ in edits for each in changed}
            alone = len({tuple(changed) for changed, _ in edits}) == 1
            self.blamed, self.is_settled = edits[0][0][0] if alone else None, True
            if places == {place}:
                return f"{cell} is {key}, but it " + ", or ".join(text for _, text in edits)
            ways = (f"{', '.join(map(named, changed))} {text}" for changed, text in edits)
            return f"{', or '.join(ways)}, so {cell} is not {key}"
        feeding = [each for each in suspects if each != place]
        names = dict(each for cell in suspects for each in book.named_formulas(cell))
        self.blamed = None if feeding or names or self._sheet.is_opaque else place
        factor = self._factor(repair)
        text = f"{cell} should be {key}, and is " + (factor or f"not: it gives {gap}")
        text += "" if is_result else f"; with our {key} there, the result agrees"
        if is_a_step:
            return f"{text}. It ends a series of steps, which may be too few"
        if feeding:
            listed = ", ".join(map(named, feeding[-8:])) + " and more" * (len(feeding) > 8)
            text += f". The cause is there, or in {listed}, where no quantity of ours is found"
        if names:
            text += f". It also rests on the name{'s' * (len(names) > 1)} "
            text += ", ".join(f"{name} (={formula[:40]})" for name, formula in names.items())
        return text + ". It reads cells that its formula does not show" * self._sheet.is_opaque

    def _typed(self, link: Link, gap: str) -> str:
        model, cell, key = self._harness.model, self._sheet.named(link.place), link.symbol.name
        if key in model.input:
            return (
                f"{cell} is a constant that stands for {key}, and holds {gap}; if it is an input, "
                f'add --map "{link.typed(self._book, self._sheet.target.place.sheet)}"'
            )
        roots = {equation.target for equation in model.equations if equation.root}
        sought = " (or left by Goal Seek, which is not repeated)" * bool(
            roots & dependencies(model, [key])
        )
        return f"{cell} should be {key}, but is a number pasted over a formula{sought}: {gap}"

    def _factor(self, repair: _Repair) -> str:
        pairs = zip(
            repair.values, (self._ours(repair.link, t) for t in self._probe.wrong), strict=False
        )
        ratios = [x / ours if isinstance(x, float) and ours else 0 for x, ours in pairs]
        if len(ratios) < 3 or not ratios[0] or any(abs(r / ratios[0] - 1) > 1e-9 for r in ratios):
            return ""
        ratio = float(f"{ratios[0]:.9g}")
        kind = ", a unit factor" * bool({ratio, float(f"{1 / ratios[0]:.9g}")} & UNIT_FACTORS)
        kind += ", as Fanning's friction factor is to Darcy's" * (ratio == 0.25)
        return f"{factor_text(ratios[0])} times that{kind}"
