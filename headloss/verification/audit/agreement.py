"""Claims that outputs equal those of another model."""

from functools import cached_property, partial
from pathlib import Path

from headloss.catalogue.model_files import split_file_reference
from headloss.catalogue.opening import load
from headloss.common.errors import HeadlossError, ModelError
from headloss.symbolic.built_ins import reference_to
from headloss.symbolic.definition.claims import Agrees
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import pruned
from headloss.symbolic.definition.tree import name, Node
from headloss.symbolic.oracle.point import Point

from .decision import Decision, Refuted, told_apart
from .enclosed_roots import Unsure
from .enclosures import Enclosure
from .findings import Witness
from .identities import identical
from .probes import DIGITS, Probe
from .regions import Region, regions, regions_within


class AgreementDecision(Decision[Agrees]):
    method = "symbolically"

    @cached_property
    def _other(self) -> Definition:
        reference = self.claim.model
        beside = Path(self.model.place.file).parent / reference
        whole = load(str(beside) if split_file_reference(reference) else reference)
        other = pruned(whole, self.claim.outputs.values())
        for given in other.inputs:
            if given.required and given.name not in {*self.claim.inputs, *self.model.symbols}:
                raise ModelError(
                    f"{self.model.place}: the claim '{self.claim}' gives no value for {given.name}"
                )
        return other

    @cached_property
    def _handed(self) -> dict[str, Node]:
        ours = {key: name(key) for key in (*self.model.input, *self.model.equations_for)}
        offered = ours | dict(self.claim.inputs)
        return {key: offered[key] for key in self._other.input if key in offered}

    def test(self) -> int:
        return sum(map(partial(self._held, self._other), self.scope))

    def _held(self, other: Definition, each: Probe) -> bool:
        try:
            values = {key: each.point.value(value) for key, value in self._handed.items()}
            given = {key: value for key, value in values.items() if value is not None}
            point = Point(other, given, DIGITS)
            point.require_possible()
            pairs = {
                key: (each.point.quantity(key), point.quantity(theirs))
                for key, theirs in self.claim.outputs.items()
            }
        except HeadlossError:
            return False
        compared = False
        for key, (ours, theirs) in pairs.items():
            if ours is None or theirs is None:
                continue
            if self.close(ours, theirs):
                compared = True
            elif self.suspicions.confirms(each.inputs, partial(self._differs, key)):
                here, there = told_apart(ours, theirs)
                inputs = {key: float(value) for key, value in given.items()}
                witness = Witness(inputs, reference_to(other), tuple(self.claim.outputs.values()))
                detail = f"{key} is {here}, and {other.name} gives {there}"
                raise Refuted(detail, each.inputs, witness)
        return compared

    def _differs(self, key: str, ours: Enclosure) -> bool:
        values = {key: ours.value(value) for key, value in self._handed.items()}
        theirs = Enclosure(self._other, {key: value for key, value in values.items() if value})
        if not (self.surely_applies(ours) and theirs.is_possible()):
            return False
        signs = (ours.known(name(key)) - theirs.known(name(self.claim.outputs[key]))).signs
        if 0 in signs and len(signs) > 1:
            raise Unsure
        return signs != {0}

    def prove(self) -> bool:
        return all(map(self._is_the_other, self.regions()))

    def _is_the_other(self, region: Region) -> bool:
        """On each set of the other model's branches that these points may take."""
        other, inputs = self._other, self.model.input.keys()
        compared = {key: left for key in self.claim.outputs if (left := region.expand(name(key)))}
        handed = {given.name: given.default for given in other.inputs if given.default}
        handed |= {key: v for key, value in self._handed.items() if (v := region.expand(value))}
        unknowns = {equation.target for equation in other.equations if equation.root}
        if not unknowns.isdisjoint(inputs) or any(v.names - inputs for v in handed.values()):
            return False
        for theirs in regions_within(region, other, handed):
            for key, left in compared.items():
                right = theirs.expand(name(self.claim.outputs[key]))
                if right is None or not identical(region, left, right, theirs):
                    return False
        return True

    def regions(self) -> list[Region]:
        """The other model may take a default, or another branch, for an input that is absent."""
        asked = {key for value in self._handed.values() for key in value.names}
        return regions(self.model, where=[self.claim.where], at=self.claim.at, asked=asked)
