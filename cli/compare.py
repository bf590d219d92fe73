"""`headloss compare`."""

import contextlib
from argparse import ArgumentParser, Namespace

from ..common.errors import InputError
from ..symbolic.catalogue.opening import load
from ..symbolic.stand_ins import adapted
from ..symbolic.units.measures import measured
from ..verification.compare.run import compare, DEFAULT_SAMPLES, DEFAULT_TOLERANCE, Setup
from ..verification.vectors import DEFAULT_SEED
from .arguments import assignments, names_in
from .reporting import print_report


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "function",
        metavar="FILE_OR_MODULE:FUNCTION",
        help="in Python, or of doubles in a shared library",
    )
    parser.add_argument(
        "--output",
        metavar="NAME",
        required=True,
        help="what the function returns, such as K or dP/Q",
    )
    for flag, metavar, about in (
        ("--map", "ours=theirs", "parameters that are named differently; ours may be any quantity"),
        (
            "--args",
            "NAME",
            "our quantities in the function's order, where its parameters have no names",
        ),
        ("--set", "name=value", "hold an input fixed"),
        ("--range", "name=low..high", "sample an input over this range"),
        ("--pass", "theirs=value", "one more argument for the function, such as method=Rennels"),
    ):
        parser.add_argument(
            flag, metavar=metavar, nargs="+", action="extend", default=[], help=about
        )
    parser.add_argument(
        "--tolerance", type=float, default=DEFAULT_TOLERANCE, help="relative (default %(default)s)"
    )
    parser.add_argument(
        "--samples", type=int, default=DEFAULT_SAMPLES, help="random points (default %(default)s)"
    )
    parser.add_argument("--seed", type=int, default=DEFAULT_SEED, help="draws other points")
    parser.add_argument("--json", action="store_true", help="print JSON")


def _literal(text: str) -> object:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return {"True": True, "False": False, "None": None}.get(text, text)


def run(options: Namespace) -> int:
    model, fixed, ranges = load(options.model), assignments(options.set), assignments(options.range)
    symbols = adapted(model, [*fixed, *ranges], load).symbols

    def value(name: str, text: str) -> float:
        return float(measured(symbols[name], text).value)

    def ends(name: str, text: str) -> tuple[float, float]:
        low, dots, high = text.replace(":", "..").partition("..")
        if not dots:
            raise InputError(f"write a range as {name}=low..high, not {name}={text}")
        return value(name, low), value(name, high)

    setup = Setup(
        options.output,
        assignments(names_in(options.map)),
        names_in(options.args),
        {name: value(name, text) for name, text in fixed.items()},
        {name: ends(name, text) for name, text in ranges.items()},
        {name: _literal(text) for name, text in assignments(getattr(options, "pass")).items()},
        options.tolerance,
        options.samples,
        options.seed,
    )
    return print_report(compare(model, options.function, setup), options.json)
