"""The one way from a suspected counterexample to a refutation."""

from collections.abc import Callable, Mapping
from contextlib import suppress

from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.tree import Node
from headloss.symbolic.oracle.point import DEFAULT_DIGITS

from ..sampling import Inputs
from ..scoring import describe_point
from .enclosed_roots import NoValue, Unsure
from .enclosures import Enclosure
from .intervals import precision
from .probes import Probe, probe

_PRECISIONS = (120, 480, 1920)  # bits
_MOST_DOUBTS = 3  # after so many, further suspects get the lowest precision only


class Counterexamples:
    """Those of one check. `doubt` tells of the first that was neither confirmed nor cleared."""

    def __init__(self, model: Definition, at: Mapping[str, Node] | None = None) -> None:
        self._model, self._at = model, at
        self._doubts = 0
        self.doubt = ""

    def enclosure(self, inputs: Inputs) -> Enclosure:
        return Enclosure(self._model, inputs, self._at)

    def as_calc_sees(self, inputs: Inputs) -> Probe | None:
        return probe(self._model, inputs, DEFAULT_DIGITS)

    def confirms(
        self,
        inputs: Inputs,
        surely: Callable[[Enclosure], bool],
        shown: Callable[[Probe], bool] = lambda each: True,
        most_bits: int = _PRECISIONS[-1],
    ) -> bool:
        """Whether intervals prove the fault at this point, and `calc` shows it there."""
        most_bits = most_bits if self._doubts < _MOST_DOUBTS else _PRECISIONS[0]
        for count in (count for count in _PRECISIONS if count <= most_bits):
            with precision(count), suppress(Unsure, NoValue):
                if not surely(self.enclosure(inputs)):
                    return False
                if (seen := self.as_calc_sees(inputs)) and shown(seen):
                    return True
                break
        self._doubts += 1
        self.doubt = self.doubt or (
            f"it seems to fail at {describe_point(inputs)}, but that could not be confirmed"
        )
        return False
