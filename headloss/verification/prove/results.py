"""What a proof gives, as plain data."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from .assumptions import stated
from .zeros import LEAST_INPUT

APART = "the formulas on both sides of a boundary were not shown to meet"


@dataclass(frozen=True)
class Sliver:
    """What a bound leaves out: the points at which a comparison's sides differ by at most this.

    A relative bound may also leave out the values of some inputs that are all but zero.
    """

    jumps: tuple[str, ...]  # each as its two branches
    relative: float | None
    absolute: float | None
    tiny_inputs: tuple[str, ...] = ()

    def __str__(self) -> str:
        sizes = " or ".join(f"0 < |{key}| < {LEAST_INPUT:g}" for key in self.tiny_inputs)
        tiny = f"Left out of the relative bound, since products may underflow there: {sizes}."
        return " ".join([self._at_jumps()] * bool(self.jumps) + [tiny] * bool(sizes))

    def _at_jumps(self) -> str:
        width = (
            f"by at most {self.relative:g} of their size"
            if self.relative is not None and self.relative < 1e-6
            else f"by at most {self.absolute:g}"
            if self.absolute is not None
            else "by no more than their rounding"
        )
        return (
            f"Left out, at the jump between {'; '.join(self.jumps)}: the points at which a kernel "
            f"takes the other branch. There the sides of the comparison differ {width}."
        )


@dataclass(frozen=True)
class Bound:
    """On the error in one output. None is a bound that was not proved."""

    relative: float | None = None
    absolute: float | None = None
    why: str = ""  # there is no bound, no relative one, or only a wide one
    near: Mapping[str, float] = field(default_factory=dict)  # inputs, where that is so
    excluded: Sliver | None = None
    operations: tuple[str, ...] = ()

    @property
    def proved(self) -> bool:
        return self.relative is not None or self.absolute is not None

    def as_json(self) -> dict[str, Any]:
        return {
            "proved": self.proved,
            "relative": self.relative,
            "absolute": self.absolute,
            "why": self.why or None,
            "near": dict(self.near) or None,
            "excluded": self.excluded and asdict(self.excluded),
        }

    def remarks(self) -> Iterator[str]:
        """Sentences on what is not proved, and where and why."""
        if self.why:
            place = ", ".join(f"{key} = {value:g}" for key, value in self.near.items())
            head = "No relative bound" if self.proved else "Not proved"
            head = "The bound is wide" if self.why == APART else head
            hint = "; declare a jump, if there is one" * (self.why == APART)
            yield f"{head}: {self.why}{f', near {place}' * bool(place)}{hint}."
        if self.excluded:
            yield str(self.excluded)


@dataclass(frozen=True)
class Proof:
    """Of some outputs of one model."""

    model: str
    ranges: Mapping[str, tuple[str, str]]  # by quantity, as text
    outputs: Mapping[str, Bound]

    @property
    def passed(self) -> bool:
        return all(bound.proved for bound in self.outputs.values())

    @property
    def assumptions(self) -> list[str]:
        return stated({op for bound in self.outputs.values() for op in bound.operations})

    def as_json(self) -> dict[str, Any]:
        return {
            "outputs": {key: bound.as_json() for key, bound in self.outputs.items()},
            "range": {key: list(ends) for key, ends in self.ranges.items()},
            "assumptions": self.assumptions,
        }
