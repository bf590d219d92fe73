"""The calculation sheet that `calc` and `solve` write with --report."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path

from headloss.catalogue.opening import load
from headloss.symbolic.built_ins import built_in_names
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.inputs.fluid_state import FluidState
from headloss.symbolic.oracle.point import Evaluation
from headloss.symbolic.units.display import DisplayUnits
from headloss.symbolic.units.measures import Measured

from .table_options import refuse_options

TITLE_BLOCK = ("project", "tag", "revision", "date", "author", "checker")


def add_sheet_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("calculation sheet")
    group.add_argument(
        "--report", type=Path, metavar="FILE", help="write one: .pdf, .tex, .html or .md"
    )
    for key in TITLE_BLOCK:
        group.add_argument(f"--{key}", metavar="TEXT", help="for its title block")


def require_a_sheet(options: Namespace) -> None:
    if not options.report:
        refuse_options(options, TITLE_BLOCK, "needs --report")


def write_sheet(
    options: Namespace,
    base: Definition,
    model: Definition,
    result: Evaluation,
    given: Mapping[str, Measured],
    units: DisplayUnits,
    *,
    typed: Mapping[str, str],
    fluid: FluidState | None,
    warnings: Sequence[str],
    tolerances: Sequence[str] = (),
    sizing: Sequence[str] = (),
) -> None:
    from headloss.codegen.documents.publish import write_report
    from headloss.codegen.documents.report import Calculation

    sheet = Calculation(
        base,
        model,
        result,
        warnings,
        model.input if sizing else set(given),
        typed,
        units.for_every_quantity({key: each.unit for key, each in given.items() if each.unit}),
        tolerances,
        sizing,
        fluid=fluid,
        distance=_distance(base),
        title_block={key.capitalize(): getattr(options, key) or "" for key in TITLE_BLOCK},
    )
    write_report(options.report, sheet)


def _distance(model: Definition) -> list[str]:
    """A line is as near to measurement as its components are."""
    from headloss.verification.measured.distance import distance_from_measurement, measurements_for

    if not model.line:
        return distance_from_measurement(model)
    found = []
    for name in dict.fromkeys(row.component for row in model.line.rows if row.component != "rise"):
        measured = measurements_for(load(name)) if name in built_in_names() else []
        series = " ".join(f"{each.label}, {each.subject}: {each.summary}" for each in measured)
        found.append(f"{name}: {series or 'not compared with any measurement'}")
    return found
