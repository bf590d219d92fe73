"""What a formula's symbols stand for among the function's arguments.

A symbol with a parameter's name is that parameter. For any other, guesses are offered, and one is
believed only where the numbers bear it out.
"""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

from headloss.symbolic.definition.tree import name, Node, number, ONE

from .calls import Arguments, Function, is_number, is_vector
from .systems import loosely

CONSTANTS = {"g": "9.80665", "R": "8.31446261815324"}  # standard gravity, the gas constant
_PLAUSIBLE = 1.55  # the most that a guess may cost
_MOST_GUESSED = 7
_MOST_COMBINATIONS = 3000
_MOST_BINDINGS = 200


@dataclass(frozen=True)
class Binding:
    sources: Mapping[str, Node]  # by symbol, in the names of `numbers_in`
    guessed: tuple[str, ...] = ()
    is_plausible: bool = True  # enough so to look for a slip, where it does not agree

    @property
    def parameters(self) -> set[str]:
        return {key.partition("[")[0] for each in self.sources.values() for key in each.names}


def bindings(free: Sequence[str], function: Function, arguments: Arguments) -> list[Binding]:
    """The likeliest first."""
    scalars = [key for key, value in arguments.items() if is_number(value)]
    vectors = [key for key, value in arguments.items() if is_vector(value)]
    entries = function.docstring.parameters + function.docstring.returns
    is_molar = any("mol" in (each.unit or "") for each in entries)
    sure = {key: name(key) for key in free if key in scalars}
    for key in (key for key in free if key not in arguments):
        # rho_G and rho_g may both stand for rhog, but D and d are two things.
        alike = [each for each in scalars if loosely(each) == loosely(key)]
        initials = {each[0] for each in free if loosely(each) == loosely(key)}
        if len(alike) == len(initials) == 1:
            sure[key] = name(alike[0])
        elif reduced := _reduced(key, scalars):
            sure[key] = reduced
        elif key in CONSTANTS and (key != "R" or is_molar):
            sure[key] = number(CONSTANTS[key])
    slots: dict[str, list[str]] = {}  # x_1 and x_2 are the entries of one list
    for key in (key for key in free if key not in sure):
        stem = re.sub(r"_[1-9]\d?(?=_|$)", "_#", key, count=1) if vectors else key
        slots.setdefault(stem, []).append(key)
    if len(slots) > _MOST_GUESSED or any(key in arguments for key in slots):
        return []
    unused = set(scalars + vectors) - Binding(sure).parameters
    each_slot = int(_MOST_COMBINATIONS ** (1 / max(len(slots), 1)))
    hints = {key: {x for x in scalars if x in unused and _hints(key, x, function)} for key in slots}
    options = []
    for slot, keys in slots.items():
        guesses = sorted(_guesses(slot, keys, function, arguments, unused), key=lambda x: x[0])
        options.append([x for x in guesses if not _contradicts(x[1], hints)][:each_slot])
    found = []
    for choice in itertools.product(*options):
        guessed = {key: source for _, sources in choice for key, source in sources.items()}
        binding = Binding(sure | guessed, tuple(guessed))
        left_out = unused - binding.parameters - function.defaults.keys()
        twice = len(guessed) - len(set(guessed.values()))
        cost = sum(cost for cost, _ in choice) + len(left_out) + 2 * twice
        is_odd = left_out or twice or len(slots) > 3 or any(x > _PLAUSIBLE for x, _ in choice)
        found.append((cost, replace(binding, is_plausible=not slots or not is_odd)))
    return [binding for _, binding in sorted(found, key=lambda x: x[0])[:_MOST_BINDINGS]]


def _hints(symbol: str, parameter: str, function: Function) -> bool:
    """R_1 is what is described as "Resistor R_1"; T_c is T_cold, or a T described as "Cold"."""
    entry = function.entries.get(parameter)
    words = re.findall(r"\w+", re.sub(r"[{}]", "", entry.description if entry else ""))
    stem, _, script = symbol.lower().partition("_")
    if not script:
        return symbol in words[1:] and symbol != "a"
    if loosely(parameter).startswith(loosely(symbol)) or loosely(symbol) in map(loosely, words):
        return True
    return parameter.lower().startswith(stem) and "".join(words[:1]).lower().startswith(script)


