"""Join a header that takes several rows into one heading for each column."""

import itertools
import re
from collections.abc import Sequence

from headloss.common.errors import InputError
from headloss.symbolic.units.conversion import normalised

from .fuzzy_matching import is_another_size, MatchQuality, qualifies
from .headings import bare_unit, cell_at, is_number, misfit, readings, Row, text_in
from .reading import MOST_COLUMNS, Table
from .unit_texts import is_surely_a_unit, may_be_a_unit, stands_for_no_value
from .vocabulary import Vocabulary
from .workbooks import Range

_MOST_ROWS_BELOW = 3


def joined_header(table: Table, below: Sequence[Row], vocabulary: Vocabulary) -> tuple[Row, int]:
    """The headings, and how many of the rows below belong to them."""
    merged = table.sheet.merged if table.sheet else []
    above = [_across(row, number, merged) for number, row in enumerate(table.above)]
    header, taken = _joined(_across(table.header, len(above), merged), above, below, vocabulary)
    width = max((index + 1 for index, cell in enumerate(header) if text_in(cell)), default=0)
    rest = [text for row in below[taken:] if (text := text_in(cell_at(row, width)))]
    if table.sheet:  # it has no delimiter for a number to hold, so its cells need no heading
        filled = (i + 1 for row in below for i in range(width, len(row)) if text_in(row[i]))
        width = min(max(filled, default=width), MOST_COLUMNS)
    elif rest and all(
        is_surely_a_unit(unit) or _fits(text_in(header[width - 1]), unit, vocabulary)
        for unit in {*rest}
    ):
        width += 1
    return [cell_at(header, index) for index in range(width)], taken


def _across(row: Row, number: int, merged: Sequence[Range]) -> Row:
    """A cell that is merged across holds its text in every column."""
    row = list(row)
    for first, left, last, right in merged:
        if first <= number <= last and left < right < MOST_COLUMNS:
            row += [""] * (right + 1 - len(row))
            row[left : right + 1] = [row[left]] * (right + 1 - left)
    return row


def _joined(
    header: Row, above: Sequence[Row], below: Sequence[Row], vocabulary: Vocabulary
) -> tuple[Row, int]:
    upper = next((row for row in reversed(above) if any(map(text_in, row))), [])
    if upper and upper is above[-1] and _is_upper_row(upper):
        header = _with_names_above(header, upper, vocabulary)
    taken = 0
    filled = ((count, row) for count, row in enumerate(below, 1) if any(map(text_in, row)))
    for count, row in itertools.islice(filled, _MOST_ROWS_BELOW):
        if is_units_row(header, row, vocabulary) or _has_unknown_units(header, row, vocabulary):
            header = _with_units(_spread(header, row, vocabulary), row, vocabulary, "below")
        elif _continues(header, row, vocabulary):
            pairs = itertools.zip_longest(_spread(header, row, vocabulary), row)
            header = [_stacked(text_in(a), text_in(b), vocabulary) for a, b in pairs]
        else:
            break
        taken = count
    if is_units_row(header, upper, vocabulary):
        return _with_units(header, upper, vocabulary, "above"), taken
    if sum(bool(text_in(cell)) for cell in upper) == 1 and text_in(upper[0]) and len(header) > 1:
        return header, taken  # a title is not about the first column alone
    return [
        _with_unit_of(cell, text_in(cell_at(upper, index)), vocabulary)
        for index, cell in enumerate(header)
    ], taken


def _fits(heading: str, unit: str, vocabulary: Vocabulary) -> bool:
    if not unit or is_number(unit):
        return False
    return any(not misfit(symbol, unit) for symbol in vocabulary.meant(heading)) or any(
        match.unit == unit and not match.fault and not _own_unit(heading, vocabulary)
        for match in vocabulary.matches(f"{heading} [{unit}]")
    )


def is_units_row(header: Row, row: Row, vocabulary: Vocabulary) -> bool:
    pairs = [(text_in(heading), cell) for heading, cell in zip(header, row, strict=False)]
    numbers = sum(is_number(cell) for heading, cell in pairs if vocabulary.meant(heading))
    units = sum(
        text_in(cell) != heading and _fits(heading, bare_unit(cell), vocabulary)
        for heading, cell in pairs
    )
    if units or any(map(is_number, row)):
        return units > numbers
    # A unit that does not fit is a unit still, and its column must not pass for SI.
    return any(
        text_in(cell) != heading and vocabulary.meant(heading) and may_be_a_unit(bare_unit(cell))
        for heading, cell in pairs
    )


def _has_unknown_units(header: Row, row: Row, vocabulary: Vocabulary) -> bool:
    """A row of nothing but short words, each under an input that lacks a unit, and no title."""
    pairs = [(text_in(cell_at(header, i)), text_in(c)) for i, c in enumerate(row) if text_in(c)]
    return (
        not text_in(row[0])
        and not _continues(header, row, vocabulary)
        and all(
            any(symbol.unit for symbol in vocabulary.meant(heading))
            and not (_own_unit(heading, vocabulary) or is_number(text))
            and not stands_for_no_value(text)
            and re.fullmatch(r"\S{1,5}|\S+/\S+|[\[(].*[\])]", text)
            for heading, text in pairs
        )
    )


