"""Where a fluid stops being what the models take it for: a liquid boils, or a gas expands.

With the inlet pressure given, these are limits of validity. With it left at its default they are
only notes, which change no status.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce

from .. import usual_names
from ..definition.fluid_inputs import (
    holds_water,
    own_input,
    properties_taken,
    WATER_VAPOUR_PRESSURE,
)
from ..definition.model import (
    Branch,
    Caution,
    Definition,
    Equation,
    Figure,
    Input,
    LowPoint,
    Role,
    Rule,
    Source,
    Symbol,
)
from ..definition.structure import dependencies
from ..definition.tree import name, negate, Node, number, TRUE, ZERO

FLUID = "fluid"  # among the names given, it says that the caller fills in the fluid's properties
MOST_MACH = "0.3"
MOST_DROP = "0.1"  # of a gas's absolute pressure
# Below these a fluid of unknown phase is taken for a gas. Of the usual liquids only hydrogen and
# helium are, and methane has 420 kg/m3 and 1.2e-4 Pa s.
_GAS_DENSITY, _GAS_VISCOSITY = number(300), number("5e-5")
_LIGHTEST_LIQUID = number(50)  # kg/m3; hydrogen has 71
_AIR = number("84150"), number("1.4")  # P/rho at 20 degC, and kappa

PRESSURE = Symbol(
    "P", "P", "absolute pressure", "Pa", usual_names.PRESSURE, "absolute", Role.INLET_PRESSURE
)
VAPOUR_PRESSURE = Symbol(
    "P_v",
    "P_v",
    "absolute vapour pressure of the liquid",
    "Pa",
    ("vapour pressure", "vapor pressure"),
    "absolute",
    Role.VAPOUR_PRESSURE,
)
EXPONENT = Symbol(
    "kappa", r"\kappa", "isentropic exponent of the gas", "", role=Role.ISENTROPIC_EXPONENT
)
_LOWEST = Symbol(
    "P_min", r"P_{\mathrm{min}}", "lowest absolute static pressure", "Pa", kind="absolute"
)
_INDEX = Symbol("sigma", r"\sigma", "cavitation index, (P - P_v)/dP", "")
_MACH = Symbol("Ma", r"\mathit{Ma}", "highest Mach number", "")
FIGURES = (_LOWEST.name, _INDEX.name, _MACH.name)  # outputs, for those who ask

_sub, _mul, _div = (partial(Node, op) for op in ("sub", "mul", "div"))


def inlet_pressure(model: Definition) -> Symbol | None:
    """The model's own input for it, or else P; None if the model means something else by P."""
    if own := own_input(model, Role.INLET_PRESSURE):
        return model.symbols[own]
    return None if "P" in model.symbols or "P_1" in model.input else PRESSURE


def low_points(model: Definition) -> Sequence[LowPoint]:
    """Those that it declares. Failing that, all that is known is that the loss is lost."""

    def known(key: str, unit: str) -> Node | None:
        return name(key) if key in model.outputs and model.symbols[key].unit == unit else None

    inlet, loss = inlet_pressure(model), known("dP", "Pa")
    if model.variant and "dP" in model.input:
        loss = name("dP")
    defined = {*model.input, *model.equations_for}
    if model.checks_its_fluid or inlet is None:
        return ()
    if "rho" not in defined or model.symbols["rho"].unit != "kg/m^3":
        return ()
    points = [each for each in model.low_points if each.names <= defined]
    has_own_state = not {"P_v", "kappa"}.isdisjoint(model.equations_for)
    reads_pressure = loss and inlet.name in dependencies(model, loss.names)
    if not points and (has_own_state or reads_pressure):
        return ()  # it deals with pressures itself
    if loss and not any(each.is_outlet for each in points):
        points.append(LowPoint("at the outlet", loss, known("V", "m/s"), is_outlet=True))
    return [replace(each, loss=each.loss or loss) for each in points]


def state_inputs(model: Definition) -> dict[str, Symbol]:
    """What the limits need to know of a fluid, and the model does not ask for itself."""
    inlet = inlet_pressure(model) if low_points(model) else None
    wanted = (inlet, VAPOUR_PRESSURE, EXPONENT) if inlet else ()
    lacking = (each for each in wanted if not own_input(model, each.role or Role.NONE))
    return {each.name: each for each in lacking if each.name not in model.symbols}


def with_inputs(model: Definition, symbols: Sequence[Symbol]) -> Definition:
    """With inputs that no equation reads."""
    usual = {"P": Input("P", number(101325)), "T": Input("T")}
    new = {each.name: each for each in symbols if each.name not in model.symbols}
    inputs = (usual.get(key, Input(key, optional=True)) for key in new)
    return replace(model, symbols={**model.symbols, **new}, inputs=(*model.inputs, *inputs))


