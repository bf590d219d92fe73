"""The HTML site in a real browser, opened from disk."""

import shutil
from functools import cache

import pytest
from playwright.sync_api import sync_playwright
from support import few_or_all, require

from headloss.catalogue.opening import load
from headloss.cli.main import run
from headloss.symbolic.built_ins import built_in_names
from headloss.symbolic.oracle.point import evaluate

pytestmark = pytest.mark.xdist_group("handbook")  # its runs are shared through the cache
PLATES = ("thick_grid", "thick_orifice")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    """Opens a page of the site of some models, which is built when it is first asked for."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    require(chromium, "Chromium")

    @cache
    def site_of(*models):
        site = tmp_path_factory.mktemp("site")
        assert run(["docs", *models, "--format", "html", "--out", str(site)]) == 0
        return site

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page()
        page.set_viewport_size({"width": 360, "height": 740})
        trouble = []
        page.on("pageerror", trouble.append)
        page.on("requestfailed", trouble.append)
        page.on(
            "request", lambda request: request.url.startswith("file:") or trouble.append(request)
        )

        def open_page(name, models=PLATES):
            page.goto((site_of(*models) / f"{name}.html").as_uri())
            return page

        yield open_page
        assert trouble == []


def test_the_grid_example_by_keyboard_and_then_an_impossible_bore(visit):
    page = visit("thick_grid")
    page.fill("#in-d", "")
    assert "d needs a number" in page.inner_text("#message")
    page.focus("#in-d")
    page.keyboard.type("70,3")
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowDown")  # from m to mm
    for text in ("", "0.015", "", "7", "0.007", "", "0.005"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    assert page.inner_text("#out-K") == "16.38993"
    assert page.text_content("#out-lam") == "1.551386"
    assert page.locator("#near-plot circle").count() == 1

    page.fill("#in-d_o", "0.05")
    assert "the holes must take up less than the pipe's area" in page.inner_text("#message")
    assert page.inner_text("#out-K") == "–"
    assert page.locator("#near-plot circle").count() == 0


def test_units_water_and_warnings(visit):
    page = visit("thick_orifice")
    page.select_option("#unit-out-dP", label="bar")
    assert page.inner_text("#out-dP") == "0.2567982"
    page.fill("#in-T", "150")
    assert "steam" in page.inner_text("#message")
    page.select_option("#fluid", "other")
    page.fill("#in-nu", "1e-3")
    assert "Re_o >= 1e4" in page.inner_text("#message")


def test_the_fields_behind_a_broken_rule_are_marked(visit):
    page = visit("thick_orifice")

    def marked(how="[aria-invalid=true]"):
        return {box.get_attribute("id") for box in page.locator(f"input{how}").all()}

    page.select_option("#unit-in-d_o", label="in")
    page.fill("#in-d_o", "3-1/2")
    assert marked() == {"in-d", "in-d_o"}
    assert "d_o is too large" in page.inner_text("#message")
    assert "d = 0.0703 m, d_o = 3-1/2 in" in page.inner_text("#message")
    page.fill("#in-d_o", "1 1/2")
    assert marked() == marked(".outside") == set()
    page.fill("#in-Q", "1e-5")
    assert (marked(), marked(".outside")) == (set(), {"in-Q", "in-d_o", "in-T"})
    page.fill("#in-T", "-5")
    assert (marked(), marked(".outside")) == ({"in-T"}, set())


@few_or_all("models", PLATES, ())
def test_every_page_calculates_and_fits_a_phone(visit, models):
    names = models or built_in_names()
    links = {each.get_attribute("href") for each in visit("index", models).locator("a").all()}
    assert links == {f"{name}.html" for name in names}
    for name in names:
        page, model = visit(name, models), load(name)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, name
        assert page.locator(".equation math").count() >= 1
        assert "\\" not in page.inner_text("main"), name
        if page.locator("#fluid").count():
            page.select_option("#fluid", "other")
        inputs = {key: page.input_value(f"#in-{key}") for key in model.input}
        inputs = {k: float(v) + 273.15 * (k == "T") for k, v in inputs.items() if v}
        expected = evaluate(model, inputs).values
        for key in model.headline:
            assert float(page.inner_text(f"#out-{key}")) == pytest.approx(
                float(expected[key]), rel=1e-6
            )
