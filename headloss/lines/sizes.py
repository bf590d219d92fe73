"""Nominal sizes down a line. A schedule carries down, as a diameter does."""

from collections.abc import Mapping

from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.roles import is_bore
from headloss.symbolic.inputs.resolver import named_by, reducer_sizes, two_ends
from headloss.symbolic.units.pipe_sizes import is_nominal, pipe_named, schedule_in, schedule_named


class Sizes:
    """Takes the rows in turn."""

    def __init__(self, schedule: str) -> None:
        self._schedule = schedule
        self._above: tuple[str, str] | None = None  # the size that carries down, and its system

    def of(self, component: Definition, texts: Mapping[str, str], system: str) -> dict[str, str]:
        """The row's texts, with a whole pipe's name for each bore that a nominal size gives.

        `system` is DN or NPS, if the heading of the column of sizes says so.
        """
        words = {"size", "schedule"} - component.input.keys()
        found = {key: text for key, text in texts.items() if key not in words}
        size, schedule = (texts.get(key, "") * (key in words) for key in ("size", "schedule"))
        is_changed = bool(schedule) and _plain(schedule) != _plain(self._schedule)
        self._schedule = schedule or self._schedule
        symbols, ends = component.symbols, two_ends(component)
        bores = [k for k in found if (is_bore(symbols[k]) if k in component.input else k == "d")]
        for key in bores:
            self._above = None
            found[key] = self._pipe(found[key], "") if is_nominal(found[key]) else found[key]
        bore = named_by(component, "size") or "d"
        if not found.keys().isdisjoint(["d", bore, *ends]):
            return found
        if pipes := reducer_sizes(component, size, self._schedule, system):
            self._schedule = schedule_in(size) or self._schedule
            self._above = pipes[ends[1]].partition(" ")[0], ""
            return found | pipes
        if size:
            return found | {bore: self._pipe(size, system)}
        if is_changed and self._above:
            if ends or schedule_in(self._above[0]):
                raise InputError("its schedule changes, so give its size too")
            found[bore] = self._pipe(*self._above)
        return found

    def _pipe(self, text: str, system: str) -> str:
        pipe = pipe_named(text, self._schedule, system)
        self._schedule, self._above = schedule_in(text) or self._schedule, (text, system)
        return pipe.name


def _plain(schedule: str) -> str:
    try:
        return schedule_named(schedule)
    except InputError:
        return schedule  # it is a fault only if a size needs it
