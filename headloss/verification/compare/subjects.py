"""Someone else's function, called so that nothing it does can end the comparison."""

import ctypes
import importlib
import importlib.util
import inspect
import math
import numbers
import sys
import types
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from headloss.common.errors import InputError

Answer = float | str  # a real number, or what happened instead
_LIBRARIES = (".so", ".dylib", ".dll")


@dataclass(frozen=True)
class Signature:
    parameters: Mapping[str, bool] | None  # whether each is required; None if it cannot be told
    takes_any: bool = False


class Unanswered(str):
    """Why there is no answer, where that is not the subject's fault."""


def is_fatal(answer: Answer) -> bool:
    """Whether the subject crashed or hung."""
    return isinstance(answer, str) and not answer.startswith(("raised", "returned"))


class Askable(Protocol):
    signature: Signature

    def __call__(
        self, arguments: Mapping[str, Any], field: str, decimal_logarithm: bool = False
    ) -> Answer: ...


class Subject:
    """Called in this process. With `positional`, arguments go by their order, as in C."""

    def __init__(self, function: Callable[..., Any], positional: bool = False) -> None:
        self._function, self._positional = function, positional
        self._by_position: list[str] = []
        self.signature = Signature(None)
        if not positional:
            try:
                found = list(inspect.signature(function).parameters.values())
            except (TypeError, ValueError):
                self._positional = True
                return
            named = [p for p in found if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
            self._by_position = [p.name for p in named if p.kind is p.POSITIONAL_ONLY]
            takes_any = any(p.kind is p.VAR_KEYWORD for p in found)
            self._positional = not named and not takes_any and bool(found)
            self.signature = Signature(
                None if self._positional else {p.name: p.default is p.empty for p in named},
                takes_any,
            )

    def __call__(
        self, arguments: Mapping[str, Any], field: str, decimal_logarithm: bool = False
    ) -> Answer:
        """`field` picks from a result with several parts."""
        function = _with_decimal_logarithm(self._function) if decimal_logarithm else self._function
        ordered = (
            list(arguments)
            if self._positional
            else [key for key in self._by_position if key in arguments]
        )
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                result = function(
                    *(arguments[key] for key in ordered),
                    **{k: v for k, v in arguments.items() if k not in ordered},
                )
            return as_answer(
                result[field] if isinstance(result, Mapping) else getattr(result, field, result)
            )
        except (Exception, SystemExit) as error:
            return f"raised {type(error).__name__}: {error}"

    def close(self) -> None:
        pass


def as_answer(result: Any) -> Answer:
    if getattr(result, "size", None) == 1 and hasattr(result, "item"):
        result = result.item()
    if isinstance(result, complex):
        return "returned a complex number"
    if not isinstance(result, numbers.Number) or isinstance(result, bool):
        return f"returned {'None' if result is None else 'a ' + type(result).__name__}"
    value = float(result)  # type: ignore[arg-type]
    return (
        value if math.isfinite(value) else f"returned {'NaN' if math.isnan(value) else 'infinity'}"
    )


class _DecimalLog:
    """A module whose `log` is its `log10`."""

    def __init__(self, module: Any) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return getattr(self._module, "log10" if name == "log" else name)


def _with_decimal_logarithm(function: Callable[..., Any]) -> Callable[..., Any]:
    """A copy of a Python function in which `log` is to base 10. The original is left as it is."""
    if not isinstance(function, types.FunctionType):
        return function
    scope = {
        key: _DecimalLog(value)
        if isinstance(value, types.ModuleType) and hasattr(value, "log10")
        else value
        for key, value in function.__globals__.items()
    }
    copy = types.FunctionType(
        function.__code__,
        scope | {"log": math.log10},
        None,
        function.__defaults__,
        function.__closure__,
    )
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def _is_library(place: str) -> bool:
    return any(suffix in _LIBRARIES for suffix in Path(place).suffixes)


def find_subject(reference: str) -> Subject:
    found = find_function(reference)
    if not _is_library(reference.rpartition(":")[0]):
        return Subject(found)
    found.restype = ctypes.c_double
    return Subject(lambda *values: found(*map(ctypes.c_double, values)), positional=True)


def find_function(reference: str) -> Any:
    """From `file.py:function`, `module:function` or `library.so:function`."""
    place, _, name = reference.rpartition(":")
    if not place or not name:
        raise InputError(f"give the function as FILE_OR_MODULE:FUNCTION, not {reference!r}")
    path = Path(place)
    try:
        found: Any = (
            ctypes.CDLL(str(path.resolve()) if path.exists() else place)
            if _is_library(place)
            else load_module(path, place)
        )
        for part in name.split("."):
            found = getattr(found, part)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {reference}: {type(error).__name__}: {error}") from None
    if not callable(found):
        raise InputError(f"{reference} is not a function")
    return found


def load_module(path: Path, place: str) -> Any:
    sys.path.append(str(path.resolve().parent if path.suffix == ".py" else Path.cwd()))
    spec = (
        importlib.util.spec_from_file_location("headloss_subject", path)
        if path.suffix == ".py"
        else None
    )
    if spec is None or spec.loader is None:
        return importlib.import_module(place)
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def bind(
    signature: Signature,
    known: Sequence[str],
    mapping: Mapping[str, str],
    order: Sequence[str],
    extra: Mapping[str, Any],
) -> dict[str, str]:
    """Which of our quantities each of their parameters gets, in the order of the call."""
    if signature.parameters is None:
        if not order and not mapping:
            raise InputError(
                "the function's parameters have no names; list our "
                "quantities in their order with --args"
            )
        return {name: name for name in order or mapping}
    bound = {theirs: ours for ours, theirs in mapping.items() if theirs}
    bound |= dict(zip(signature.parameters, order, strict=False))
    for theirs in (*bound, *extra):
        if theirs not in signature.parameters and not signature.takes_any:
            raise InputError(
                f"the function has no parameter {theirs!r}; it has "
                f"{', '.join(signature.parameters)}"
            )
    for theirs, required in signature.parameters.items():
        if theirs in known and theirs not in (*bound, *bound.values(), *extra):
            bound[theirs] = theirs
        elif required and theirs not in (*bound, *extra):
            raise InputError(
                f"nothing gives the function's parameter {theirs!r}; add --map "
                f"OURS={theirs} or --pass {theirs}=VALUE"
            )
    return bound
