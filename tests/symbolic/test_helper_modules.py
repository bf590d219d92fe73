"""Each model file gets its own helper modules, as they are on disk."""

import os
import py_compile
import sys
from fractions import Fraction

import pytest

import headloss
from headloss.catalogue.opening import load
from headloss.symbolic.definition.tree import rational_value
from headloss.symbolic.oracle.point import evaluate

MODEL = """from headloss.language import *
{imports}
x, K = Quantity("x", "x", "größe"), Quantity("K", "K", "loss")
model = Model("valve")
model.input(x)
model.sample(x, 1, 2)
model.define(K, C * x)
"""


def write(folder, imports, helpers, name="valve.py"):
    for file, text in {name: MODEL.format(imports=imports), **helpers}.items():
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).write_text(text, "utf-8")
        os.utime(folder / file, (1e9, 1e9))  # as if every edit fell in one second
    return folder / name


def constant(path):
    return evaluate(load(path), {"x": 1}).values["K"]


@pytest.mark.parametrize(
    ("imports", "helpers"),
    [
        ("from constants import C", {"constants.py": "C = {}"}),
        ("from .constants import C", {"constants.py": "C = {}"}),
        ("from . import constants; C = constants.C", {"constants.py": "C = {}"}),
        ("from first import C", {"first.py": "from second import *", "second.py": "C = {}"}),
        (
            "from late import f; C = f()",
            {"late.py": "def f():\n import c\n return c.C", "c.py": "C={}"},
        ),
        ("from kit import C", {"kit/__init__.py": "from .data import C", "kit/data.py": "C = {}"}),
        ("import kit.data; C = kit.data.C", {"kit/data.py": "C = {}"}),
        ("from numbers import C", {"numbers.py": "from numbers import Real\nC = {}"}),
        ("from numpy import C", {"numpy.py": "C = {}"}),
        ("import math; from c import C; math.pi", {"math/notes.txt": "", "c.py": "C = {}"}),
        ("import importlib; C = importlib.import_module('data').C", {"data.py": "C = {}"}),
        (
            "import sys; sys.path.insert(0, __file__ + '.d'); from common import C",
            {"valve.py.d/common.py": "C = {}"},
        ),
    ],
)
def test_across_files_and_edits(tmp_path, imports, helpers):
    path, numbers = list(sys.path), sys.modules["numbers"]
    for folder, value in (("a", 2), ("b", 3), ("a", 4)):
        files = {name: text.format(value) for name, text in helpers.items()}
        assert constant(write(tmp_path / folder, imports, files)) == value
    assert (sys.path, sys.modules["numbers"]) == (path, numbers)
    assert not [name for name in sys.modules if name.startswith("_headloss_run")]


def test_a_stale_pyc_is_not_read_and_literals_stay_exact(tmp_path):
    for digits in ("0.12345678901234567891", "0.12345678901234567892"):
        helper = f"from headloss.language import exact\nC = exact(1) * {digits}"
        path = write(tmp_path, "from constants import C", {"constants.py": helper})
        assert rational_value(load(path).equations[0].expression.args[0]) == Fraction(digits)
        py_compile.compile(tmp_path / "constants.py")


def test_a_plain_constant_of_a_helper_keeps_its_digits(tmp_path):
    path = write(tmp_path, "from c import C", {"c.py": "C = 0.12345678901234567891"})
    assert str(load(path).equations[0]) == "K = 0.12345678901234567891*x"


def test_a_mistake_in_a_helper_names_both_files(tmp_path):
    helper = "from headloss.quantities import d\nC = 1 if d == 0 else 2"
    with pytest.raises(headloss.ModelError, match=r"c\.py, line 2: Python .*valve\.py, line 2"):
        load(write(tmp_path, "from c import C", {"c.py": helper}))
    with pytest.raises(headloss.ModelError, match="cannot import name 'C' from 'c'"):
        load(write(tmp_path, "from c import C", {"c.py": ""}))


def test_a_claim_against_a_file_with_other_helpers(cli, tmp_path):
    path = write(tmp_path / "a", "from constants import C", {"constants.py": "C = 2"})
    path.write_text(
        path.read_text("utf-8") + 'model.claim_agrees("../b/valve.py", {K: "K"})', "utf-8"
    )
    for value, status in ((2, 0), (3, 1)):
        write(tmp_path / "b", "from constants import C", {"constants.py": f"C = {value}"})
        assert cli("audit a/valve.py").status == status


def test_several_models_in_worker_processes(cli, tmp_path):
    for folder, value in (("a", 2), ("b", 3), ("c", 4)):
        cases = f'[[case]]\ninputs.x = 1\nvalues.K = "{value}.00"'
        files = {
            "constants.py": f"C = {value}",
            "valve.toml": f'format = 1\nmodel = "valve"\nsource = "s"\n{cases}',
        }
        write(tmp_path / folder, "from constants import C", files)
    ran = cli("verify a/valve.py b/valve.py c/valve.py --target python --samples 5")
    assert ran.status == 0, ran.out + ran.err


def test_a_name_in_capitals(cli, tmp_path):
    cases = 'format = 1\nmodel = "valve"\nsource = "s"\n[[case]]\ninputs.x = 1\nvalues.K = "3.0"'
    write(tmp_path, "C = 2", {"VALVE.TOML": cases}, "VALVE.PY")
    assert cli("calc VALVE.PY:valve x=3 --json").json["outputs"] == {"K": 6}
    assert cli("verify VALVE.PY --target python --samples 5").status == 1


@pytest.mark.filterwarnings("ignore:.*read as Windows-1252")
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding(tmp_path, encoding):
    text = MODEL.format(imports="C = 2").replace("\n", "\r\n")
    (tmp_path / "valve.py").write_bytes(text.encode(encoding))
    assert load(tmp_path / "valve.py").symbols["x"].description == "größe"
