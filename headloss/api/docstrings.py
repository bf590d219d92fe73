"""`compare_docs`, which `headloss compare --docs` calls."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from headloss.common.errors import InputError
from headloss.common.reads import one_run

if TYPE_CHECKING:
    from headloss.verification.docstrings.report import DocsComparison


def compare_docs(
    target: str | os.PathLike[str],
    *,
    accepted: Iterable[str] = (),
    progress: Callable[[str, float], None] = lambda function, share: None,
) -> DocsComparison:
    """Hold each function's documented formula against its code. In a test: `assert compare_docs()`.

    `target` names a package, a module, "module:function" or "FILE.py". `accepted` lists functions,
    as "module:name" or by name alone, whose difference is known and does not fail the check.
    """
    from headloss.verification.docstrings.report import DocsComparison
    from headloss.verification.docstrings.run import findings_in

    if not isinstance(target, str | os.PathLike):
        raise InputError(f'give the target by its name, as "module:function", not {target!r}')
    entries = [accepted] if isinstance(accepted, str) else list(accepted)
    with one_run():
        findings, skipped = findings_in(os.fspath(target), progress)
    return DocsComparison(os.fspath(target), findings, skipped, entries)
