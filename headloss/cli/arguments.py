"""`name=value` arguments, and lists of names."""

import re
from collections.abc import Iterable

from headloss.common.errors import InputError
from headloss.symbolic.definition.line import quantity_named
from headloss.symbolic.units.numerals import digits_of, is_fraction
from headloss.symbolic.units.pipe_sizes import is_nominal


def _continues(before: str, argument: str) -> bool:
    """Whether the shell cut this from the argument before, as in `d=80 mm` or `d = 1 1/2 in`."""
    name, equals, value = before.partition("=")
    if not equals or "=" in argument:
        return not equals and argument.startswith("=")
    if not value.strip() or is_nominal(value) or is_nominal(f"{value} {argument}"):
        return True
    if name.strip() in ("fluid", "material") or re.fullmatch(r"[A-Za-z ]{3,}", value):
        return True  # words, as in eps=cast iron
    # Two plain numbers stay apart, or 80 100 would be read as 80100.
    apart = digits_of(argument) and re.search(r"\d$", value)
    return bool(digits_of(value)) and (not apart or is_fraction(argument) or argument[:2] == "1/")


def assignments(arguments: Iterable[str]) -> dict[str, str]:
    joined: list[str] = []
    for argument in arguments:
        if joined and _continues(joined[-1], argument):
            joined[-1] += f" {argument}"
        else:
            joined.append(argument)
    found: dict[str, str] = {}
    for argument in joined:
        name, equals, text = (part.strip() for part in argument.partition("="))
        if not (name and equals and text):
            raise InputError(f"expected name=value, such as d=80mm, not {argument!r}")
        if (name := quantity_named(name)) in found:
            raise InputError(f"{name} is given twice")
        found[name] = text
    return found


def names_in(arguments: Iterable[str] | None) -> list[str]:
    """From an option that may be repeated, and may hold commas."""
    return [
        _named(name.strip())
        for argument in arguments or ()
        for name in argument.split(",")
        if name.strip()
    ]


def _named(entry: str) -> str:
    """A name, or `name=unit`."""
    name, equals, rest = entry.partition("=")
    return quantity_named(name.strip()) + equals + rest
