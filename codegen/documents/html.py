"""The HTML writer. Mathematics is MathML, which browsers draw with no script and no network."""

import re
from collections.abc import Callable
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import jinja2
from latex2mathml.converter import convert
from markupsafe import Markup

from ..typesetting.blocks import (
    Bullets,
    Display,
    Figure,
    Heading,
    Link,
    Math,
    Page,
    Paragraph,
    Table,
)

TEMPLATES = Path(__file__).parent / "templates"


@lru_cache(maxsize=4096)
def mathml(latex: str, display: bool = False) -> Markup:
    # The converter knows arrays, but neither `aligned` nor the spacing of rows.
    latex = latex.replace(r"\begin{aligned}", r"\begin{array}{rl}").replace("[2ex]", "")
    text = convert(latex.replace("{aligned}", "{array}"), display="block" if display else "inline")
    text = text.replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")
    return Markup(re.sub(r"<mo>(?=&#x0002F;)", '<mo stretchy="false" lspace="0" rspace="0">', text))


def _is_a(kind: type, value: object) -> bool:
    return isinstance(value, kind)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    tests: dict[str, Any] = environment.tests
    for kind in (Bullets, Display, Figure, Heading, Link, Math, Paragraph, Table):
        tests[kind.__name__.lower()] = partial(_is_a, kind)
    return environment


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(mathml=mathml, **values)


def html(page: Page, source_of: Callable[[str], str] | None = None) -> str:
    """A page of the site; or, given the address of each figure, a file that stands alone."""
    addresses = source_of or "figures/{}.svg".format
    return render("page.html", page=page, alone=bool(source_of), source_of=addresses)
