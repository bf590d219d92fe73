"""The `name=value` arguments of one case as exact numbers, and what to tell of its result."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction

from headloss.common.errors import ImpossibleInput
from headloss.common.messages import Level, Message
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.inputs.alternatives import FLUID, TEMPERATURE
from headloss.symbolic.inputs.fluid_limits import FIGURES
from headloss.symbolic.inputs.resolver import resolve
from headloss.symbolic.oracle.cautions import notes_at
from headloss.symbolic.oracle.point import Evaluation
from headloss.symbolic.units.measures import Measured, measured


class OneCase:
    """`names` arrange the model, and `read` then gives its numbers."""

    def __init__(self, base: Definition, texts: Mapping[str, str], unknown: str = "") -> None:
        self.resolved = resolve(base, texts, unknown=unknown)
        self.texts, self.remarks = self.resolved.values, self.resolved.remarks
        if "T" in self.resolved.unused and "T" in texts:
            measured(TEMPERATURE, texts["T"])  # a slip in it is still a slip
        self.names, self._filled = list(self.texts), list[str]()
        if named := self.resolved.named:
            read = (symbol for symbol in named.reads if symbol.name in self.texts)
            known = {s.name: float(measured(s, self.texts[s.name]).value) for s in read}
            self._filled = [key for key in self._properties(known) if key not in self.texts]
            self.names += [FLUID, *self._filled]
            self.remarks.append(named.remark(self.resolved.fluid, known))
        # A call that names no fluid keeps the outputs that it has always had.
        is_told = not {"P_v", "kappa"}.isdisjoint(self.names) or bool(base.line)
        self.figures = FIGURES if is_told else ()

    def read(self, model: Definition) -> dict[str, Measured]:
        return {name: measured(model.symbols[name], text) for name, text in self.texts.items()}

    def completed(self, inputs: Mapping[str, Fraction]) -> dict[str, Fraction]:
        """With the fluid's properties at this T and P."""
        given = {key: float(value) for key, value in inputs.items() if key in self.texts}
        found = {key: x for key, x in self._properties(given).items() if key not in self.texts}
        if found.keys() != {*self._filled}:
            raise ImpossibleInput(f"{self.resolved.fluid} is in another phase there")
        return {**inputs, **found}

    def _properties(self, known: Mapping[str, float]) -> dict[str, Fraction]:
        named = self.resolved.named
        found = named.at(self.resolved.fluid, known) if named else {}
        return {key: Fraction(repr(x)) for key, x in found.items() if not math.isnan(x)}

    def origins(self, given: Mapping[str, Measured]) -> dict[str, str]:
        """What to show beside each input."""
        typed = {k: x.typed for k, x in given.items() if x.unit or x.tolerance or x.is_word}
        return typed | dict.fromkeys(self._filled, self.resolved.fluid)


def messages(
    model: Definition, result: Evaluation, remarks: Iterable[str], warnings: Iterable[str] = ()
) -> list[Message]:
    return [
        *(Message(Level.WARNING, text) for text in (*result.outside, *warnings)),
        *(Message(Level.NOTE, text) for text in (*notes_at(model, result), *remarks)),
    ]
