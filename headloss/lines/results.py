"""A calculated line's rows, as figures to show."""

from collections.abc import Mapping
from typing import Any

from headloss.symbolic.definition.line import Line
from headloss.symbolic.units.display import DisplayUnits

_FIGURES = ("count", "d", "V", "Re", "K", "dP", "share", "z", "P")


def rows_as_json(line: Line, values: Mapping[str, Any]) -> list[dict[str, Any]]:
    """In SI. K is that of one piece, and dP that of all in the row."""
    return [
        {"tag": row.tag, "component": row.component, "row": row.number}
        | ({"file": row.file} if row.file else {})
        | {key: values.get(own) if (own := getattr(row, key)) else 1 for key in _FIGURES}
        for row in line.rows
    ]


def is_whole(line: Line, values: Mapping[str, Any]) -> bool:
    """Whether no row's results were left out, as `--outputs` does. A signed line has no K."""
    needed = [key for key in _FIGURES if key not in ("count", "K", "share")]
    return all(getattr(row, key) in values for row in line.rows for key in needed)


def rows_as_text(line: Line, values: Mapping[str, Any], units: DisplayUnits) -> list[list[str]]:
    """Under two rows of headings. Losses and pressures are in the units of the totals."""
    likes = {"V": line.rows[0].V, "dP": "dP", "P": "P_out"}
    metric = units.unit(likes["V"]) == "m/s"

    def figure(key: str, value: Any, digits: int) -> str:
        if value is None:
            return "-"
        shown = units.value(likes[key], value) if key in likes else float(value)
        return f"{shown:.0f}" if 10**digits <= abs(shown) + 0.5 < 1e8 else f"{shown:.{digits}g}"

    table = [
        ["tag", "component", "d", "V", "Re", "K", "loss", "share", "P"],
        [
            "",
            "",
            "mm" if metric else "in",
            units.unit(likes["V"]),
            "",
            "",
            units.unit("dP"),
            "%",
            units.label("P_out"),
        ],
    ]
    for row in rows_as_json(line, values):
        times = f"{int(row['count'])} x " * (row["count"] != 1)
        table.append(
            [
                row["tag"] or f"row {row['row']}",
                times + row["component"],
                figure("d", row["d"] * 1000 / (1 if metric else 25.4), 4),
                *(figure(key, row[key], 3 if key != "K" else 4) for key in ("V", "Re", "K")),
                figure("dP", row["dP"], 4),
                "-" if row["share"] is None else f"{float(row['share']) * 100:.1f}",
                figure("P", row["P"], 4),
            ]
        )
    return table
