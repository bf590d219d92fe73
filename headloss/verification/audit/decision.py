"""What the decisions of all kinds of claim share."""

import itertools
from collections.abc import Iterator
from typing import Generic, TypeVar

from headloss.symbolic.definition.claims import Claim
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.oracle.point import Real

from ..sampling import Inputs
from .counterexamples import Counterexamples
from .enclosures import Enclosure
from .findings import Witness
from .groups import moved_to, Spot
from .probes import DIGITS, Probe, Probes
from .regions import Region, regions
from .tabulated import odd_places

Kind = TypeVar("Kind", bound=Claim)


class Refuted(Exception):
    def __init__(self, detail: str, inputs: Inputs, compared_with: Witness | None = None) -> None:
        self.detail, self.inputs, self.compared_with = detail, inputs, compared_with


class Decision(Generic[Kind]):
    """`test` and `hunt` raise Refuted at a confirmed counterexample."""

    method = "by interval arithmetic"

    def __init__(self, model: Definition, claim: Kind, probes: Probes) -> None:
        self.model, self.claim, self.probes = model, claim, probes
        # Those that `calc` can print make the better counterexamples.
        self.scope = sorted(filter(self.applies, probes.usable), key=lambda e: not e.fits_doubles)
        self.suspicions = Counterexamples(model, claim.at)
        self.spots: list[Spot] = []  # where a proof failed

    @property
    def budgets(self) -> int:
        """How many proofs it is made of, each with the time for one."""
        return 1

    def test(self) -> int:
        """The number of points at which the claim was tried and held."""
        raise NotImplementedError

    def prove(self) -> bool:
        raise NotImplementedError

    def hunt(self) -> None:
        """Look further for a counterexample, once a proof has failed."""

    def at_spots(self) -> Iterator[Inputs]:
        """Points where the proof failed, or where a table does something unusual."""
        for spot, each in itertools.product(self.spots[-4:], self.scope[:3]):
            yield moved_to(spot, each.inputs)
        read = dependencies(self.model, self.claim.names)
        for table in (e for e in self.model.equations if e.expression.op == "interpolate"):
            starts = (e for e in self.scope if e.point.applied.get(table.target) == table)
            for each in itertools.islice(starts, int(table.target in read)):
                taken = frozenset(filter(each.point.taken, self.model.branch))
                region = Region(self.model, taken, frozenset(), self.claim.at)
                operands = [region.expand(arg) or arg for arg in table.expression.args]
                for place in odd_places(table.expression):
                    yield moved_to(dict(zip(operands, place, strict=True)), each.inputs)

    def applies(self, each: Probe | None) -> bool:
        return bool(each and each.usable and each.holds(self.claim.where))

    def surely_applies(self, point: Enclosure) -> bool:
        return point.is_valid() and bool(point.holds(self.claim.where))

    def close(self, a: Real, b: Real) -> bool:
        """An input that the claim fixes is only as exact as a double."""
        tolerance = 1e-12 if self.claim.at else 10.0 ** (2 - DIGITS)
        return bool(abs(a - b) <= tolerance * max(abs(a), abs(b)))

    def regions(self) -> list[Region]:
        return regions(self.model, where=[self.claim.where], at=self.claim.at)


def spelt(value: Real, digits: int) -> str:
    """With more digits than a double has, if need be."""
    return str(value.context.nstr(value, digits)).replace(".0e", "e").removesuffix(".0")


def told_apart(first: Real, second: Real) -> tuple[str, str]:
    """Two values, with enough digits to differ."""
    for digits in (10, 15, 20):
        texts = [spelt(value, digits) for value in (first, second)]
        if texts[0] != texts[1]:
            break
    return texts[0], texts[1]
