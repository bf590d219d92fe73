"""HTML pages. Mathematics is MathML, which browsers draw with no script and no network."""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path

import jinja2
from latex2mathml.converter import convert
from markupsafe import Markup

from headloss.common.blocks import Page
from headloss.common.blocks_as_html import HtmlWriter

TEMPLATES = Path(__file__).parent / "templates"


@lru_cache(maxsize=4096)
def mathml(latex: str, display: bool = False) -> Markup:
    # The converter knows arrays, but neither `aligned` nor the spacing of rows.
    latex = latex.replace(r"\begin{aligned}", r"\begin{array}{rl}").replace("[2ex]", "")
    text = convert(latex.replace("{aligned}", "{array}"), display="block" if display else "inline")
    text = text.replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")
    return Markup(re.sub(r"<mo>(?=&#x0002F;)", '<mo stretchy="false" lspace="0" rspace="0">', text))


@cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(mathml=mathml, **values)


def html(page: Page, source_of: Callable[[str], str] | None = None) -> str:
    """A page of the site; or, given the address of each figure, a file that stands alone."""
    writer = HtmlWriter(mathml=mathml, source_of=source_of or "figures/{}.svg".format)
    return render("page.html", page=page, alone=bool(source_of), body=writer.written(page.blocks))
