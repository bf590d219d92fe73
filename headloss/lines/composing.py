"""A line's model: each component's equations under its row's tag, and the sums along the line."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from headloss.common.errors import InputError
from headloss.symbolic.built_ins import file_of
from headloss.symbolic.definition.claims import Jump
from headloss.symbolic.definition.composition import embed
from headloss.symbolic.definition.fluid_inputs import own_input
from headloss.symbolic.definition.line import Default, Row
from headloss.symbolic.definition.model import (
    Branch,
    Caution,
    Equation,
    Input,
    LowPoint,
    Place,
    Role,
    Rule,
    Source,
    Symbol,
)
from headloss.symbolic.definition.roles import is_bore
from headloss.symbolic.definition.tree import name, Node, number, ONE, substitute, ZERO

from .components import Component
from .quantities import FLOW, FLOW_INPUTS, OF_ANY_ROW, TOTALS

LOSING = "some loss"
_SAME_PRESSURE = number("0.01")  # relative; a cell may be rounded
_TABLE, _BALANCE = Source("the line list"), Source("energy balance")
_OF_THE_PIPE = {
    "V": Symbol("V", "V", "mean velocity in the pipe", "m/s"),
    "Re": Symbol("Re", r"\mathit{Re}", "Reynolds number in the pipe", ""),
    "K": Symbol("K", "K", "loss coefficient on the mean velocity in the pipe", ""),
}
_ALONG = {
    "dP": Symbol("dP", r"\Delta P", "loss", "Pa", kind="difference"),
    "share": Symbol("share", "s", "share of the total loss", ""),
    "lost": Symbol("lost", r"\Sigma", "loss up to the outlet", "Pa", kind="difference"),
    "z": Symbol("z", "z", "static head up to the outlet", "m"),
    "P": Symbol("P", "P", "static pressure at the outlet", "Pa", kind="absolute"),
}
_Q, _RHO, _NU, _G, _P = map(name, FLOW)


def _op(op: str, first: Node, *others: Node) -> Node:
    for other in others:
        idle = ZERO if op in ("add", "sub") else ONE
        first = (
            first
            if other is idle
            else other
            if first is idle and op in ("add", "mul")
            else Node(op, first, other)
        )
    return first


def _square(node: Node) -> Node:
    return Node("pow", node, number(2))


def _velocity(flow: Node, d: Node) -> Node:
    return Node("div", Node("mul", number(4), flow), Node("mul", Node("pi"), _square(d)))


def _dynamic(velocity: Node) -> Node:
    return Node("div", Node("mul", _RHO, _square(velocity)), number(2))


def _has_bore(component: Component) -> bool:
    return is_bore(component.model.symbols["d"])


class Composer:
    """Takes the rows in the direction of flow."""

    def __init__(self, file: str, components: Sequence[Component]) -> None:
        self._file, self._components = file, components
        self.symbols = {**FLOW, **TOTALS}
        self.inputs = {each.name: each for each in FLOW_INPUTS}
        self.equations: list[Equation] = []
        self.branches: list[Branch] = []
        self.possible = [
            Rule(Node(op, x, ZERO)) for op, x in (("ge", _Q), ("gt", _RHO), ("gt", _NU), ("gt", _G))
        ]
        self.valid: list[Rule] = []
        self.jumps: list[Jump] = []
        self.cautions: list[Caution] = []
        self.low_points: list[LowPoint] = []
        self._within: list[LowPoint] = []  # of the row being added, below its own inlet
        self.adjustable: list[Input] = []
        self.defaults: list[Default] = []
        self.rows: list[Row] = []
        self.values: list[dict[str, Node]] = []  # for each row, what its model's inputs are
        self._shares: list[Equation] = []
        self._flow, self._lost, self._height, self._pressure = _Q, ZERO, ZERO, _P
        self._diameter: Node | None = None
        self._entering: Node | None = None  # the velocity at the line's inlet

    def add(self, component: Component, prefix: str) -> None:
        self._row, self._prefix = component, prefix
        self._cells: list[tuple[str, str]] = []
        self._place = Place(self._file, component.entry.number)
        cells, ends = component.cells, component.ends
        keys = dict.fromkeys(
            [*filter(None, (component.inlet, component.outlet)), *component.model.input]
        )
        own = {key: self._cell(key) for key in keys if key in cells or not self._is_supplied(key)}
        if (inlet_pressure := own_input(component.model, Role.INLET_PRESSURE)) in own:
            gap = Node("abs", Node("sub", own[inlet_pressure], self._pressure))
            self._require(
                Node("le", gap, Node("mul", _SAME_PRESSURE, own[inlet_pressure])),
                f"its {inlet_pressure} is the line's pressure there; empty the cell, or change P",
            )
        if "Q" in cells:
            self._flow = own["Q"] if "Q" in own else self._cell("Q")
        entering = self._flow
        flow = self._flow_as("Q_own", _op("div", entering, substitute(ends.inflow, own)))
        self._flow = self._flow_as("Q_out", _op("mul", flow, substitute(ends.outflow, own)))
        inlet, outlet = (own[key] if key else None for key in (component.inlet, component.outlet))
        self._diameter = outlet or inlet
        d = self._diameter or ZERO
        if "d" in own and ("d" in (component.inlet, component.outlet) or _has_bore(component)):
            d = own["d"]
        elif inlet and outlet and inlet is not outlet:
            d = Node("min", inlet, outlet)
        if d.args:
            d = self._define(replace(OF_ANY_ROW["d"], description="smaller diameter"), d)
        self.values.append(values := self._supplied(flow, d) | own | {"Q": flow})
        found = self._losses(self._embedded(values), flow, d)
        if self._entering is None:
            self._entering = _velocity(entering, inlet) if inlet else ZERO
        count, rise = self._count(), self._cell("rise") if "rise" in cells else ZERO
        each, upstream = found.pop("dP"), self._pressure
        loss = self._define(_ALONG["dP"], _op("mul", count, each))
        self._lost = self._define(_ALONG["lost"], _op("add", self._lost, loss))
        if rise is not ZERO or self._height is ZERO:
            self._height = self._define(_ALONG["z"], _op("add", self._height, rise))
        leaving = _velocity(self._flow, outlet) if outlet else ZERO
        gained = _op(
            "sub", *(ZERO if v is ZERO else _dynamic(v) for v in (self._entering, leaving))
        )
        static = _op("sub", _P, self._lost, _op("mul", _RHO, _G, self._height))
        self._pressure = self._define(
            _ALONG["P"], static if self._entering is leaving else _op("add", static, gained)
        )
        self._add_low_points(upstream, leaving, each, count, rise)
        share = self._declared(_ALONG["share"])
        self._shares.append(
            Equation(
                share, Node("div", loss, name("dP")), _BALANCE.at(""), LOSING, place=self._place
            )
        )
        entry = component.entry
        self.rows.append(
            Row(
                entry.tag,
                "rise" if entry.is_a_rise else component.model.name,
                file_of(component.model),
                entry.number,
                tuple(self._cells),
                count.text if count.names else "",
                inlet.text if inlet else None,
                outlet.text if outlet else None,
                d.text,
                found["V"].text,
                found["Re"].text,
                found["K"].text,
                loss.text,
                share,
                self._height.text,
                self._pressure.text,
                component.model,
                {key: values[key] for key in component.model.input},
            )
        )

    def _add_low_points(
        self, upstream: Node, leaving: Node, loss: Node, count: Node, rise: Node
    ) -> None:
        """Within a row, the last of its pieces is the worst, and is taken to stand highest."""
        before, entry = ZERO if upstream is _P else Node("sub", _P, upstream), self._row.entry
        earlier = ZERO if count is ONE else _op("mul", Node("sub", count, ONE), loss)
        above = ZERO if rise is ZERO else _op("mul", _RHO, _G, Node("max", rise, ZERO))
        for point in self._within:
            drop = _op("add", before, earlier, above, point.drop)
            where = f"{point.where} of {entry}"
            self.low_points.append(LowPoint(where, drop, point.velocity, False, loss, before))
        drop, whole = Node("sub", _P, self._pressure), _op("mul", count, loss)
        self.low_points.append(
            LowPoint(f"at the outlet of {entry}", drop, leaving, True, whole, before)
        )

    def finish(self) -> None:
        totals = {
            "dP": self._lost,
            "dH": Node("div", name("dP"), Node("mul", _RHO, _G)),
            "H_static": self._height,
            "H_pump": Node("add", name("H_static"), name("dH")),
            "P_out": self._pressure,
        }
        self.equations += [
            Equation(k, v, _BALANCE.at(""), place=self._place) for k, v in totals.items()
        ]
        self.equations += self._shares
        self.branches.append(Branch(LOSING, Node("ne", name("dP"), ZERO), split=LOSING))

    def _is_supplied(self, key: str) -> bool:
        """Whether the line itself gives it to every component."""
        model, units = self._row.model, {"G": "kg/s", "mu": "Pa*s", "V": "m/s", "Re": ""}
        units |= {each: symbol.unit for each, symbol in FLOW.items()}
        units[own_input(model, Role.INLET_PRESSURE)] = "Pa"
        return key in model.input and model.symbols[key].unit == units.get(key)

    def _supplied(self, flow: Node, d: Node) -> dict[str, Node]:
        velocity = _velocity(flow, d)
        values = {key: name(key) for key in FLOW} | {"P": self._pressure, "V": velocity}
        values[own_input(self._row.model, Role.INLET_PRESSURE) or "P"] = self._pressure
        values |= {"G": _op("mul", _RHO, flow), "mu": _op("mul", _RHO, _NU)}
        return values | {"Re": Node("div", Node("mul", velocity, d), _NU)}

    def _flow_as(self, key: str, flow: Node) -> Node:
        about = "flow through it" if key == "Q_own" else "flow that goes on"
        latex = "Q" if key == "Q_own" else "Q'"
        return self._define(Symbol(key, latex, about, FLOW["Q"].unit), flow) if flow.args else flow

    def _cell(self, key: str) -> Node:
        """The row's own value, the diameter from above, or else the line's input of that name."""
        row, given = self._row, self._row.model.input.get(key, Input(key))
        symbol = row.model.symbols[key] if key in row.model.input else (OF_ANY_ROW | FLOW)[key]
        value = row.cells.get(key)
        if value is None and key == (row.inlet or row.outlet):
            value = self._diameter
        cell = self._define(symbol, (filling := value or self._shared(given, symbol)), _TABLE)
        if not value and not filling.names:
            self.defaults.append(Default(cell.text, key, given.whole, given.notice, str(row.entry)))
        self._cells.append((key, cell.text))
        if key not in row.fixed:
            self.adjustable.append(Input(cell.text, whole=given.whole or key == "count"))
        return cell

    def _shared(self, given: Input, symbol: Symbol) -> Node:
        """A default is the row's constant, unless a row needs a value, or it is the wall's."""
        key = given.name
        if key in TOTALS or self.symbols.setdefault(key, symbol).unit != symbol.unit:
            raise InputError(f"its cell for {key} is empty, and the line's {key} is something else")
        if key not in self.inputs:
            empty = (
                each.model.input.get(key) for each in self._components if key not in each.cells
            )
            if any(each and each.required for each in empty):
                given = Input(key, whole=given.whole)
            elif given.default and key not in OF_ANY_ROW:
                return given.default
            self.inputs[key] = given
        return name(key)

    def _count(self) -> Node:
        if "count" not in self._row.cells:
            return ONE
        count, row = self._cell("count"), self._row
        self._require(Node("ge", count, ZERO), "a count is not negative")
        if row.inlet != row.outlet or row.ends.inflow is not row.ends.outflow:
            self._require(
                Node("eq", count, ONE), "what changes the diameter or the flow stands once in a row"
            )
        return count

    def _require(self, condition: Node, reason: str) -> None:
        self.possible.append(Rule(condition, f"{self._row.entry}: {reason}", None, self._place))

    def _embedded(self, values: Mapping[str, Node]) -> dict[str, Node]:
        """Its loss, and those of V, Re and K that it has in the usual sense."""
        model, row = self._row.model, self._row
        usual = [
            k for k, s in _OF_THE_PIPE.items() if model.symbols.get(k) == s and "d" in model.input
        ]
        outputs = {key: f"{self._prefix}_{key}" for key in usual if key in model.outputs}
        outputs[row.loss] = f"{self._prefix}_{row.loss}" + "_each" * (row.loss == "dP")
        points = [point for point in model.low_points if not point.is_outlet]
        read = sorted({key for point in points for key in point.names} - model.input.keys())
        kept = {key: f"{self._prefix}_{key}" for key in read} | outputs
        given = {key: values[key] for key in model.input}
        part = embed(replace(model, outputs=tuple(kept)), kept, given, self._prefix)
        moved = given | {key: name(new) for key, new in kept.items()}
        self._within = [
            replace(
                p,
                drop=substitute(p.drop, moved),
                velocity=p.velocity and substitute(p.velocity, moved),
            )
            for p in points
        ]
        for symbol in (
            *(replace(model.symbols[k], name=new) for k, new in kept.items()),
            *part.symbols,
        ):
            if symbol.name in self.symbols:
                raise InputError(f"its quantity {symbol.name} clashes with another; change its tag")
            self.symbols[symbol.name] = self._of_the_row(symbol)

        def named(rule: Rule) -> Rule:
            reason = f"{row.entry}: {rule.reason}" if rule.reason else f"for {row.entry}"
            return replace(rule, reason=reason, place=self._place)

        known = {rule.condition for rule in self.possible[:4]}
        self.equations += part.equations
        self.branches += part.branches
        self.possible += [named(rule) for rule in part.possible if rule.condition not in known]
        self.valid += map(named, part.valid)
        self.jumps += part.jumps
        self.cautions += [replace(c, text=f"{row.entry}: {c.text}") for c in part.cautions]
        inputs = {key: values[key] for key in usual if key in model.input and not values[key].args}
        return inputs | {key: name(new) for key, new in outputs.items()}

    def _losses(self, found: dict[str, Node], flow: Node, d: Node) -> dict[str, Node]:
        """With V, Re, K and the dP of one piece, each from the others where the model lacks it."""
        if "V" not in found:
            found["V"] = self._define(_OF_THE_PIPE["V"], _velocity(flow, d))
        if "Re" not in found:
            found["Re"] = self._define(
                _OF_THE_PIPE["Re"], Node("div", Node("mul", found["V"], d), _NU)
            )
        if "dP" not in found:
            by_head = self._row.loss == "dH"
            found["dP"] = (
                _op("mul", _RHO, _G, found["dH"])
                if by_head
                else _op("mul", found["K"], _dynamic(found["V"]))
            )
        if "K" not in found:
            flowing = f"{self._prefix} has flow"
            self.branches.append(
                Branch(flowing, Node("gt", flow, ZERO), split=flowing, place=self._place)
            )
            found["K"] = self._define(
                _OF_THE_PIPE["K"], Node("div", found["dP"], _dynamic(found["V"])), branch=flowing
            )
        return found

    def _of_the_row(self, symbol: Symbol) -> Symbol:
        """Set apart by the row's place in the line, and named for its tag."""
        index, entry = len(self.rows) + 1, self._row.entry
        latex = f"{{{symbol.latex}}}^{{({index})}}" if symbol.latex else ""
        return replace(
            symbol,
            latex=latex,
            description=f"{symbol.description}, {entry.tag or entry}",
            aliases=(),
        )

    def _declared(self, symbol: Symbol) -> str:
        key = f"{self._prefix}_{symbol.name}"
        while key in self.symbols:
            key += "_row"
        self.symbols[key] = replace(self._of_the_row(symbol), name=key)
        return key

    def _define(
        self, symbol: Symbol, value: Node, source: Source = _BALANCE, branch: str | None = None
    ) -> Node:
        key, constant = self._declared(symbol), source is _TABLE and not value.names
        self.equations.append(
            Equation(key, value, source.at(""), branch, constant=constant, place=self._place)
        )
        return name(key)
