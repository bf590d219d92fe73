"""A workbook as a function from its input cells to its result, and what stands in the way."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from headloss.common.errors import InputError
from headloss.verification.compare.subjects import Answer, Signature, Unanswered

from .book import Content, Failure, Place
from .labels import Link
from .live import Live, REACHING_OUT

UNSETTLED = Unanswered("the workbook's circular reference did not settle")
_STALE = 1e-6
_SOUGHT = 0.01


def _is_stale(stored: float, now: float) -> bool:
    """Programs that write workbooks without calculating them store 0."""
    return bool(stored) and abs(stored - now) > _STALE * abs(now)


class Calculation:
    def __init__(self, live: Live, links: Mapping[str, Link], target: Link) -> None:
        self.live, self.book, self.links, self.target = live, live.book, links, target
        self.signature = Signature(dict.fromkeys(links, True))
        self.inputs = {link.place: key for key, link in links.items()}
        self.cells, self.cuts = self.book.behind(target.place, self.inputs)
        self.formulas = [p for p in self.cells if p in self.book.formulas and p not in self.inputs]
        self.is_opaque = any(map(self.book.hides_its_sources, self.formulas))

    def named(self, place: Place) -> str:
        return self.book.address(place, self.target.place.sheet)

    def entries(self, arguments: Mapping[str, Any]) -> dict[Place, Content]:
        return {
            link.place: "" if math.isnan(value := arguments[key]) else link.theirs(float(value))
            for key, link in self.links.items()
        }

    def answer(self, entries: Mapping[Place, Content]) -> Answer:
        if (contents := self.live.calculate(entries, [self.target.place])) is None:
            return UNSETTLED
        if isinstance(content := contents[0], float):
            return self.target.ours(content)
        if isinstance(content, Failure):
            return f"returned {content.replace(':', ' ')}"
        return f"returned the text {content[:40]!r}".replace(":", " ")

    def __call__(
        self, arguments: Mapping[str, Any], field: str, decimal_logarithm: bool = False
    ) -> Answer:
        return self.answer(self.entries(arguments))

    def refuse_what_cannot_run(self) -> None:
        book, result = self.book, self.target.place
        if len({*self.inputs, result}) <= len(self.links):
            raise InputError("each quantity, and the result, needs a cell of its own")
        if result not in book.formulas:
            raise InputError(
                f"{self.named(result)} holds no formula, so it depends on no input"
                + "; it is a typed number, such as pasting, Goal Seek or a macro leaves"
                * isinstance(book.stored.get(result), float)
            )
        for place in self.formulas:
            functions = book.functions(place)
            for outward in sorted(functions & REACHING_OUT):
                raise InputError(
                    f"{self.named(place)} fetches its value with {outward}, and links are never "
                    "followed; type the value in a copy, or map the cell"
                )
            for unknown in sorted(functions - self.live.engine.functions):
                if "." not in unknown or unknown.startswith("_XL"):
                    raise InputError(
                        f"{self.named(place)} calls {unknown}, a macro or a function that "
                        "LibreOffice lacks, and macros are never run; save rows of inputs and "
                        "results as a table, and compare that"
                    )

    def start(self) -> list[str]:
        """Make it ready to be asked. Returns what the user should know."""
        book, live = self.book, self.live
        live.recalculate()
        remarks = list(self._remarks())
        if self.cuts and book.iterates:
            live.cut(self.cuts)
            remarks.append(
                f"the circular reference through {self._list(sorted(self.cuts))} is repeated until "
                "it settles; a spreadsheet stops sooner, at its own limit of change"
            )
        fresh = live.calculate({}, [self.target.place])
        if self.cuts and not book.iterates and fresh and fresh[0] in ("Err:522", "Err:523"):
            raise InputError(
                f"{self._list(sorted(self.cuts))} is a circular reference, and iteration is "
                "switched off in the workbook"
            )
        stored, now = book.stored[self.target.place], fresh[0] if fresh else ""
        if isinstance(stored, float) and isinstance(now, float) and _is_stale(stored, now):
            remarks.append(
                f"the file shows {stored:.7g} in {self.named(self.target.place)}, but its "
                f"formulas give {now:.7g}; the formulas are what is compared"
            )
        probe = {place: 0.5 + index for index, place in enumerate(self.inputs)}
        live.engine.ask(*(["value", *place, value] for place, value in probe.items()))
        for (place, value), held in zip(probe.items(), live.contents(list(probe)), strict=True):
            if held != value:
                raise InputError(
                    f"{self.named(place)} cannot be written: it is part of an array formula, or "
                    "its sheet has a password; save a copy as .xlsx, or without the protection"
                )
        return remarks

    def unread(self) -> list[str]:
        """The quantities whose cells the result does not depend on."""
        cells = set(self.cells)
        return [key for p, key in self.inputs.items() if p not in cells and not self.is_opaque]

    def sought_by_hand(self) -> Iterator[str]:
        """A typed number that was changed until a formula of it gave the same number back."""
        book = self.book
        for place in (p for p in self.formulas if book.functions(p) & {"LOG", "LOG10", "LN"}):
            for guess in book.named_singly(place) - book.formulas.keys() - self.inputs.keys():
                typed, result = book.stored.get(guess), book.stored[place]
                if isinstance(typed, float) and isinstance(result, float):
                    if not typed or not math.isclose(typed, result, rel_tol=_SOUGHT):
                        continue
                    yield (
                        f"{self.named(guess)} is a typed number that {self.named(place)} gives "
                        "back, as Goal Seek leaves it; it is not sought again for other inputs"
                    )

    def _list(self, places: Sequence[Place]) -> str:
        return ", ".join(map(self.named, places[:6])) + " and more" * (len(places) > 6)

    def _remarks(self) -> Iterator[str]:
        book = self.book
        for key in self.unread():
            cell = self.named(self.links[key].place)
            yield f"the result does not depend on {cell}, which is {key}"
        if replaced := [place for place in self.inputs if place in book.formulas]:
            yield f"the formula in {self._list(replaced)} is replaced by an input, and not checked"
        if linked := [p for p in self.formulas if any(t["link"] for t in book.tokens(p))]:
            yield f"{self._list(linked)} links to another file; only the stored value is used"
        if book.as_shown:
            yield "the workbook calculates with numbers as they are displayed"
