"""From what a user gave to a model's inputs. Every front end comes through here.

`resolve` settles the names: what `size`, `material` and `1.5D` give, and what the fluid is. The
values may be texts, numbers, arrays or a table's columns. `units.measures` then reads each text.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from headloss.common.errors import InputError

from ..definition.fluid_inputs import (
    holds_water,
    own_input,
    PROPERTIES,
    properties_taken,
    takes_water,
)
from ..definition.model import Definition, Role
from ..definition.roles import is_bore, is_roughness, METRES
from ..units.pipe_sizes import is_nominal, pipe_named, schedule_in, schedule_named
from ..units.words import in_diameters
from .alternatives import accepted_inputs, FLUID, takes_fluid
from .fluid_limits import inlet_pressure, low_points
from .fluid_state import fluid_state, FluidState, NamedFluid
from .named_fluids import is_water, temperature_in
from .proportions import pipe_bore, ratios

WORD_NAMES = frozenset([FLUID, "material", "schedule", "sch", "size"])
_ALIKE = (
    *({"Q", "G"}, {"rho", "SG"}, {"nu", "mu"}, {"P", "P_1"}),
    *({"eps", "material"}, {"d", "size"}, {"schedule", "sch"}),
)
_IN_INCHES = re.compile(r"(?i)\d.*(\"|''|″|”|in\.?|inch(es)?)")
_BY = re.compile(r"(?i)\s*[x×]\s*(?=\d|dn|nps)")  # as in the reducer DN100 x DN80


@dataclass(frozen=True)
class Resolved:
    values: dict[str, Any]  # by the model's inputs, and by what may stand for them
    remarks: list[str]  # on what was assumed
    fluid: str = ""  # its name, as given
    named: NamedFluid | None = None  # if the name gives properties, and is no mere label
    unused: list[str] = field(default_factory=list)  # of what is in a file

    @property
    def names(self) -> list[str]:
        """For which the model is to be arranged."""
        of_the_fluid = [FLUID, *self.named.filled] if self.named else []
        return list(dict.fromkeys([*self.values, *of_the_fluid]))

    def without_coolprop(self) -> dict[str, Any]:
        """The values, for a check, which must not rest on properties that are not verified."""
        if self.named:
            raise InputError(
                "give the fluid's own rho and nu, since CoolProp's are not verified here; "
                "for water, give T alone"
            )
        return self.values

    def state(self, model: Definition, values: Mapping[str, Any]) -> FluidState | None:
        return fluid_state(model, values, self.fluid, self.named)


def resolve(
    base: Definition,
    given: Mapping[str, Any],
    varied: Collection[str] = (),
    in_file: Collection[str] = (),
    unknown: str = "",
) -> Resolved:
    """`varied` are the inputs by which a derivative is taken, and `unknown` is solved for.

    An argument is used or refused. A file also holds what only describes a case, so what is
    `in_file` gives way to a number, as a material does to a roughness, or T to a density. A
    table's columns are named there, and are not among the `given`.
    """
    values, remarks, in_file = dict(given), list[str](), {*in_file}
    varied = [*varied, *[unknown] * bool(unknown)]
    names_its_fluid = FLUID in values or FLUID in in_file
    if line := base.line:
        called = {*values, *in_file, unknown}
        # Another temperature for water replaces the properties that the file lists for it.
        called |= {FLUID} if "T" in called and is_water(line.words.get(FLUID, "")) else set()
        taken = {key: text for key, text in line.words.items() if key not in base.equations_for}
        words = not_given(taken, called, remarks)
        settled = line.settled.difference(line.words, [FLUID])
        if names_its_fluid and called.isdisjoint(PROPERTIES):
            settled -= {"rho", "nu", "mu"}  # they are only defaults
        in_file |= {*words, *settled} - values.keys()
        values = words | values
        for fault in not_given(line.unread, [*values, *in_file, unknown], []).values():
            raise InputError(fault)
    fluid = values.pop(FLUID, "") if FLUID not in base.symbols else ""
    if not isinstance(fluid, str):
        raise InputError(f"fluid is one name, such as 'air', not {fluid!r}")
    found = resolve_words(base, values, in_file)
    found = Resolved(found.values, [*remarks, *found.remarks], fluid)
    return _with_fluid(base, found, varied, in_file)


def resolve_words(base: Definition, given: Mapping[str, Any], in_file: Collection[str]) -> Resolved:
    """All but the fluid, which a line's rows share."""
    values = dict(given)
    words = {k: values.pop(k) for k in sorted(WORD_NAMES & values.keys() - base.symbols.keys())}
    schedule = _schedule(words)
    for word in (word for word in ("size", "material") if word in words):
        if word in in_file and word == "material" and not named_by(base, word):
            continue
        found = _given_by(base, word, words[word], schedule)
        if not (clash := found.keys() & values.keys()):
            values |= found
            schedule = "" if len(found) > 1 else schedule
        elif word not in in_file:
            raise InputError(f"{word} stands for {min(clash)}: give one of them, not both")
    if schedule:
        values |= _scheduled(base, values, schedule, "schedule" in in_file)
    return Resolved(values, _read_diameters(base, values))