def with_limits(
    base: Definition, model: Definition, given: Collection[str], asked: Collection[str]
) -> Definition:
    """`model` is `base` as arranged for a call. It gains those of FIGURES that are `asked` for."""
    points, inlet = low_points(base), inlet_pressure(base)
    if not points or inlet is None:
        return model
    model, P = replace(model, low_points=(), checks_its_fluid=True), name(inlet.name)
    stated = {*given, *(base.line.settled if base.line else ())}
    is_stated = not stated.isdisjoint([inlet.name, "P"])
    vapour, kappa = (
        name(key) if (key := own_input(model, role)) else None
        for role in (Role.VAPOUR_PRESSURE, Role.ISENTROPIC_EXPONENT)
    )
    # A model that takes kappa allows for a gas itself.
    handles_gas = bool(own_input(base, Role.ISENTROPIC_EXPONENT))
    kappa = None if handles_gas else kappa
    if vapour or kappa:
        model = with_inputs(model, [inlet])
        model = replace(model, possible=(*_possible(P, vapour, kappa), *model.possible))
    if holds_water(model):
        vapour = name(WATER_VAPOUR_PRESSURE)
    rules = [*(_boiling(points, P, vapour) if vapour else ())]
    rules += _expanding(points, P, kappa) if kappa else ()
    if inlet.name in model.symbols:
        rules += () if holds_water(model) else _above_zero(points, P)
        model = _with_figures(model, points, P, vapour, kappa, asked)
    if not (kappa or handles_gas or holds_water(model) or FLUID in given):
        densest = _LIGHTEST_LIQUID if vapour else _GAS_DENSITY
        if is_stated:
            rules += _suspected_gas(model, points, P, densest, () if vapour else stated)
        else:
            model = _noting_air(model, points, densest)
    if is_stated:
        return replace(model, valid=(*model.valid, *rules))
    text = f"with the inlet pressure {inlet.name} at its default"
    return _noting(model, rules, text) if rules else model


def _possible(P: Node, vapour: Node | None, kappa: Node | None) -> Iterator[Rule]:
    yield Rule(Node("gt", P, ZERO), f"{P.text} is absolute")
    if vapour:
        yield Rule(Node("ge", vapour, ZERO), "P_v is absolute")
        yield Rule(Node("ge", P, vapour), "at a lower pressure the liquid has boiled already")
    if kappa:
        yield Rule(Node("gt", kappa, ZERO))


def _noting(
    model: Definition, rules: Sequence[Rule], text: str, condition: Node = TRUE
) -> Definition:
    watch = replace(model, valid=tuple(rules), cautions=())
    return replace(model, cautions=(*model.cautions, Caution(text, condition, watch=watch)))


def _after(P: Node, drop: Node) -> Node:
    if drop.op == "sub" and drop.args[0] is P:
        return drop.args[1]
    return P if drop is ZERO else _sub(P, drop)


def _stays_above(point: LowPoint, P: Node, least: Node) -> Node:
    holds = Node("gt", _after(P, point.drop), least)
    if point.before is ZERO:
        return holds
    # Or else every row downstream would say the same.
    return Node("or", holds, Node("le", _after(P, point.before), least))


def _above_zero(points: Sequence[LowPoint], P: Node) -> Iterator[Rule]:
    """All that can be said of a fluid whose vapour pressure may not be known."""
    yield Rule(Node("gt", P, ZERO), f"{P.text} is absolute; the atmosphere is 0 barg")
    for point in (each for each in points if each.drop is not ZERO):
        figure = Figure("absolute static pressure", _after(P, point.drop), "Pa")
        reason = f"this flow cannot pass: the pressure falls to zero or below {point.where}"
        yield Rule(_stays_above(point, P, ZERO), reason, figures=(figure,))


def _boiling(points: Sequence[LowPoint], P: Node, vapour: Node) -> Iterator[Rule]:
    for point in points:
        if point.drop is ZERO:
            continue  # the liquid enters as one
        lowest, inlet = _after(P, point.drop), _after(P, point.before)
        holds = _stays_above(point, P, vapour)
        figures = [
            Figure("absolute static pressure", lowest, "Pa"),
            Figure("vapour pressure", vapour, "Pa"),
        ]
        if point.loss:
            figures.append(Figure("cavitation index", _div(_sub(inlet, vapour), point.loss)))
        reason = f"cavitation {point.where}, where the pressure falls to the vapour pressure"
        yield Rule(holds, reason, figures=tuple(figures))


