"""`compare` with a workbook's cell as the subject."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Definition, Equation, Source, Symbol
from headloss.symbolic.definition.structure import dependencies, pruned, unknown_name
from headloss.symbolic.definition.tree import name, Node
from headloss.symbolic.inputs.alternatives import accepted_inputs, adapted
from headloss.table_files.headings import misfit
from headloss.verification.compare.causes import causes
from headloss.verification.compare.harness import Harness, Trial
from headloss.verification.compare.report import Comparison
from headloss.verification.compare.run import examine, Setup
from headloss.verification.compare.units import split_unit

from ..inputs import alternatives_of
from ..tasks import input_symbols
from .book import Book
from .calculation import Calculation, UNSETTLED
from .labels import labelled, Link, unit_beside
from .live import opened
from .tracing import Trace

_WATER = (278.15, 353.15)  # K, where a cell is T and has no range
_MOST_LABELLED = 500


def compare_workbook(base: Definition, path: Path, result: str, setup: Setup) -> Comparison:
    output = setup.output
    if output not in base.outputs:
        raise unknown_name(f"output of {base.name}", output, base.outputs)
    symbols = {**input_symbols(base), **{key: base.symbols[key] for key in base.outputs}}
    for key in (key for key in setup.mapping if key not in symbols):
        raise unknown_name(f"quantity of {base.name}", key, list(symbols))
    if not result.strip():
        raise InputError(f"name the cell of the result, as {path}:Sheet1!B12")
    with opened(path) as live:
        book, remarks = live.book, list[str]()
        target = _link(book, result, symbols[output], None, remarks)
        home = target.place.sheet
        links = {
            key: _link(book, text, symbols[key], home, remarks)
            for key, text in setup.mapping.items()
        }
        if again := links.pop(output, None):
            if again.place != target.place:
                raise InputError(f"{output} is the result, so --map cannot give it another cell")
            target = again if "[" in setup.mapping[output] else target
        Calculation(live, links, target).refuse_what_cannot_run()
        links = _completed(base, book, links, target, setup, remarks)
        calculation = Calculation(live, links, target)
        remarks += calculation.start()
        base, setup = _arranged(base, links, setup)
        trace = Trace(calculation)

        def explain(harness: Harness, trials: Sequence[Trial]) -> list[str]:
            found = trace.causes(harness, trials)
            return found if trace.is_settled else [*found, *causes(harness, trials)]

        report = examine(base, calculation, setup, explain, "workbook")
    if report.passed and UNSETTLED in report.not_judged:
        why = "its circular reference gives no result at some points; mend it, or narrow the ranges"
        report = replace(report, passed=False, inconclusive=why)
    remarks = list(dict.fromkeys([*remarks, *report.remarks]))
    cell = book.address(trace.blamed) if trace.blamed else ""
    return replace(report, remarks=tuple(remarks), cell=cell)


def _link(book: Book, text: str, symbol: Symbol, home: int | None, remarks: list[str]) -> Link:
    address, unit = split_unit(text)
    place = book.find(address, home)
    if fault := misfit(symbol, unit):
        raise InputError(f"{symbol.name}={text}: {fault}")
    beside = unit_beside(book, place, symbol)
    link, cell = Link(place, symbol, unit or beside), book.address(place, place.sheet)
    if symbol.unit and not unit:
        origin = "as its label says" if beside else "since no unit is given"
        remarks.append(f"{symbol.name} ({cell}) is taken in {beside or symbol.unit}, {origin}")
    elif beside and link.ours(1) != Link(place, symbol, beside).ours(1):
        remarks.append(f"{symbol.name} ({cell}) is taken in {unit}, but its label says {beside}")
    return link


def _completed(
    base: Definition,
    book: Book,
    links: Mapping[str, Link],
    target: Link,
    setup: Setup,
    remarks: list[str],
) -> dict[str, Link]:
    """A density that stays as typed while ours varies would be blamed on the sheet."""
    home, taken = target.place.sheet, {link.place for link in links.values()}
    behind = book.behind(target.place, taken)[0]
    if any(map(book.hides_its_sources, behind)):
        behind = list(dict.fromkeys([*behind, *book.stored]))
    numbers = [p for p in behind if isinstance(book.stored.get(p), float) and p not in taken]
    numbers = [p for p in numbers if p != target.place][:_MOST_LABELLED]
    stands_for, symbols = alternatives_of(base), input_symbols(base)
    needed = dependencies(pruned(base, [setup.output]), [setup.output]) & base.input.keys()

    def covered(keys: Sequence[str]) -> set[str]:
        own = [each for key in keys for each in stands_for.get(key, [key])]
        return set(own)

    def open_inputs(keys: Sequence[str]) -> list[str]:
        """V tells the sheet of Q, but not of the d that it also holds."""
        derived = [key for key in keys if key in base.equations_for and key not in stands_for]
        reached = dependencies(base, derived) | covered(keys)
        return [key for key in base.input if key in needed - reached and base.input[key].required]

    found = labelled(book, [p for p in numbers if p not in book.formulas], symbols)
    given = [*links, *setup.fixed, *setup.ranges]
    added: dict[str, Link] = {}
    for key, link in found.items():
        wanted = covered([key]) & needed and not covered([key]) & covered([*links, *added])
        is_set = key not in setup.ranges and covered([key]) & covered(list(setup.fixed))
        # A standard gravity that is typed wrongly is a finding, and not an input.
        if wanted and not is_set and key not in ("g", "P"):
            added[key] = link
    vague = [key for key, link in added.items() if link.symbol.unit and not link.unit]
    missing = open_inputs([*given, *added])
    if not links or vague or missing:
        entries = (
            f'"{link.typed(book, home)}{" [UNIT]" * (key in vague)}"'
            for key, link in {**links, **added}.items()
        )
        suggestion = " ".join(entries)
        lacking = ", ".join(f"{key} ({base.symbols[key].description})" for key in missing)
        raise InputError(
            "say which cells hold the inputs"
            + (f"; the labels suggest --map {suggestion}" if added else ', as --map "d=B2 [mm]"')
            + f"; no cell is known for {lacking}: map each, or give --set the value that the "
            "workbook assumes" * bool(missing)
        )
    if added:
        entries = (link.typed(book, home) for link in added.values())
        remarks.append(f"also varied, as their labels say: {', '.join(entries)}")
    return {**links, **added}


def _arranged(
    base: Definition, links: Mapping[str, Link], setup: Setup
) -> tuple[Definition, Setup]:
    """So that each quantity with a cell is one that the model has."""
    ranges = dict(setup.ranges)
    chosen = {*setup.fixed, *ranges}
    for key in _stand_ins(base, links, chosen):
        if key == "mu":
            product = Node("mul", name("nu"), name("rho"))
            equation = Equation(key, product, Source("by definition").at(""))
            base = replace(
                base,
                symbols={**base.symbols, key: links[key].symbol},
                outputs=(key, *base.outputs),
                equations=(equation, *base.equations),
            )
        elif key == "T":
            ranges[key] = _WATER
        else:
            raise InputError(f"give {key} a range, as --range {key}=low..high")
    return base, replace(setup, mapping={}, ranges=ranges)


def _stand_ins(base: Definition, links: Mapping[str, Link], chosen: set[str]) -> Iterator[str]:
    known = adapted(base, chosen)
    for key in accepted_inputs(base):
        is_known = key in (*known.input, *known.outputs)
        if key in links and not is_known and not (key == "mu" and "T" in links):
            yield key
