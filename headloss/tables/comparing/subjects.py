"""Tell a function, a workbook's cell and a table of results apart, and compare whichever it is."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Definition
from headloss.verification.compare import run
from headloss.verification.compare.report import Comparison

from .reading_options import Reading

# The colon after the suffix, since a Windows path has one of its own.
_CELL = re.compile(r"(?is)(.+?\.(?:xls[xmb]?|xlt[xm]?|ods)):(.*)")


def compare(
    base: Definition,
    subject: Callable[..., Any] | str | os.PathLike[str],
    setup: run.Setup,
    reading: Reading,
) -> Comparison:
    subject = os.fspath(subject) if isinstance(subject, os.PathLike) else subject
    cell = _CELL.fullmatch(subject) if isinstance(subject, str) else None
    table = subject if isinstance(subject, str) and not cell and _is_table(subject) else None
    if not table and reading != Reading():
        raise InputError("--sheet, --encoding and --decimal are for a table of results")
    if (cell or table) and (setup.order or setup.extra):
        raise InputError("--args and --pass are for a function; name cells or columns with --map")
    if cell:
        from .workbook import compare_workbook

        return compare_workbook(base, Path(cell[1]), cell[2], setup)
    if table:
        from .results import compare_table

        return compare_table(base, Path(table), setup, reading)
    return run.compare(base, subject, setup)


def _is_table(text: str) -> bool:
    if text.lower().endswith((".py", ".so", ".dylib", ".dll")):
        return False
    has_suffix = text.lower().endswith((".csv", ".tsv", ".txt", ".xls", ".xlsx", ".xlsm", ".ods"))
    return has_suffix or text == "-" or Path(text).is_file()