def _own_unit(heading: str, vocabulary: Vocabulary) -> str:
    found = [match.unit for match in vocabulary.matches(heading)[:1]]
    return (found or [each.unit for each in readings(heading) if each.bracketed] or [""])[0]


def _with_units(header: Row, row: Row, vocabulary: Vocabulary, where: str) -> Row:
    joined = []
    for index, cell in enumerate(header):
        heading, text = text_in(cell), text_in(cell_at(row, index))
        unit, own = bare_unit(text), _own_unit(heading, vocabulary)
        if not unit or text == heading or heading.startswith(f"{text} ["):  # merged down
            joined.append(cell)
        elif own and normalised(unit) != normalised(own):
            raise InputError(f"the column {heading!r} has the unit {unit} {where} it")
        elif own:
            joined.append(cell)
        elif _fits(heading, unit, vocabulary) or not _is_surer(f"{heading} {text}", "", vocabulary):
            joined.append(f"{heading} [{unit}]")
        else:
            joined.append(f"{heading} {text}")
    return joined


def _with_unit_of(cell: object, other: str, vocabulary: Vocabulary) -> object:
    """`d` takes its unit from `Diameter (mm)` or `Sizes in mm`."""
    heading = text_in(cell)
    if _own_unit(heading, vocabulary) or not vocabulary.meant(heading):
        return cell
    stated = (
        each.unit
        for each in readings(other)
        if each.bracketed or len(each.unit) > 1 or other.endswith(f" in {each.unit}")
    )
    unfit = (
        each.unit
        for each in readings(other)
        if may_be_a_unit(each.unit)
        and {*vocabulary.meant(each.name)} & {*vocabulary.meant(heading)}
    )
    unit = next((unit for unit in stated if _fits(heading, unit, vocabulary)), "") or next(
        unfit, ""
    )
    return f"{heading} [{unit}]" if unit else cell


def _quality(heading: str, vocabulary: Vocabulary) -> int:
    return max((match.quality for match in vocabulary.matches(heading)), default=0)


def _is_surer(heading: str, other: str, vocabulary: Vocabulary) -> bool:
    return _quality(heading, vocabulary) > max(MatchQuality.DOUBTFUL, _quality(other, vocabulary))


def _is_upper_row(row: Row) -> bool:
    """A title has one text; a row of group names has several, or does not start at the left."""
    texts = [text_in(cell) for cell in row]
    return (len({*texts} - {""}) > 1 or not texts[0]) and not any(map(is_number, row))


def _spread(upper: Row, lower: Row, vocabulary: Vocabulary) -> Row:
    """CSV keeps a cell that was merged across only in its first column."""
    spread, last = [], ""
    for cell, under in itertools.zip_longest(upper, lower, fillvalue=""):
        text, below = text_in(cell), text_in(under)
        fitting = below and (
            _is_surer(_stacked(last, below, vocabulary), below, vocabulary)
            or (qualifies(f"{last} {below}") and vocabulary.meant(last) + vocabulary.meant(below))
        )
        last = text or (last if fitting else "")
        spread.append(cell if text else last)
    return spread


def _with_names_above(header: Row, upper: Row, vocabulary: Vocabulary) -> Row:
    joined = []
    for cell, above in itertools.zip_longest(header, _spread(upper, header, vocabulary)):
        heading, group = text_in(cell), text_in(above)
        both = _stacked(group, heading, vocabulary)
        if not heading:
            joined.append(group if vocabulary.meant(group) or cell is not None else "")
        elif group == heading or _quality(heading, vocabulary) > MatchQuality.USUAL:
            joined.append(cell)
        elif _is_surer(both, heading, vocabulary) or (
            qualifies(group) and vocabulary.meant(heading)
        ):
            joined.append(both)
        else:
            joined.append(cell)
    return joined


def _continues(header: Row, row: Row, vocabulary: Vocabulary) -> bool:
    """Whether a row without numbers names the columns further."""
    pairs = zip(map(text_in, _spread(header, row, vocabulary)), map(text_in, row), strict=False)
    telling = [
        vocabulary.meant(_stacked(upper, lower, vocabulary, keep_name=False))
        or (vocabulary.meant(upper) and (vocabulary.meant(lower) or is_another_size(lower)))
        for upper, lower in pairs
        if lower
    ]
    title = len({*map(text_in, row)} - {""}) == 1 and bool(text_in(row[0]))
    return any(telling) and not title and not any(map(is_number, row))


def _stacked(upper: str, lower: str, vocabulary: Vocabulary, keep_name: bool = True) -> str:
    """Two cells as one heading. An input's own name needs no more words, only a unit."""
    if not upper or not lower or upper == lower:
        return upper or lower
    if keep_name and _quality(upper, vocabulary) > MatchQuality.USUAL:
        return str(_with_unit_of(upper, lower, vocabulary))
    if _quality(lower, vocabulary) > MatchQuality.USUAL:
        return str(_with_unit_of(lower, upper, vocabulary))
    unit = _own_unit(upper, vocabulary)
    name = next((each.name for each in readings(upper) if unit and each.unit == unit), "")
    return f"{name} {lower} [{unit}]" if name else f"{upper} {lower}"
