"""`headloss solve`."""

from argparse import ArgumentParser, Namespace

from ..codegen.loading import load
from ..sizing.solve import pose, solve
from ..symbolic.errors import InputError
from .display_units import DisplayUnits
from .numbers import assignments, measured, unit_remarks
from .results import as_json, print_result
from .terminal import print_json, tell


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "values", metavar="name=value", nargs="*", help="the wanted output, and the other inputs"
    )
    parser.add_argument(
        "--for", dest="unknown", metavar="NAME", required=True, help="the input to find"
    )
    parser.add_argument("--json", action="store_true", help="print JSON, in SI at full precision")
    parser.add_argument("--units", action="append", help="units to show: us, or such as d_o=mm")


def run(options: Namespace) -> int:
    texts = assignments(options.values)
    problem = pose(load(options.model), options.unknown, list(texts))
    model, unknown = problem.model, problem.unknown
    given = {name: measured(model.symbols[name], text) for name, text in texts.items()}
    if any(each.tolerance is not None for each in given.values()):
        raise InputError("solve takes no tolerances; give them to calc with the solution")
    units = DisplayUnits(model, options.units)
    solutions = solve(problem, {name: each.value for name, each in given.items()})

    common = unit_remarks([*(each.unit for each in given.values()), *units.chosen.values()])
    if len(solutions) > 1:
        common.append(f"{len(solutions)} values of {unknown} give this {problem.output}")
    warnings = [
        [
            *s.evaluation.outside,
            *s.evaluation.notices,
            *(f"{unknown} = {s.value:.6g} gives it, and {r}" for r in s.remarks),
            *common,
        ]
        for s in solutions
    ]
    if options.json:
        points = [
            as_json(model, s.evaluation, own) for s, own in zip(solutions, warnings, strict=True)
        ]
        valid = [p for p, s in zip(points, solutions, strict=True) if not s.evaluation.outside]
        print_json((valid or points)[0] | {"solutions": points})
    else:
        typed = {name: each.typed for name, each in given.items() if each.unit}
        typed |= {key: "default" for key in model.input if key not in given} | {
            unknown: "solved for"
        }
        for solution in solutions:
            print_result(model, solution.evaluation, units, typed)
            print()
        for solution in solutions:
            size = f"{units.value(unknown, solution.value):.10g} {units.unit(unknown)}".rstrip()
            outside = ["outside the validity range"] * bool(solution.evaluation.outside)
            print("; ".join([f"{unknown} = {size}", *outside, *solution.remarks]))
    for warning in dict.fromkeys(text for own in warnings for text in own):
        tell(f"{'warning' if warning.startswith('outside') else 'note'}: {warning}")
    return 0
