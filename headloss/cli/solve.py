"""`headloss solve`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from typing import Any

from headloss.catalogue.opening import load
from headloss.common.errors import InputError
from headloss.sizing.solve import leading, pose, Solution, solve
from headloss.symbolic.definition.line import quantity_named
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.inputs.fluid_state import FluidState
from headloss.symbolic.signed.forms import in_form
from headloss.symbolic.units.display import DisplayUnits
from headloss.symbolic.units.measures import unit_remarks
from headloss.tables.sweeps import swept_names

from .arguments import assignments, names_in
from .one_case import messages, OneCase
from .results import as_json, print_result, require_doubles
from .sheet import add_sheet_arguments, require_a_sheet, write_sheet
from .signed_option import add_signed, signed_in
from .table_options import (
    add_table_arguments,
    NEED_A_TABLE,
    refuse_options,
    run_table,
    values_and_map,
)
from .terminal import print_json, print_paragraph, tell


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "values", metavar="name=value", nargs="*", help="the wanted output, and the other inputs"
    )
    parser.add_argument(
        "--for",
        dest="unknown",
        type=quantity_named,
        metavar="NAME",
        required=True,
        help="the input to find",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, in SI at full precision")
    parser.add_argument("--units", action="append", help="units to show: us, or such as d_o=mm")
    add_sheet_arguments(parser)
    add_table_arguments(parser)
    add_signed(parser)


def run(options: Namespace) -> int:
    require_a_sheet(options)
    values, mapped = values_and_map(options)
    base, texts = in_form(load(options.model), signed_in(options)), assignments(values)
    if ranges := swept_names(texts):
        raise InputError(f"{ranges[0]} is a range or a list; give solve many cases with --table")
    if options.table:
        refuse_options(options, ("json", "report"), "does not go with --table")
        from headloss.tables.solving import Solving

        named = [*texts, *(entry.partition("=")[0].strip() for entry in mapped)]
        return run_table(
            Solving(base, options.unknown, named, names_in(options.units)), texts, options
        )
    refuse_options(options, NEED_A_TABLE, "needs --table")
    return _one_case(base, texts, options)


def _one_case(base: Definition, texts: Mapping[str, str], options: Namespace) -> int:
    values = OneCase(base, texts, options.unknown)
    problem = pose(base, options.unknown, values.names, values.figures)
    model, unknown, output = problem.model, problem.unknown, problem.output
    given = values.read(model)
    if any(each.tolerance is not None for each in given.values()):
        raise InputError("solve takes no tolerances; give them to calc with the solution")
    units = DisplayUnits(model, names_in(options.units))
    known = values.completed({name: each.value for name, each in given.items()})
    solutions = solve(problem, known)
    for solution in solutions:
        require_doubles(model, solution.evaluation)

    common = values.remarks + unit_remarks([*given.values(), *units.chosen.values()])
    if len(solutions) > 1:
        common.append(f"{len(solutions)} values of {unknown} give this {output}")
    typed = values.origins(given)
    typed |= {key: "default" for key in model.input if key not in known} | {unknown: "solved for"}
    if output in typed and any(solution.neighbour for solution in solutions):
        typed[output] += " was wanted"

    def fluid(solution: Solution) -> FluidState | None:
        return values.resolved.state(model, solution.evaluation.values)

    if options.report:
        chosen = leading(solutions)
        lines = [
            f"Wanted: the {unknown} that gives {output} = {given[output].typed}.",
            f"Found, and worked below: {_answer(chosen, units)}.",
            *(f"Also: {_answer(other, units)}." for other in solutions if other is not chosen),
        ]
        result, warnings = chosen.evaluation, _warnings(chosen, common)
        write_sheet(
            options,
            base,
            model,
            result,
            given,
            units,
            typed=typed,
            fluid=fluid(chosen),
            warnings=warnings,
            sizing=lines,
        )
    if options.json:
        points = [_as_json(solution, common, fluid(solution)) for solution in solutions]
        print_json(points[solutions.index(leading(solutions))] | {"solutions": points})
    else:
        for solution in solutions:
            print_result(model, solution.evaluation, units, typed, fluid(solution))
            print()
        for solution in solutions:
            print_paragraph(_answer(solution, units), hanging=2)
    told = (each for s in solutions for each in messages(model, s.evaluation, common))
    for message in dict.fromkeys(told):
        tell(str(message))
    return 0


def _warnings(solution: Solution, common: Sequence[str]) -> list[str]:
    return [each.text for each in messages(solution.problem.model, solution.evaluation, common)]


def _answer(solution: Solution, units: DisplayUnits) -> str:
    unknown = solution.problem.unknown
    digits = 15 if solution.plateau or solution.problem.model.input[unknown].whole else 10
    size = f"{units.value(unknown, solution.value):.{digits}g} {units.unit(unknown)}".rstrip()
    outside = ["outside the validity range"] * bool(solution.evaluation.outside)
    remarks = solution.remarks_in(lambda key, value: (units.value(key, value), units.unit(key)))
    return "; ".join([f"{unknown} = {size}", *outside, *remarks])


def _as_json(solution: Solution, common: Sequence[str], fluid: FluidState | None) -> dict[str, Any]:
    problem = solution.problem
    point = as_json(
        problem.model, solution.evaluation, _warnings(solution, [*solution.notes, *common]), fluid
    )
    if solution.plateau:
        point["plateau"] = solution.plateau
    if solution.neighbour:
        names = problem.unknown, problem.output
        point["neighbour"] = dict(zip(names, solution.neighbour, strict=True))
    return point
