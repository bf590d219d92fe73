"""A program as spreadsheet cells, each assigned once, so that no reference is circular."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar

from ....symbolic.definition.tree import (
    all_of,
    COMPARISONS,
    FUNCTIONS,
    name,
    Node,
    rewrite,
    substitute,
)
from ...lowering.ordinary import Reach, with_expectations
from ...lowering.outline import Helper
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
from ..printer import COMPARE, Printer, SUM

# Every step of a loop is written out. A search that needs more is refused.
MOST_STEPS = 22
REACH = Reach(inputs=30, values=290)
_OUT_OF_REACH = "a value on the way is too large or too small for a spreadsheet"
_LOOKS_LIKE_A_CELL = re.compile(r"[A-Z]{1,3}\d+|R\d*(C\d*)?|C\d*", re.IGNORECASE)


@dataclass(frozen=True)
class Cell:
    name: str
    value: Node
    role: str  # "output", "check", "status" or "working"
    note: str = ""


class SpreadsheetPrinter(Printer):
    """An error value stands for NaN, and a test that meets one is false."""

    language = "a spreadsheet"
    ignores_case = True
    reserved = frozenset({"TRUE", "FALSE", "status"})
    calls: ClassVar = {
        **{op: f"{op.upper()}({{}})" for op in FUNCTIONS},
        **{op: f"{op.upper()}({{}},{{}})" for op in ("min", "max", "and", "or")},
        # Spreadsheets differ on 0^0 and on odd roots of negative numbers.
        "pow": "IF({1}=0,1,IF(AND({0}<0,{1}<>INT({1})),NA(),POWER({0},{1})))",
        "not": "NOT({})",
        "where": "IF({},{},{})",
        "finite": "ISNUMBER({})",
        "defined": "ISNUMBER({})",
        "given": '({}<>"")',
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
        program = self.program
        self.cells: list[Cell] = []
        self._fresh = Names(program.model, [*program.inputs, *assigned(program.body)]).fresh
        self._latest = {key: FALSE if key in program.booleans else NAN for key in program.variables}
        self._checks: list[tuple[Node, int]] = []
        self._flatten(program.body, None)
        self._finish()
        self.address: Callable[[str], str] = self.names.__getitem__

    def programs(self, program: Program) -> tuple[Program, list[Helper], None]:
        """Wide numbers would take too many cells, so a point that needs them is refused."""
        checked = with_expectations(program, REACH)
        return replace(checked, messages={**program.messages, AGAIN: _OUT_OF_REACH}), [], None

    def _claim(self, wish: str) -> str:
        return super()._claim(wish + "_" if _LOOKS_LIKE_A_CELL.fullmatch(wish) else wish)

    def reference(self, name: str) -> str:
        return self.address(name)

    def spell(self, node: Node) -> tuple[str, int]:
        if node.args[1:] == (INFINITY,):
            node = Node("finite", node.args[0])
        elif node.op == "defined" and node.args[0].text in self.program.inputs:
            node = Node("given", *node.args)
        return super().spell(node)

    def formula(self, cell: Cell) -> str:
        return "=" + self.expression(cell.value).replace(" ", "")

    def _add(self, wish: str, value: Node, role: str = "working", note: str = "") -> Node:
        """A new cell. A model's own name is kept for its final value."""
        taken = wish in self.program.outputs or wish in self.program.variables
        key = self._fresh(f"{wish}_now") if taken else wish
        if any(cell.name == key for cell in self.cells) or key in self.program.inputs:
            key = self._fresh(key)
        if key not in self.names:
            self.names[key] = self._claim(key)
        self.cells.append(Cell(key, value, role, note))
        return name(key)

    def _current(self, node: Node) -> Node:
        value = substitute(node, self._latest)
        return Node("test", value) if node.op in TESTS else value

    def _flatten(self, block: Block, guard: Node | None) -> None:
        for statement in block:
            match statement:
                case Assign(target, value, note):
                    blank = FALSE if target in self.program.booleans else NAN
                    before = self._latest[target] if target in self.program.variables else blank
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
                    for _ in range(MOST_STEPS):
                        self._flatten(body, self._guard(guard, Node("not", self._current(until))))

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
        for index, (passed, code) in enumerate([*warnings, *reversed(refusals)], start=1):
            status = Node("where", passed, status, double(code))
            if index % 20 == 0:  # spreadsheets limit how deep functions nest
                status = self._add(self._fresh("status_so_far"), status)
        self.names["status"] = "status"
        self.cells.append(Cell("status", status, "status"))
        for output in self.program.outputs:
            if output not in self.program.inputs:
                value = Node(
                    "where", Node("lt", name("status"), double(0)), NAN, self._latest[output]
                )
                self.cells.append(Cell(output, value, "output"))


def _forgiving(node: Node) -> Node:
    """An estimate may be an error, which must fail no more than its own comparison."""
    return Node("test", node) if node.op in COMPARISONS else node
