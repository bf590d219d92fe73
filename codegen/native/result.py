"""What a kernel returns."""

from collections.abc import Callable, KeysView
from typing import Any, NamedTuple, NoReturn

from headloss.symbolic.calculus.derivatives import derivative_name
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.inputs.resolver import Resolved

from ..lowering.program import Program


def output_named(key: str) -> str:
    return derivative_name(*key.split("/", 1)) if "/" in key else key


class Findings(NamedTuple):
    notes: Callable[[], tuple[str, ...]]
    fluid: Callable[[], str | None]


def fluid_title(model: Definition, resolved: Resolved | None) -> str | None:
    state = (resolved or Resolved({}, [])).state(model, {})
    return state.title if state else None


class Result:
    """Outputs by attribute or key: floats for one point, else arrays of the broadcast shape.

    `status` is 0, positive outside the validity range, or negative for a refused point, whose
    outputs are NaN. An output that the branch taken does not define is NaN too.
    """

    __slots__ = ("_notes", "_program", "_values", "status")

    def __init__(
        self,
        values: dict[str, Any],
        status: Any,
        program: Program,
        notes: Findings,
    ) -> None:
        self._values, self.status, self._program, self._notes = values, status, program, notes

    @property
    def notes(self) -> tuple[str, ...]:
        """The defaults that the result rests on, and the model's notes on these points."""
        return self._notes.notes()

    @property
    def fluid(self) -> Any:
        """Which fluid was used, in words; or the output of this name, if the model has one."""
        return self._values["fluid"] if "fluid" in self._values else self._notes.fluid()

    def explain(self, status: int) -> str:
        """The meaning of one of this result's statuses."""
        return self._program.messages[int(status)] if status else "ok"

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and name in self._values:
            return self._values[name]
        known = "" if name.startswith("_") else f"; it has {', '.join(self._values)}"
        raise AttributeError(f"the result has no output {name!r}{known}")

    def __getitem__(self, name: str) -> Any:
        return self._values[output_named(name)]

    def keys(self) -> KeysView[str]:
        return self._values.keys()

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __iter__(self) -> NoReturn:
        # Unpacking would have to give either the names or the values, and someone expects each.
        raise TypeError("take a result's outputs by name, as result.K or dict(result)")

    def __dir__(self) -> list[str]:
        return [*self._values, "status", "notes", "fluid", "explain"]

    def __repr__(self) -> str:
        fields = (f"{name}={value!r}" for name, value in self._values.items())
        return f"Result({', '.join(fields)}, status={self.status!r})"

    def _repr_latex_(self) -> str:
        from ..typesetting.notebook import result_latex

        return result_latex(self._program.model, self._values)