def not_given(
    stated: Mapping[str, str], given: Collection[str], remarks: list[str]
) -> dict[str, str]:
    """Those of a file's values that nothing in `given` takes the place of."""
    found = {}
    for key, text in stated.items():
        rivals = {key}.union(*(names for names in _ALIKE if key in names))
        rivals |= {*PROPERTIES} if key == FLUID else {FLUID} if key in PROPERTIES else set()
        if others := sorted(rivals.intersection(given)):
            remarks.append(
                f"with {' and '.join(others)} given, {key} is not {text}, as in the file"
            )
        else:
            found[key] = text
    return found


def _schedule(words: Mapping[str, Any]) -> str:
    given = [str(words[key]) for key in ("schedule", "sch") if key in words]
    if len(given) > 1:
        raise InputError("the schedule is given twice")
    return "".join(given)


def named_by(model: Definition, word: str) -> str:
    """The input that `size` or `material` gives; empty if there is not just one."""
    if word == "size":
        return "d" if model.line and "d" in model.input else pipe_bore(model)
    empty = (each.key for each in (model.line.defaults if model.line else ()))
    found = [key for key in {*model.input, *empty} if is_roughness(model.symbols[key])]
    return found[0] if len(found) == 1 else ""


def two_ends(model: Definition) -> list[str]:
    """The bores that a size such as `DN100 x DN80` gives, if the model has them."""
    ends = [key for key in ("d_1", "d_2") if key in model.input and is_bore(model.symbols[key])]
    return ends if len(ends) == 2 and not model.line else []


def reducer_sizes(
    model: Definition, text: str, schedule: str = "", system: str = ""
) -> dict[str, str]:
    """Each end's pipe; nothing if the text is not two sizes, or the model has not two ends."""
    sizes, ends = _BY.split(text), two_ends(model)
    if len(sizes) != 2 or not ends:
        return {}
    pipes = [pipe_named(size, schedule_in(text) or schedule, system) for size in sizes]
    if model.kind == "expansion" and pipes[0].bore > pipes[1].bore:
        pipes.reverse()  # a catalogue has the large end first, whatever the flow
    return {key: pipe.name for key, pipe in zip(ends, pipes, strict=True)}


def _given_by(base: Definition, word: str, value: Any, schedule: str) -> dict[str, Any]:
    if word == "size":
        if not isinstance(value, str):
            raise InputError(f"size is one text, such as 'DN80 sch40', not {value!r}")
        if ends := reducer_sizes(base, value, schedule):
            return ends
        value = value if is_nominal(value) else f"{value} NB"  # as a size, 3in is a nominal one
    if not (key := named_by(base, word)):
        what = "bore" if word == "size" else "roughness"
        hint = "; give both, as in size=DN100xDN80" * bool(word == "size" and two_ends(base))
        raise InputError(f"{base.name} has no one {what} for {word}= to give{hint}")
    return {key: value}


def _scheduled(
    base: Definition, values: Mapping[str, Any], schedule: str, is_in_file: bool
) -> dict[str, Any]:
    """Beside a schedule in a file, 3in may still be a true bore, and stays one."""

    def completed(text: Any) -> Any:
        if not isinstance(text, str):
            return text
        size, *tolerance = re.split(r"(?=\+/?-|±)", text, maxsplit=1)
        is_size = is_nominal(size) or (not is_in_file and _IN_INCHES.fullmatch(size.strip()))
        if not is_size or schedule_in(size):
            return text
        return f"{size} sch{schedule_named(schedule)}{''.join(tolerance)}"

    found = {}
    for key, value in values.items():
        if key in base.symbols and is_bore(base.symbols[key]):
            if isinstance(value, str) and completed(value) != value:
                found[key] = completed(value)
            elif isinstance(value, list | tuple) and [*map(completed, value)] != [*value]:
                found[key] = [*map(completed, value)]
    if not (found or is_in_file):
        schedule_named(schedule)
        raise InputError("no nominal size, such as d=DN80, is given that lacks a schedule")
    return found


