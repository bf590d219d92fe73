"""What is found of one function."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any


class Verdict(StrEnum):
    DIFFERS = "differs"
    AGREES = "agrees"
    NOT_JUDGED = "not judged"  # a formula was read, but the comparison proves nothing
    NOT_READ = "not read"


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    reason: str
    function: str = ""  # module:name
    point: Mapping[str, Any] | None = None  # the arguments at which they differ
    documented: float | None = None  # there; None if the formula has no value
    returned: float | None = None
    cause: str | None = None
    assumptions: tuple[str, ...] = ()  # how the docstring was read, where that is not plain
    formulas: tuple[str, ...] = ()  # as printed
