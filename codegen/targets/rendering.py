"""Templates, and users' text made harmless in them."""

import re
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from headloss.common.wrapping import one_line


@lru_cache(4096)
def comment_text(text: str) -> str:
    """Free text made harmless inside any comment or docstring: one line of plain ASCII."""
    text = unicodedata.normalize("NFKD", one_line(text).replace("§", "section "))
    text = "".join(c if c.isascii() else _spelt_out(c) for c in text).replace("\\", "/")
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text).replace('"', "'")


def _spelt_out(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    return (
        ""
        if unicodedata.combining(character)
        else {"°": "deg", "−": "-", "–": "-"}.get(character, "?")
    )


@cache
def _environment() -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        undefined=jinja2.StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["lookup"] = lambda key, table: table[key]
    return environment


def render_template(template: str, /, **values: object) -> str:
    return str(_environment().get_template(f"{template}.jinja").render(**values))
