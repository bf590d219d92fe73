"""A model's share of the handbook, and the report of `docs`."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from headloss.codegen.documents.publish import model_files, Published
from headloss.common.blocks import Block, Table
from headloss.common.reports import Report
from headloss.symbolic.definition.model import Definition

from ..gathering import gather
from ..proofs import are_wanted, for_a_page

_DRAWING = threading.Lock()  # matplotlib's settings are shared by all threads


def files_of(form: str, proofs: bool, model: Definition) -> dict[str, bytes]:
    dossier = gather(model)
    if are_wanted(proofs):
        dossier = replace(dossier, accuracy=[*dossier.accuracy, *for_a_page(model)])
    with _DRAWING:
        return model_files(dossier, form)


class DocsReport(Report):
    """True if all was written.

    Its keys are `passed`, `entry` (to open), `problems`, `kept` and `removed`.
    """

    def __init__(self, published: Published) -> None:
        self._published, self.passed = published, not published.problem

    def _content(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "entry": str(self._published.entry),
            "problems": [] if self.passed else [f"there is no PDF: {self._published.problem}"],
            "kept": [str(path) for path in self._published.kept],
            "removed": [str(path) for path in self._published.removed],
        }

    def _blocks(self, verbose: bool) -> Iterator[Block]:
        rows = [["wrote", self.entry], *(["FAILED", problem] for problem in self.problems)]
        rows += [["removed", path] for path in self.removed]
        yield Table((), rows + [["edited, kept as", path] for path in self.kept], indent=0)

    def __repr__(self) -> str:
        removed = (f"Removed {path}" for path in self.removed)
        return "\n".join([*self.problems, f"Wrote {self.entry}", *removed])
