"""A comparison as one HTML file that needs no other."""

import base64
import re
from collections.abc import Sequence
from html import escape
from pathlib import Path
from xml.etree import ElementTree

from headloss.common.blocks import Block
from headloss.common.blocks_as_html import HtmlWriter
from headloss.common.errors import InputError
from headloss.common.files import replacing

from .plot import as_png, Plotted

_STYLE = (
    "body { font: 15px/1.45 system-ui, sans-serif; max-width: 62em; margin: 2em auto; "
    "padding: 0 1em } h1 { font-size: 1.3em } img { max-width: 100%; max-height: 28em } "
    "table { boundary-collapse: collapse; margin: 1em 0 } td:first-child { white-space: nowrap } "
    "td, th { boundary-top: 1px solid #ddd; padding: .3em 1.2em .3em 0; vertical-align: top }"
)
_MATHML = re.findall(
    r"\w+",
    "math mrow mi mn mo mtext mspace mstyle mfrac msqrt mroot msub msup msubsup mover munder "
    "munderover mtable mtr mtd mpadded mphantom menclose",
)
_ACTIVE = {"href", "style", "src"}


def require_html(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"a report is an HTML page, so its name must end in .html, unlike {path}")


def _typeset(latex: str, displayed: bool) -> str:
    """Someone else's LaTeX. The converter passes markup on, so only plain MathML is kept."""
    from headloss.codegen.documents.html import mathml

    try:
        text = str(mathml(latex.replace("<", r"\lt ").replace(">", r"\gt "), displayed))
        elements = list(ElementTree.fromstring(text).iter())
    except Exception:  # it has no common class of errors
        elements = []
    is_plain = all(x.tag in _MATHML and not _ACTIVE & x.attrib.keys() for x in elements)
    is_plain = is_plain and not any(key.startswith("on") for x in elements for key in x.attrib)
    return text if elements and is_plain else f"<code>{escape(latex)}</code>"


def write_page(path: Path, headline: str, blocks: Sequence[Block], plot: Plotted | None) -> None:
    require_html(path)
    picture = base64.b64encode(as_png(plot)).decode() if plot else ""
    about = "The error at each point, and where the points lie"
    page = (
        f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{escape(headline)}</title>'
        f"<style>{_STYLE}</style>\n<h1>{escape(headline)}</h1>\n"
        + f'<img alt="{about}" src="data:image/png;base64,{picture}">\n' * bool(plot)
        + f"{HtmlWriter(True, _typeset).written(blocks)}\n</html>\n"
    )
    with replacing(path) as file:
        file.write(page.encode())