def _contradicts(sources: Mapping[str, Node], hints: Mapping[str, set[str]]) -> bool:
    """A symbol takes an argument that is told to be another symbol's, or passes over its own."""
    told = set().union(*(each for each in hints.values() if len(each) == 1))
    pairs = ((x.names, hints.get(key, set())) for key, x in sources.items() if x.names)
    return any(taken & (told - own) or (own and not taken & own) for taken, own in pairs)


def swaps(binding: Binding, function: Function) -> Iterator[tuple[str, str, Binding]]:
    """Pairs of guesses that names, descriptions and units would allow the other way round."""
    sources = binding.sources
    plain = [key for key in binding.guessed if sources[key].op == "name"]
    for a, b in itertools.combinations(plain, 2):
        p, q = sources[a].text, sources[b].text
        lead = _unlikeness(a, q) + _unlikeness(b, p) - _unlikeness(a, p) - _unlikeness(b, q)
        lead += sum(
            _hints(s, x, function) - _hints(s, y, function) for s, x, y in ((a, p, q), (b, q, p))
        )
        if lead < 0.1 and function.unit(p) == function.unit(q) and "[" not in p + q:
            yield a, b, replace(binding, sources={**sources, a: sources[b], b: sources[a]})


def _reduced(symbol: str, scalars: Sequence[str]) -> Node | None:
    """T_r is T/Tc, and T_br is Tb/Tc."""
    named, plain = {loosely(each): each for each in scalars}, loosely(symbol)
    parts = [named.get(each) for each in (plain[:-1], f"{plain[0]}c")]
    is_reduced = plain[-1] == "r" and all(parts) and parts[0] != parts[1]
    return Node("div", *(name(str(each)) for each in parts)) if is_reduced else None


def _unlikeness(symbol: str, text: str) -> float:
    a, b = loosely(symbol), loosely(text)
    return 1 - SequenceMatcher(None, a, b).ratio() - 0.2 * (a[:1] == b[:1])


def _guesses(
    slot: str, keys: Sequence[str], function: Function, arguments: Arguments, unused: set[str]
) -> Iterator[tuple[float, dict[str, Node]]]:
    """Each with its cost."""
    scalars = [key for key, value in arguments.items() if is_number(value)]
    if "#" in slot:
        at = slot.index("#")
        places = {key: int(key[at:].partition("_")[0]) - 1 for key in keys}
        for each, value in arguments.items():
            if is_vector(value) and max(places.values()) < len(value):
                cost = _unlikeness(slot.replace("#", ""), each)
                yield cost, {key: name(f"{each}[{i}]") for key, i in places.items()}
        return
    for each in scalars:
        yield _unlikeness(slot, each) + 1.6 * (each not in unused), {slot: name(each)}
        if function.unit(each) in ("m", "mm") and slot[0] in "rRdD":  # a radius and a diameter
            op = "div" if slot[0] in "rR" else "mul"
            yield 0.6 + (each not in unused), {slot: Node(op, name(each), number(2))}
    if slot in CONSTANTS:
        yield 0.5, {slot: number(CONSTANTS[slot])}
    yield 1.1, {slot: ONE}  # the denominator of a ratio that is given as one number
    for a, b in itertools.permutations(scalars, 2):
        if function.unit(a) == function.unit(b):
            cost = 1 + min(_unlikeness(slot, a), 0.5) + 0.3 * len({a, b} - unused)
            ops = ("div", "sub") if function.unit(a) else ("div", "mul")
            for rank, op in enumerate(ops):
                yield cost + 0.1 * rank, {slot: Node(op, name(a), name(b))}
            yield cost + 0.3, {slot: Node("sub", ONE, Node("div", name(a), name(b)))}
