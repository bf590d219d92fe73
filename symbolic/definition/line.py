"""What makes a model a component of a line, and what a line's own model keeps of its rows."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from .tree import Node, ONE

_SAME_BORE = 0.002  # relative; a bore may be rounded in one row and not in the next


@dataclass(frozen=True)
class Ends:
    """The diameters by which the flow enters and leaves; None is a reservoir.

    `inflow` and `outflow` are the shares of the component's own Q that pass there. Each is in the
    component's inputs, and may hold `cases`.
    """

    inlet: Node | None
    outlet: Node | None
    inflow: Node = ONE
    outflow: Node = ONE


@dataclass(frozen=True)
class Row:
    """From `count` to `P`, each is the name of a quantity of the line."""

    tag: str
    component: str
    file: str  # of its model; empty for a built-in one
    number: int  # in the file
    cells: tuple[tuple[str, str], ...]  # each input of its model, and the quantity that gives it
    count: str
    inlet: str | None
    outlet: str | None
    d: str  # in which V, Re and K are taken
    V: str
    Re: str
    K: str
    dP: str
    share: str
    z: str  # the height of its outlet above the line's inlet
    P: str  # the static pressure at its outlet
    model: Any = field(repr=False, compare=False)  # the component's Definition
    values: Mapping[str, Node] = field(repr=False, compare=False)  # of that model's inputs

    def __str__(self) -> str:
        return label_of(self.number, self.tag)


@dataclass(frozen=True)
class Default:
    """An empty cell that has its model's default, until a value is given for `key`."""

    cell: str
    key: str
    whole: bool
    notice: str
    row: str


@dataclass(frozen=True)
class Line:
    reference: str  # what a user types for it
    rows: tuple[Row, ...]
    remarks: tuple[str, ...]  # on how the table was read
    settled: frozenset[str]  # what the table gives for the whole line, such as Q or T
    defaults: tuple[Default, ...]
    words: Mapping[str, str] = field(default_factory=dict)  # for the resolver, as if typed
    # By input, why a value that looks like it cannot be read. Giving the input settles that.
    unread: Mapping[str, str] = field(default_factory=dict)
    if_given: Mapping[str, str] = field(default_factory=dict)  # a remark for each such input

    def notes(self, values: Mapping[str, Any]) -> Iterator[str]:
        """With `values` for as many of its quantities as are known."""
        yield from self.remarks
        yield from (text for key, text in self.if_given.items() if key in values)
        alike: dict[tuple[str, float, str], list[str]] = {}
        for each in (each for each in self.defaults if each.notice and each.cell in values):
            alike.setdefault((each.key, float(values[each.cell]), each.notice), []).append(each.row)
        for (key, value, notice), rows in alike.items():
            yield f"{key} is empty in {some_of(rows)}, and is taken as {value:g}: {notice}"
        for above, below in pairwise(self.rows):
            before, after = values.get(above.outlet or ""), values.get(below.inlet or "")
            if before and after and abs(before - after) > _SAME_BORE * after:
                yield (
                    f"the diameter changes from {float(before) * 1000:.5g} mm in {above} to "
                    f"{float(after) * 1000:.5g} mm in {below} with no fitting to count a loss"
                )
        if self.rows[-1].outlet and "H_pump" in values:
            yield (
                "the line ends in a pipe, so H_pump leaves out the velocity head there; "
                "a sharp_discharge row would count it"
            )


def some_of(rows: Sequence[str]) -> str:
    return ", ".join(rows[:3]) + f" and {len(rows) - 3} more" * (len(rows) > 3)


def label_of(number: int, tag: str) -> str:
    return f"row {number} ({tag})" if tag else f"row {number}"


def identifier(text: str) -> str:
    """A tag, or TAG.name for a cell, as the name of a quantity: `RO-1.d_o` is `RO_1_d_o`."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    spelt = re.sub(r"[^\W\x00-\x7f]", lambda found: f"u{ord(found[0]):x}", plain)
    joined = "_".join(re.findall("[A-Za-z0-9]+", spelt))
    return joined if joined[:1].isalpha() else f"row_{joined}"


def quantity_named(typed: str) -> str:
    return identifier(typed) if re.search(r".\.\s*[A-Za-z]\w*$", typed) else typed
