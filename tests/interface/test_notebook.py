"""The example notebook, run by a real Jupyter kernel."""

import json
import sys

import nbformat
from nbclient import NotebookClient
from support import require_tool, ROOT


def test_the_notebook_runs(tmp_path, monkeypatch):
    require_tool("cc")
    # A kernel of its own, since the user's "python3" may be another environment's.
    (spec := tmp_path / "jupyter/kernels/ours").mkdir(parents=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (spec / "kernel.json").write_text(json.dumps({"argv": command, "display_name": "ours"}))
    for variable in ("JUPYTER_PATH", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(variable, str(tmp_path / "jupyter"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(ROOT / "examples/haaland.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)

    resources = {"metadata": {"path": str(tmp_path)}}
    NotebookClient(notebook, kernel_name="ours", timeout=600, resources=resources).execute()

    nbformat.write(notebook, tmp_path / "executed.ipynb")
    shown = [each.get("data", {}) for cell in notebook.cells for each in cell.get("outputs", ())]
    refuted, passed, exported = (each["text/html"] for each in shown if "text/html" in each)
    assert "REFUTED" in refuted and "headloss.oracle(haaland)(" in refuted
    assert "<table" in passed and "REFUTED" not in passed
    assert ": verified" in exported and any("image/png" in each for each in shown)
    assert json.loads((tmp_path / "haaland_c/certificate.json").read_text())["verified"]
