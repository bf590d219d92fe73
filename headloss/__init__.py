"""Hydraulic-loss equations written once: fast verified kernels, audits and documents.

The names in `__all__`, `headloss.language` and `headloss.quantities` are the public interface.
"""

import importlib
from typing import Any, TYPE_CHECKING

if TYPE_CHECKING:
    from headloss.api.calculating import compare, kernel, model, oracle, solve
    from headloss.api.checking import audit, docs, generate, prove, verify
    from headloss.api.docstrings import compare_docs
    from headloss.common.errors import (
        EvaluationError,
        HeadlossError,
        ImpossibleInput,
        InputError,
        ModelError,
        NoSolution,
        ValidityWarning,
    )

__version__ = "0.1.0"
__all__ = [
    "EvaluationError",
    "HeadlossError",
    "ImpossibleInput",
    "InputError",
    "ModelError",
    "NoSolution",
    "ValidityWarning",
    "audit",
    "compare",
    "compare_docs",
    "docs",
    "generate",
    "kernel",
    "model",
    "oracle",
    "prove",
    "solve",
    "verify",
]
_CHECKS = ("audit", "docs", "generate", "prove", "verify")


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'headloss' has no attribute {name!r}")
    home = (
        ".common.errors"
        if name[0].isupper()
        else ".api.checking"
        if name in _CHECKS
        else ".api.docstrings"
        if name == "compare_docs"
        else ".api.calculating"
    )
    return getattr(importlib.import_module(home, __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
