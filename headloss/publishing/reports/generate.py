"""`generate`, and its report."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from headloss.common.blocks import Block, Paragraph, PlainLine, Table, Verbatim
from headloss.common.blocks_as_html import as_html
from headloss.common.reports import Report

from .. import certificate
from ..folder import Folder, NotCertified


class GenerateReport(Report):
    """True only if the files were written and a run verified them; or, for a check, are current.

    Its keys are `passed`, `written`, `verified`, `problems`, `target`, `out`, `files`, `kept`,
    `removed`, `models` (the file of each that has one), `self_test`, `not_judged` and `proofs`.
    """

    def __init__(
        self,
        folder: Folder,
        out: Path,
        problems: Sequence[str],
        *,
        checked: bool = False,
        written: bool = False,
        verified: bool = False,
        kept: Sequence[Path] = (),
        removed: Sequence[Path] = (),
    ) -> None:
        self.passed, self._checked = not problems, checked
        self._gaps = {
            model.name: coverage.not_judged
            for model, coverage in zip(folder.request.models, folder.coverages, strict=True)
        }
        self._proofs = folder.proofs
        self._about = {
            "passed": self.passed,
            "written": written,
            "verified": verified,
            "problems": problems,
            "target": folder.target.name,
            "out": str(out),
            "files": sorted([*folder.files, certificate.FILE]) if written else [],
            "kept": [str(path) for path in kept],
            "removed": [str(path) for path in removed],
            "models": {m.name: folder.request.origins.get(m.name) for m in folder.request.models},
            "self_test": folder.target.usual_command(),
            "not_judged": {key: [gap.as_json() for gap in own] for key, own in self._gaps.items()},
            "proofs": {key: proof.as_json() for key, proof in folder.proofs.items()},
        }

    def _content(self) -> dict[str, Any]:
        return self._about

    def _verdict(self) -> str:
        problems = "\n".join(self.problems)
        if self._checked:
            return problems or f"{self.out} is current."
        if not self.written:
            return f"nothing was written, since a check failed: {problems}"
        return f"Wrote {len(self.files)} files to {self.out}: {problems or 'verified'}."

    def _blocks(self, verbose: bool) -> Iterator[Block]:
        yield from map(PlainLine, self._verdict().splitlines())
        if self.written:
            yield from (PlainLine(f"Removed {path}") for path in self.removed)
            if self.removed:
                yield Paragraph("With --add, a folder keeps the models that it has.")
            for name, file in self.models.items():
                if file:
                    yield PlainLine(f"{name} is from {os.path.normpath(Path(self.out, file))}")
            for name, gaps in self._gaps.items():
                yield from (Paragraph(f"Not judged in {name}: {gap}.") for gap in gaps)
            bounds = [bound for proof in self._proofs.values() for bound in proof.outputs.values()]
            if bounds:
                count = sum(bound.proved for bound in bounds)
                yield PlainLine(
                    f"Proved bounds in the certificate: {count} of the {len(bounds)} tried."
                )
            yield PlainLine("Self-test, in that folder:")
            yield Paragraph(Verbatim(self.self_test), indent=2)

    def __repr__(self) -> str:
        unproven = self.passed and not self.verified
        verdict = self._verdict() + " Its certificate says that it was not verified." * unproven
        return "\n".join([verdict, *(f"Removed {path}" for path in self.removed)])

    def _repr_html_(self) -> str:
        rows = [["file", name] for name in self.files] + [["edited, kept as", k] for k in self.kept]
        return as_html([*self._blocks(verbose=False), Table((), rows)])


def written(folder: Folder, out: Path) -> GenerateReport:
    try:
        verified, (kept, removed) = folder.write(out)
    except NotCertified as failure:
        return GenerateReport(folder, out, [str(failure)])
    problems = [] if verified else [f"not verified, since that needs {folder.target.install}"]
    return GenerateReport(
        folder, out, problems, written=True, verified=verified, kept=kept, removed=removed
    )


def checked(folder: Folder, out: Path) -> GenerateReport:
    differences = folder.differences(out)
    verified = not differences and bool((certificate.read(out) or {}).get("verified"))
    return GenerateReport(folder, out, differences, checked=True, verified=verified)
