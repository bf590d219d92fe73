"""More of what must keep working. The files in stored/ are only ever added to."""

import inspect
import json
import shutil
from pkgutil import resolve_name

import pytest
from support import ROOT

import headloss
from headloss.publishing import certificate

STORED = ROOT / "tests" / "stored"
RECORDED = json.loads((STORED / "interface-python.json").read_text())


@pytest.mark.parametrize("name", RECORDED["parameters"])
def test_the_parameters_of_a_function(name):
    recorded = RECORDED["parameters"][name]
    found = inspect.signature(resolve_name(name)).parameters
    assert list(found)[: len(recorded["positional"])] == recorded["positional"]
    assert set(recorded["keywords"]) <= found.keys()


def test_the_attributes_of_what_they_return(tmp_path):
    returned = {
        "model": headloss.model("colebrook"),
        "oracle": headloss.oracle("colebrook")(Re=1e5, rel_roughness=0),
        "verify": headloss.verify("colebrook", target="python", samples=5),
        "audit": headloss.audit("sharp_entrance"),
        "generate": headloss.generate("colebrook", target="python", out=tmp_path, check=True),
        "docs": headloss.docs("sharp_entrance", format="markdown", out=tmp_path),
    }
    for name, attributes in RECORDED["attributes"].items():
        assert [key for key in attributes if not hasattr(returned[name], key)] == []


def test_a_certificate_that_says_what_was_not_judged_opens(tmp_path):
    shutil.copy(STORED / "certificate-1-coverage.json", tmp_path / certificate.FILE)
    content = certificate.read(tmp_path)
    assert certificate.is_intact(content)
    assert {"not_judged", "declined"} <= content["models"][0].keys()
    renewed = headloss.generate("colebrook", target="python", out=tmp_path)
    assert renewed and renewed.kept == []
