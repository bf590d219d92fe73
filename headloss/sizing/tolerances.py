"""How tolerances on inputs carry to outputs: each input is moved to its two limits in turn."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from headloss.common.errors import HeadlossError, InputError
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.oracle.point import evaluate


@dataclass(frozen=True)
class Spread:
    by_input: Mapping[str, float]  # the larger change at that input's two limits

    @property
    def combined(self) -> float:
        """Root sum of squares, for independent inputs."""
        return math.hypot(*self.by_input.values())

    @property
    def summed(self) -> float:
        return sum(self.by_input.values())

    @property
    def dominant(self) -> str:
        return max(self.by_input, key=self.by_input.__getitem__)


def spreads(
    model: Definition,
    inputs: Mapping[str, Fraction],
    tolerances: Mapping[str, Fraction],
    completed: Callable[[Mapping[str, Fraction]], Mapping[str, Fraction]] = dict,
) -> tuple[dict[str, Spread], list[str]]:
    """The spread of each output that moves, and warnings about the limits.

    `completed` brings the inputs that follow from others up to date.
    """
    nominal = evaluate(model, inputs)
    changes: dict[str, dict[str, float]] = {key: {} for key in model.outputs}
    warnings = []
    for name, tolerance in tolerances.items():
        moved = []
        for side, value in (
            ("lower", inputs[name] - tolerance),
            ("upper", inputs[name] + tolerance),
        ):
            try:
                moved.append(result := evaluate(model, completed({**inputs, name: value})))
            except HeadlossError as error:
                warnings.append(f"the {side} limit of {name} is left out: {error}")
                continue
            if result.branches != nominal.branches:
                warnings.append(f"at its {side} limit, {name} leads to another branch")
            if result.outside and not nominal.outside:
                warnings.append(f"at the {side} limit of {name}: {result.outside[0]}")
        if not moved:
            raise InputError(f"neither limit of {name} is possible; {warnings[-1]}")
        for key, by_input in changes.items():
            values = [found for each in moved if (found := each.values[key]) is not None]
            if (centre := nominal.values[key]) is not None and values:
                by_input[name] = max(abs(float(value - centre)) for value in values)
    return {
        key: Spread(by_input) for key, by_input in changes.items() if any(by_input.values())
    }, warnings
