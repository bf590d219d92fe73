"""`headloss show`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from headloss.catalogue.opening import load
from headloss.symbolic.definition.model import Definition, Equation, Rule
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.inputs.alternatives import accepted_inputs
from headloss.symbolic.signed.forms import in_form
from headloss.symbolic.units.names import SPECIFIC_GRAVITY
from headloss.verification.measured.distance import distance_from_measurement

from .results import print_file
from .signed_option import add_signed, signed_in
from .terminal import print_columns, print_paragraph

_ALTERNATIVES = {
    "G": "for Q: mass flow",
    "mu": "for nu: dynamic viscosity",
    "SG": f"for rho: specific gravity, relative to {SPECIFIC_GRAVITY} kg/m3",
    "T": "for the fluid: water at this temperature",
    "P": "with T: its absolute pressure, 1 atm by default",
    "fluid": "with T: another fluid, from CoolProp, such as air",
    "open_area": "for a plate's holes: their share of the pipe's area",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    add_signed(parser)


def run(options: Namespace) -> int:
    model = in_form(load(options.model), signed_in(options))
    print_paragraph(f"{model.name}: {model.title}")
    print_file(model)
    print_paragraph(model.description)

    def symbol(key: str, more: str = "") -> list[str]:
        return [key, model.symbols[key].unit or "-", model.symbols[key].description + more]

    _section(
        "Inputs",
        [
            symbol(
                i.name,
                f"; default {text_of(i.default)}" if i.default else "; optional" * i.optional,
            )
            for i in model.inputs
        ],
    )
    others = set(accepted_inputs(model, ["SG", "fluid", "open_area"])) - model.input.keys()
    _section(
        "In their place", [[key, text] for key, text in _ALTERNATIVES.items() if key in others]
    )
    _section("Outputs", [symbol(key) for key in model.outputs])
    _print_equations(model)
    _section("Possible", [[_rule(model, rule)] for rule in model.possible])
    _section(
        "Valid",
        [[_rule(model, rule)] for rule in model.valid] + [[text] for text in model.assumptions],
    )
    _section("Against measurement", [[text] for text in distance_from_measurement(model)])
    _section("Errata", [[f"printed as {each.printed}. {each.note}"] for each in model.errata])
    notes = dict.fromkeys([*model.notes, *(model.line.remarks if model.line else ())])
    _section("Notes", [[text] for text in notes])
    sources = dict.fromkeys(
        [model.source, *(equation.citation.source for equation in model.equations)]
    )
    _section("Sources", [[source.reference or source.label] for source in sources if source.label])
    return 0


def _section(heading: str, rows: Sequence[Sequence[str]]) -> None:
    if rows:
        print(f"\n{heading}")
        print_columns(rows)


def _rule(model: Definition, rule: Rule) -> str:
    return f"{rule}, where {text_of(model.guard(rule.branch))}" if rule.branch else str(rule)


def _print_equations(model: Definition) -> None:
    print("\nEquations")
    opened: tuple[str, ...] = ()
    for equation in model.equations:
        lineage = model.lineage(equation.branch)
        for depth, branch in enumerate(lineage):
            if opened[: depth + 1] != lineage[: depth + 1]:
                condition = text_of(model.branch[branch].condition)
                print_paragraph(f"where {condition} ({branch}):", 2 * (depth + 1), hanging=6)
        opened = lineage
        print_paragraph(f"{equation}{_cited(model, equation)}", 2 * (len(lineage) + 1), hanging=4)


def _cited(model: Definition, equation: Equation) -> str:
    citation = equation.citation
    text = citation.where if citation.source == model.source else str(citation)
    return f" [{text}]" if text else ""
