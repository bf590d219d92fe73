"""The process in which a library is imported and its functions are called."""

import os
from collections.abc import Callable
from typing import Any

from headloss.common.errors import InputError

from ..compare.isolation import serve
from .findings import Finding
from .functions import function_at, functions_in, modules_in, parts_of
from .judge import judge


def _answer(reference: str) -> Finding | list[str] | InputError:
    """A function's finding, or a module's functions."""
    try:
        return judge(function_at(reference)) if parts_of(reference)[1] else functions_in(reference)
    except InputError as error:
        return error


def _load(target: str) -> tuple[list[str], Callable[..., Any]]:
    if not os.environ.get("HEADLOSS_DEBUG"):  # a library's warnings would break up the progress bar
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    if parts_of(target)[1]:
        function_at(target)
        return [], _answer
    return modules_in(target), _answer


if __name__ == "__main__":
    serve(_load)