def _read_diameters(base: Definition, values: dict[str, Any]) -> list[str]:
    """A length such as `1.5D` moves to the input for its ratio."""
    remarks = []
    for key, text in list(values.items()):
        is_length = key in base.symbols and base.symbols[key].unit in METRES
        texts = text if isinstance(text, list | tuple) else [text]
        if not (is_length and texts and all(isinstance(x, str) and in_diameters(x) for x in texts)):
            continue
        number = in_diameters(text) if isinstance(text, str) else [*map(in_diameters, texts)]
        if base.line:
            raise InputError(
                f"each row has its own D, so write {key} in diameters in the row's cell"
            )
        if (ratio := ratios(base).get(key)) is None:
            raise InputError(
                f"{key} cannot be in diameters, since no one other bore is D; give a length"
            )
        if ratio.name in values:
            raise InputError(f"{ratio.name} stands for {key}: give one of them, not both")
        values[ratio.name] = number
        remarks.append(f"in {key}={values.pop(key)}, D is the bore, and not the nominal size")
    return remarks


def _with_fluid(
    base: Definition, found: Resolved, varied: Collection[str], in_file: Collection[str]
) -> Resolved:
    """Properties that are given come first, then a name, and last T alone, which means water."""
    values, name = found.values, found.fluid
    given, is_demanded = {*values, *varied, *in_file}, bool(name) and FLUID not in in_file
    own = [key for key in accepted_inputs(base, given) if key in PROPERTIES and key in given]
    if is_demanded and (own := [key for key in PROPERTIES if key in given.difference(varied)]):
        raise InputError(f"the fluid is named, so {' and '.join(own)} cannot be given as well")
    by_column = FLUID in in_file and not name
    if name and not own and "T" not in given and (temperature := temperature_in(name)):
        values["T"] = repr(temperature)
    is_water_by_T = not name or (is_water(name) and not temperature_in(name))
    if own or (is_water_by_T and not by_column and (not name or _is_plain_water(base))):
        return _without_unused(base, replace(found, fluid=name * bool(own)), own, given, in_file)
    if not takes_fluid(base):
        raise InputError(f"{base.name} cannot take a fluid by name: {_why_no_name(base)}")
    found = _without_unused(base, found, [], {*given, FLUID}, in_file, is_named=True)
    named = NamedFluid(base, frozenset({*given, *values} - {*found.unused, *PROPERTIES}))
    for key in varied:
        # Its properties are numbers to the model, which so cannot see them follow T and P.
        if key in ("T", "P", named.pressure.name, *PROPERTIES):
            raise InputError(
                f"with a fluid by name, {key} cannot be solved for or differentiated by; "
                "sweep T or P instead"
            )
    return replace(found, named=named)


def _without_unused(
    base: Definition,
    found: Resolved,
    own: list[str],
    given: set[str],
    in_file: Collection[str],
    is_named: bool = False,
) -> Resolved:
    """What a file says of its fluid beyond what the calculation takes."""
    inlet, filed = own_input(base, Role.INLET_PRESSURE), {*in_file}
    reasons = {}
    if inlet in given and "P" in filed - base.symbols.keys():
        reasons[f"the pressure is {inlet}"] = ["P"]
    if own and takes_water(base):
        idle = [key for key in ("T", *["P"] * (not inlet and not low_points(base))) if key in given]
        why = f"the fluid has its own {' and '.join(own)}, and is not taken for water"
        reasons[why] = idle if filed.intersection([*own, *idle]) else []
    elif not is_named and (holds_water(base) or ("T" in given and takes_water(base))):
        reasons["the fluid is water"] = sorted({"P_v", "kappa"} & filed - base.symbols.keys())
    for why, keys in reasons.items():
        found.remarks.extend([f"{why}, so no use is made of {' and '.join(keys)}"] * bool(keys))
        found.unused.extend(keys)
    return replace(found, values={k: v for k, v in found.values.items() if k not in found.unused})


def _is_plain_water(base: Definition) -> bool:
    """Whether `fluid=water` is T alone. Another model has the properties among its inputs."""
    inlet = inlet_pressure(base)
    has_more = own_input(base, Role.VAPOUR_PRESSURE) or (inlet and inlet.name != "P")
    return holds_water(base) or (takes_water(base) and not has_more)


def _why_no_name(base: Definition) -> str:
    if base.line:
        return "its own T without a fluid means water"
    if properties_taken(base):
        return "its T or P is something else"
    return "it takes no rho, nu or mu, in SI"
