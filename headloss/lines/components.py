"""A row with its component's model: its cells, its ends, and where its diameters come from."""

from collections.abc import Mapping
from dataclasses import dataclass

from headloss.common.errors import InputError
from headloss.symbolic.definition.line import Ends
from headloss.symbolic.definition.model import Definition, Role
from headloss.symbolic.definition.roles import inputs_with, is_bore
from headloss.symbolic.definition.tree import name, Node, rewrite, substitute, walk
from headloss.symbolic.oracle.point import Point

from .listing import Entry
from .quantities import FLOW

LOSSES = (("dP", "Pa"), ("dH", "m"), ("K", ""))  # a component gives the first of these that it has


@dataclass(frozen=True)
class Component:
    entry: Entry
    model: Definition
    cells: dict[str, Node]  # by the model's input, or by what any row may have
    ends: Ends  # with no cases left
    loss: str  # one of LOSSES
    fixed: frozenset[str]  # the inputs that decided its ends

    @property
    def inlet(self) -> str | None:
        return self.ends.inlet.text if self.ends.inlet else None

    @property
    def outlet(self) -> str | None:
        return self.ends.outlet.text if self.ends.outlet else None


def component_of(entry: Entry, model: Definition, cells: Mapping[str, Node]) -> Component:
    loss = next(
        (k for k, unit in LOSSES if k in model.outputs and model.symbols[k].unit == unit), ""
    )
    flows = {"Q", "G", "V", "Re"}
    if not loss or (loss != "K" and flows.isdisjoint(model.input)) or model.line:
        raise InputError(
            f"{model.name} is no component of a line: one takes the flow Q and gives its loss "
            "as dP or dH, or gives K"
        )
    ends, own = model.ends or _usual_ends(model), dict(cells)
    parts = (ends.inlet, ends.outlet, ends.inflow, ends.outflow)
    tests = [t for end in parts if end for p in walk(end) if p.op == "cases" for t in p.args[::2]]
    fixed = frozenset().union(*(test.names for test in tests))
    for key in sorted(fixed - own.keys()):
        if (default := model.input[key].default) is None:
            raise InputError(f"its cell for {key} is empty, and that decides how it joins the line")
        own[key] = default

    def chosen(node: Node) -> Node:
        if node.op != "cases":
            return node
        pairs = zip(node.args[::2], node.args[1::2], strict=True)
        for test, value in pairs:
            if Point(model, {}).holds(substitute(test, own)):
                return value
        raise InputError(f"no case of the ends of {model.name} covers it")

    inlet, outlet = (end and rewrite(end, chosen) for end in parts[:2])
    if not (inlet or outlet) or any(end and end.op != "name" for end in (inlet, outlet)):
        raise InputError(f"the ends of {model.name} must be inputs, and only one a reservoir")
    _require_si(model, loss, [end.text for end in (inlet, outlet) if end])
    shares = rewrite(ends.inflow, chosen), rewrite(ends.outflow, chosen)
    return Component(entry, model, own, Ends(inlet, outlet, *shares), loss, fixed)


def _require_si(model: Definition, loss: str, ends: list[str]) -> None:
    """What a component shares with the line passes between them as a bare number."""
    units = {key: each.unit for key, each in FLOW.items()} | dict.fromkeys(ends, "m")
    units = {key: unit for key, unit in units.items() if key in model.input}
    if loss == "K":
        units |= {key: unit for key, unit in LOSSES if key in model.outputs}
    for key, unit in units.items():
        if (own := model.symbols[key].unit) != unit:
            raise InputError(
                f"a line's {key} is in {unit}, and that of {model.name} in {own or 'no unit'}; "
                f"declare it in {unit}, or rename it if it is something else"
            )


def _bore(model: Definition) -> str:
    d = model.symbols["d"] if "d" in model.input else None
    if own := inputs_with(model, Role.PIPE_DIAMETER):
        return min(own, key=lambda key: (not model.symbols[key].role, key != "d"))
    if d and not is_bore(d):
        raise InputError(
            f"the d of {model.name} ({d.description}) may not be the pipe's bore; "
            "rename it, or say which input is with its role or with model.ends(inlet, outlet)"
        )
    return "d"


def _usual_ends(model: Definition) -> Ends:
    """A model without a diameter lies in a pipe all the same."""
    two = {"d_1", "d_2"} <= model.input.keys()
    inlet, outlet = map(name, ("d_1", "d_2") if two else [_bore(model)] * 2)
    return Ends(
        None if model.kind == "entrance" else inlet, None if model.kind == "exit" else outlet
    )


def with_diameters(components: list[Component]) -> None:
    """Fill in a reducer's d_1 or d_2 from the column `d`, or its outlet from the next row."""
    above: Node | None = None
    for each, following in zip(components, [*components[1:], None], strict=True):
        cells, inlet, outlet = each.cells, each.inlet, each.outlet
        if "d" in cells and "d" not in (inlet, outlet, *each.model.input):
            value = cells.pop("d")
            upstream = value is above or value is cells.get(inlet or "") or outlet in cells
            key = (inlet if upstream or not (above or inlet in cells) else outlet) or ""
            if cells.setdefault(key, value) is not value and value is not cells.get(outlet or ""):
                raise InputError(f"{each.entry}: its d is neither its {inlet} nor its {outlet}")
        if (
            outlet
            and outlet not in cells
            and outlet != inlet
            and (inlet or not above)
            and following
        ):
            below = following.cells.get(following.inlet or "") or following.cells.get("d")
            cells |= {outlet: below} if below else {}
        last = outlet or inlet or ""
        above = cells.get(last) or (above if inlet in (outlet, None) or not outlet else None)
