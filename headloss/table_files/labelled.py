"""Values that stand by a label, and not in a column: `Density,890,kg/m3` or `T = 40 degC`."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from headloss.symbolic.definition.model import Symbol

from .fuzzy_matching import is_a_state, is_of_something_else, MatchQuality, qualifies
from .headings import bare_unit, is_number, misfit
from .unit_texts import may_be_a_unit
from .vocabulary import Match, Vocabulary

_NUMBER = r"[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?"
VALUE = re.compile(rf"({_NUMBER}) ?([^\s,;]*)")
_PHRASE = re.compile(rf"([^\W\d][^\d:=]{{2,}}) ({_NUMBER} ?\S+)")
BETWEEN_PHRASES = re.compile(r"[,;] | and ")
_A_TRACE = re.compile(r"(?i)[mµμun]g/")  # a concentration has the dimension of a density
_FLUID = ("rho", "mu", "nu")
# Any table may have columns in such units that have nothing to do with the model.
_COMMON = [
    Symbol("", "", "", unit, kind="absolute")
    for unit in ("", "m", "m^2", "m^3", "kg", "s", "K", "Pa", "deg")
]
Cells = dict[int, str]


class Found(NamedTuple):
    column: int
    label: str
    value: str
    unit: str
    is_phrase: bool = False  # with nothing but a space between the label and the value
    whole: str = ""  # the value, with all that follows it in its phrase or cell
    between: tuple[str, ...] = ()  # the cells from the label to the value
    after: str = ""  # the next cell
    is_sure: bool = True  # that the value is this label's


def told_by_unit(
    vocabulary: Vocabulary, names: Collection[str], label: str, unit: str
) -> list[Symbol]:
    """Those of these inputs that a unit alone points to: in any language, cP is a viscosity."""
    if not unit or _A_TRACE.match(unit) or is_of_something_else(label):
        return []
    fitting = [s for s in map(vocabulary.inputs.__getitem__, names) if not misfit(s, unit)]
    if fluid := [symbol for symbol in fitting if symbol.name in _FLUID]:
        return fluid
    if not fitting or qualifies(label) or any(not misfit(each, unit) for each in _COMMON):
        return []
    rest = (s for s in (*vocabulary.inputs.values(), *vocabulary.others) if s.name not in names)
    return fitting if all(misfit(symbol, unit) for symbol in rest) else []


def is_likely(match: Match, label: str) -> bool:
    """A title such as "Viscosity study" only mentions the quantity."""
    if match.quality > MatchQuality.DOUBTFUL:
        return True
    if is_a_state(match.symbol) or len(label) < 3:
        return False
    return bool(match.unit or match.fault) or len(label.split()) == 1


def _found(index: int, label: str, following: Sequence[str]) -> Iterator[Found]:
    """Between a label and its value there may be a symbol, a sign of equality and a unit."""
    unit = ""
    for place, text in enumerate(following):
        if is_number(text) and (value := VALUE.match(text)):
            after = bare_unit("".join(following[place + 1 : place + 2]))
            unit = value[2] or unit or after * may_be_a_unit(after)
            between = tuple(following[:place])
            yield Found(index, label.rstrip(" :="), text, unit, False, text, between, after)
            return
        if may_be_a_unit(bare_unit(text)):
            unit = bare_unit(text)
        elif len(text) > 6 and text != label:
            return


def _is_label(text: str) -> bool:
    return text.lstrip("#°%( ")[:1].isalpha()


def in_a_row(cells: Cells) -> Iterator[Found]:
    texts = list(cells.values())
    for place, (index, text) in enumerate(cells.items()):
        if not _is_label(text):
            continue
        if place == 0 or not may_be_a_unit(text):
            yield from _found(index, text, texts[place + 1 : place + 6])
        for part in BETWEEN_PHRASES.split(text):
            *labels, rest = re.split("[:=]", part)
            if labels and (value := VALUE.match(rest.strip())):
                after = "".join(texts[place + 1 : place + 2])
                unit = value[2].rstrip(".)") or after
                found = Found(index, "", value[0], unit * may_be_a_unit(unit), after=after)
                is_sure = not any(map(VALUE.match, map(str.strip, labels)))  # as in a = 1 b = 2
                for label in labels:
                    yield found._replace(
                        label=label.strip(), whole=rest.strip().rstrip("."), is_sure=is_sure
                    )
            elif (phrase := _PHRASE.search(rest)) and (value := VALUE.match(phrase[2])):
                whole = rest[phrase.start(2) :].rstrip(" .)")
                yield Found(index, phrase[1].strip(), value[0], value[2].rstrip(".)"), True, whole)


def in_a_column(cells: Cells, lower: Sequence[Cells]) -> Iterator[Found]:
    for index, text in cells.items():
        if _is_label(text) and not may_be_a_unit(text):
            yield from _found(index, text, [row[index] for row in lower if index in row])
