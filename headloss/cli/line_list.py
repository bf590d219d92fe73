"""`headloss calc` on a list of several lines: a table of their totals."""

from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from headloss.catalogue.opening import LINE_LIST, load
from headloss.common.errors import HeadlossError, InputError
from headloss.common.messages import Level, Message
from headloss.lines.opening import composers
from headloss.symbolic.definition.fluid_inputs import PROPERTIES
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import require_sound
from headloss.symbolic.inputs.alternatives import accepted_inputs, FLUID, watched
from headloss.symbolic.inputs.resolver import named_by
from headloss.symbolic.oracle.point import evaluate
from headloss.symbolic.signed.forms import in_form, Signed
from headloss.symbolic.units.display import DisplayUnits
from headloss.symbolic.units.measures import unit_remarks

from .arguments import names_in
from .one_case import messages, OneCase
from .results import as_json
from .table_options import NEED_A_TABLE, refuse_options
from .terminal import print_figures, print_json, tell

_ONE_OF = ({"Q", "G"}, {"T", "rho", "SG"}, {"T", "nu", "mu"})


Lines = Mapping[str, Definition | HeadlossError]


def opened_lines(reference: str, signed: Signed) -> Definition | Lines:
    """The only line, or else each by its name, with the fault of one that cannot be opened."""
    file, wanted = listed.groups("") if (listed := LINE_LIST.fullmatch(reference)) else ("", "")
    found: dict[str, Definition | HeadlossError] = {}
    for name, composed in (every := composers(Path(file), wanted, load)).items():
        try:
            line = in_form(require_sound(composed()), signed)
        except HeadlossError as error:
            if len(every) == 1:
                raise
            found[name] = error
            continue
        if len(every) == 1:
            return line
        found[name] = line
    return found


def run_lines(lines: Lines, texts: Mapping[str, str], options: Namespace) -> int:
    """A line that fails is named, and the others are calculated all the same."""
    one = f"takes one line: write {options.model}:{next(iter(lines))}"
    refuse_options(options, ("table", "report", "plot", "outputs", *NEED_A_TABLE), one)
    sound = [line for line in lines.values() if isinstance(line, Definition)]
    for key in texts if len(sound) == len(lines) else ():
        if not any(key in _filling(line, texts) for line in sound):
            raise InputError(f"no line leaves {key} empty, so it has nothing to fill")
    found: list[dict[str, Any]] = []
    table, told, heading = [], dict[Message, list[str]](), list[str]()
    for title, line in lines.items():
        try:
            if isinstance(line, HeadlossError):
                raise line
            values = OneCase(line, _filling(line, texts))
            model = watched(line, values.names, values.figures)
            given = values.read(model)
            if any(each.tolerance is not None for each in given.values()):
                raise InputError(f"a tolerance {one}")
            result = evaluate(
                model, values.completed({key: each.value for key, each in given.items()})
            )
        except HeadlossError as error:
            found.append({"line": title, "error": str(error)})
            table.append([title, "refused"])
            told.setdefault(Message(Level.ERROR, str(error)), []).append(title)
            continue
        units, keys = (
            DisplayUnits(model, names_in(options.units)),
            list(dict.fromkeys(["Q", *model.headline])),
        )
        own = messages(model, result, [*values.remarks, *unit_remarks(given.values())])
        fluid = values.resolved.state(model, result.values)
        found.append({"line": title, **as_json(model, result, [x.text for x in own], fluid)})
        heading = ["line", "", "fluid", *(f"{key} [{units.unit(key)}]" for key in keys)]
        figures = (f"{units.value(key, result.values[key] or 0):.5g}" for key in keys)
        status, name = "warning" if result.outside else "ok", (fluid and fluid.name) or "as given"
        table.append([title, status, name, *figures])
        for message in own:
            told.setdefault(message, []).append(title)
    if options.json:
        print_json({"lines": found})
    else:
        print_figures([heading, *table] if heading else table, words=3)
    for (level, text), titles in told.items():
        tell(f"{level}: " + f"{', '.join(titles)}: " * (len(titles) < len(lines)) + text)
    return int(any("error" in each for each in found))


def _filling(line: Definition, texts: Mapping[str, str]) -> dict[str, str]:
    """Those values for which the line has a use, and none of its own."""
    settled = line.line.settled if line.line else frozenset()
    taken = settled.union(*(names for names in _ONE_OF if names & settled))
    accepted = set(accepted_inputs(line, texts)) - taken
    accepted |= {word for word in ("size", "material") if named_by(line, word)}
    accepted |= {"schedule", "sch"} if "d" in line.input else set()
    if settled & {FLUID, "rho", "SG", "nu", "mu"}:
        named = bool(line.line and FLUID in line.line.words and settled.isdisjoint(PROPERTIES))
        accepted -= {"rho", "SG", "nu", "mu"} if named else set()
        accepted -= {FLUID}
    elif FLUID in texts and "T" in settled:
        accepted.add(FLUID)  # which is refused, since the line is of water
    return {key: text for key, text in texts.items() if key in accepted}
