"""The handbook and calculation sheets, in each format."""

import json
import re
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import pytest
from markdown_it import MarkdownIt
from support import few_or_all, ORIFICE, ORIFICE_ARGUMENTS, require_tool, ROOT

import headloss
from headloss.catalogue.opening import load
from headloss.codegen.documents import latex
from headloss.symbolic.built_ins import built_in_names

TEXT = r"50% & more_ \input{x} <script>alert(1)</script> $x$ #1 *b* [a](b) `c` | {{7}} ~^ é λ"
HOSTILE = f"""from headloss.language import *
text = {TEXT!r}
x, z = Quantity("x", "x", text, "m"), Quantity("z", "z", text)
model = Model("mine", title=text, description=text + " 水", source=text, kind=text)
model.input(x)
model.possible(x > 0, reason=text)
model.sample(x, 1, 2)
with model.branch(text, x > 0):
    model.define(z, sum((n + 0.123456) * (x / x) ** n for n in range(1, 11)), text)
model.note(text)
model.claim(z > 0, note=text)
"""


def compile_cleanly(folder, main):
    files = {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}
    pdf, log = latex.compiled(require_tool("pdflatex"), files, main)
    assert not re.findall(r"Overfull.*|.*undefined.*|Missing character.*|.*multiply.defined.*", log)
    text = subprocess.run(
        [require_tool("pdftotext"), "-", "-"], input=pdf, capture_output=True, check=True
    )
    stranded_heading = r"\n(Symbols|Reference values|Plots|Audit|Strength of evidence)\s+\d+\s*\f"
    assert not re.findall(stranded_heading, text.stdout.decode())
    return " ".join(text.stdout.decode().split())


class Content(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.text, self.tags = "", []
        self.feed(markup)

    def handle_data(self, data):
        if self.cdata_elem == "script":  # the calculator's settings, which hold the rules' words
            data = json.dumps(json.loads(data), ensure_ascii=False).replace("\\\\", "\\")
        self.text += data

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))


@pytest.mark.slow
@pytest.mark.xdist_group("handbook")
def test_the_whole_handbook_builds_with_no_overfull_line(cli, tmp_path, with_proofs):
    require_tool("pdflatex")
    assert cli("docs --out book").status == 0
    text = compile_cleanly(tmp_path / "book", "handbook.tex")
    assert all(f"Model {name}." in text for name in built_in_names())
    assert all(
        words in text
        for words in ("Contents", "16.38993", "31.00722", "not exercised", "disagrees")
    )
    assert "Thick-edged grid" in compile_cleanly(tmp_path / "book", "thick_grid.tex")


@pytest.mark.xdist_group("handbook")
@few_or_all("model", "sharp_entrance", "")
def test_the_committed_handbook_is_current(cli, tmp_path, with_proofs, model):
    """Figures are compared by the digest of what they show; how they are drawn may vary.

    So may whether a proof of the audit ends in its time, and test_audit.py holds those verdicts.
    """

    def content(folder):
        figures = {
            p.name: re.search(r"<desc>(\w+)", p.read_text("utf-8"))[1]
            for p in folder.glob(f"figures/{model}*")
        }
        pages = {path.name: path.read_text("utf-8") for path in folder.glob(f"{model}*.md")}
        timed = re.compile(r"(?m)\| (proved|tested)\b[^|]*\|$")
        return figures | {name: timed.sub("| holds |", text) for name, text in pages.items()}

    assert cli(f"docs {model} --format markdown --out book").status == 0
    assert content(tmp_path / "book") == content(ROOT / "docs" / "handbook"), (
        "run: headloss docs --format markdown --out docs/handbook"
    )


def test_a_users_text_stays_text_in_latex(cli, tmp_path):
    Path("mine.py").write_text(HOSTILE, "utf-8")
    require_tool("pdflatex")
    assert cli("docs mine.py --format pdf --out book").status == 0
    assert (tmp_path / "book/handbook.pdf").read_bytes().startswith(b"%PDF")
    assert TEXT[:-4].replace(" ", "") in compile_cleanly(tmp_path / "book", "handbook.tex").replace(
        " ", ""
    )


