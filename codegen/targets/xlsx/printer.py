"""A program as spreadsheet cells, each assigned once, so that no reference is circular."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import ClassVar

from headloss.common.errors import InputError
from headloss.symbolic.definition.formulas import formula
from headloss.symbolic.definition.model import Rule
from headloss.symbolic.definition.tree import all_of, COMPARISONS, name, Node, rewrite, substitute

from ...lowering.algebra import Algebra
from ...lowering.cancellation_search import losses
from ...lowering.digit_checks import with_digit_checks
from ...lowering.loops import for_few_cells
from ...lowering.outline import Helper
from ...lowering.overflow_guards import Reach, with_expectations
from ...lowering.products import double
from ...lowering.program import (
    AGAIN,
    Assign,
    assigned,
    Attempt,
    Block,
    FALSE,
    Flag,
    INFINITY,
    Names,
    NAN,
    Program,
    Repeat,
    Require,
    TESTS,
    When,
)
from ...lowering.search import with_level_limits
from ...lowering.signs import Signs
from ..printer import as_calls, ATOM, COMPARE, Printer, SUM
from .cells import Cell, compacted, within_limits

MOST_CELLS = 12000  # of one case. Every step of a search is written out
STATUS = "the status"  # the key of its cell, which no quantity can have
REACH = Reach(inputs=30, values=290, final=True)
_OUT_OF_REACH = "a value on the way is too large or too small for a spreadsheet"
# Near 0 a series, and then Kahan's quotient, in which the rounding of exp(x) or 1 + x cancels out.
_WRITTEN_OUT = {
    "expm1": "x*(1.0 + x*(0.5 + x/6.0)) if abs(x) < 1e-6 "
    "else (exp(x) - 1.0)*(x/ln(exp(x))) if abs(x) < 1.0 else exp(x) - 1.0",
    "log1p": "x*(1.0 - x*(0.5 - x/3.0)) if abs(x) < 1e-6 else ln(1.0 + x)*(x/(1.0 + x - 1.0))",
}
_LOOKS_LIKE_A_CELL = re.compile(r"[A-Z]{1,3}\d+|RC?|C", re.IGNORECASE)
# Excel reads the start of C1_dP as "column 1", so no ending makes a name of it.
_STARTS_AS_R1C1 = re.compile(r"(RC?|C)\d", re.IGNORECASE)
_BUILT_IN = (
    "sqrt exp ln log10 erf abs min max sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
)


class SpreadsheetPrinter(Printer):
    """An error value stands for NaN, and a test that meets one is false."""

    language = "a spreadsheet"
    ignores_case = True
    has_routines = False
    reserved = frozenset({"TRUE", "FALSE", "status"})
    calls: ClassVar = {
        **as_calls({op: op.upper() for op in _BUILT_IN.split()}),
        **{op: f"{op.upper()}({{}},{{}})" for op in ("and", "or")},
        **dict.fromkeys(_WRITTEN_OUT, ""),  # no cell holds these: see `_current`
        # Spreadsheets differ on 0^0 and on odd roots of negative numbers.
        "pow": "IF({1}=0,1,IF(AND({0}<0,{1}<>INT({1})),NA(),POWER({0},{1})))",
        "floor": "INT({})",
        "segment": "MIN(IFERROR(MATCH({},{list},1),1)-1,{count}-2)",
        "entry": "INDEX({list},1+{})",
        "not": "NOT({})",
        "where": "IF({},{},{})",
        "finite": "ISNUMBER({})",
        "defined": "ISNUMBER({})",
        "given": 'IFERROR({}<>"",TRUE)',
        "test": "IFERROR({},FALSE)",
        **{"inf": "9.9E+307", "nan": "NA()", "true": "TRUE", "false": "FALSE"},
    }
    operators: ClassVar = {
        **Printer.operators,
        "eq": ("{} = {}", COMPARE, (SUM, SUM)),
        "ne": ("{} <> {}", COMPARE, (SUM, SUM)),
        "whole": ("INT({0}) = {0}", COMPARE, (SUM,)),
    }

    def __init__(self, program: Program, function: str = "") -> None:
        super().__init__(program, function)
        self.function = self.function.removeprefix("_")  # it names sheets, which are quoted
        program = self.program
        self._cells: dict[str, Cell] = {}
        self._fresh = Names(program.model, [*program.inputs, *assigned(program.body)]).fresh
        self._latest = {key: FALSE if key in program.booleans else NAN for key in program.variables}
        self._checks: list[tuple[Node, int]] = []
        self._steps: set[str] = set()  # the cells of loops
        self._flatten(program.body, None)
        self._finish()
        self.branches: dict[str, str] = {}  # the cell that tells whether each is taken
        self.limits: dict[Rule, str] = {}  # whether it holds, or #N/A where it does not apply
        self._explain()
        cells = compacted(list(self._cells.values()), self._steps)
        self.cells = within_limits(cells, lambda: self._named(self._fresh("part")))
        self._address: Callable[[str], str] = self.names.__getitem__
        self.list_names = dict(self.lists)  # `lists` get their addresses once a sheet has them

    def programs(self, program: Program) -> tuple[Program, list[Helper], None]:
        """Extended floats would take too many cells, so a point that needs them is refused."""
        program = with_digit_checks(program, losses(program).outputs, final=True)
        body = with_level_limits(for_few_cells(program.body))
        checked = with_expectations(replace(program, body=body), REACH)
        return replace(checked, messages={**program.messages, AGAIN: _OUT_OF_REACH}), [], None

    def _claim(self, wish: str) -> str:
        wish = "_" + wish if _STARTS_AS_R1C1.match(wish) else wish
        return super()._claim(wish + "_" if _LOOKS_LIKE_A_CELL.fullmatch(wish) else wish)

    def reference(self, name: str) -> str:
        return self._address(name)

    def spell(self, node: Node) -> tuple[str, int]:
        if node.args[1:] == (INFINITY,):
            node = Node("finite", node.args[0])
        if node.op in ("finite", "defined") and node.args[0].text in self.program.inputs:
            pattern = self.calls["given" if node.op == "defined" else "finite"]
            return pattern.format(self.reference(node.args[0].text)), ATOM
        if node.op == "name" and node.text in self.model.input:
            # An absent input may be an empty text, which must count as an empty cell does.
            pattern = "N({})" if self.model.input[node.text].optional else "{}"
            return pattern.format(self.reference(node.text)), ATOM
        return super().spell(node)

    def formula(self, value: Node, address: Callable[[str], str] | None = None) -> str:
        """Without its `=`. It reads cells by name, unless `address` tells where they are."""
        self._address = address or self.names.__getitem__
        return self.expression(value).replace(" ", "")

    def _named(self, key: str) -> str:
        if key not in self.names:
            self.names[key] = self._claim(key)
        return key

    def _add(self, wish: str, value: Node, role: str = "working", note: str = "") -> Node:
        """A new cell. A model's own name is kept for its final value."""
        taken = wish in self.program.outputs or wish in self.program.variables
        key = self._fresh(f"{wish}_now") if taken else wish
        if key in self._cells or key in self.program.inputs:
            key = self._fresh(key)
        self._cells[key] = Cell(self._named(key), value, role, note)
        return name(key)

    def _current(self, node: Node) -> Node:
        value = substitute(rewrite(node, _written_out), self._latest)
        return Node("test", value) if node.op in TESTS else value

    def _flatten(self, block: Block, guard: Node | None) -> None:
        for statement in block:
            match statement:
                case Assign(target, value, note):
                    blank = FALSE if target in self.program.booleans else NAN
                    before = self._latest[target] if target in self.program.variables else blank
                    earlier = self._cells[before.text].value if before.op == "name" else before
                    if earlier.op == "where" and earlier.args[0] is guard:
                        before = earlier.args[2]
                    now = self._current(rewrite(value, _forgiving) if statement.estimate else value)
                    self._latest[target] = self._add(
                        target, Node("where", guard, now, before) if guard else now, note=note
                    )
                case Require(test, status) | Flag(test, status):
                    passed = (
                        Node("or", Node("not", guard), self._current(test))
                        if guard
                        else self._current(test)
                    )
                    note = self.program.messages[status]
                    self._checks.append(
                        (self._add(self._fresh("check"), passed, "check", note), status)
                    )
                case When(test, body, otherwise):
                    taken = self._current(test)
                    for inner, condition in ((body, taken), (otherwise, Node("not", taken))):
                        if inner:
                            self._flatten(inner, self._guard(guard, condition))
                case Attempt(body):
                    self._flatten(body, guard)
                case Repeat(until, body):
                    outside = set(self._cells)
                    for _ in range(statement.written_out):
                        self._require_room()
                        self._flatten(body, self._guard(guard, Node("not", self._current(until))))
                    self._steps |= self._cells.keys() - outside

    def _require_room(self) -> None:
        if len(self._cells) > MOST_CELLS and (loops := [e for e in self.model.equations if e.loop]):
            unknowns = ", ".join(dict.fromkeys(each.target for each in loops))
            raise InputError(
                f"a workbook cannot hold the search for {unknowns} in {self.model.name}: "
                f"its steps take over {MOST_CELLS} cells. Every other target can"
            )

    def _guard(self, outer: Node | None, condition: Node) -> Node:
        return self._add(
            self._fresh("applies"), all_of([outer, condition] if outer else [condition])
        )

    def _finish(self) -> None:
        """The status is the first refusal, or else the highest warning."""
        refusals = [check for check in self._checks if check[1] < 0]
        warnings = sorted(
            (check for check in self._checks if check[1] > 0), key=lambda check: check[1]
        )
        status = double(0)
        for passed, code in [*warnings, *reversed(refusals)]:
            status = Node("where", passed, status, double(code))
        self.names[STATUS] = "status"
        self._cells[STATUS] = Cell(STATUS, status, "status")
        for output in self.program.outputs:
            if output not in self.program.inputs:
                value = Node(
                    "where", Node("lt", name(STATUS), double(0)), NAN, self._latest[output]
                )
                self._cells[output] = Cell(output, value, "output")

    def _explain(self) -> None:
        """Cells for the reader alone: no result depends on them."""
        model = self.model
        constants = {e.target: e.expression for e in model.equations if e.constant and not e.branch}
        known = {*self._latest, *self.program.inputs}

        def applies(branch: str | None, reads: Iterable[str]) -> Node:
            within = [name(self.branches[branch])] if branch else []
            present = [Node("defined", name(key)) for key in sorted(known.intersection(reads))]
            return self._current(all_of([*within, *present]))

        for branch in model.branches:
            condition = substitute(branch.condition, constants)
            rivals = [each.name for each in model.earlier(branch.name)]
            needs = {*rivals, *model.lineage(branch.parent)}
            if condition.names <= known and needs <= self.branches.keys():
                test = self._current(Algebra(Signs(), exact=model.input).lower(condition))
                still_open = (Node("not", name(self.branches[each])) for each in rivals)
                taken = all_of([applies(branch.parent, condition.names), *still_open, test])
                cell = self._add(self._fresh("taken"), taken, "branch", branch.name)
                self.branches[branch.name] = cell.text
        for rule in model.valid:
            if rule.branch is None or rule.branch in self.branches:
                holds = all_of(
                    passed
                    for passed, code in self._checks
                    if code > 0 and self.program.messages[code].endswith(f": {rule.complaint()}")
                )
                value = Node("where", applies(rule.branch, rule.condition.names), holds, NAN)
                self.limits[rule] = self._add(self._fresh("within"), value, "limit", str(rule)).text


def _written_out(node: Node) -> Node:
    text = _WRITTEN_OUT.get(node.op)
    return substitute(formula(text), {"x": node.args[0]}) if text else node


def _forgiving(node: Node) -> Node:
    """An estimate may be an error, which must fail no more than its own comparison."""
    return Node("test", node) if node.op in COMPARISONS else node
