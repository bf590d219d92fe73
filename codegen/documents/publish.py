"""Put pages and figures together as a handbook in one format, or as a calculation sheet."""

import base64
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from headloss.catalogue.opening import by_kind, load
from headloss.common import blocks
from headloss.common.deviations import Series
from headloss.common.errors import InputError
from headloss.common.files import digest, replacing, update_folder
from headloss.common.reads import unnoted
from headloss.symbolic.definition.fluid_inputs import takes_water
from headloss.symbolic.definition.model import Definition

from . import latex
from .calculator import calculator, kernel_script
from .dossier import Dossier, Standing
from .drawing import drawing_figure
from .html import html, TEMPLATES
from .light_svg import light_svg
from .line_sheet import line_picture
from .markdown import markdown
from .measured_plots import comparison_figure
from .measured_sections import best_evidence, comparisons
from .model_page import ABOUT, index_page, model_page, TITLE
from .pictures import rendered, STYLE
from .plotting import curves_of, measured_on, plot_figure, published_points
from .report import Calculation, report_page

FORMATS = ("latex", "pdf", "html", "markdown")
MANIFEST = ".headloss-docs.json"
_OWN_PAGES = ("index", "readme", "handbook")


def _picture(figure: Figure, kind: str, content_digest: str) -> bytes:
    content = rendered(figure, kind, content_digest)
    return light_svg(content) if kind == "svg" else content


def _figures(
    dossier: Dossier, kind: str
) -> tuple[dict[str, bytes], list[tuple[str, dict[str, Any]]]]:
    """The files, and each plot's name and frame."""
    model, frames = dossier.model, []
    files = {f"figures/{model.name}-drawing.{kind}": _drawing(model, kind)} if model.drawing else {}
    with matplotlib.rc_context(STYLE):
        for number, plot in enumerate(model.plots, start=1):
            curves, points = curves_of(model, plot), published_points(plot, dossier.examples)
            measured = measured_on(plot, curves, dossier.measurements)
            figure, frame = plot_figure(model, plot, curves, points, measured)
            shown = (
                plot,
                [[f"{y:.4g}" for y in series.y[::40]] for series in curves],
                [f"{x:.6g} {y:.6g}" for x, y in points],
                *map(_shown, measured),
            )
            files[f"figures/{model.name}-plot{number}.{kind}"] = _picture(
                figure, kind, digest(repr(shown).encode())
            )
            frames.append((f"{model.name}-plot{number}", frame))
        for comparison in comparisons(dossier):
            files[f"figures/{comparison.name}.{kind}"] = _picture(
                comparison_figure(dossier, comparison.series),
                kind,
                digest(repr(list(map(_shown, comparison.series))).encode()),
            )
    return files, frames


def _shown(series: Series) -> list[str]:
    return [series.label, *(f"{r.name} {r.text} {r.shown} {r.outside}" for r in series.readings)]


def _drawing(model: Definition, kind: str) -> bytes:
    with matplotlib.rc_context(STYLE):
        shown = json.dumps(
            json.loads(
                json.dumps([vars(shape) for shape in model.drawing]),
                parse_float=lambda x: round(float(x), 6),
            )
        )
        return _picture(drawing_figure(model), kind, digest(shown.encode()))


def model_files(dossier: Dossier, form: str) -> dict[str, bytes]:
    """One model's share of the handbook."""
    model = dossier.model
    if model.name.lower() in _OWN_PAGES:
        raise InputError(f"a model named {model.name} would replace the handbook's own page")
    files, frames = _figures(dossier, "pdf" if form in ("latex", "pdf") else "svg")
    if form == "markdown":
        texts = {f"{model.name}.md": markdown(model_page(dossier))}
    elif form == "html":
        try:
            texts = {f"kernels/{model.name}.js": kernel_script(model)}
            markup = calculator(model, dossier.start, frames)
        except InputError as error:
            texts, markup = {}, f"<p>There is no calculator: {error}.</p>"
        texts[f"{model.name}.html"] = html(model_page(dossier, markup))
    else:
        texts = {
            f"fragments/{model.name}.tex": latex.fragment(model_page(dossier)),
            f"{model.name}.tex": latex.document(f"\\input{{fragments/{model.name}.tex}}\n"),
        }
    return files | {name: text.encode() for name, text in texts.items()}


