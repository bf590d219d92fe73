"""C99: a header, and a source with a scalar function and a vectorised batch function."""

from collections.abc import Iterable
from typing import ClassVar

from headloss.symbolic.definition.operations import FUNCTIONS

from ...lowering.constant_arrays import lists_of
from ...lowering.program import Program, ROUGH
from ...lowering.routines import routine_for
from ...lowering.vector_program import for_vectors
from ..printer import as_calls, ATOM, COMPARE, Printer
from .lanes import LanePrinter
from .words import LIBM, RESERVED, RESERVED_FOR_FUNCTIONS, RESERVED_PREFIXES

# The headers have vector code for the others.
_LANE_BY_LANE = FUNCTIONS.keys() - {"sqrt", "exp", "ln", "log10", "sin", "cos", "tan"}


class CPrinter(Printer):
    language = "C"
    reserved, reserved_prefixes = RESERVED, RESERVED_PREFIXES
    reserved_for_functions = RESERVED_FOR_FUNCTIONS
    calls: ClassVar = {
        **as_calls(LIBM),
        **{"inf": "HUGE_VAL", "nan": "(double)NAN", "true": "1", "false": "0"},
        "finite": "isfinite({})",
        "ball": "({wide_number}){{{}, {}, {}, {}, {}}}",
        "pair": "({wide_number}){{{}, {}}}",
        "square": "{square}({})",
        "segment": "{segment}({}, {list}, {count})",
        "entry": "{list}[(int)({})]",
    }
    operators: ClassVar = {
        **Printer.operators,
        "defined": ("!isnan({})", COMPARE, (0,)),
        "whole": ("floor({0}) == {0}", COMPARE, (ATOM,)),
    }
    forms: ClassVar = {
        "comment": "/* {} */",
        "real": "double",
        "boolean": "int",
        "wide": "{}",
        "expect": "if ({failed}) return {wide}({inputs}result);",
        "declare": "{type} {name} = {value};",
        "let": "const {type} {name} = {value};",
        "update": "{name} = {value};",
        "check": "status = {call};",
        "check again": "if (status == {again}) return {wide}({inputs}result);",
        "check refused": "if (status < 0) return hl_refuse(result, status);",
        "give": "if ({failed}) return {value};",
        "require": "if ({failed}) return hl_refuse(result, {status});",
        "flag": "if (status < {status} && {failed}) status = {status};",
        "if": "if ({test}) {{",
        "else": "}} else {{",
        "end if": "}}",
        "loop": "for (int hl_step{level} = 0; hl_step{level} < {limit}; hl_step{level}++) {{",
        "end loop": "\tif ({test}) break;\n}}",
    }

    private = list_name = "hl_{}"

    def __init__(self, program: Program, function: str = "", lanes: Program | None = None) -> None:
        """`lanes` is what the batch function runs on vectors, if that is not the whole program."""
        super().__init__(program, function)
        self._lanes = lanes or for_vectors(program)
        for text, wish in lists_of(lanes).items() if lanes else ():
            if text not in self.lists:
                self.lists[text] = self.list_name.format(self._claim(wish))

    def own_names(self) -> Iterable[str]:
        parts = ("result", "column", "inputs", "outputs", "batch", "message")
        return [f"{self.function}_{part}" for part in parts] + [f"{self.function.upper()}_H"]

    def files(self) -> dict[str, str]:
        operations = {ROUGH.get(op, op) for op in self._lanes.operations}
        lanes = LanePrinter(self._lanes, self.function, self.lists)
        source = self.render(
            "c/kernel.c",
            lanes=lanes,
            operations=operations,
            lane_by_lane={
                op: LIBM.get(op) or self.called[routine_for(op) or op]
                for op in sorted(operations & _LANE_BY_LANE)
            },
        )
        return {f"{self.function}.h": self.render("c/kernel.h"), f"{self.function}.c": source}