@pytest.mark.parametrize("form", ["html", "markdown"])
def test_a_users_text_stays_text_on_the_web(cli, tmp_path, form):
    Path("mine.py").write_text(HOSTILE, "utf-8")
    assert cli(f"docs mine.py --format {form} --out book").status == 0
    for page in [*tmp_path.glob("book/*.html"), *tmp_path.glob("book/*.md")]:
        text = page.read_text("utf-8")
        content = Content(
            MarkdownIt("gfm-like", {"linkify": False}).render(text) if form == "markdown" else text
        )
        assert content.text.count(TEXT) == content.text.count("more_") >= 2
        assert all(more.keys() & {"src", "type"} for tag, more in content.tags if tag == "script")
        assert not {"img", "em"} & {tag for tag, _ in content.tags}


def test_with_no_engine_the_tex_is_written_and_the_message_says_what_to_install(
    cli, tmp_path, monkeypatch
):
    monkeypatch.setattr(latex, "find_engine", lambda: None)
    for line, file in (
        ("docs sharp_entrance --format pdf --out book", "book/handbook.tex"),
        (f"calc thick_orifice {ORIFICE_ARGUMENTS} --report r.pdf", "r.tex"),
    ):
        ran = cli(line)
        assert ran.status != 0
        assert "install TeX Live" in ran.err
        assert (tmp_path / file).exists()


def test_tex_can_run_no_command(tmp_path):
    source = latex.document(rf"x\immediate\write18{{touch {tmp_path}/ran}}").encode()
    assert (
        "restricted" not in latex.compiled(require_tool("pdflatex"), {"a.tex": source}, "a.tex")[1]
    )
    assert not (tmp_path / "ran").exists()


def test_formats_share_a_folder_and_the_users_files_are_left(cli, tmp_path):
    for form in ("markdown", "html", "markdown"):
        assert cli(f"docs sharp_entrance --format {form} --out book").status == 0
    assert (tmp_path / "book/index.html").exists()
    (tmp_path / "book/mitre_bend.md").write_text("mine")
    assert cli("docs mitre_bend --format markdown --out book").status == 2
    assert (tmp_path / "book/mitre_bend.md").read_text() == "mine"


@pytest.mark.parametrize("kind", ["pdf", "tex", "html", "md"])
def test_a_calculation_sheet(cli, tmp_path, kind):
    if kind == "pdf":
        require_tool("pdflatex")
    ran = cli(
        "calc thick_orifice d=70.3mm d_o=35mm+-0.1mm t=100mm Q=0.2L/s "
        f"T=20degC --json --report sheet.{kind}"
    )
    path = tmp_path / f"sheet.{kind}"
    if kind == "pdf":
        text = subprocess.run(
            [require_tool("pdftotext"), path, "-"], capture_output=True, text=True
        ).stdout
    else:
        text = (
            compile_cleanly(tmp_path, "sheet.tex")
            if kind == "tex"
            else Content(path.read_text("utf-8")).text
        )
    expected = [f"{ran.json['outputs'][key]:.7g}" for key in ("K", "f_o", "lam")]
    expected += [
        "70.3mm",
        "long bore",
        "outside the validity range",
        "dominates",
        "Rennels",
        load("thick_orifice").digest,
    ]
    assert [
        words for words in expected if words.replace(" ", "") not in "".join(text.split())
    ] == []


def test_models_and_results_show_as_mathematics_in_jupyter(tmp_path):
    shown = [
        headloss.model("thick_orifice")._repr_latex_(),
        headloss.kernel("thick_orifice")(**ORIFICE)._repr_latex_(),
    ]
    assert r"\lambda = 1 + 0.622" in shown[0]
    assert r"K &= 31.00722" in shown[1]
    (tmp_path / "a.tex").write_text(latex.document(shown[1]))
    assert "31.00722" in compile_cleanly(tmp_path, "a.tex")


def test_a_worked_example_credits_the_source_with_published_values_only(cli, tmp_path):
    assert cli("docs sharp_orifice_discharge sharp_discharge --format markdown --out b").status == 0
    own = (tmp_path / "b/sharp_orifice_discharge.md").read_text("utf-8")
    assert "The self-computed value is 2.642198603." in own
    assert "The source has" not in own
    assert "The source has" in (tmp_path / "b/sharp_discharge.md").read_text("utf-8")


def test_a_page_claims_no_accuracy_where_doubles_cannot_judge(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        """from headloss.language import *
x, z = Quantity("x", "x", "an angle"), Quantity("z", "z", "a ratio")
model = Model("mine")
model.input(x)
model.sample(x, 1e14, 1e15)
model.define(z, sin(x / 3))"""
    )
    assert cli("docs mine.py --format markdown --out pages").status == 0
    page = " ".join((tmp_path / "pages/mine.md").read_text("utf-8").split())
    assert "That does not verify it" in page
    assert "stays within its error bound" not in page
