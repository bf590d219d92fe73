"""A function's parameters, the calls that its examples make, and calling it."""

import ast
import contextlib
import inspect
import math
import numbers
import operator
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from headloss.latex.docstrings import Docstring

from ..compare.subjects import Answer, as_answer

Arguments = Mapping[str, Any]
LONGEST_CALL = 3.0  # seconds of processor time
_PATIENCE = 5  # times as long by the clock, for a call that waits or a machine that is busy
_LONGEST_LIST = 12
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
}


class Hung(BaseException):
    """Not an Exception, which the function might catch."""


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def is_vector(value: Any) -> bool:
    fits = isinstance(value, list | tuple) and 0 < len(value) <= _LONGEST_LIST
    return fits and all(map(is_number, value))


def numbers_in(arguments: Arguments) -> dict[str, float]:
    """The entries of a list xs are xs[0], xs[1] and so on."""
    found = {key: float(value) for key, value in arguments.items() if is_number(value)}
    for key, value in arguments.items():
        if is_vector(value):
            found |= {f"{key}[{i}]": float(entry) for i, entry in enumerate(value)}
    return found


class Function:
    def __init__(self, function: Callable[..., Any], docstring: Docstring) -> None:
        self._function, self.docstring = function, docstring
        try:
            listed = list(inspect.signature(function).parameters.values())
        except (TypeError, ValueError):
            listed = []
        listed = [p for p in listed if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        if not listed:  # compiled code, whose docstring may tell
            names = dict.fromkeys(each.name for each in docstring.parameters if each.name != "out")
            kind = inspect.Parameter.POSITIONAL_ONLY
            with contextlib.suppress(ValueError):
                listed = [inspect.Parameter(name, kind) for name in names]
        self.parameters = [p.name for p in listed]
        self.defaults = {p.name: p.default for p in listed if p.default is not p.empty}
        self._positional = [p.name for p in listed if p.kind is p.POSITIONAL_ONLY]
        self.entries = {each.name: each for each in docstring.parameters}

    def unit(self, parameter: str) -> str | None:
        entry = self.entries.get(parameter.partition("[")[0])
        return entry.unit if entry else None

    def examples(self) -> Iterator[Arguments]:
        """Their arguments, with the defaults. Only literals are read; no example is run."""
        assigned: dict[str, Any] = {"pi": math.pi}
        name = getattr(self._function, "__name__", "")
        for example in self.docstring.examples:
            try:
                nodes = list(ast.walk(ast.parse(example.source)))
            except (SyntaxError, ValueError):
                continue
            for node in nodes:
                with contextlib.suppress(ArithmeticError, LookupError, TypeError, ValueError):
                    if isinstance(node, ast.Assign):
                        _assign(node, assigned)
                    elif isinstance(node, ast.Call) and _called(node) == name:
                        values = [_literal(each, assigned) for each in node.args]
                        given = dict(zip(self.parameters[: len(values)], values, strict=True))
                        given |= {str(k.arg): _literal(k.value, assigned) for k in node.keywords}
                        given = self.defaults | given
                        yield {key: given[key] for key in self.parameters}

    def __call__(self, arguments: Arguments) -> list[Answer]:
        """One answer, or one for each part of a tuple. Raises Hung."""
        copied = {k: list(v) if isinstance(v, list) else v for k, v in arguments.items()}
        ordered = [copied.pop(key) for key in self._positional]
        try:
            with warnings.catch_warnings(), _alarm():
                warnings.simplefilter("ignore")
                result = self._function(*ordered, **copied)
            return [*map(as_answer, result if isinstance(result, tuple) and result else [result])]
        except (Exception, SystemExit) as error:
            return [f"raised {type(error).__name__}: {error}"]


@contextlib.contextmanager
def _alarm() -> Iterator[None]:
    """It ends a loop in Python or a wait. For one in compiled code, the process is ended."""

    def ring(*_: object) -> None:
        raise Hung

    if sys.platform == "win32":
        yield
        return
    before = {each: signal.signal(each, ring) for each in (signal.SIGALRM, signal.SIGVTALRM)}
    signal.setitimer(signal.ITIMER_VIRTUAL, LONGEST_CALL)
    signal.setitimer(signal.ITIMER_REAL, _PATIENCE * LONGEST_CALL)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        for each, handler in before.items():
            signal.signal(each, handler)


def _called(call: ast.Call) -> str:
    return ast.unparse(call.func).rpartition(".")[2]


def _assign(node: ast.Assign, assigned: dict[str, Any]) -> None:
    target = node.targets[0]
    names = [ast.unparse(each) for each in getattr(target, "elts", [target])]
    for name in names:
        assigned.pop(name, None)
    value = _literal(node.value, assigned)
    assigned.update(zip(names, value if hasattr(target, "elts") else [value], strict=True))


def _literal(node: ast.expr, assigned: Mapping[str, Any]) -> Any:
    match node:
        case ast.Constant(value):
            return value
        case ast.Name(name) | ast.Attribute(attr="pi" as name):
            return assigned[name]
        case ast.List(entries) | ast.Tuple(entries):
            return [_literal(each, assigned) for each in entries]
        case ast.UnaryOp(op, operand):
            return _OPERATORS[type(op)](_literal(operand, assigned))
        case ast.BinOp(left, op, right):
            return _OPERATORS[type(op)](*(float(_literal(x, assigned)) for x in (left, right)))
    raise ValueError("no literal")
