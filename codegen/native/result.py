"""What a kernel returns."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ...symbolic.calculus import derivative_name
from ..lowering.program import Program


class Result(Mapping[str, Any]):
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
        notes: Callable[[], tuple[str, ...]],
    ) -> None:
        self._values, self.status, self._program, self._notes = values, status, program, notes

    @property
    def notes(self) -> tuple[str, ...]:
        """The defaults that the result rests on."""
        return self._notes()

    def explain(self, status: int) -> str:
        """The meaning of one of this result's statuses."""
        return self._program.messages[int(status)] if status else "ok"

    def __getattribute__(self, name: str) -> Any:
        # An output named like a method of mappings, such as `values`, is still the output.
        values = {} if name.startswith("_") else object.__getattribute__(self, "_values")
        return values[name] if name in values else object.__getattribute__(self, name)

    def __getattr__(self, name: str) -> Any:
        known = "" if name.startswith("_") else f"; it has {', '.join(self._values)}"
        raise AttributeError(f"the result has no output {name!r}{known}")

    def __getitem__(self, name: str) -> Any:
        return self._values[derivative_name(*name.split("/", 1)) if "/" in name else name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __dir__(self) -> list[str]:
        return [*self._values, "status", "notes", "explain"]

    def __repr__(self) -> str:
        fields = (f"{name}={value!r}" for name, value in self._values.items())
        return f"Result({', '.join(fields)}, status={self.status!r})"

    def _repr_latex_(self) -> str:
        from ..documents.notebook import result_latex

        return result_latex(self._program.model, self._values)
