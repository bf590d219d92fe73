"""A heading, a table header and the first row stay together and in order at the end of a page."""

import re
import subprocess

import pytest
from support import require_tool

from headloss.codegen.documents import latex
from headloss.common.blocks import Heading, Page, Paragraph, Table


@pytest.mark.parametrize("between", [[], [Paragraph(["Preface"])]], ids=["direct", "after text"])
@pytest.mark.parametrize("first", ["First", "First" + " word" * 20], ids=["low", "tall"])
def test_a_table_at_the_foot_of_a_page(between, first):
    rows = [[[first], ["1"]], *([["more"], ["2"]] for _ in range(14))]
    table = Table(("Header", "Value"), rows, (0.3, 0.7))
    pages = [
        latex.fragment(
            Page(
                "p", "Start", [*[Paragraph(["filler"])] * lines, Heading("Title"), *between, table]
            ),
            numbered=False,
        )
        for lines in range(28, 48)
    ]
    source = latex.document("\\clearpage\n".join(pages)).encode()
    pdf, _ = latex.compiled(require_tool("pdflatex"), {"main.tex": source}, "main.tex")
    command = [require_tool("pdftotext"), "-layout", "-", "-"]
    text = subprocess.run(command, input=pdf, capture_output=True, check=True).stdout.decode()
    for section in text.split("Start")[1:]:
        assert re.findall("Title|Header|First", section)[:3] == ["Title", "Header", "First"]
        assert "\f" not in section[section.index("Title") : section.index("First")]
    assert text.count("Start") == len(pages)
