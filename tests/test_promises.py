"""What was released keeps working. The files in stored/ are only ever added to."""

import csv
import json
import shutil

import pytest
from support import ROOT

import headloss
import headloss.language
import headloss.quantities
from headloss.catalogue.opening import load
from headloss.codegen.lowering.lower import lower
from headloss.publishing import certificate
from headloss.table_files.reading import opened
from headloss.tables.run import vocabulary_for
from headloss.tables.tasks import Calculating

STORED = ROOT / "tests" / "stored"
INTERFACE = json.loads((STORED / "interface.json").read_text())
LINES = json.loads((STORED / "line-list-1.json").read_text())  # the released numbers


def test_the_public_names():
    for module in (headloss, headloss.language, headloss.quantities):
        assert [
            name for name in INTERFACE["names"][module.__name__] if not hasattr(module, name)
        ] == []


def test_the_order_of_each_kernels_inputs_and_outputs():
    for name, recorded in INTERFACE["models"].items():
        program = lower(load(name))
        assert f"{' '.join(program.inputs)} -> {' '.join(program.outputs)}" == recorded


def test_a_stored_model_and_its_cases(cli):
    assert cli("verify --target python --samples 5", STORED / "valve.py").status == 0


def test_a_stored_certificate_opens_and_its_folder_can_be_renewed(cli, tmp_path):
    (tmp_path / "k").mkdir()
    shutil.copy(STORED / "certificate-1.json", tmp_path / "k/certificate.json")
    assert certificate.is_intact(certificate.read(tmp_path / "k"))
    assert cli("generate colebrook --target python --out k").status == 0


@pytest.mark.parametrize(
    ("name", "command", "results"),
    [
        ("plates.csv", "calc thick_orifice --outputs K,dP", ["K", "dP [Pa]", "status"]),
        ("plates.xlsx", "calc thick_orifice --outputs K,dP", ["K", "dP [Pa]", "status"]),
        ("two-models.csv", "calc sharp_orifice --outputs K", ["K_calculated", "status_calculated"]),
        (
            "solved.csv",
            "solve thick_orifice --for d_o t=7mm",
            ["d_o [m]", "dP [Pa]", "K", "dH [m]", "status"],
        ),
    ],
)
def test_a_stored_table_opens_with_its_record(cli, name, command, results):
    path = STORED / "records-1" / name
    with opened(path, vocabulary_for(Calculating(load("thick_orifice"), [], {}))) as table:
        header, rows, recorded = table.header, list(table.rows), table.recorded
    assert (recorded.model, recorded.results) == (command.split()[1], results)
    assert recorded.solved_for == "d_o" * (name == "solved.csv")
    assert recorded.kept == ["K", "dP [Pa]", "status"] * (name == "two-models.csv")
    again = csv.reader(cli(f"{command} d=70.3mm T=20degC --table", path).out.splitlines())
    assert next(again) == header
    for new, old in zip(again, rows, strict=True):
        assert (new[0], new[-1]) == (old[0], old[-1])
        assert float(new[-2]) == pytest.approx(float(old[-2]), rel=1e-12)


@pytest.mark.parametrize("name", LINES)
def test_a_stored_line_list_opens_whole_and_gives_the_released_numbers(cli, name):
    due = LINES[name]
    found = cli("calc --json", STORED / name, *due["values"].split()).json
    rows = [[row["tag"], row["component"], row["dP"]] for row in found["rows"]]
    assert rows == [[tag, model, pytest.approx(dP, rel=1e-12)] for tag, model, dP in due["rows"]]
    totals = {key: found["outputs"][key] for key in due["totals"]}
    assert totals == pytest.approx(due["totals"], rel=1e-12)
