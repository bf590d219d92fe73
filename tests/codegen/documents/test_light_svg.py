"""The handbook's figures are small, the same from run to run, and look as Matplotlib drew them."""

import base64
import io
import shutil
import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import sync_playwright
from support import require

from headloss.catalogue.opening import load
from headloss.codegen.documents.drawing import drawing_figure
from headloss.codegen.documents.light_svg import light_svg
from headloss.codegen.documents.pictures import rendered, STYLE
from headloss.codegen.documents.plotting import curves_of, plot_figure
from headloss.codegen.documents.publish import _drawing

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def originals():
    """Between them: hatching, arrows, an arc, dashes, markers, a legend and logarithmic axes."""
    model = load("colebrook")
    with matplotlib.rc_context(STYLE):
        plot, _ = plot_figure(
            model, model.plots[0], curves_of(model, model.plots[0]), [(1e5, 0.03)]
        )
        figures = [plot, drawing_figure(load("bevelled_orifice"))]
        return [rendered(figure, "svg", "digest") for figure in figures]


def test_they_are_light(originals):
    for original in originals:
        light = light_svg(original)
        assert light.count(b"\n") <= 5
        assert len(light) < len(original) / 2
        assert b"<desc>digest</desc>" in light


def test_steps_do_not_drift_and_start_again_after_a_closed_outline():
    path = "M 0.004 0 L 1.008 0 L 2.012 -0.5 L 2.012 3 z M 10 10 Q 11 9 12 10"
    light = light_svg(f'<svg><g id="unused"><path d="{path}"/></g></svg>'.encode())
    assert b'\n<path d="m0 0h1.01l1-.5v3.5zm10 10q1-1 2 0"/></svg>' in light


def test_they_look_the_same_in_a_browser(originals):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    require(chromium, "Chromium")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page()

        def pixels(svg):
            address = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
            page.set_content(f'<img src="{address}" style="width: 900px; height: 600px">')
            return imread(io.BytesIO(page.locator("img").screenshot()))

        for original in originals:
            before, after = pixels(original), pixels(light_svg(original))
            assert before.min() < 0.2
            # Smoothing shades an edge differently; a lost or moved stroke would turn pixels over.
            assert np.abs(after - before).max() < 0.5


def test_another_process_writes_the_same_bytes(tmp_path):
    script = """import sys
from headloss.codegen.documents.publish import _drawing, load
sys.stdout.buffer.write(_drawing(load("bevelled_orifice"), "svg"))"""
    other = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, check=True
    )
    assert other.stdout == _drawing(load("bevelled_orifice"), "svg")
