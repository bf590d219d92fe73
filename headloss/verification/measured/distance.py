"""Hold a model against measurements.

They are kept apart from reference cases, which show that a formula was copied rightly. Measurements
show how good the formula is, and judge nothing unless their file states a tolerance.
"""

from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from headloss import common, symbolic, verification
from headloss.common import cache
from headloss.common.deviations import EXPLANATION, NOBODY_KNOWS, Series
from headloss.common.errors import InputError
from headloss.symbolic.built_ins import reference_to
from headloss.symbolic.definition.model import Definition

from ..cases.files import BUILT_IN, document_in, files_for, MEASURED


def measurements_for(model: Definition, more_files: Iterable[Path] = ()) -> list[Series]:
    found = []
    for path in files_for(model, more_files):
        if document_in(path)["evidence"] == MEASURED:
            try:
                found += _remembered(path, model)
            except InputError:
                # A user's version of a built-in model need not have every quantity of ours.
                if path.parent != BUILT_IN or reference_to(model) == model.name:
                    raise
    return found


def distance_from_measurement(model: Definition) -> list[str]:
    """In words. A file that cannot be read is told of, since no calculation depends on it."""
    try:
        measurements = measurements_for(model)
    except InputError as error:
        return [f"Unknown, since a file of cases cannot be read: {error}"]
    found = []
    for source, own in groupby(measurements, lambda series: series.source):
        notes: dict[str, None] = {}
        for series in own:
            found.append(f"{series.label}, {series.subject}: {series.summary}")
            notes |= dict.fromkeys(series.notes)
        found.append(" ".join([f"Source: {source.rstrip('.')}.", *notes]))
    return [*found, EXPLANATION] if found else [NOBODY_KNOWS]


def _remembered(path: Path, model: Definition) -> list[Series]:
    """So that `show` and a calculation sheet need not wait for the oracle at every point."""

    def compared() -> list[Series]:
        from .checks import series_in
        from .reading import read_runs

        return series_in(read_runs(path, model))

    code = (cache.digest_of(symbolic), cache.digest_of(common, verification))
    key = cache.key_for("measurements", repr(model), path.name, path.read_bytes(), *code)
    return cache.remembered(key, compared)
