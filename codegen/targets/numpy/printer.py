"""NumPy: whole arrays at a time, with masks for branches."""

from typing import ClassVar

from headloss.symbolic.definition.tree import Node

from ...lowering.masking import masked
from ...lowering.program import Assign, once_per_program, Program, statements
from ..printer import AND, as_calls, ATOM, BALL_FIELDS, OR, Printer, same_words, SUM
from ..python.printer import PYTHON_WORDS, PythonSyntax

_UFUNCS = same_words("sqrt exp expm1 log10 log1p abs floor sin cos tan sinh cosh tanh")
_UFUNCS |= {"ln": "log", "min": "minimum", "max": "maximum", "pow": "power"}
_UFUNCS |= {f"a{op}": f"arc{op}" for op in ("sin", "cos", "tan", "sinh", "cosh", "tanh")}


class NumpyPrinter(PythonSyntax):
    language = "NumPy"
    reserved = PYTHON_WORDS | {
        *(
            "np",
            "numpy",
            "warnings",
            "strict",
            "result",
            "shape",
            "range",
            "float",
            "int",
            "bool",
            "str",
        ),
        *(
            "Any",
            "ArrayLike",
            "NDArray",
            "dataclass",
            "Array",
            "ValidityWarning",
            "refused",
            "UserWarning",
        ),
    }
    calls: ClassVar = {
        **as_calls(_UFUNCS, "np."),
        "finite": "np.isfinite({})",
        "where": "np.where({}, {}, {})",
        "not": "np.logical_not({})",
        "any": "np.any({})",
        "defined": "np.logical_not(np.isnan({}))",
        "whole": "np.equal(np.floor({0}), {0})",
        "segment": "np.searchsorted({list}[1:-1], {}, 'right').astype(float)",
        "entry": "{list}.take(np.intp({}), mode='clip')",
        "ball": "{wide_number}({}, {}, {}, {}, {})",
        "pair": "{wide_number}({}, {})",
        "square": "np.square({})",
        "mantissa": "{}[0]",
        "exponent": "{}[1]",
        **{op: f"{{}}[{index}]" for index, op in enumerate(BALL_FIELDS, 2)},
        "live": "(status >= 0)",
        **{"inf": "np.inf", "nan": "np.nan", "true": "np.True_", "false": "np.False_"},
    }
    operators: ClassVar = {
        **Printer.operators,
        "and": ("{} & {}", AND, (SUM, SUM)),
        "or": ("{} | {}", OR, (SUM, SUM)),
    }
    forms: ClassVar = {
        "comment": "# {}",
        **dict.fromkeys(("real", "boolean", "wide"), "Any"),
        "expect": "status = _unless({test}, status, _AGAIN)",
        "check": "status = np.array(status + {call})",
        "declare": "{name}: Any = {value}",
        **dict.fromkeys(("let", "update"), "{name} = {value}"),
        **dict.fromkeys(("require", "flag"), "status = _unless({test}, status, {status})"),
        "if": "if {test}:",
        "end if": "",
        "loop": "for _ in range({limit}):",
        "end loop": "\tif not {failed}:\n\t\tbreak",
    }

    def adapted(self, program: Program) -> Program:
        return masked(program)

    def spell(self, node: Node) -> tuple[str, int]:
        text, binding = super().spell(node)
        # Python's own floats raise on a zero divisor, where NumPy's give infinity.
        if node.op in ("div", "rough_div") and not any(self._is_array(arg) for arg in node.args):
            return f"np.divide({', '.join(map(self.expression, node.args))})", ATOM
        return text, binding

    def _is_array(self, node: Node) -> bool:
        return bool(node.names & _arrays(self.program))

    def files(self) -> dict[str, str]:
        return {f"{self.function}.py": self.render("numpy/kernel.py")}


@once_per_program
def _arrays(program: Program) -> set[str]:
    found = set(program.inputs)
    for statement in statements(program.body):
        if isinstance(statement, Assign) and statement.value.names & found:
            found.add(statement.name)
    return found - set(program.variables)
