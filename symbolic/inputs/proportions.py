"""Alternative inputs for sizes: a length in pipe diameters, and a plate by its open area."""

from collections.abc import Collection
from dataclasses import replace

from headloss.common.errors import InputError

from ..definition.model import Caution, Definition, Equation, Input, Role, Rule, Source, Symbol
from ..definition.roles import inputs_with, METRES
from ..definition.tree import name, Node, number, ONE, ZERO

OPEN_AREA = Symbol("open_area", r"\phi_{\mathrm{open}}", "open area over the pipe's area", "")
_BY_DEFINITION = Source("by definition").at("")


def pipe_bore(model: Definition) -> str:
    """The input that D means; empty if there is none, or a choice."""
    if model.line:
        return ""  # each row has its own
    bores = inputs_with(model, Role.PIPE_DIAMETER, Role.BORE)
    declared = [key for key in bores if model.symbols[key].role is Role.PIPE_DIAMETER]
    bores = declared or [key for key in bores if key in ("d", "D")] or bores
    return bores[0] if len(bores) == 1 else ""


def ratio_name(length: str) -> str:
    return f"{length}_over_d"


def ratios(model: Definition) -> dict[str, Symbol]:
    """For each length that may be given in diameters, the ratio that then takes its place."""
    bore = pipe_bore(model)
    lengths = (model.symbols[key] for key in model.input if bore and key != bore)
    return {
        each.name: Symbol(
            ratio_name(each.name),
            f"({each.latex}/{model.symbols[bore].latex})",
            f"{each.name} over the bore {bore}",
            "",
        )
        for each in lengths
        if each.unit in METRES and ratio_name(each.name) not in model.symbols
    }


def _plate(model: Definition) -> tuple[str, str, str] | None:
    """The pipe's bore, a hole's diameter and, if the model counts them, the number of holes."""
    holes, counts = inputs_with(model, Role.HOLE_DIAMETER), inputs_with(model, Role.HOLE_COUNT)
    # Any other whole number may count the holes by another word.
    others = [i for i in model.inputs if i.whole and i.name in ("N", "n") and i.name not in counts]
    if OPEN_AREA.name in model.symbols or len(holes) != 1 or len(counts) > 1 or others:
        return None
    return (bore, holes[0], "".join(counts)) if (bore := pipe_bore(model)) else None


def proportions(model: Definition) -> dict[str, Symbol]:
    """By their own names."""
    return {s.name: s for s in (*ratios(model).values(), *[OPEN_AREA] * bool(_plate(model)))}


def stood_for(model: Definition, alternative: str) -> list[str]:
    """The inputs whose place it may take."""
    if alternative == OPEN_AREA.name:
        return [key for key in (_plate(model) or ())[1:] if key]
    return [key for key, ratio in ratios(model).items() if ratio.name == alternative]


def in_proportion(model: Definition, given: Collection[str]) -> Definition:
    """The model rearranged to take those of these alternative inputs that are given."""
    plate, bore, sized = _plate(model), pipe_bore(model), set(given)
    for key, ratio in ratios(model).items():
        if ratio.name in given:
            if key in given:
                raise InputError(f"{ratio.name} stands for {key}: give one of them, not both")
            length = Node("mul", name(ratio.name), _in_unit_of(model, key, bore))
            model = _standing_in(model, ratio, key, length)
            sized.add(key)
    return _by_open_area(model, sized, *plate) if plate and OPEN_AREA.name in given else model


def _in_unit_of(model: Definition, key: str, length: str) -> Node:
    factor = METRES[model.symbols[length].unit] / METRES[model.symbols[key].unit]
    if factor == 1:
        return name(length)
    scaled = Node("mul", number(factor.numerator), name(length))
    return Node("div", scaled, number(factor.denominator))


def _standing_in(model: Definition, symbol: Symbol, key: str, value: Node) -> Definition:
    return replace(
        model,
        symbols={symbol.name: symbol, **model.symbols},
        inputs=tuple(Input(symbol.name) if old.name == key else old for old in model.inputs),
        outputs=(key, *model.outputs),
        equations=(Equation(key, value, _BY_DEFINITION), *model.equations),
    )


def _by_open_area(
    model: Definition, given: Collection[str], bore: str, hole: str, count: str
) -> Definition:
    share, pipe = name(OPEN_AREA.name), _in_unit_of(model, hole, bore)
    why = "an open area is a share, such as 0.4 or 40%"
    rules = [Rule(Node("gt", share, ZERO), why), Rule(Node("lt", share, ONE), why)]
    if hole not in given:
        each = Node("div", share, name(count)) if count else share
        rules += [Rule(Node("gt", name(count), ZERO))] if count else []
        model = _standing_in(model, OPEN_AREA, hole, Node("mul", pipe, Node("sqrt", each)))
    elif count and count not in given:
        holes = Node("mul", share, Node("pow", Node("div", pipe, name(hole)), number(2)))
        rules.append(Rule(Node("gt", name(hole), ZERO)))
        few = Caution(
            f"{count} follows from the open area and is not rounded; with so few holes, a real "
            f"plate's open area may differ by over 1 %, so give {count}",
            Node("lt", name(count), number(50)),
        )
        model = _standing_in(model, OPEN_AREA, count, holes)
        model = replace(model, cautions=(*model.cautions, few))
    else:
        raise InputError(
            f"{OPEN_AREA.name} stands for {' or '.join(filter(None, (hole, count)))}: "
            + ("give two of the three" if count else "give one of them, not both")
        )
    return replace(model, possible=(*rules, *model.possible))
