"""The errors and the warning that users meet."""

from collections.abc import Sequence


class HeadlossError(Exception):
    """A problem with what the user gave; the message names the cause."""


class InputError(HeadlossError, ValueError):
    """An argument, a value or a data file that cannot be used."""


class MissingInputs(InputError):
    """A call that lacks inputs without a default."""

    def __init__(self, message: str, names: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.names = names


class ImpossibleInput(InputError):
    """A point that breaks one of the model's rules of what is possible."""


class AmbiguousUnit(InputError):
    """A unit that people use for more than one size."""


class EvaluationError(HeadlossError, ArithmeticError):
    """A possible point at which an equation has no real, finite value."""


class NoBranch(ImpossibleInput):
    """A point that none of a model's alternatives covers."""


class BlankCell(EvaluationError):
    """A point for which a model's table has no number."""


class ModelError(HeadlossError):
    """A mistake in a model."""


class ValidityWarning(UserWarning):
    """Points outside the model's validity range, or refused points in an array."""


class NoSolution(InputError):
    """No possible value of the input gives the wanted output; the message gives the range."""
