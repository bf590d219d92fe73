"""Columns that look like an input and are not read: when that is a refusal, and what to say."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from headloss.common.errors import InputError, MissingInputs
from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.units.measures import scale_for
from headloss.table_files.fuzzy_matching import MatchQuality
from headloss.table_files.headings import (
    as_specific_gravity,
    is_number,
    misfit,
    narrowed,
    readings,
    Row,
    words_in,
)
from headloss.table_files.labelled import told_by_unit
from headloss.table_files.preamble import units_stated
from headloss.table_files.unit_texts import is_surely_a_unit
from headloss.table_files.vocabulary import Match, NO_DEGREES_API, NO_INPUT, Vocabulary

from .matching import Columns, with_its_unit

_QUOTIENT = re.compile(r"(\w+) ?/ ?(\w+)")
_A_RATIO = re.compile(r"(?i)/|\brel(?:ativ\w*)?\b|ratio|относительн|相对")


def _cure(heading: str, match: Match) -> str:
    name, unit = match.symbol.name, match.symbol.unit
    if match.fault:
        return with_its_unit(match.symbol, heading, match.unit)
    if unit and not match.unit and _A_RATIO.search(heading) and not as_specific_gravity(heading):
        return f"multiply it out to {name} itself, in a column of its own"
    bare = f" (with [UNIT] after it, unless that is {unit})" * bool(unit and not match.unit)
    return f'add --map "{name}={heading}"{bare}'


def _looks_like(heading: str, match: Match) -> str:
    symbol, but = match.symbol, f", but {match.fault}" if match.fault else ""
    return f"the column {heading!r} looks like {symbol.name} ({symbol.description}){but}"


def unread(columns: Columns) -> list[str]:
    used = {i for column in columns.used.values() for i in (column.index, column.unit_index)}
    used |= columns.worded
    return [text for index, text in columns.headings.items() if text and index not in used]


def hints(error: InputError, columns: Columns, cause: str) -> str:
    """What to add to the model's complaint about the inputs that it was given."""
    read = ", ".join(f"{name} is {column.heading!r}" for name, column in columns.used.items())
    if not isinstance(error, MissingInputs):
        return f" (of the columns, {read})" * bool(read)
    for index, matches in columns.lookalikes.items():
        for match in matches:
            if match.symbol.name in error.names:
                heading = columns.headings[index]
                return f"; {_looks_like(heading, match)}; if it is, {_cure(heading, match)}"
    if cause:
        cure = f'add what is missing, or leave a column out with --map "{NO_INPUT}=heading"'
        return f". But {cause}; {cure}"
    others = unread(columns)[:20]
    listed = f" (columns not recognised: {', '.join(others)})" * bool(others)
    return f'; add a column, give name=value, or name its column with --map "name=heading"{listed}'


def passed_over(defaulted: Collection[str], water: Collection[str]) -> dict[str, str]:
    """What happens to each input that is not given. `water` are those taken from water."""
    return dict.fromkeys(defaulted, "its default would be used") | dict.fromkeys(
        water, "the fluid would be taken for water"
    )


def refuse_passing_over(columns: Columns, instead: Mapping[str, str]) -> None:
    for index, match in _suspects(columns, instead):
        if (name := match.symbol.name) in instead:
            heading = columns.headings[index]
            raise InputError(
                f"{_looks_like(heading, match)}, and {instead[name]}; if it is {name}, "
                f'{_cure(heading, match)}; if not, add --map "{NO_INPUT}={heading}"'
            )


def refuse_units_in_remarks(columns: Columns, rows: Sequence[Row]) -> None:
    """A title or a note such as "All dimensions in mm" gives no column its unit."""
    for unit, remark in units_stated(rows).items():
        for column in columns.used.values():
            symbol, bare = column.symbol, not (column.unit or columns.units_in(column.index))
            if not (bare and symbol.unit):
                continue
            if misfit(symbol, unit):
                is_flow = symbol.unit in ("m^3/s", "kg/s") and "flows" in remark.lower()
                if is_flow and is_surely_a_unit(unit):
                    raise InputError(f"the table says {remark!r}, and {misfit(symbol, unit)}")
            elif scale_for(symbol, unit)[0] != 1:
                raise InputError(
                    f"the table says {remark!r}, and the column {column.heading!r} has no unit; "
                    f'put one in its heading, or add --map "{symbol.name}={column.heading} '
                    f'[{unit}]"'
                )


def _suspects(columns: Columns, names: Collection[str]) -> Iterator[tuple[int, Match]]:
    for index, matches in columns.lookalikes.items():
        yield from ((index, match) for match in matches)
    vocabulary = columns.vocabulary
    taken = columns.dismissed | {column.index for column in columns.used.values()}
    for index, heading in columns.headings.items() if names else ():
        numbers = [] if index in taken else list(filter(is_number, columns.sample(index)))
        if not numbers:
            continue
        units = [
            *(each.unit for each in readings(heading) if each.bracketed or len(each.unit) > 1),
            heading * (len(heading) > 1),
            *(unit for unit in columns.units_in(index)[:5] if len(unit) > 1),
        ]
        for unit in units:
            for symbol in told_by_unit(vocabulary, names, heading, unit):
                yield index, Match(symbol, MatchQuality.DOUBTFUL, unit)
        for symbol in map(vocabulary.inputs.__getitem__, names):
            if _is_ratio_of(symbol, heading, vocabulary):
                yield index, Match(symbol, MatchQuality.DOUBTFUL, "")
        # 5L and 610 are standards of the same institute.
        degrees = all(re.fullmatch(r"\d\d?(?:[.,]\d+)? ?°?", text) for text in numbers)
        if "rho" in names and degrees and "API" in map(str.upper, words_in(heading)):
            yield index, Match(vocabulary.inputs["rho"], MatchQuality.DOUBTFUL, "", NO_DEGREES_API)


def _is_ratio_of(symbol: Symbol, heading: str, vocabulary: Vocabulary) -> bool:
    """Whether it is this input over another, as e/D is."""
    if not (symbol.unit and (found := _QUOTIENT.search(narrowed(heading)))):
        return False
    above, below = (
        [
            m.symbol
            for m in vocabulary.matches(f"{part} [{symbol.unit}]")
            if m.quality >= MatchQuality.USUAL
        ]
        for part in found.groups()
    )
    return symbol in above and bool(below)


def remarks(columns: Columns) -> Iterator[str]:
    for index, matches in columns.lookalikes.items():
        if matches and (name := matches[0].symbol.name) in columns.given:
            quality = _looks_like(columns.headings[index], matches[0])
            yield f"{quality}; it is not read, since {name} is given otherwise"
