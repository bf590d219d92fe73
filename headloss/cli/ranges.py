"""The value of `--range`."""

from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import unknown_name
from headloss.symbolic.units.measures import measured
from headloss.symbolic.units.numerals import split_number


def range_ends(
    model: Definition, name: str, text: str, bare_is_si: bool = False
) -> tuple[float, float]:
    """In `10..50mm` both ends have the unit; with `bare_is_si`, only if 10 m would be too high."""
    if name not in model.symbols:
        raise unknown_name(f"quantity of {model.name}", name, [*model.input, *model.outputs])
    low, dots, high = text.replace(":", "..").partition("..")
    if not dots:
        raise InputError(f"write a range as {name}=low..high, not {name}={text}")

    def value(end: str) -> float:
        return float(measured(model.symbols[name], end).value)

    if split_number(low)[1] or (bare_is_si and value(low) < value(high)):
        return value(low), value(high)
    return value(low + split_number(high)[1]), value(high)
