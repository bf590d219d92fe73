"""A calculation sheet: one case, with every step."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from headloss import __version__
from headloss.common.blocks import Block, Bullets, Code, Heading, Line, Math, Page, Paragraph, Table
from headloss.lines.results import is_whole
from headloss.symbolic.built_ins import file_of
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.inputs.fluid_state import FluidState
from headloss.symbolic.oracle.point import DEFAULT_DIGITS, Evaluation
from headloss.symbolic.units.display import DisplayUnits

from ..typesetting.escaping import unit_text
from ..typesetting.mathematics import condition_of, worked_steps
from ..typesetting.typeset import Typesetter, value_box
from .line_sheet import line_blocks
from .model_page import drawing, introduction, range_of, references

_WITH_UNITS = "Each value carries its unit. The equations themselves are evaluated in SI."


@dataclass(frozen=True)
class Calculation:
    base: Definition
    model: Definition  # as arranged for the inputs given
    result: Evaluation
    warnings: Sequence[str]
    given: Collection[str]
    typed: Mapping[str, str]  # inputs as they were typed, where they had a unit
    units: DisplayUnits
    tolerances: Sequence[str] = ()
    sizing: Sequence[str] = ()  # what was solved for, and what was found
    fluid: FluidState | None = None
    distance: Sequence[str] = field(kw_only=True)  # from measurement, in words
    title_block: Mapping[str, str] = field(default_factory=dict)  # Project, Author and so on


def _title_block(given: Mapping[str, str]) -> list[Block]:
    """What was not given is left blank, to be filled in by hand."""
    if not any(given.values()):
        return []
    about = ("Project", "Tag", "Revision", "Date")
    signatures: list[list[Line]] = [[[key], [given[key]], [""]] for key in ("Author", "Checker")]
    signatures.insert(1, [[""]] * 3)  # room for a pen
    return [
        Table(about, [[[given[key]] for key in about]], (0.4, 0.28, 0.14, 0.18)),
        Table(("", "Name", "Signature"), signatures, (0.14, 0.4, 0.46)),
    ]


def report_page(calculation: Calculation, with_drawing: bool) -> Page:
    base, model, result = calculation.base, calculation.model, calculation.result
    setter, units = Typesetter(model.symbols), calculation.units
    line = model.line if model.line and is_whole(model.line, result.values) else None

    def row(key: str) -> list[Line]:
        value, symbol = result.values[key], model.symbols[key]
        also = ""
        if key in units.chosen and value is not None:
            also = f"{units.value(key, value):.7g} {unit_text(units.unit(key))}"
        source = calculation.typed.get(key, "")
        if key in model.input and key not in calculation.given and not source:
            source = "the line list" if model.line and key in model.line.settled else "default"
        is_converted = also and units.unit(key) != symbol.unit
        if source:  # a word, such as a material, does not show the value in the chosen unit
            also = f"{also} ({source})" if is_converted and source[0].isalpha() else source
        number: Line = (
            ["none"]
            if value is None
            else [Math(value_box(value).latex), f" {unit_text(symbol.unit)}"]
        )
        return [[Math(setter.symbol(key).latex)], [symbol.description], number, [also]]

    def table(keys: Sequence[str], last: str) -> Table:
        return Table(
            ("Symbol", "Meaning", "Value", last), list(map(row, keys)), (0.12, 0.44, 0.25, 0.19)
        )

    taken: list[Line] = [
        [f"{name}: ", Math(setter.latex(condition_of(model, name)))] for name in result.branches
    ]
    blocks: list[Block] = [
        *_title_block(calculation.title_block),
        *introduction(base),
        *[Paragraph(["From the model file ", Code(file_of(base)), "."])] * bool(file_of(base)),
        *(drawing(base) if with_drawing else []),
    ]
    if calculation.sizing:
        blocks += [Heading("Sizing"), *(Paragraph([line]) for line in calculation.sizing)]
    if calculation.fluid:
        blocks += [Heading("Fluid"), Paragraph([str(calculation.fluid)])]
    blocks += [Heading("Inputs"), table(list(model.input), "As given")]
    blocks += [Heading("Results"), table(model.headline or model.outputs, "")]
    blocks += (
        [
            Heading("Tolerances, as a root sum of squares"),
            Bullets([[line] for line in calculation.tolerances]),
        ]
        if calculation.tolerances
        else []
    )
    blocks += [
        Heading("Warnings"),
        Bullets([[text] for text in calculation.warnings])
        if calculation.warnings
        else Paragraph(["None: the case lies within the validity range."]),
    ]
    blocks += line_blocks(model, line, result, units, with_drawing) if line else []
    blocks += [Heading("Against measurement"), *(Paragraph([t]) for t in calculation.distance)]
    blocks += [Heading("Branches taken"), Bullets(taken)] if taken else []
    cells = {each.name for each in model.adjustable}
    worked = [key for key in model.equations_for if key not in cells]
    blocks += [Heading("Steps"), *[Paragraph([_WITH_UNITS])] * bool(units.chosen)]
    blocks += worked_steps(model, result, worked, {}, units)
    blocks += [Heading("Range"), *range_of(base), Heading("Sources"), *references(model)]
    blocks.append(
        Paragraph(
            [
                f"Calculated by headloss {__version__} to {DEFAULT_DIGITS} digits, "
                "and shown to seven. SHA-256 of the model:"
            ]
        )
    )
    blocks.append(Paragraph([Code(base.digest)]))
    return Page(base.name, f"Calculation: {base.title}", blocks)
