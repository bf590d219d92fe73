"""What was released keeps working. The files in stored/ are only ever added to."""

import json
import shutil

from support import ROOT

import headloss
import headloss.language
import headloss.quantities
from headloss.codegen.lowering.lower import lower
from headloss.publishing import certificate
from headloss.symbolic.catalogue.opening import load

STORED = ROOT / "tests" / "stored"
INTERFACE = json.loads((STORED / "interface.json").read_text())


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
