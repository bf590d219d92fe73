"""The statements of a model file that describe its equations and do not change any result."""

import inspect
from collections.abc import Mapping
from typing import Any

from headloss.common.errors import ModelError
from headloss.common.wrapping import one_line

from ..definition.claims import Accuracy, Agrees, Claim, Holds, Jump, Limit, Monotonic
from ..definition.figures import Plot, Shape
from ..definition.line import Ends
from ..definition.model import Caution, Citation, Equation, Erratum, LowPoint, Source
from ..definition.plain_text import text_of
from ..definition.tree import INFINITY, Node, TRUE, ZERO
from .notation import Quantity
from .recording import Recorder

Fixed = Mapping[Quantity, Any] | None


class Remarks(Recorder):
    """A claim is made for valid points; `where` narrows them, and `at` fixes inputs."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._assumptions: list[str] = []
        self._claims: list[Claim] = []
        self._jumps: list[Jump] = []
        self._accuracy: list[Accuracy] = []
        self._errata: list[Erratum] = []
        self._notes: list[str] = []
        self._cautions: list[Caution] = []
        self._low_points: list[LowPoint] = []
        self._drawing: list[Shape] = []
        self._ends: Ends | None = None
        self._plots: list[Plot] = []

    def assume(self, text: str) -> None:
        """A condition of validity that no input can show."""
        self._assumptions.append(text)

    def note(self, text: str, *, where: Any = None) -> None:
        """A remark for the documents. With `where`, it is also told beside the results there."""
        if where is None:
            self._notes.append(inspect.cleandoc(text))
            return
        condition = self._condition(where)
        if not condition.names:
            raise ModelError("the condition of a note reads no quantity; leave out where=")
        caution = Caution(one_line(text), condition, None, self._open_branch, self._here())
        self._cautions.append(caution)
        self._notes.append(f"Told where {text_of(condition)}: {caution}")

    def lowest_pressure(
        self, where: str, drop: Any, *, velocity: Any = None, outlet: bool = False
    ) -> None:
        """A place where the static pressure may be lowest, `drop` pascals below the inlet's.

        A liquid is checked for cavitation there, and a gas for its Mach number at `velocity`. The
        outlet is taken to lie dP below the inlet, unless a place is declared to be the `outlet`.
        """
        if not isinstance(where, str):
            raise ModelError('first say where the pressure is lowest, such as "in the throat"')
        if self._open_branch is not None:
            raise ModelError("declare the lowest pressure outside the branches")
        speed = None if velocity is None else self._value(velocity)
        self._low_points.append(
            point := LowPoint(one_line(where), self._value(drop), speed, outlet)
        )
        if point.drop is ZERO:
            return
        self._notes.append(
            f"The static pressure {point.where} lies below the inlet's by {text_of(point.drop)}."
        )

    def erratum(
        self, quantity: Quantity, printed: Any, note: str, cite: Citation | str = ""
    ) -> None:
        """The source's defective form of the equation for `quantity` in the current branch."""
        equation = Equation(
            self._name(quantity),
            self._value(printed),
            self._citation(cite),
            self._open_branch,
            place=self._here(),
        )
        self._errata.append(Erratum(equation, inspect.cleandoc(note)))

    def claim(self, condition: Any, *, where: Any = None, at: Fixed = None, note: str = "") -> None:
        """A sign, a bound, or an identity written `Eq(left, right)`."""
        self._claims.append(Holds(self._condition(condition), **self._scope(where, at, note)))

    def claim_rises(
        self, output: Quantity, with_input: Quantity, *, where: Any = None, note: str = ""
    ) -> None:
        names = self._name(output), self._name(with_input)
        self._claims.append(Monotonic(*names, rising=True, **self._scope(where, None, note)))

    def claim_falls(
        self, output: Quantity, with_input: Quantity, *, where: Any = None, note: str = ""
    ) -> None:
        names = self._name(output), self._name(with_input)
        self._claims.append(Monotonic(*names, rising=False, **self._scope(where, None, note)))

    def claim_limit(
        self,
        output: Quantity,
        value: Any,
        *,
        as_input: Quantity,
        tends_to: Any,
        where: Any = None,
        note: str = "",
    ) -> None:
        """`output` tends to `value` as an input tends to an end. Either may be `oo` or `-oo`."""
        end = None if (towards := self._limit(tends_to)) is INFINITY else towards
        parts = self._name(output), self._limit(value), self._name(as_input), end
        self._claims.append(Limit(*parts, **self._scope(where, None, note)))

    def claim_agrees(
        self,
        model: str,
        outputs: Mapping[Quantity, str],
        *,
        inputs: Mapping[str, Any] | None = None,
        where: Any = None,
        at: Fixed = None,
        note: str = "",
    ) -> None:
        """Our outputs equal the named ones of another model, given `inputs` or our like-named."""
        pairs = {self._name(ours): theirs for ours, theirs in outputs.items()}
        values = {key: self._value(value) for key, value in (inputs or {}).items()}
        self._claims.append(Agrees(model, pairs, values, **self._scope(where, at, note)))

    def jump(self, quantity: Quantity, first: str, second: str, note: str) -> None:
        """Declare that the source itself is discontinuous between two branches."""
        self._jumps.append(Jump(self._name(quantity), (first, second), inspect.cleandoc(note)))

    def accuracy(
        self,
        output: Quantity,
        *,
        relative: float | None = None,
        ulps: float | None = None,
        where: Any = None,
    ) -> None:
        """A fixed bound that `verify` holds every kernel to, besides the general rule."""
        if (relative is None) == (ulps is None):
            raise ModelError("give either relative= or ulps=")
        self._accuracy.append(Accuracy(self._name(output), self._where(where), relative, ulps))

    def ends(self, inlet: Any, outlet: Any, *, inflow: Any = 1, outflow: Any = 1) -> None:
        """For a line: the inputs that are the diameters at its ends, or None for a reservoir.

        `inflow` and `outflow` are the shares of Q that pass there. Each may be a Piecewise.
        """
        first, last = (
            None if end is None else self._as_written(end, True) for end in (inlet, outlet)
        )
        self._ends = Ends(
            first, last, self._as_written(inflow, True), self._as_written(outflow, True)
        )

    def draw(self, *shapes: Shape) -> None:
        self._drawing += shapes

    def plot(self, *plots: Plot) -> None:
        self._plots += plots

    def _where(self, condition: Any) -> Node:
        return TRUE if condition is None else self._condition(condition)

    def _scope(self, where: Any, at: Fixed, note: str) -> dict[str, Any]:
        if self._open_branch is not None:
            raise ModelError("write a claim outside the branches, and narrow it with where=")
        fixed = {self._name(key): self._value(value) for key, value in (at or {}).items()}
        return {"where": self._where(where), "at": fixed, "note": note}
