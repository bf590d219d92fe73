"""A model's equations, symbols and rules as document blocks."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from headloss.common.blocks import Block, Code, Display, Inline, Line, Math, Table
from headloss.symbolic.definition.loops import members_of
from headloss.symbolic.definition.model import Definition, Equation, Rule
from headloss.symbolic.definition.structure import computing_order
from headloss.symbolic.definition.tree import all_of, Node, walk
from headloss.symbolic.oracle.point import Evaluation
from headloss.symbolic.units.display import DisplayUnits

from .data_tables import data_blocks
from .escaping import typed_unit_latex, unit_latex, unit_text
from .typeset import Box, measure_box, Typesetter, value_box

ROOM = 37  # ems for an equation, beside its number
_MOST_PARTS_SUBSTITUTED = 70


def aligned(rows: Iterable[tuple[str, Sequence[str]]]) -> str:
    """Each row is what stands left of an equals sign, and the lines that stand right of it."""
    lines = [
        line
        for left, (first, *rest) in rows
        for line in (f"{left} &= {first}", *(rf"&\quad {{}}{x}" for x in rest))
    ]
    if len(lines) == 1:
        return lines[0].replace("&=", "=")
    return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"


def condition_of(model: Definition, branch: str | None) -> Node:
    """As written: the audit reports branches that overlap, where the first would prevail."""
    return all_of(model.branch[step].condition for step in model.lineage(branch))


def _sides(setter: Typesetter, equation: Equation, room: float) -> tuple[str, list[str]]:
    shown = equation.shown
    left = setter.box(shown.args[0]) if equation.root else setter.symbol(equation.target)
    right = shown.args[1] if equation.root else shown
    if left.width > room / 2:
        return "0", setter.lines(shown, room - 2)
    return left.latex, setter.lines(right, room - left.width - 1.5)


def equation_latex(model: Definition, equations: Sequence[Equation]) -> str:
    """One equation; or, for explicit ones on several branches, their cases."""
    setter, first = Typesetter(model.symbols), equations[0]
    if len(equations) == 1:
        left, lines = _sides(setter, first, ROOM)
        if first.derivative_of:
            function, variable = (setter.symbol(key).latex for key in first.derivative_of)
            return aligned(
                [(left, [rf"\dfrac{{\partial {function}}}{{\partial {variable}}}"]), ("", lines)]
            )
        unit = "" if first.expression.names else unit_latex(model.symbols[first.target].unit)
        return aligned([(left, [*lines[:-1], lines[-1] + unit])])
    target, cases = setter.symbol(first.target), []
    conditions = [setter.box(condition_of(model, equation.branch)) for equation in equations]
    beside = max(condition.width for condition in conditions) < 9
    room = ROOM - target.width - 3 - (max(c.width for c in conditions) + 2.5 if beside else 0)
    for equation, condition in zip(equations, conditions, strict=True):
        head, *rest = setter.lines(equation.shown, room)
        rows = [head, *(rf"\quad {{}}{line}" for line in rest)]
        test = rf"\text{{if }} {condition.latex}"
        cases.append(" \\\\\n".join(rows) + (f" & {test}" if beside else f" \\\\\n\\qquad {test}"))
    return f"{target.latex} = \\begin{{cases}}\n" + " \\\\[2ex]\n".join(cases) + "\n\\end{cases}"


def grouped_equations(model: Definition) -> list[Sequence[Equation]]:
    """What is typeset together, placed where the last of it was written."""
    groups: list[Sequence[Equation]] = []
    for equation in model.equations:
        same = model.equations_for[equation.target]
        if any(each.root or each.derivative_of for each in same):
            groups.append([equation])
        elif equation is same[-1]:
            groups.append(same)
    return groups


def _cited(model: Definition, equations: Sequence[Equation]) -> str:
    """The model's own source is named once, at the top of the page."""
    parts = (
        e.citation.where if e.citation.source == model.source else str(e.citation)
        for e in equations
    )
    return "; ".join(dict.fromkeys(filter(None, parts)))


def _remark(model: Definition, equations: Sequence[Equation]) -> list[Inline]:
    first, setter = equations[0], Typesetter(model.symbols)
    about = model.symbols[first.target].description
    line: list[Inline] = [about[:1].upper() + about[1:]]
    if first.root:
        line += [" ", Math(setter.symbol(first.target).latex), ", the root of this equation"]
    if first.loop:
        others = [key for key in first.loop.unknowns if key != first.target]
        for lead, keys in ((", together with ", others), (", through ", members_of(model, first))):
            for index, key in enumerate(keys):
                line += [", " if index else lead, Math(setter.symbol(key).latex)]
    if len(equations) == 1 and first.branch:
        line += [", where ", Math(setter.latex(condition_of(model, first.branch)))]
    return [*line, f" [{cited}]" if (cited := _cited(model, equations)) else ""]


