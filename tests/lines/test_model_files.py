"""A model file that is run is named, and does not pass for a built-in model."""

from pathlib import Path

import pytest

import headloss
from headloss.common.errors import ModelError

VALUES = "Q=0.005 rho=1000 nu=1e-6"
VALVE = """
from headloss.language import Model
from headloss.quantities import d, K
model = Model("gate_valve", title="Gate valve")
model.input(d)
model.sample(d, 0.01, 1)
model.define(K, 7 + d)
"""


@pytest.fixture(autouse=True)
def files(write):
    Path("x").mkdir()
    write(VALVE, "x/my_valve.py")
    write("component,d\nx/my_valve.py,0.08\ngate_valve,\n")
    write("Q,d\n0.005,0.08\n", "cases.csv")


@pytest.mark.parametrize(
    "command",
    [
        f"calc line.csv {VALUES}",
        f"calc line.csv {VALUES} --outputs dP",
        "calc line.csv rho=1000 nu=1e-6 --table cases.csv --map none=d",
        "solve line.csv --for Q dP=1000 rho=1000 nu=1e-6",
        "show line.csv",
        "calc x/my_valve.py d=0.08",
        "calc x/my_valve.py --table cases.csv",
        "show x/my_valve.py",
    ],
)
def test_the_terminal_names_the_file(cli, command):
    ran = cli(command)
    assert ran.status == 0 and "x/my_valve.py" in ran.out + ran.err


def test_json_names_the_file(cli):
    own, built_in = cli(f"calc line.csv {VALUES} --json").json["rows"]
    assert (own["component"], own["file"]) == ("x/my_valve.py", "x/my_valve.py")
    assert own["K"] == pytest.approx(7.08)
    assert built_in["component"] == "gate_valve" and "file" not in built_in
    assert cli("calc x/my_valve.py d=0.08 --json").json["file"] == "x/my_valve.py"


@pytest.mark.parametrize("case", [f"line.csv {VALUES}", "x/my_valve.py d=0.08"])
def test_the_sheet_names_the_file(cli, case):
    assert cli(f"calc {case} --report sheet.html").status == 0
    assert "x/my_valve.py" in Path("sheet.html").read_text("utf-8")


def test_a_model_file_cannot_use_a_line_list(write):
    with pytest.raises(ModelError, match=r"line\.csv is a file"):
        headloss.oracle(write(f'{VALVE}model.use("line.csv", {{K: "dP"}})', "user.py"))
