"""`verify`, `prove`, `audit`, `generate` and `docs`, which the commands of those names call.

Each takes a model, a list of models, or none for all the built-in ones. `signed` is as for
`kernel`.
"""

from __future__ import annotations

import math
import operator
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TYPE_CHECKING, TypeVar

from headloss.catalogue.opening import all_in_form, ModelLike
from headloss.common.errors import InputError
from headloss.common.reads import one_run
from headloss.common.workers import in_parallel
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import unknown_name
from headloss.symbolic.signed.forms import Signed

from .calculating import _number, listed

if TYPE_CHECKING:
    from headloss.publishing.reports.audit import AuditReport
    from headloss.publishing.reports.docs import DocsReport
    from headloss.publishing.reports.generate import GenerateReport
    from headloss.publishing.reports.prove import ProveReport
    from headloss.publishing.reports.verify import VerifyReport

Outcome = TypeVar("Outcome")
Place = str | os.PathLike[str]
Progress = Callable[[str, float], None]  # what has just been done, and its share of the whole
_MOST_SAMPLES = 100_000


def _unwatched(what: str, share: float) -> None:
    pass


def _several(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _opened(model: ModelLike, signed: Signed, sound: bool = True) -> list[Definition]:
    models = [] if model is None else _several(model)
    if model is not None and not models:
        raise InputError("the list of models is empty")
    return all_in_form(models, signed, sound)


def _whole(name: str, value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {value!r}") from None


def _path(name: str, value: Any) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} must be a path, not {value!r}")
    return Path(value)


def _require_among(what: str, name: str, choices: Collection[str]) -> None:
    if not isinstance(name, str) or name not in choices:
        raise unknown_name(what, str(name), choices)


def _for_each(
    work: Callable[[Definition], Outcome],
    models: Sequence[Definition],
    parallel: bool,
    progress: Progress,
) -> Iterator[Outcome]:
    outcomes = in_parallel(work, models) if parallel else map(work, models)
    for model, outcome in zip(models, outcomes, strict=True):
        progress(model.name, 1 / len(models))
        yield outcome


def verify(
    model: ModelLike = None,
    *,
    signed: Signed = False,
    target: str | Iterable[str] | None = None,
    samples: int = 200,
    seed: int = 1,
    cases: Place | Iterable[Place] = (),
    parallel: bool = False,
    progress: Progress = _unwatched,
) -> VerifyReport:
    """Check a model against its reference cases, and its kernels against the oracle.

    `target` names kernels, or is "all"; by default the slow ones are left out. `cases` are more
    files of reference cases. `parallel` is as for `audit`. In a test: `assert verify(model)`.
    """
    from headloss.publishing.reports.verify import VerifyReport
    from headloss.verification.cases.files import model_named_in
    from headloss.verification.verify import KERNELS, verify

    targets = None if target is None else list(dict.fromkeys(listed(target)))
    if targets and "all" in targets:
        targets = list(KERNELS)
    for name in targets or ():
        _require_among("target", name, KERNELS)
    samples, seed = _whole("samples", samples), _whole("seed", seed)
    if not 1 <= samples <= _MOST_SAMPLES:
        raise InputError(f"samples must be from 1 to {_MOST_SAMPLES}")
    files = [_path("a file of cases", each) for each in _several(cases)]
    about = {path: model_named_in(path) for path in files}
    models = _opened(dict.fromkeys(about.values()) if model is None and about else model, signed)
    for path, name in about.items():
        if all((each.variant.base if each.variant else each).name != name for each in models):
            raise InputError(f"{path}: model: {name!r} is not among the models being verified")
    steps = len(models) + len(targets or [kind for kind in KERNELS.values() if not kind.slow])
    return VerifyReport(
        verify(
            models, targets, samples, seed, files, lambda what: progress(what, 1 / steps), parallel
        )
    )


def prove(
    model: ModelLike = None,
    *,
    signed: Signed = False,
    outputs: str | Iterable[str] | None = None,
    ranges: Mapping[str, tuple[Any, Any]] | None = None,
    effort: float = 1.0,
    parallel: bool = False,
    progress: Progress = _unwatched,
) -> ProveReport:
    """Prove bounds on the kernels' error in the headline outputs. In a test: `assert prove(model)`.

    `ranges` replace the sampled ranges of inputs, or narrow other quantities. `effort` multiplies
    the work allowed for each output. `parallel` is as for `audit`.
    """
    from headloss.publishing.reports.prove import ProveReport
    from headloss.verification.prove.run import prove

    if isinstance(effort, bool) or not isinstance(effort, int | float) or not 0 < effort < math.inf:
        raise InputError(f"effort must be a positive number, not {effort!r}")
    chosen = None if outputs is None else listed(outputs)
    if chosen is not None and not chosen:
        raise InputError("choose at least one output")
    models = _opened(model, signed)
    limits = [
        {key: _ends(each, key, ends) for key, ends in (ranges or {}).items()} for each in models
    ]
    work = partial(prove, outputs=chosen, ranges=limits[0], effort=float(effort))
    if any(each != limits[0] for each in limits):
        raise InputError("these models take the ranges in different units; prove them one by one")
    if len(models) == 1:
        return ProveReport(models, [work(models[0], progress=progress)])
    return ProveReport(models, list(_for_each(work, models, parallel, progress)))


def _ends(model: Definition, name: str, ends: Any) -> tuple[float, float]:
    _require_among(f"quantity of {model.name}", name, [*model.input, *model.equations_for])
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise InputError(f"the range of {name} must be a pair (low, high), not {ends!r}")
    low, high = (_number(model, name, end) for end in ends)
    if low > high:
        raise InputError(f"the range of {name} must run from a lower to a higher number")
    return low, high


def audit(
    model: ModelLike = None,
    *,
    signed: Signed = False,
    budget: float = 2.0,
    seed: int = 1,
    parallel: bool = False,
    progress: Progress = _unwatched,
) -> AuditReport:
    """Look for what is wrong with a model's equations. In a test: `assert audit(model)`.

    `budget` is the seconds for each attempt at a proof. `parallel` spreads several models over
    processes, which a script may start only under `if __name__ == "__main__":`.
    """
    from headloss.publishing.reports.audit import AuditReport
    from headloss.verification.audit.run import audit

    if not isinstance(budget, int | float) or not math.isfinite(budget):
        raise InputError(f"budget must be a number of seconds, not {budget!r}")
    work = partial(audit, budget=budget, seed=_whole("seed", seed))
    return AuditReport(
        list(_for_each(work, _opened(model, signed, sound=False), parallel, progress))
    )


@one_run()
def generate(
    model: ModelLike = None,
    *,
    signed: Signed = False,
    target: str,
    out: Place,
    outputs: str | Iterable[str] | None = None,
    derivatives: str | Iterable[str] = (),
    prefix: str = "",
    add: bool = False,
    warnings: bool = False,
    check: bool = False,
    proofs: bool = True,
    progress: Progress = _unwatched,
) -> GenerateReport:
    """Write kernels to the folder `out`, with a self-test and a certificate.

    The report is true only if a run verified them. Without the target's toolchain they are written
    and it is false. With `check`, nothing is written, and it is true if the folder is current.
    Without `proofs`, the certificate has only sampled errors. With `add`, the folder keeps the
    models that it has; otherwise their files are removed. With `warnings`, kernels also check the
    fluid's limits, and each note of a model gets a function.
    """
    from headloss.codegen.targets.registry import TARGETS
    from headloss.publishing.adding import Earlier, origin_of
    from headloss.publishing.folder import Folder, Request
    from headloss.publishing.reports.generate import checked, written
    from headloss.symbolic.inputs.exported_warnings import with_warnings

    _require_among("target", target, TARGETS)
    place, chosen = _path("out", out), None if outputs is None else listed(outputs)
    models, origins = [], dict[str, str | None]()

    def opened(reference: ModelLike) -> list[Definition]:
        found = _opened(reference, signed)
        return [part for each in found for part in with_warnings(each)] if warnings else found

    for reference in _several(model) or [[]]:  # an empty list is refused as everywhere
        models += (own := opened(reference))
        origins |= {each.name: origin_of(reference, place) for each in own}
    if earlier := Earlier(place, models) if add else None:
        models = earlier.with_the_new(opened)
        origins |= earlier.origins
    request = Request(
        models, target, chosen, listed(derivatives), prefix, proofs, origins, warnings
    )
    folder = Folder(request, progress)
    if earlier:
        earlier.require_unchanged(models, folder.target)
    return checked(folder, place) if check else written(folder, place)


@one_run()
def docs(
    model: ModelLike = None,
    *,
    signed: Signed = False,
    format: str = "latex",
    out: Place,
    parallel: bool = False,
    progress: Progress = _unwatched,
    proofs: bool = True,
) -> DocsReport:
    """Write a handbook to the folder `out`, as latex, pdf, html or markdown.

    `parallel` is as for `audit`. Without `proofs`, the pages have only sampled errors.
    """
    from headloss.codegen.documents.publish import FORMATS, shared_files, write_handbook
    from headloss.publishing.gathering import standing_of
    from headloss.publishing.reports.docs import DocsReport, files_of

    _require_among("format", format, FORMATS)
    place, models = _path("out", out), _opened(model, signed)
    names = [each.name.lower() for each in models]
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"two of the models are named {name}")
    files = shared_files(list(map(standing_of, models)), format)
    for own in _for_each(partial(files_of, format, proofs), models, parallel, progress):
        files |= own
    return DocsReport(write_handbook(place, files, format))
