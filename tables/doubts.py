"""Columns that look like an input and are not read: when that is a refusal, and what to say."""

import re
from collections.abc import Collection, Iterator, Sequence

from ..common.errors import InputError
from ..symbolic.units.measures import scale_for
from .columns import Columns
from .headings import cell_at, is_number, misfit, readings, Row, text_in
from .vocabulary import is_of_something_else, Likeness, Match, NO_INPUT

_A_TRACE = re.compile(r"(?i)[mµμun]g/")  # a concentration has the dimension of a density
_NAMES_A_FLUID = re.compile(r"(?i)(?:fluid|liquid|medium|product)(?:[\s_](?:name|type))?")
_WATER = re.compile(r"(?i).*(?:water|h2o|condensate|wasser|eau|agua).*|[a-z]{0,2}w")
_STATES_A_UNIT = re.compile(
    r"(?i)\b(?:all \w+|dimensions|sizes|diameters|lengths|flows|units)(?: are)?(?: in|:) ([\w/°³]+)"
)
_SEA = re.compile(r"(?i)sea|salt|glycol|brine")


def _cure(heading: str, match: Match) -> str:
    unit = f" [{match.symbol.unit or '-'}]" if match.fault else ""
    return f'--map "{match.symbol.name}={heading}{unit}"'


def _looks_like(heading: str, match: Match) -> str:
    symbol, but = match.symbol, f", but {match.fault}" if match.fault else ""
    return f"the column {heading!r} looks like {symbol.name} ({symbol.description}){but}"


def unread(columns: Columns) -> list[str]:
    used = {i for column in columns.used.values() for i in (column.index, column.unit_index)}
    return [text for index, text in columns.headings.items() if text and index not in used]


def hints(error: str, columns: Columns, notes: Sequence[str]) -> str:
    """What to add to the model's complaint about the inputs that it was given."""
    read = ", ".join(f"{name} is {column.heading!r}" for name, column in columns.used.items())
    if " needs " not in error or "--map" in error:
        return f" (of the columns, {read})" * bool(read)
    for index, matches in columns.doubts.items():
        for match in matches:
            if f" {match.symbol.name} (" in error:
                heading = columns.headings[index]
                return f"; {_looks_like(heading, match)}; if it is, add {_cure(heading, match)}"
    if notes:
        cure = f'add what is missing, or leave a column out with --map "{NO_INPUT}=heading"'
        return f". But {notes[0]}; {cure}"
    others = unread(columns)[:20]
    listed = f" (columns not recognised: {', '.join(others)})" * bool(others)
    return f'; add a column, give name=value, or name its column with --map "name=heading"{listed}'


def refuse_passing_over(
    columns: Columns, above: Sequence[Row], defaulted: Collection[str], water: Collection[str]
) -> None:
    """`water` are the properties that are taken from water."""

    def instead(name: str) -> str:
        return (
            "the fluid would be taken for water" if name in water else "its default would be used"
        )

    for index, match in _suspects(columns, water):
        if (name := match.symbol.name) in (*defaulted, *water):
            heading = columns.headings[index]
            raise InputError(
                f"{_looks_like(heading, match)}, and {instead(name)}; add {_cure(heading, match)}"
                f' if it is {name}, or --map "{NO_INPUT}={heading}" if not'
            )
    for number, row in enumerate(above, start=1):
        for label, value in _settings(row):
            for match in columns.vocabulary.matches(label):
                name = match.symbol.name
                dismissed = any(wanted == label for _, wanted in columns.vocabulary.mapped)
                if (
                    match.likeness > Likeness.DOUBTFUL
                    and name in (*defaulted, *water)
                    and not dismissed
                ):
                    raise InputError(
                        f"row {number} gives {label!r} as {value}, but only columns are read, and "
                        f"{instead(name)}; give {name}=... or make it a column"
                    )


def refuse_units_in_remarks(columns: Columns, rows: Sequence[Row]) -> None:
    """A title or a note such as "All dimensions in mm" gives no column its unit."""
    texts = (cell for row in rows for cell in row[:20] if isinstance(cell, str) and len(cell) > 8)
    stated = {found[1]: found[0] for text in texts if (found := _STATES_A_UNIT.search(text))}
    for unit, remark in stated.items():
        for column in columns.used.values():
            symbol, bare = column.symbol, not (column.unit or columns.units_in(column.index))
            if (
                bare
                and symbol.unit
                and not misfit(symbol, unit)
                and scale_for(symbol, unit)[0] != 1
            ):
                raise InputError(
                    f"the table says {remark!r}, and the column {column.heading!r} has no unit; "
                    f'put one in its heading, or add --map "{symbol.name}={column.heading} '
                    f'[{unit}]"'
                )


def _settings(row: Row) -> Iterator[tuple[str, str]]:
    """A label with a number, in two cells or in one."""
    for index, cell in enumerate(row):
        label, _, value = text_in(cell).replace("=", ":").partition(":")
        value = value.strip() or text_in(cell_at(row, index + 1))
        if label and is_number(value):
            yield label.strip(), value


def _suspects(columns: Columns, water: Collection[str]) -> Iterator[tuple[int, Match]]:
    for index, matches in columns.doubts.items():
        yield from ((index, match) for match in matches)
    # In any language, a column in cP is a viscosity.
    taken = columns.dismissed | {column.index for column in columns.used.values()}
    for index, heading in columns.headings.items() if water else ():
        if index in taken or is_of_something_else(heading):
            continue
        if any(map(is_number, columns.sample(index))):
            units = [
                *(each.unit for each in readings(heading)),
                heading * (len(heading) > 1),
                *columns.units_in(index)[:5],
            ]
            for unit in (unit for unit in units if unit and not _A_TRACE.match(unit)):
                symbols = (columns.vocabulary.inputs[name] for name in water)
                fitting = (symbol for symbol in symbols if not misfit(symbol, unit))
                yield from ((index, Match(symbol, Likeness.DOUBTFUL, unit)) for symbol in fitting)


def remarks(columns: Columns, is_water: bool) -> Iterator[str]:
    for index, matches in columns.doubts.items():
        if matches and (name := matches[0].symbol.name) in columns.given:
            likeness = _looks_like(columns.headings[index], matches[0])
            yield f"{likeness}; it is not read, since {name} is given otherwise"
    for index, heading in columns.headings.items() if is_water else ():
        if _NAMES_A_FLUID.fullmatch(heading) and index not in columns.dismissed:
            others = [t for t in columns.sample(index) if not _WATER.fullmatch(t) or _SEA.search(t)]
            if others:
                yield (
                    f"the column {heading!r} names {others[0]!r}, but every row is calculated as "
                    "pure water; give the fluid's density and viscosity"
                )
