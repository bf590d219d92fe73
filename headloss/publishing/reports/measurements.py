"""Measurements in the report of `verify`, as text and as JSON."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from headloss.common.blocks import Block, Paragraph, PlainLine, Table
from headloss.common.deviations import EXPLANATION, points, Reading, Series

_MOST_ROWS = 30  # of a series, unless all are asked for


def measurement_blocks(measurements: Sequence[Series], verbose: bool) -> Iterator[Block]:
    source, told = None, set[str]()
    for series in measurements:
        if series.source != source:
            yield Paragraph(f"Measured values: {(source := series.source)}")
        yield Paragraph(f"{series.label}, {series.subject}: {series.summary}", 2, 2)
        yield from (Paragraph(note, 4) for note in series.notes if note not in told)
        told.update(series.notes)
        if verbose or len(series.readings) <= _MOST_ROWS:
            rows = [_row(series, reading) for reading in series.readings]
            yield Table(["measured", "model", "off by", ""], rows, indent=4)
        else:
            yield Paragraph(f"Add --verbose for the {points(len(series.readings))}.", 4)
    if measurements:
        unjudged = any(each.allowed is None for s in measurements for each in s.readings)
        yield Paragraph(
            EXPLANATION + " A measurement without a tolerance neither passes nor fails." * unjudged
        )


def _row(series: Series, reading: Reading) -> list[str]:
    verdict = "disagrees (known)" if reading.disagrees else "within tolerance"
    remarks = [
        {None: "", True: verdict, False: "FAILS"}[reading.passed],
        reading.name.removeprefix(f"{series.label}, "),
        reading.left_out or "outside the validity range" * bool(reading.outside),
    ]
    deviation = series.deviation_text(reading)
    return [reading.text, reading.shown, deviation, "; ".join(filter(None, remarks))]


def overview_blocks(by_model: Mapping[str, Sequence[Series]]) -> Iterator[Block]:
    rows = []
    for name, own in by_model.items():
        several = any(series.quantity != own[0].quantity for series in own)
        for series in own:
            figures = series.spread.cells[:3] if series.spread else ["0", "-", "-"]
            label = f"{series.quantity}: " * several + series.label
            rows.append([name * (series is own[0]), *figures, label])
    if rows:
        yield PlainLine()
        header = ["Against measurement", "points", "bias", "scatter", "within the validity range"]
        yield Table(header, rows, indent=0)


def series_as_json(series: Series) -> dict[str, Any]:
    return {
        "label": series.label,
        "source": series.source,
        "evidence": "measured",
        "notes": series.notes,
        "quantity": series.quantity,
        "less": series.less,
        "passed": series.passed,
        "valid": series.spread and asdict(series.spread),
        "outside_validity": series.spread_outside and asdict(series.spread_outside),
        "points": [
            {
                "name": reading.name,
                "inputs": reading.inputs,
                "printed": reading.text,
                "measured": reading.measured,
                "oracle": reading.computed,
                "difference": reading.deviation(relative=False),
                "relative": reading.deviation(relative=True),
                "outside": reading.outside or None,
                "left_out": reading.left_out or None,
                "tolerance": reading.tolerance or None,
                "passed": reading.passed,
            }
            for reading in series.readings
        ],
    }
