"""Blocks as HTML: the body of a document's page, or a report in a notebook."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from html import escape

from .blocks import (
    Block,
    Bullets,
    Calculator,
    Code,
    Display,
    Figure,
    Heading,
    Inline,
    inlines,
    Line,
    Link,
    Math,
    Paragraph,
    PlainLine,
    Table,
    Verbatim,
)


@dataclass(frozen=True)
class HtmlWriter:
    """A guest in someone else's page, such as a notebook, has no style sheet to rely on."""

    is_guest: bool = False
    mathml: Callable[[str, bool], str] = lambda latex, displayed: escape(latex)
    source_of: Callable[[str], str] = str  # a figure's address, from its name

    def written(self, blocks: Iterable[Block]) -> str:
        return "\n".join(line for block in blocks for line in self._block(block))

    def _block(self, block: Block) -> Iterator[str]:
        match block:
            case Heading(text):
                yield self._element("h4" if self.is_guest else "h2", text)
            case PlainLine(""):
                pass
            case Paragraph(line, indent):
                tag = "pre" if isinstance(line, Verbatim) else "p"
                yield self._element(tag, line, self._style(f"margin-left: {indent}ch"))
            case Bullets(items):
                yield from ("<ul>", *(self._element("li", item) for item in items), "</ul>")
            case Display(latex, number, remark):
                yield self._element("p", remark, ' class="remark"')
                yield '<div class="equation">'
                yield f'<div class="scrolls">{self.mathml(latex, True)}</div>'
                yield f"<span>({number})</span></div>" if number else "</div>"
            case Table(header, rows) if header or rows:
                left = self._style("text-align: left")
                style = self._style("margin-left: 0; table-layout: auto")
                yield f'<div class="scrolls"><table{style}>'
                if header:
                    yield "<thead>" + self._row("th", header, f' scope="col"{left}') + "</thead>"
                yield from ("<tbody>", *(self._row("td", row, left) for row in rows), "</tbody>")
                yield "</table></div>"
            case Figure(name, caption, description):
                image = f'<img src="{escape(self.source_of(name))}" alt="{escape(description)}">'
                yield from ("<figure>", f'<div class="picture" id="{escape(name)}">{image}</div>')
                yield from (self._element("figcaption", caption), "</figure>")
            case Calculator(html):
                yield html

    def _style(self, rules: str) -> str:
        return f' style="{rules}"' if self.is_guest else ""

    def _row(self, tag: str, cells: Iterable[Line], attributes: str) -> str:
        return f"<tr>{''.join(self._element(tag, cell, attributes) for cell in cells)}</tr>"

    def _element(self, tag: str, line: Line, attributes: str = "") -> str:
        return f"<{tag}{attributes}>{''.join(map(self._inline, inlines(line)))}</{tag}>"

    def _inline(self, part: Inline) -> str:
        match part:
            case Math(latex):
                return self.mathml(latex, False)
            case Code(text):
                return self._element("code", text)
            case Link(text, page):
                return self._element("a", text, f' href="{escape(page)}.html"')
        return escape(part)


def as_html(blocks: Iterable[Block]) -> str:
    # The classes keep a notebook from typesetting what stands between two dollar signs.
    body = HtmlWriter(is_guest=True).written(blocks)
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{body}\n</div>'
