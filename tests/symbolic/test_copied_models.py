"""A user's copy of a model file of version 0.1.0 runs as it stands."""

import runpy
import shutil

import pytest
from support import ROOT

from headloss.catalogue.opening import load
from headloss.symbolic.language.sympy_form import to_sympy
from headloss.symbolic.oracle.point import evaluate
from headloss.verification.cases.checks import check_case
from headloss.verification.cases.reading import cases_for

STORED = ROOT / "tests/stored/copies-0.1.0"
COPIES = pytest.mark.parametrize("file", sorted(STORED.glob("*.py")), ids=lambda file: file.stem)


def assert_is_the_built_in(copy, name):
    ours = load(name)
    assert (copy.name, copy.title, copy.inputs) == (name, ours.title, ours.inputs)
    assert copy.outputs == ours.outputs
    cases = cases_for(ours)
    assert cases
    for case in cases:
        assert check_case(case, copy).problem == ""
    point = {}
    for span in ours.spans:
        low, high = (value_of(end, point) for end in (span.low, span.high))
        point[span.name] = round(low + 0.3 * (high - low), 0 if ours.input[span.name].whole else 9)
    assert evaluate(copy, point).values == evaluate(ours, point).values


def value_of(node, point):
    return float(to_sympy(node).xreplace({s: point[str(s)] for s in to_sympy(node).free_symbols}))


def with_full_names(file, folder):
    text = file.read_text("utf-8").replace("from ..", "from headloss.symbolic.")
    (folder / "mine.py").write_text(
        text.replace("from ._", "from headloss.symbolic.models._"), "utf-8"
    )
    return folder / "mine.py"


@COPIES
def test_as_it_stands(file):
    assert_is_the_built_in(load(file), file.stem)


@COPIES
def test_with_full_names_in_its_imports(file, tmp_path):
    assert_is_the_built_in(load(with_full_names(file, tmp_path)), file.stem)


@COPIES
def test_beside_copies_of_some_of_its_helpers(file, tmp_path):
    shutil.copytree(STORED / "helpers", tmp_path, dirs_exist_ok=True)
    assert_is_the_built_in(load(shutil.copy(file, tmp_path)), file.stem)


def test_run_by_python_itself(tmp_path):
    module = runpy.run_path(str(with_full_names(STORED / "thick_grid.py", tmp_path)))
    assert_is_the_built_in(load(module["model"]), "thick_grid")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "rounded_orifice",
            (STORED / "helpers/_rounded_edge.py").read_text("utf-8")
            + "from ._thin_plate import IN_LINE\nmodel = rounded_orifice(IN_LINE)",
        ),
        ("sharp_entrance", "from headloss.symbolic.models.sharp_entrance import model"),
    ],
    ids=["a family's own formulas", "a model by its former module"],
)
def test_a_file_made_from_other_released_parts(tmp_path, name, text):
    (tmp_path / "mine.py").write_text(text, "utf-8")
    assert_is_the_built_in(load(tmp_path / "mine.py"), name)
