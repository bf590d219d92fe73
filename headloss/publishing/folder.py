"""Generate a target's folder, certify it by a real run, and check it later."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from headloss import __version__
from headloss.codegen.lowering.cancellation_search import losses
from headloss.codegen.lowering.lower import lower
from headloss.codegen.native.kernel import selected
from headloss.codegen.targets.registry import TARGETS
from headloss.codegen.targets.target import example_inputs, Item, ToolFailed
from headloss.common.errors import InputError
from headloss.common.files import digest, Displaced, update_folder, write_files
from headloss.common.reads import unnoted
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.inputs.exported_warnings import inputs_of_limits, is_note
from headloss.verification.cases.checks import case_vector, CaseResult, check_case
from headloss.verification.cases.reading import cases_for
from headloss.verification.derivative_checks import derivative_problems
from headloss.verification.measured.distance import measurements_for
from headloss.verification.prove.results import Proof
from headloss.verification.prove.run import Progress
from headloss.verification.scoring import Score
from headloss.verification.vectors import DEFAULT_SAMPLES, DEFAULT_SEED, sampled
from headloss.verification.verdict import Coverage, objections, scored

from . import certificate
from .proofs import are_wanted, for_a_folder

SPREADSHEET_SAMPLES = 40  # each is a row of some hundred formulas in the user's workbook


class NotCertified(Exception):
    """A check failed, so nothing was written."""


@dataclass(frozen=True)
class Request:
    models: Sequence[Definition]
    target: str
    outputs: Sequence[str] | None = None
    derivatives: Sequence[str] = ()
    prefix: str = ""
    proofs: bool = False
    origins: Mapping[str, str | None] = field(default_factory=dict)  # the models' files, by name
    warnings: bool = False

    def part_of(self, model: Definition) -> Definition:
        if is_note(model):
            return model
        kept = inputs_of_limits(model) if self.warnings else ()
        return selected(model, self.outputs, self.derivatives, kept)


class Folder:
    """Everything but the certificate follows from the request alone, byte for byte."""

    def __init__(self, request: Request, progress: Progress = lambda what, share: None) -> None:
        if not re.fullmatch(r"([A-Za-z][A-Za-z0-9_]{0,19})?", request.prefix):
            raise InputError(
                f"the prefix {request.prefix!r} must be up to 20 "
                "letters, digits and _, from a letter"
            )
        self.request, self._progress = request, progress
        self.proofs: dict[str, Proof] = {}  # by model, once it is certified
        parts = list(map(request.part_of, request.models))
        items = [Item(lower(part), request.prefix + part.name) for part in parts]
        self.target = TARGETS[request.target](items, request.prefix)
        self._samples = SPREADSHEET_SAMPLES if request.target == "xlsx" else DEFAULT_SAMPLES
        self._cases = []
        self.coverages: list[Coverage] = []
        for model, part, item in zip(request.models, parts, items, strict=True):
            usable = [
                (case, case_vector(case, model, part))
                for case in cases_for(model)
                if not any(v.disagrees for v in case.values.values())
            ]
            self._cases.append([(case, vector) for case, vector in usable if vector])
            item.vectors = [vector for _, vector in self._cases[-1]]
            found = sampled(model, part, DEFAULT_SAMPLES, DEFAULT_SEED)
            samples = [vector for vector in found.vectors if vector.kind == "sample"]
            item.vectors += samples[: self._samples] + found.vectors[len(samples) :]
            self.coverages.append(Coverage(part, found, item.vectors))
        self.files = (
            self.target.sources() | self.target.vector_files() | {"README.md": self._readme()}
        )

    def _readme(self) -> bytes:
        first = self.target.items[0]
        example = example_inputs(first.program, first.vectors)
        shown = (first.program.model.headline or first.program.outputs)[0]
        return self.target.render(
            "readme.md", target=self.target, example=example, shown=shown
        ).encode()

    def write(self, folder: Path) -> tuple[bool, Displaced]:
        """Returns whether a run verified the files, and what became of the earlier ones."""
        earlier = certificate.read(folder)
        content = self._certify()
        ours = dict(earlier["files"]) if earlier else {}
        if earlier:
            with unnoted():
                ours[certificate.FILE] = digest((folder / certificate.FILE).read_bytes())
        files = self.files | {certificate.FILE: certificate.written(content)}
        return content["verified"], update_folder(folder, files, ours)

    def differences(self, folder: Path) -> list[str]:
        """Why the folder is not what this request would write; nothing if it is."""
        earlier = certificate.read(folder)
        if earlier is None:
            return [f"{folder / certificate.FILE} is missing or unreadable"]
        found = (
            [] if certificate.is_intact(earlier) else [f"{folder / certificate.FILE} was edited"]
        )
        for name in sorted({*self.files, *earlier["files"]}):
            path, due = folder / name, digest(self.files[name]) if name in self.files else None
            if not path.is_file():
                found.append(f"{path} is missing")
            elif digest(path.read_bytes()) != earlier["files"].get(name):
                found.append(f"{path} was edited")
            elif earlier["files"][name] != due:
                found.append(f"{path} is stale")
        return found

    def _certify(self) -> dict[str, Any]:
        for index, (model, item) in enumerate(
            zip(self.request.models, self.target.items, strict=True)
        ):
            self._require_verified(index, [check_case(c, model) for c in cases_for(model)], {})
            derivatives = () if is_note(model) else self.request.derivatives
            for problem in derivative_problems(model, derivatives, item.vectors):
                raise NotCertified(f"{model.name}: {problem}")
        ran = self.target.available()
        scores, version = self._run() if ran else ([{} for _ in self.target.items], None)
        # A spreadsheet's arithmetic is not that of IEEE doubles.
        if are_wanted(self.request.proofs) and self.request.target != "xlsx":
            programs = [item.program for item in self.target.items]
            chosen = self.request.outputs is not None
            self.proofs = for_a_folder(self.request.models, programs, chosen, self._progress)
        return {
            "verdict": "verified" if ran else f"not verified: {self.target.install} was not found",
            "verified": ran,
            "statement": certificate.STATEMENT + certificate.ABOUT_PROOFS * bool(self.proofs)
            if ran
            else "These files have not been compiled or run.",
            "generator": f"headloss {__version__}",
            "target": self.target.name,
            "toolchain": version,
            "command": self.target.usual_command(),
            "files": {name: digest(content) for name, content in sorted(self.files.items())},
            "models": [self._about(index, each) for index, each in enumerate(scores)],
        }

    def _require_verified(
        self, index: int, cases: list[CaseResult], scores: dict[str, Score]
    ) -> None:
        model = self.request.models[index]
        for objection in objections(self.coverages[index], cases, scores, measurements_for(model)):
            raise NotCertified(f"{model.name}: {objection}")

    def _run(self) -> tuple[list[dict[str, Score]], str]:
        with tempfile.TemporaryDirectory(prefix="headloss-") as scratch:
            write_files(folder := Path(scratch), self.files)
            try:
                self.target.build(folder)
                results = self.target.results(folder)
                scores = [
                    {
                        f"{self.target.name} {entry}".strip(): scored(
                            self.target, item, rows[index]
                        )
                        for entry, rows in results.items()
                    }
                    for index, item in enumerate(self.target.items)
                ]
                for index, by_kernel in enumerate(scores):
                    self._require_verified(index, [], by_kernel)
                self.target.self_test(folder)
                return scores, self.target.version()
            except ToolFailed as error:
                raise NotCertified(str(error)) from None

    def _about(self, index: int, scores: dict[str, Score]) -> dict[str, Any]:
        model, item = self.request.models[index], self.target.items[index]
        worst = {}
        for key in item.program.outputs:
            errors = [each.largest[key] for each in scores.values() if key in each.largest]
            if errors:
                worst[key] = asdict(max(errors, key=lambda error: error.relative))
                worst[key]["at"] = {k: v if v == v else None for k, v in worst[key]["at"].items()}
        return {
            "name": model.name,
            "file": self.request.origins.get(model.name),
            "function": self.target.printers[index].function,
            "model_sha256": model.digest,
            "inputs": list(item.program.inputs),
            "outputs": list(item.program.outputs),
            "sampled_range": {s.name: [text_of(s.low), text_of(s.high)] for s in model.spans},
            "seed": DEFAULT_SEED,
            "samples": self._samples,
            "points": len(self.target.vectors(item)),
            "not_judged": [each.as_json() for each in self.coverages[index].not_judged],
            "declined": max((each.declined for each in scores.values()), default=0),
            "worst_error": worst,
            "repairs": [each.as_json() for each in item.program.repairs],
            "checks_digits": bool(losses(item.program).outputs),
            "proof": self.proofs[model.name].as_json() if self.proofs else None,
            "cases_met": [
                {
                    "name": case.name,
                    "source": case.source,
                    "evidence": case.evidence,
                    "values": {key: case.values[key].text for key in vector.outcomes[0].outputs},
                }
                for case, vector in (self._cases[index] if scores else ())
            ],
        }