def _mach(velocity: Node, P: Node, kappa: Node) -> Node:
    """On the speed of sound at the inlet."""
    return _div(Node("abs", velocity), Node("sqrt", _div(_mul(kappa, P), name("rho"))))


def _expanding(points: Sequence[LowPoint], P: Node, kappa: Node) -> Iterator[Rule]:
    fault, most = "the gas is no longer nearly incompressible", _mul(number(MOST_DROP), P)
    upstream = None  # in a line, that the row above is too fast already
    for point in points:
        if point.velocity and point.velocity is not ZERO:
            mach = _mach(point.velocity, P, kappa)
            holds = Node("le", mach, number(MOST_MACH))
            figures = Figure("velocity", point.velocity, "m/s"), Figure("Mach number", mach)
            reason = f"{fault} {point.where}, where it is faster than Mach {MOST_MACH}"
            yield Rule(Node("or", holds, upstream) if upstream else holds, reason, figures=figures)
            upstream = negate(holds) if point.is_outlet else upstream
    for point in (each for each in points if each.is_outlet):
        # A liquid has no kappa, and a rule that reads what is undefined is skipped.
        holds = Node("or", Node("le", Node("abs", point.drop), most), Node("le", kappa, ZERO))
        if point.before is not ZERO:
            holds = Node("or", holds, Node("gt", Node("abs", point.before), most))
        share = f"{100 * float(MOST_DROP):g} %"
        reason = f"{fault} {point.where}, where its pressure has changed by over {share}"
        figures = Figure("fall in pressure", point.drop, "Pa"), Figure("inlet pressure", P, "Pa")
        yield Rule(holds, reason, figures=figures)


def _suspected_gas(
    model: Definition, points: Sequence[LowPoint], P: Node, densest: Node, stated: Collection[str]
) -> Iterator[Rule]:
    """The limits of air at this pressure, for a fluid that is as light or as thin as a gas."""
    is_liquid = Node("ge", name("rho"), densest)
    for key in [key for key in ("mu", "nu") if key in stated and key in properties_taken(model)][
        :1
    ]:
        viscosity = name(key) if key == "mu" else _mul(name("rho"), name(key))
        is_liquid = Node("and", is_liquid, Node("ge", viscosity, _GAS_VISCOSITY))
    for rule in _expanding(points, P, _AIR[1]):
        reason = f"so light or thin a fluid is taken for a gas, and {rule.reason}"
        yield replace(rule, condition=Node("or", is_liquid, rule.condition), reason=reason)


def _noting_air(model: Definition, points: Sequence[LowPoint], densest: Node) -> Definition:
    """Of a fluid that is known only by its density."""
    is_light = Node("lt", name("rho"), densest)
    rules = [
        replace(rule, condition=Node("or", rule.condition, negate(is_light)))
        for rule in _expanding(points, _mul(_AIR[0], name("rho")), _AIR[1])
    ]
    text = "judged as air at 20 degC, for its low density (give fluid=, or P and kappa)"
    return _noting(model, rules, text, condition=is_light)


def _with_figures(
    model: Definition,
    points: Sequence[LowPoint],
    P: Node,
    vapour: Node | None,
    kappa: Node | None,
    asked: Collection[str],
) -> Definition:
    if {*asked}.isdisjoint(FIGURES):
        return model
    velocities = [Node("abs", each.velocity) for each in points if each.velocity]
    found = {_LOWEST: _sub(P, _largest([ZERO, *(each.drop for each in points)]))}
    if vapour and not model.line and "dP" in model.outputs and model.symbols["dP"].unit == "Pa":
        found[_INDEX] = _div(_sub(P, vapour), name("dP"))
    if kappa and velocities:
        found[_MACH] = _mach(_largest(velocities), P, kappa)
    lossy = Branch("a loss", Node("gt", name("dP"), ZERO), split="a loss")
    for symbol, value in found.items():
        if symbol.name in asked and symbol.name not in model.symbols:
            branches = [lossy] * (symbol is _INDEX)
            source, branch = Source("by definition").at(""), lossy.name if branches else None
            model = replace(
                model,
                symbols={**model.symbols, symbol.name: symbol},
                outputs=(*model.outputs, symbol.name),
                equations=(*model.equations, Equation(symbol.name, value, source, branch)),
                branches=(*model.branches, *branches),
            )
    return model


def _largest(nodes: Sequence[Node]) -> Node:
    """As a balanced tree, since a line has hundreds."""
    nodes = list(dict.fromkeys(nodes))
    while len(nodes) > 1:
        nodes = [reduce(partial(Node, "max"), nodes[i : i + 2]) for i in range(0, len(nodes), 2)]
    return nodes[0]
