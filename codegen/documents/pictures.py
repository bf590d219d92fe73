"""What drawings and plots share: labels, and files that are the same from run to run."""

import io
from functools import lru_cache
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser

from headloss.common.wrapping import one_line
from headloss.symbolic.definition.model import Symbol

from ..typesetting.escaping import symbol_latex

STYLE: dict[Any, Any] = {
    "svg.hashsalt": "headloss",
    "mathtext.fontset": "cm",
    "font.size": 9,
}


def plain_label(text: str) -> str:
    return one_line(text).replace("$", r"\$")


@lru_cache(maxsize=1024)
def label_for(symbol: Symbol) -> str:
    """Matplotlib knows less LaTeX than TeX does; the name stands for what it cannot set."""
    label = f"${symbol_latex(symbol)}$"
    try:
        MathTextParser("path").parse(label)
    except ValueError:
        return symbol.name
    return label


def rendered(figure: Figure, kind: str, content_digest: str) -> bytes:
    """As `svg` or `pdf`. The digest of what it shows lets a check ignore how it was drawn."""
    metadata = (
        {"Date": None, "Description": content_digest} if kind == "svg" else {"CreationDate": None}
    )
    with matplotlib.rc_context(STYLE):
        figure.savefig(file := io.BytesIO(), format=kind, metadata=metadata)
    return file.getvalue()
