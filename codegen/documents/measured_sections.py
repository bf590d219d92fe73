"""Measurements on a model's page, and the table of each model's best evidence."""

from collections.abc import Iterator, Mapping, Sequence

from headloss.common.blocks import (
    Block,
    Bullets,
    Figure,
    Heading,
    Line,
    Link,
    Math,
    Paragraph,
    Table,
)
from headloss.common.deviations import EXPLANATION, NOBODY_KNOWS, Series
from headloss.symbolic.definition.model import Symbol

from ..typesetting.escaping import unit_text
from ..typesetting.typeset import Typesetter
from .dossier import Comparison, Dossier, Standing


def comparisons(dossier: Dossier) -> list[Comparison]:
    """One for each measured quantity at which the model has a value."""
    drawn = [s for s in dossier.measurements if any(not r.left_out for r in s.readings)]
    return [
        Comparison(
            f"{dossier.model.name}-measured{number}", [s for s in drawn if s.subject == subject]
        )
        for number, subject in enumerate(dict.fromkeys(s.subject for s in drawn), start=1)
    ]


def measurement_blocks(dossier: Dossier) -> Iterator[Block]:
    if not (measurements := dossier.measurements):
        yield Paragraph([NOBODY_KNOWS])
        return
    rows: list[list[Line]] = []
    for series in measurements:
        for spread, where in ((series.spread, ""), (series.spread_outside, ", outside validity")):
            if spread:
                cells = [
                    [cell.replace(series.unit, unit_text(series.unit))] for cell in spread.cells
                ]
                rows.append([[series.label + where], _subject(dossier.symbols, series), *cells])
    header = ("Experiment", "Of", "Points", "Bias", "Scatter", "Range")
    yield from [Table(header, rows, (0.26, 0.15, 0.1, 0.14, 0.13, 0.22))] if rows else []
    yield Paragraph([EXPLANATION])
    for comparison in comparisons(dossier):
        subject = _subject(dossier.symbols, comparison.series[0])
        yield Figure(
            comparison.name,
            [
                *subject,
                " as measured, with the model at the same inputs as dashes. Below, the deviations, "
                "with each experiment's bias as a line and its scatter as a band.",
            ],
            f"Plot: the model against measurements of {comparison.series[0].quantity}",
        )
    yield Bullets([[text] for text in _remarks(measurements)])


def _subject(symbols: Mapping[str, Symbol], series: Series) -> Line:
    setter = Typesetter(symbols)
    quantity, *less = (setter.symbol(key).latex for key in (series.quantity, *series.less))
    return [Math(quantity + " - " * bool(less) + r" \cdot ".join(less))]


def _remarks(measurements: Sequence[Series]) -> Iterator[str]:
    for source in dict.fromkeys(series.source for series in measurements):
        notes = (note for each in measurements if each.source == source for note in each.notes)
        yield " ".join([f"{source.rstrip('.')}.", *dict.fromkeys(notes)])
    for series in measurements:
        if series.remarks:
            yield f"{series.label}, {series.subject}. {' '.join(series.remarks)}"


def best_evidence(standings: Sequence[Standing]) -> list[Block]:
    rows: list[list[Line]] = []
    for each in sorted(standings, key=lambda each: (each.model.kind, each.model.name)):
        name = each.model.name
        own: list[Line] = [[Link(name, name)], [each.best], [_checked_against(each)]]
        for experiment, distance in list(_distances(each)) or [("none", "unknown")]:
            rows.append([*own, [experiment], [distance]])
            own = [[""]] * len(own)
    header = ("Model", "Best evidence", "Values met", "Experiment (points)", "Bias ± scatter")
    return [
        Heading("Best evidence"),
        Paragraph(
            [
                "Reference values show that a formula was copied rightly: best those that were "
                "published, then another program's, then our own. Only measurements show how near "
                "the formula is to reality. A positive bias means that the model is high."
            ]
        ),
        Table(header, rows, (0.28, 0.12, 0.15, 0.27, 0.18)),
    ]


def _checked_against(standing: Standing) -> str:
    counts = [f"{count} {kind.removesuffix('-computed')}" for kind, count in standing.met.items()]
    missed = f" ({standing.missed} not met)" * bool(standing.missed)
    return (", ".join(counts) or "none") + missed


def _distances(standing: Standing) -> Iterator[tuple[str, str]]:
    several = len({series.quantity for series in standing.measurements}) > 1
    for series in standing.measurements:
        if series.spread:
            name = series.label + f", {series.quantity}" * several
            failed = ", beyond tolerance" * (series.passed is False)
            yield f"{name} ({series.spread.count})", series.spread.brief + failed
