"""The loops of the C batch function, in which each name is a SIMD vector."""

from collections.abc import Sequence
from typing import ClassVar

from headloss.symbolic.definition.operations import FUNCTIONS
from headloss.symbolic.definition.tables import listed_in
from headloss.symbolic.definition.tree import all_of, COMPARISONS, Node

from ...lowering.guard_fusion import together
from ...lowering.loop_fission import Detour, Loop, Stage, staged
from ...lowering.outline import Helper
from ...lowering.program import AGAIN, Program, ROUGH
from ..printer import as_calls, ATOM, Printer
from .columns import Columns
from .words import LIBM, RESERVED, RESERVED_PREFIXES

# Points at a time, for up to so many columns: they stay in the cache, and the stack stays small.
_CHUNKS = {256: 32, 128: 96, 64: 512, 16: float("inf")}
_CLAMPS = {"lt": "max", "gt": "min"}


class LanePrinter(Printer):
    """Fused multiply-adds are spelt out, so that no compiler's choice can change a result."""

    language = "C"
    reserved, reserved_prefixes = RESERVED, RESERVED_PREFIXES
    calls: ClassVar = {
        **as_calls({op: op for op in (*LIBM, *FUNCTIONS)}, "hl_"),
        **{op: f"hl_{op}({{}})" for op in ("finite", "whole", "not")},
        **{op: f"hl_{op}({{}}, {{}})" for op in (*COMPARISONS, "and", "or", "rough_div")},
        "pow": "",  # the common case writes it with exp and ln
        **{op: f"hl_{op}({{}})" for op, precise in ROUGH.items() if precise != "div"},
        "where": "hl_select({}, {}, {})",
        "defined": "hl_eq({0}, {0})",
        "segment": "hl_segments({}, {list}, {count})",
        "entry": "",  # see `spell`
        **{"inf": "hl_set(HUGE_VAL)", "nan": "hl_set(NAN)", "true": "HL_ALL", "false": "HL_NONE"},
    }

    def __init__(self, program: Program, function: str, lists: dict[str, str]) -> None:
        super().__init__(program, function)
        self.lists, self._staged = lists, staged(program)
        self._columns = Columns()
        self.levels = 1  # of parts within parts, with the whole as the first
        inputs = {key: f"hl_in[{place}]" for place, key in enumerate(program.inputs)}
        # Each loop asks for its share of the next chunk, so that memory is never idle.
        arrays = [*inputs.values(), *(f"hl_out[{place}]" for place in range(len(program.outputs)))]
        loops = [stage for stage in self._staged.stages if isinstance(stage, Loop)]
        self._fetched = {loop: arrays[index :: len(loops)] for index, loop in enumerate(loops)}
        self._entries: set[tuple[str, Node, int]] = set()  # those of the loop being printed
        self.loops = "\n".join(self._stages(self._staged.stages, inputs, 0))
        self.columns = self._columns.count
        held = self.columns + len(inputs)
        self.chunk = next(size for size, most in _CHUNKS.items() if held <= most)

    def programs(self, program: Program) -> tuple[Program, list[Helper], None]:
        return program, [], None

    def _stages(self, stages: Sequence[Stage], outer: dict[str, str], level: int) -> list[str]:
        self.levels = max(self.levels, level + 1)
        lines: list[str] = []
        for stage, places in self._columns.along(stages, outer):
            if isinstance(stage, Loop):
                lines += self._each(level, self._loop(stage, places, level))
            else:
                lines += self._part(stage, places, level + 1)
        return lines

    def _each(self, level: int, statements: Sequence[str]) -> list[str]:
        margin = self.indent * (level + 1)
        inner = (
            line
            for statement in statements
            for line in self.wrapped(statement.strip(), level + 2 + statement.count("\t"))
        )
        return [f"{margin}HL_EACH({level}) {{", *inner, f"{margin}}}"]

    def _loop(self, stage: Loop, places: dict[str, str], level: int) -> list[str]:
        booleans = self._staged.booleans

        def column(key: str) -> str:
            return f"_mask({places[key]}, hl_at" if key in booleans else f"({places[key]} + hl_at"

        def let(key: str, value: str) -> str:
            kind = "hl_mask" if key in booleans else "hl_vec"
            return f"const {kind} {self.reference(key)} = {value};"

        lines = [let(key, f"hl_load{column(key)})") for key in stage.needs]
        lines += [f"hl_fetch({each} + hl_at);" for each in self._fetched.get(stage, ())]
        entries = (value for value in stage.steps.values() if value.op == "entry")
        self._entries = {(e.text, e.args[0], int(e.args[1].text)) for e in entries}
        for key, value in stage.steps.items():
            lines.append(let(key, self.expression(value)))
            if key in places:
                lines.append(f"hl_store{column(key)}, {self.reference(key)});")
        for place, result in stage.results.items():
            lines.append(f"hl_store(hl_out[{place}] + hl_at, {self.expression(result)});")
        return lines + self._tests(stage, level)

    def _tests(self, stage: Loop, level: int) -> list[str]:
        lines, marks, passed = [], [], []
        for status, (first, *others) in together(stage.tests).items():
            key, code = ("hl_sure", "HL_AGAIN") if status == AGAIN else (f"hl_ok{status}", status)
            lines.append(f"hl_mask {key} = {self.expression(first)};")
            lines += [f"{key} = hl_and({key}, {self.expression(test)});" for test in others]
            marks.append(f"\thl_mark(hl_parts + {level}, hl_at, hl_to_bits({key}), {code});")
            passed.append(Node("mask", text=key))
        head = f"if (HL_FAILS({level}, {self.expression(all_of(passed))})) {{"
        return [*lines, head, *marks, "}"] if passed else []

    def _part(self, staged: Detour, outer: dict[str, str], level: int) -> list[str]:
        part, own, margin = staged.part, f"hl_parts + {level}", self.indent * level
        places, before, after = dict(outer), [], []
        packed = (*part.imports, *part.exports) if part.percent else ()
        rooms = {key: self._columns.take() for key in packed}
        for key, room in rooms.items():
            places[key] = f"hl_packed{room}"
            where = f"({own}, {outer[key]}, hl_room[{room}]);"
            if key in part.exports:
                before.append(f"double *const {places[key]} = hl_to_unpack{where}")
                after.append(f"hl_unpack{where}")
            else:
                before.append(f"const double *const {places[key]} = hl_pack{where}")
        inner = self._stages(staged.stages, places, level)
        for room in rooms.values():
            self._columns.release(room)

        def indented(statements: list[str]) -> list[str]:
            return [line for each in statements for line in self.wrapped(each, level + 1)]

        blanks = [f"hl_blank({own}, {outer[key]});" for key in part.exports]
        return [
            *self.wrapped(f"/* The points with {self.reference(part.mask.text)}. */", level),
            f"{margin}if (hl_open({own}, {outer[part.mask.text]}, {part.percent})) {{",
            *indented(before),
            *inner,
            *indented([*after, f"hl_close({own});"]),
            *([f"{margin}}} else {{", *indented(blanks)] if blanks else []),
            f"{margin}}}",
        ]

    def literal(self, text: str) -> str:
        return f"hl_set({text})"

    def reference(self, name: str) -> str:
        if name not in self.names:
            self.names[name] = self._claim(name)
        return self.names[name]

    def spell(self, node: Node) -> tuple[str, int]:
        if node.op == "mask":
            return node.text, ATOM
        if node.op == "entry":
            (index, offset), size = node.args, len(listed_in(node.text))
            # A cell and its neighbour on the right are loaded together.
            second = int((node.text, index, int(offset.text) - 1) in self._entries)
            start = int(offset.text) - second
            cells = f"{self.lists[node.text]} + {start}" if start else self.lists[node.text]
            return f"hl_entries({self.expression(index)}, {cells}, {second}, {size - start})", ATOM
        if node.op == "where" and (op := _CLAMPS.get(node.args[0].op)):
            test, limit, value = node.args
            if test.args == (value, limit):  # in this order, NaN and the sign of zero are kept
                return super().spell(Node(op, limit, value))
        if node.op == "neg" and node.args[0].op == "number":
            return self.literal("-" + node.args[0].text), ATOM
        if node.op == "rough_div" and node.args[0].text == "1.0":
            return f"hl_rough_inverse({self.expression(node.args[1])})", ATOM
        if node.op in ("add", "sub"):
            left, right = node.args
            if right.op == "mul":
                return self._fused("fma" if node.op == "add" else "fnma", *right.args, left)
            if left.op == "mul":
                return self._fused("fma" if node.op == "add" else "fms", *left.args, right)
        return super().spell(node)

    def _fused(self, kind: str, *operands: Node) -> tuple[str, int]:
        return f"hl_{kind}({', '.join(map(self.expression, operands))})", ATOM
