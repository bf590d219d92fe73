"""Measurements in the handbook, on its plots and on calculation sheets."""

import re

import pytest
from support import require_tool, SPRING

from headloss.catalogue.opening import load
from headloss.codegen.documents.measured_plots import comparison_figure
from headloss.codegen.documents.plotting import curves_of, measured_on
from headloss.publishing.gathering import gather, standing_of
from headloss.verification.measured.distance import measurements_for

HOSTILE = r"_<script>x</script> 50% & \input{x} $a | *b*"


@pytest.fixture
def rig(tmp_path):
    def write(*cases, head='source = "Our rig"'):
        (tmp_path / "spring.py").write_text(SPRING)
        (tmp_path / "spring.rig.toml").write_text(
            f'format = 1\nmodel = "spring"\nevidence = "measured"\n{head}\n'
            + "".join(f'[[case]]\ncolumns = ["x", "y"]\n{case}\n' for case in cases)
        )
        return load(tmp_path / "spring.py")

    return write


def test_a_page_and_the_index_give_bias_and_scatter(cli, rig, tmp_path):
    rig("rows = [[11, 20], [6, 10], [13, 20], [60, 240], [-200, 1]]")
    assert cli("docs spring.py --format markdown --out site").status == 0
    page = (tmp_path / "site/spring.md").read_text()
    assert "| 3 | +20 % | 10 % | +10 to +30 % |" in page
    for words in ("outside validity", "Left out: 1 point", "No published value tests"):
        assert words in page
    assert (tmp_path / "site/figures/spring-measured1.svg").is_file()
    row = "| measured | none | Our rig (3) | +20 ± 10 % |"
    assert row in (tmp_path / "site/README.md").read_text()


def test_the_figure_shows_each_point_and_its_deviation(rig):
    dossier = gather(rig("rows = [[11, 20], [6, 10]]"))
    above, below = comparison_figure(dossier, dossier.measurements).axes
    assert [line.get_xydata().tolist() for line in above.lines] == [
        [[11, 22], [6, 12]],
        [[11, 20], [6, 10]],
    ]
    points, bias, _ = (list(line.get_ydata()) for line in below.lines)
    assert (points, bias) == (pytest.approx([10, 20]), pytest.approx([15, 15]))


def test_an_experiment_goes_on_a_plot_only_if_a_curve_has_its_conditions(rig):
    rows = "rows = [[10, 25], [30, 50], [45, 80]]"
    model = rig(f'name = "same"\n{rows}', f'name = "stiffer"\ninputs = {{ k = 3 }}\n{rows}')
    (plot,) = model.plots
    shown = measured_on(plot, curves_of(model, plot), measurements_for(model))
    assert [series.label for series in shown] == ["same"]


@pytest.mark.parametrize("rows", ["[[0, 0]]", "[[-200, 1]]", "[[60, 0]]", "[[1, -2], [1, 0]]"])
def test_awkward_points_are_drawn_or_told_of(cli, rig, tmp_path, rows):
    model = rig(f"rows = {rows}")
    assert cli("docs spring.py --format html --out site").status == 0
    page = (tmp_path / "site/spring.html").read_text()
    assert "Our rig" in page
    assert all((tmp_path / "site" / name).is_file() for name in re.findall(r'src="(.+?)"', page))
    assert standing_of(model).best == ("measured" if "-2]" in rows else "none")


def test_the_text_of_a_file_stays_text(cli, rig, tmp_path):
    rig(
        f"name = '{HOSTILE}'\nrows = [[11, 20], [6, 10]]",
        head=f"source = '{HOSTILE}'\nnote = '{HOSTILE}'",
    )
    assert cli("docs spring.py --format html --out site").status == 0
    assert cli("calc spring.py x=1 --report site/sheet.html").status == 0
    for name in ("spring", "index", "sheet"):
        page = (tmp_path / f"site/{name}.html").read_text()
        assert "&lt;script&gt;x" in page
        assert "<script>x" not in page
    require_tool("pdflatex")
    assert cli("docs spring.py --format pdf --out book").status == 0


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("calc rounded_bend d=0.1 r=0.2 alpha=90 Q=0.02 T=293", "bias -38 %, scatter 6.3 %"),
        ("solve mitre_bend --for alpha K=0.5 d=0.1 Q=0.02 T=293", "Schubart, rough"),
        ("calc sharp_discharge d=0.1 Q=0.02 T=293", "nobody here knows"),
    ],
)
def test_a_sheet_says_how_far_its_model_is_from_measurement(cli, tmp_path, line, words):
    assert cli(f"{line} --report sheet.md").status == 0
    assert words in (tmp_path / "sheet.md").read_text()


def test_the_best_evidence_counts_only_values_that_are_met():
    standing = standing_of(load("sharp_contraction"))
    assert (standing.best, standing.missed) == ("published", 1)
    assert standing.met == {"published": 5, "peer-computed": 2}


def test_experiments_beyond_the_markers_share_one(rig):
    dossier = gather(rig(*(f'name = "run {n}"\nrows = [[{n}, 5]]' for n in range(1, 10))))
    figure = comparison_figure(dossier, dossier.measurements)
    assert figure.legends[0].get_texts()[-1].get_text() == "3 more"
    assert list(figure.axes[0].lines[-1].get_xdata()) == [7, 8, 9]