def numbered_equations(model: Definition) -> Iterator[Block]:
    for number, equations in enumerate(grouped_equations(model), start=1):
        yield Display(equation_latex(model, equations), number, _remark(model, equations))
        yield from data_blocks(model, equations)


def measure(model: Definition, key: str, value: float, units: DisplayUnits | None) -> Box:
    if units and key in units.chosen and (unit := typed_unit_latex(units.unit(key))):
        return measure_box(units.value(key, value), unit)
    return measure_box(value, unit_latex(model.symbols[key].unit))


def _substituted(model: Definition, key: str, value: float, units: DisplayUnits | None) -> Box:
    """An angle in degrees is a bare number in a formula, and a gauge or a °C is no factor."""
    if not units or not units.chosen or model.symbols[key].unit in ("", "deg"):
        return value_box(value)
    return measure(model, key, value, None if units.scale(key)[1] else units)


def worked_steps(
    model: Definition,
    result: Evaluation,
    only: Iterable[str],
    beside: Mapping[str, str],
    units: DisplayUnits | None = None,
) -> Iterator[Display]:
    """For each equation applied: the formula, the numbers substituted, and the result.

    Where `units` are chosen, each number that is substituted carries its own.
    """
    values = {key: float(value) for key, value in result.values.items() if value is not None}
    plain, wanted = Typesetter(model.symbols), set(only)
    applied = {each.target: each for each in result.equations if not each.constant}
    for equation in (
        applied[key] for key in computing_order(model) if key in wanted and key in applied
    ):
        target, expression = equation.target, equation.shown
        read = (key for key in expression.names & values.keys() if key != target)
        numeric = Typesetter(
            model.symbols, {key: _substituted(model, key, values[key], units) for key in read}
        )
        answer = measure(model, target, values[target], units).latex
        formula, numbers = _sides(plain, equation, ROOM), _sides(numeric, equation, ROOM)
        symbol = plain.symbol(target).latex
        if equation.root:
            rows = [formula, numbers, (symbol, [answer])]
        elif not expression.names or sum(1 for _ in walk(expression)) > _MOST_PARTS_SUBSTITUTED:
            rows = [(symbol, [answer])]
        else:
            steps = [formula[1], *([numbers[1]] if expression.args else []), [answer]]
            if plain.box(expression).width + numeric.box(expression).width < ROOM - 14:
                steps = [[" = ".join(step[0] for step in steps)]]
            rows = [("" if index else symbol, step) for index, step in enumerate(steps)]
        remark = [*_remark(model, [equation]), f". {beside[target]}" if target in beside else ""]
        yield Display(aligned(rows), remark=remark)


def symbol_table(model: Definition) -> Table:
    setter, rows = Typesetter(model.symbols), []
    for key in (*model.input, *model.equations_for):
        symbol, given = model.symbols[key], model.input.get(key)
        role: list[Inline] = (
            [] if not given else [" (optional input)" if given.optional else " (input)"]
        )
        if given and given.default:
            role = [" (input; by default ", Math(setter.latex(given.default)), ")"]
        name: Line = [Code(key)] if given or key in model.outputs else []
        rows.append(
            [
                [Math(setter.symbol(key).latex)],
                name,
                [unit_text(symbol.unit) or "–"],
                [symbol.description, *role],
            ]
        )
    return Table(("Symbol", "Name", "Unit", "Meaning"), rows, (0.12, 0.17, 0.12, 0.59))


def quantity_line(model: Definition, key: str, value: float) -> Math:
    symbol = Typesetter(model.symbols).symbol(key).latex
    return Math(f"{symbol} = {value_box(value).latex}{unit_latex(model.symbols[key].unit)}")


def rule_lines(model: Definition, rules: Sequence[Rule]) -> list[Line]:
    """Rules with the same branch and reason share a line."""
    setter = Typesetter(model.symbols)
    groups: dict[tuple[str | None, str], list[Inline]] = {}
    # A used model repeats rules, and a number given for its input leaves one with nothing to say.
    distinct = {(rule.condition, rule.branch): rule for rule in rules if rule.condition.names}
    for rule in sorted(distinct.values(), key=lambda rule: rule.branch is not None):
        groups.setdefault((rule.branch, rule.reason), []).extend(
            [", ", Math(setter.latex(rule.condition))]
        )
    lines: list[Line] = []
    for (branch, reason), parts in groups.items():
        scope: list[Inline] = (
            [", where ", Math(setter.latex(condition_of(model, branch)))] if branch else []
        )
        lines.append([*parts[1:], *scope, f": {reason}" if reason else ""])
    return lines