def shared_files(standings: Sequence[Standing], form: str) -> dict[str, bytes]:
    models = [each.model for each in standings]
    if form == "markdown":
        texts = {"README.md": markdown(index_page(standings))}
    elif form == "html":
        texts = {
            name: (TEMPLATES / name).read_text("utf-8") for name in ("style.css", "calculator.js")
        }
        texts["index.html"] = html(index_page(standings))
        texts |= (
            {"kernels/water.js": kernel_script(load("water"))}
            if any(map(takes_water, models))
            else {}
        )
    else:
        texts = {
            "handbook.tex": latex.handbook(
                TITLE,
                ABOUT,
                {kind: [m.name for m in members] for kind, members in by_kind(models).items()},
                best_evidence(standings),
            )
        }
    return {name: text.encode() for name, text in texts.items()}


@dataclass(frozen=True)
class Published:
    entry: Path  # the file to open
    problem: str  # why there is no PDF
    kept: Sequence[Path]  # edited files, under their new names
    removed: Sequence[Path]


def write_handbook(folder: Path, files: dict[str, bytes], form: str) -> Published:
    """Files of an earlier run in the same format that are no longer made are removed."""
    problem = ""
    if form == "pdf":
        problem, pdf = _pdf(files, "handbook.tex")
        files = files | ({"handbook.pdf": pdf} if pdf else {})
    family = "latex" if form == "pdf" else form
    earlier, manifest_digest = _manifest(folder)
    others = {key: written for key, written in earlier.items() if key != family}
    shared = {name for written in others.values() for name in written}
    ours = {
        name: old
        for key, written in earlier.items()
        for name, old in written.items()
        if name in files or (key == family and name not in shared)
    }
    ours |= {
        name: old for name, old in earlier.get(family, {}).items() if name in files
    } | manifest_digest
    now = {name: digest(content) for name, content in sorted(files.items())}
    manifest = {
        key: {name: now.get(name, old) for name, old in written.items()}
        for key, written in others.items()
    } | {family: now}
    displaced = update_folder(
        folder,
        files | {MANIFEST: (json.dumps(manifest, indent=0, sort_keys=True) + "\n").encode()},
        ours,
    )
    entry = next(
        name
        for name in ("handbook.pdf", "handbook.tex", "index.html", "README.md")
        if name in files
    )
    return Published(folder / entry, problem, *displaced)


@unnoted()
def _manifest(folder: Path) -> tuple[dict[str, dict[str, str]], dict[str, str]]:
    """The digests of what earlier runs wrote, by format; and the manifest's own."""
    try:
        content = (folder / MANIFEST).read_bytes()
        return {key: dict(written) for key, written in json.loads(content).items()}, {
            MANIFEST: digest(content)
        }
    except (OSError, ValueError, TypeError, AttributeError):
        return {}, {}


def _pdf(files: dict[str, bytes], main: str) -> tuple[str, bytes]:
    """Why there is no PDF, or the PDF."""
    if (engine := latex.find_engine()) is None:
        return f"no TeX engine was found; {latex.INSTALL}", b""
    try:
        return "", latex.compiled(engine, files, main)[0]
    except latex.TexFailed as error:
        return str(error), b""


def _of_a_sheet(name: str, sheet: Calculation, kind: str) -> bytes:
    if not sheet.model.line:
        return _drawing(sheet.base, kind)
    with matplotlib.rc_context(STYLE):
        return _picture(line_picture(name, sheet.model, sheet.result, sheet.units), kind, "")


def write_report(path: Path, calculation: Calculation) -> None:
    """One file that stands alone. If a PDF cannot be made, the .tex is written beside its place."""
    kind = path.suffix.lower()
    if kind not in (".pdf", ".tex", ".html", ".md"):
        raise InputError(f"a report ends in .pdf, .tex, .html or .md, not {path.name}")
    page = report_page(calculation, with_drawing=kind in (".pdf", ".html"))
    source = latex.document(
        latex.fragment(report_page(calculation, with_drawing=False), numbered=False)
    ).encode()
    if kind == ".pdf":
        files = {"report.tex": latex.document(latex.fragment(page, numbered=False)).encode()}
        names = (block.name for block in page.blocks if isinstance(block, blocks.Figure))
        files |= {f"figures/{name}.pdf": _of_a_sheet(name, calculation, "pdf") for name in names}
        problem, content = _pdf(files, "report.tex")
        if problem:
            instead = path.with_suffix(".tex")
            update_folder(instead.parent, {instead.name: source}, {})
            raise InputError(f"wrote {instead} but no PDF: {problem}")
    elif kind == ".html":

        def embedded(name: str) -> str:
            encoded = base64.b64encode(_of_a_sheet(name, calculation, "svg")).decode()
            return f"data:image/svg+xml;base64,{encoded}"

        content = html(page, embedded).encode()
    else:
        content = source if kind == ".tex" else markdown(page).encode()
    with replacing(path) as file:
        file.write(content)
