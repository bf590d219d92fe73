"""A model's drawing and plots, as data. The documents render them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

Point = tuple[float, float]


@dataclass(frozen=True)
class Shape:
    """A part of a drawing. Units are arbitrary; the pipe's axis is y = 0."""


@dataclass(frozen=True)
class Wall(Shape):
    """A thick line through the points, and its mirror image in the axis."""

    points: Sequence[Point]
    mirrored: bool = True


@dataclass(frozen=True)
class Solid(Shape):
    """A hatched section with these corners, and its mirror image in the axis."""

    points: Sequence[Point]
    mirrored: bool = True


@dataclass(frozen=True)
class Guide(Shape):
    """A thin dashed line: an axis, the edge of a jet, a construction line."""

    points: Sequence[Point]
    mirrored: bool = False


@dataclass(frozen=True)
class Dimension(Shape):
    """A double arrow labelled with a quantity, drawn `offset` to the left of start-to-end."""

    quantity: str
    start: Point
    end: Point
    offset: float = 0.0


@dataclass(frozen=True)
class Arrow(Shape):
    """A single arrow, labelled with a quantity at its tail: a flow, a radius."""

    quantity: str
    start: Point
    end: Point


@dataclass(frozen=True)
class Angle(Shape):
    """A labelled arc, anticlockwise from `start` to `end` in degrees."""

    quantity: str
    centre: Point
    radius: float
    start: float
    end: float


@dataclass(frozen=True)
class Curve:
    """One line of a plot: inputs that differ from the plot's, or the same plot of another model."""

    label: str
    inputs: Mapping[str, float] = field(default_factory=dict)
    model: str | None = None
    x: str | None = None
    y: str | None = None
    sweep: tuple[str, float, float] | None = None


@dataclass(frozen=True)
class Plot:
    """Quantity `y` against quantity `x` while `sweep` runs an input from one value to another."""

    y: str
    x: str
    sweep: tuple[str, float, float]
    inputs: Mapping[str, float] = field(default_factory=dict)
    curves: Sequence[Curve] = ()
    caption: str = ""
    log_x: bool = False
    log_y: bool = False
