"""A line for flow of either sign: the sum of its rows, each of which is signed by itself."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from headloss.common.errors import HeadlossError, InputError

from ..definition.composition import Part
from ..definition.line import Line, Row
from ..definition.model import Definition, LowPoint, Rule, Variant
from ..definition.tree import name, Node, ONE, ZERO
from .assembly import either_sign, NO_LOSS, rising, tidied
from .both_ways import both_ways
from .directions import is_steady
from .low_points import embedded
from .measures import FLOW, LOSS, varies


def line_both_ways(model: Definition, line: Line) -> Definition:
    """Its inlet, its outlet and its heights stay where the table has them."""
    components = {row.model.digest + row.component: row.model for row in line.rows}
    signed = cache(lambda key: both_ways(components[key]))
    symbols, losses = dict(model.symbols), {}
    parts: list[tuple[Row, Part]] = []
    within = []
    for row in line.rows:
        try:
            inner = signed(row.model.digest + row.component)
            _require_the_flow_of_the_line(model, row)
        except HeadlossError as error:
            raise type(error)(f"{line.reference}, {row}: {error}") from None
        prefix = f"{row.dP.removesuffix('_row').removesuffix('_dP')}_signed"
        each = f"{prefix}_{LOSS}"
        own = tuple(caution for caution in inner.cautions if caution != NO_LOSS)
        part, points = embedded(replace(inner, cautions=own), {LOSS: each}, row.values, prefix)
        within.append([replace(p, loss=name(each)) for p in points if not p.is_outlet])
        for symbol in part.symbols:
            if symbol.name in symbols:
                raise InputError(f"{row}: its {symbol.name} clashes with another; change its tag")
            symbols[symbol.name] = replace(
                symbol,
                latex=f"{{{symbol.latex}}}^{{({len(parts) + 1})}}",
                description=f"{symbol.description}, {row.tag or row}",
                aliases=(),
            )
        losses[row.dP] = Node("mul", name(row.count), name(each)) if row.count else name(each)
        parts.append((row, part))

    def named(row: Row, rule: Rule) -> Rule:
        return replace(rule, reason=f"{row}: {rule.reason}" if rule.reason else f"for {row}")

    unsigned = {key for row in line.rows for key in (row.K, row.share)}
    sums = (replace(e, expression=losses.get(e.target, e.expression)) for e in model.equations)
    possible = [named(row, rule) for row, part in parts for rule in part.possible]
    steady = [rule for rule in model.possible if is_steady(model, rule)]
    said = {(rule.condition, rule.branch) for rule in steady}
    return tidied(
        replace(
            model,
            name=f"{model.name}_signed",
            title=f"{model.title}, for flow of either sign",
            symbols=symbols,
            outputs=tuple(key for key in model.outputs if key not in unsigned),
            equations=(*sums, *(e for _, part in parts for e in part.equations)),
            branches=(*model.branches, *(b for _, part in parts for b in part.branches)),
            possible=(*steady, *(r for r in possible if (r.condition, r.branch) not in said)),
            valid=tuple(named(row, rule) for row, part in parts for rule in part.valid),
            spans=tuple(either_sign(s) if s.name == FLOW else s for s in model.spans),
            claims=rising(LOSS, FLOW),
            jumps=(*model.jumps, *(j for _, part in parts for j in part.jumps)),
            cautions=(
                *(replace(c, text=f"{row}: {c.text}") for row, p in parts for c in p.cautions),
                NO_LOSS,
            ),
            low_points=tuple(_low_points(model, line, within)),
            variant=Variant(model, "signed"),
        )
    )


def _low_points(model: Definition, line: Line, within: list[list[LowPoint]]) -> Iterator[LowPoint]:
    """Within a row, the piece that the fluid meets last is the worst, and stands highest."""
    outlets, height = [point for point in model.low_points if point.is_outlet], ZERO
    for row, outlet, points in zip(line.rows, outlets, within, strict=True):
        rise = Node("max", Node("sub", name(row.z), height), ZERO)
        start = Node("add", outlet.before, Node("mul", Node("mul", name("rho"), name("g")), rise))
        for point in points:
            loss = point.loss or ZERO
            earlier = Node("mul", Node("sub", name(row.count) if row.count else ONE, ONE), loss)
            drop = Node("add", Node("add", start, Node("max", earlier, ZERO)), point.drop)
            where = f"{point.where} of {row}"
            yield LowPoint(where, drop, point.velocity, False, Node("abs", loss), outlet.before)
        yield replace(outlet, loss=Node("abs", name(row.dP)))
        height = name(row.z)


def _require_the_flow_of_the_line(model: Definition, row: Row) -> None:
    if row.values[FLOW] is not name(FLOW):
        raise InputError("its flow is not the line's, so it cannot turn with that")
    for key in (key for key, value in row.values.items() if key != FLOW and varies(model, value)):
        raise InputError(f"its {key} changes with the flow, which signed flow cannot follow")
