"""The formulas between a person and a model: units, defaults, dashes and words.

Each takes the addresses that it reads, and comes with its result for the example.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

from headloss.common.wrapping import one_line
from headloss.symbolic.units.choices import unit_choices

from ...lowering.algebra import Algebra
from ...lowering.signs import Signs
from .cell_values import cell_values
from .cells import Cell
from .model_sheet import ModelSheet
from .printer import STATUS
from .writing import Formula, quoted

DASH = "–"
Address = Callable[[str], str]
_SPELLINGS = {"^2": "²", "^3": "³", "*": "·", "degC": "°C", "degF": "°F", "gpm": "US gpm"}
_LONGEST_NAME = 60
_ROOM_FOR_BRANCHES = 7000


def _label(unit: str) -> str:
    for typed, shown in _SPELLINGS.items():
        unit = unit.replace(typed, shown) if "." not in unit else unit
    return one_line(unit)


def _times(factor: Fraction) -> str:
    """A division where that is exact, so that 35 mm is the number that 0.035 is."""
    if factor.numerator == 1:
        return f"/{factor.denominator}" * (factor != 1)
    return f"*{float(factor):.15g}"


class Form:
    def __init__(self, named: ModelSheet) -> None:
        self.named, self.printer, self.model = named, named.printer, named.printer.model
        program = self.printer.program
        self.inputs = program.inputs
        outputs = [key for key in program.outputs if key not in self.inputs]
        self.main = [key for key in self.model.headline if key in outputs] or outputs[-1:]
        self.others = [key for key in outputs if key not in self.main]
        self.units = {
            key: {_label(unit): scale for unit, scale in unit_choices(symbol).items()}
            for key, symbol in self.model.symbols.items()
            if key in self.inputs or key in outputs
        }
        self.refused = named.values[STATUS] < 0

    def default(self, key: str) -> float | None:
        if (default := self.model.input[key].default) is None:
            return None
        return cell_values([Cell(key, Algebra(Signs()).lower(default), "working")], {})[key]

    def example(self, key: str) -> float | None:
        return None if math.isnan(value := self.named.example[key]) else value

    def if_empty(self, key: str) -> str:
        """What an empty cell means, in words."""
        given, default = self.model.input[key], self.default(key)
        if default is None:
            return "may be empty" * given.optional
        return f"if empty, {default:.10g} {next(iter(self.units[key]))}".strip()

    def _by_unit(self, key: str, unit: str, spell: Callable[..., str], otherwise: str) -> str:
        for label, scale in reversed(self.units[key].items()):
            otherwise = f"IF(EXACT({unit},{quoted(label)}),{spell(*scale)},{otherwise})"
        return otherwise

    def taken(self, key: str, entry: str, unit: str) -> Formula:
        """An entry in the model's unit, or a sentence that says what is wrong with it."""

        def converted(factor: Fraction, offset: Fraction) -> str:
            return entry + _times(factor) + f"{float(offset):+.15g}" * bool(offset)

        default = self.default(key)
        missing = "" if self.model.input[key].optional else f"{key} needs a value. "
        empty = quoted(missing) if default is None else repr(default)
        number = self._by_unit(key, unit, converted, quoted(f"{key} needs a unit from its list. "))
        wrong = quoted(f"{key} is not a number. ")
        text = f'IF(ISNUMBER({entry}),{number},IF(IFERROR(TRIM({entry})="",FALSE),{empty},{wrong}))'
        results = (self.example(key), default, missing)
        return Formula(text, next(each for each in results if each is not None))

    def shown(self, key: str, at: Address, unit: str) -> Formula:
        def converted(factor: Fraction, offset: Fraction) -> str:
            value = f"({at(key)}{float(-offset):+.15g})" if offset else at(key)
            exact = factor.denominator == 1 or factor.numerator == 1
            return value + (_times(1 / factor) if exact else f"/{float(factor):.15g}")

        number = self._by_unit(key, unit, converted, '"unit?"')
        value = self.named.values[key]
        text = f'IF(ISNUMBER({at(key)}),{number},"{DASH}")'
        return Formula(text, DASH if math.isnan(value) else value)

    def words(self, status: str, taken: Iterable[str]) -> Formula:
        """What is wrong with the entries, or else the meaning of the status."""
        faults = "&".join(f"T({cell})" for cell in taken) or '""'
        text = f'IF(AND({status}<0,{faults}<>""),TRIM({faults}),{self.named.meaning(status)})'
        results = (self.taken(key, "", "").result for key in self.inputs)
        found = "".join(each for each in results if isinstance(each, str)).strip()
        return Formula(text, found or self.named.messages[int(self.named.values[STATUS])])

    def branch(self, at: Address) -> Formula | None:
        """The names of the branches taken, if there are any and one formula can hold them."""
        names = {
            cell: ", " + one_line(name)[:_LONGEST_NAME]
            for name, cell in self.printer.branches.items()
        }
        if not 0 < sum(len(quoted(name)) + 90 for name in names.values()) < _ROOM_FOR_BRANCHES:
            return None
        joined = "&".join(f'IF({at(cell)},{quoted(name)},"")' for cell, name in names.items())
        taken = "".join(name for cell, name in names.items() if self.named.values[cell])
        text = f'IF({at(STATUS)}<0,"{DASH}",MID({joined},3,{_ROOM_FOR_BRANCHES}))'
        return Formula(text, DASH if self.refused else taken[2:])
