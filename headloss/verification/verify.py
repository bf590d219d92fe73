"""`verify`: reference cases against the oracle and every kernel, and kernels against the oracle."""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from headloss.codegen.lowering.lower import lower
from headloss.codegen.targets.registry import TARGETS
from headloss.codegen.targets.target import Item, Target, ToolFailed
from headloss.codegen.targets.vectors import Row, Vector
from headloss.common.deviations import Series
from headloss.common.errors import InputError
from headloss.common.files import write_files
from headloss.common.workers import under_way
from headloss.symbolic.definition.model import Definition

from .cases.checks import CaseResult, check_case
from .cases.kernels import placed
from .cases.reading import Case, cases_for
from .measured.distance import measurements_for
from .native_target import Native, NumpyArrays
from .scoring import Score
from .vectors import DEFAULT_SAMPLES, DEFAULT_SEED, Sampled, sampled_whole
from .verdict import Coverage, objections, scored

KERNELS: dict[str, type[Target]] = {"native": Native, **TARGETS}
MANY_MODELS = 20  # from which the targets are run the quick way, unless they are named


@dataclass
class ModelReport:
    model: Definition
    cases: list[CaseResult]
    case_values: list[dict[str, Mapping[str, float]]]  # per case, by kernel
    scores: dict[str, Score] = field(default_factory=dict)  # by kernel
    coverage: Coverage = field(init=False)
    faults: list[str] = field(default_factory=list)  # of the tools
    judged: dict[str, Score] = field(default_factory=dict)  # by kernel, with its variants
    measurements: list[Series] = field(default_factory=list)

    @property
    def branches(self) -> Counter[str]:
        return self.coverage.branches

    @property
    def problems(self) -> list[str]:
        found = objections(self.coverage, self.cases, self.judged, self.measurements) + self.faults
        return found or ([] if self.scores else ["no kernel could be run"])


@dataclass(frozen=True)
class Report:
    models: list[ModelReport]
    not_run: dict[str, str]  # the reason, by target
    seed: int
    unasked: frozenset[str] = frozenset()  # of those not run

    @property
    def missing(self) -> dict[str, str]:
        """The targets that were wanted and could not be run."""
        return {key: why for key, why in self.not_run.items() if key not in self.unasked}

    @property
    def passed(self) -> bool:
        return not any(model.problems for model in self.models)


@dataclass(frozen=True)
class _Finding:
    """What one entry point of a target gave for one of a model's kernels."""

    kernel: str
    shown: Score | None  # a variant has no place in the table
    judged: Score
    at_cases: Mapping[int, Mapping[str, float]]


class _Job:
    """One model's kernels: the whole, and a variant for cases that give other inputs, such as T."""

    def __init__(self, model: Definition, cases: Sequence[Case], label: str, quick: bool) -> None:
        self.report = ModelReport(
            model, [check_case(case, model) for case in cases], [{} for _ in cases]
        )
        self.items = [Item(lower(model), label)]
        self._places: dict[int, tuple[Item, Vector]] = {}
        for index, part, vector in placed(cases, model, convert=quick):
            item = self._item_for(part, label)
            item.vectors.append(vector)
            self._places[index] = item, vector

    def _item_for(self, part: Definition, label: str) -> Item:
        for item in self.items:
            if part is self.report.model or item.program.model.digest == part.digest:
                return item
        self.items.append(Item(lower(part), f"{label}_case{len(self.items)}"))
        return self.items[-1]

    def take(self, found: Sampled) -> None:
        self.items[0].vectors += found.vectors
        self.report.coverage = Coverage(self.report.model, found)

    def judge(self, kernel: str, target: Target, item: Item, rows: list[Row]) -> _Finding:
        whole = scored(target, item, rows)
        # A case that the oracle fails is a fault of the model, which every kernel rightly repeats.
        excused = any(case.problem for case in self.report.cases)
        own = scored(target, item, rows, cases=False) if excused else whole
        row_of = dict(zip(map(id, target.vectors(item)), rows, strict=True))
        at_cases = {
            index: row_of[id(vector)].outputs
            for index, (home, vector) in self._places.items()
            if home is item
        }
        return _Finding(kernel, whole if item is self.items[0] else None, own, at_cases)

    def record(self, finding: _Finding) -> None:
        if finding.shown:
            self.report.scores[finding.kernel] = finding.shown
        for index, values in finding.at_cases.items():
            self.report.case_values[index][finding.kernel] = values
        earlier = self.report.judged.get(finding.kernel)
        if earlier is None or (finding.judged.failures and not earlier.failures):
            self.report.judged[finding.kernel] = finding.judged


def verify(
    models: Sequence[Definition],
    targets: Iterable[str] | None = None,
    samples: int = DEFAULT_SAMPLES,
    seed: int = DEFAULT_SEED,
    case_files: Sequence[Path] = (),
    progress: Callable[[str], None] = lambda what: None,
    parallel: bool = False,
) -> Report:
    """`targets` are by default all but the slow ones. Those without a toolchain are left out."""
    wanted = (
        [name for name, kind in KERNELS.items() if not kind.slow]
        if targets is None
        else list(targets)
    )
    not_run = {
        name: "slow; ask with --target" if targets is None else "not asked for"
        for name in KERNELS
        if name not in wanted
    }
    not_run |= {
        name: f"needs {KERNELS[name].install}" for name in wanted if not KERNELS[name].available()
    }
    quick = targets is None and len(models) >= MANY_MODELS
    sample = partial(sampled_whole, samples, seed)
    with (
        under_way(sample, models) if parallel else nullcontext(map(sample, models)) as points,
        tempfile.TemporaryDirectory(prefix="headloss-") as scratch,
        ThreadPoolExecutor(len(KERNELS)) as pool,
    ):
        try:
            jobs = [
                _Job(model, cases_for(model, case_files), f"k{i}_{model.name[:30]}", quick)
                for i, model in enumerate(models)
            ]
            for job in jobs:
                job.report.measurements = measurements_for(job.report.model, case_files)
            # The compilers work while the other targets are printed, and while the oracle does.
            # Native kernels alone are built on every core, so they leave none idle at the end.
            names, runs = [name for name in wanted if name not in not_run], {}
            for name in sorted(dict.fromkeys(names), key=lambda name: name == "native"):
                kind = NumpyArrays if quick and name == "numpy" else KERNELS[name]
                target, owners = _prepare(kind, jobs, not_run)
                target.quick, folder = quick, Path(scratch, name)
                runs[name] = target, owners, folder, pool.submit(_build, target, folder)
            for job, found in zip(jobs, points, strict=True):
                job.take(found)
                progress(job.report.model.name)
            findings = {name: pool.submit(_findings, *run) for name, run in runs.items()}
            for name in names:
                _collect(name, runs[name][1], findings[name])
                progress(name)
        finally:
            pool.shutdown(cancel_futures=True)
    return Report(
        [job.report for job in jobs], not_run, seed, frozenset(KERNELS.keys() - {*wanted})
    )


def _prepare(
    kind: type[Target], jobs: Sequence[_Job], not_run: dict[str, str]
) -> tuple[Target, list[_Job]]:
    """The target with every kernel that it can express, and the job that each belongs to."""

    def target_for(able: Sequence[_Job]) -> tuple[Target, list[_Job]]:
        pairs = [(i, job) for job in able for i in job.items if i is job.items[0] or i.vectors]
        return kind([item for item, _ in pairs]), [job for _, job in pairs]

    with suppress(InputError):  # a printer is expensive, so each is made twice only after a refusal
        return target_for(jobs)
    able = []
    for job in jobs:
        try:
            kind.printer(job.items[0].program)
            able.append(job)
        except InputError as error:
            not_run[f"{kind.name} for {job.report.model.name}"] = str(error)
    return target_for(able)


def _build(target: Target, folder: Path) -> None:
    if target.items:
        folder.mkdir()
        write_files(folder, target.sources())
        target.build(folder)


def _findings(
    target: Target, owners: Sequence[_Job], folder: Path, built: Future[None]
) -> list[tuple[_Job, _Finding]]:
    built.result()
    if not target.items:
        return []
    write_files(folder, target.vector_files())
    return [
        (job, job.judge(f"{target.name} {entry}".strip(), target, item, rows))
        for entry, by_item in target.results(folder).items()
        for job, item, rows in zip(owners, target.items, by_item, strict=True)
    ]


def _collect(
    name: str, owners: Sequence[_Job], findings: Future[list[tuple[_Job, _Finding]]]
) -> None:
    try:
        for job, finding in findings.result():
            job.record(finding)
    except ToolFailed as error:
        for job in dict.fromkeys(owners):
            job.report.faults.append(f"{name}: {error}")
