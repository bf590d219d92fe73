"""A model held against measurements. Expected figures are worked by hand from y = 2 x."""

import math

import pytest
from support import ROOT, SPRING

import headloss
from headloss.catalogue.opening import load, load_all
from headloss.verification.cases.reading import cases_for
from headloss.verification.measured.distance import measurements_for

VERIFY = "verify spring.py --target python --samples 5"


@pytest.fixture
def rig(tmp_path):
    def write(rows, head="", case="", columns='["x", "y"]'):
        (tmp_path / "spring.py").write_text(SPRING)
        table = f"columns = {columns}\nrows = {rows}\n" if rows else ""
        (tmp_path / "spring.rig.toml").write_text(
            f'format = 1\nmodel = "spring"\nsource = "Our rig"\nevidence = "measured"\n{head}\n'
            f"[[case]]\n{table}{case}\n"
        )
        return tmp_path / "spring.py"

    return write


def series_of(path):
    (series,) = measurements_for(load(path))
    return series


def flat(text):
    return " ".join(text.split())


def test_bias_is_the_mean_deviation_and_scatter_its_standard_deviation(rig):
    spread = series_of(rig([[11, 20], [6, 10], [13, 20]])).spread  # 10, 20 and 30 % high
    assert (spread.count, spread.relative) == (3, True)
    assert [spread.bias, spread.scatter, spread.lowest, spread.highest] == pytest.approx(
        [0.2, 0.1, 0.1, 0.3]
    )
    assert str(spread) == "bias +20 %, scatter 10 %, range +10 to +30 %, at 3 points"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[11, 20]], "off by +10 % at its one point."),
        ([[-11, -20], [-6, -10]], "bias -15 %, scatter 7.1 %"),  # the model lies below them
        ([[1, 0], [2, 3]], "bias +1.5 Pa, scatter 0.71 Pa"),
        ([[-1, -3], [2, 1]], "bias +2.0 Pa, scatter 1.4 Pa"),
        ([[0, 0], [11, 20]], "+10 % at its one point. Left out: 1 point"),
        ([[1, 2], [2, 4]], "bias 0 %, scatter 0 %"),
        ([[11, 20], [60, 240]], "one point. Outside the validity range: off by -50 %"),
        ([[60, 240]], "no point within the validity range"),
        ([[11, 20], [-200, 1]], "x > -100 does not hold"),
        ([[1, 1e-300], [1, 2]], "too far from it to compare"),
        ([[1, -1.7e308], [1, 1.7e308]], "Left out: 2 points"),
        ([[1e308, 1]], "too far from it to compare"),
    ],
)
def test_awkward_points_are_told_of_and_fail_nothing(cli, rig, rows, words):
    series = series_of(rig(rows))
    assert words in series.summary
    assert series.passed is None
    assert cli(f"{VERIFY} --json").json["passed"]


def test_units_of_columns_and_of_cells(rig):
    rows = '[[1100, 0.02], ["6 m", "0.1 mbar"], [100, ""]]'
    series = series_of(rig(rows, columns='["x [cm]", "y [kPa]"]'))
    assert [(r.measured, r.computed, r.shown) for r in series.readings] == [
        (20, 22, "0.022 kPa"),
        (10, 12, "0.12 mbar"),
    ]


def test_what_the_experimenters_subtracted_is_taken_from_the_model(rig):
    series = series_of(rig([[10, 8]], 'less = { y = "x" }'))
    assert (series.subject, series.spread.bias) == ("y less x", 0.25)


def test_without_a_tolerance_nothing_is_verified_against_it(cli, rig, tmp_path):
    path = rig([[10, 20], [10, 2000]])
    assert cases_for(load(path)) == []
    ran = cli(VERIFY)
    assert ran.status == 0
    for words in ("No published value tests", "only the kernels are checked", "neither passes"):
        assert words in flat(ran.out)
    (report,) = cli(f"{VERIFY} --json").json["models"]
    assert report["cases"] == []
    assert [point["passed"] for point in report["measurements"][0]["points"]] == [None, None]
    assert "measure" not in cli("audit spring.py --json").out.replace(str(tmp_path), "")
    assert cli("generate spring.py --target python --out k").status == 0
    assert "Our rig" not in (tmp_path / "k/certificate.json").read_text()


@pytest.mark.parametrize(
    ("rows", "tolerance", "problem"),
    [
        ([[10.5, 20], [9.5, 20]], '"5%"', ""),
        ([[10.51, 20]], '"5 %"', "off by +5.1 %, which is beyond the tolerance of 5 %"),
        ([[-10.51, -20]], '"±5%"', "off by -5.1 %"),
        ([[1, 0]], '"5%"', "a share of zero allows nothing"),
        ([[0, 0]], '"5%"', ""),
        ([[1, 0]], '{ y = "0.02 mbar" }', ""),
        ([[1.1, 0]], "{ y = 2 }", "off by +2.2 Pa"),
        ([[60, 100]], '"5%"', "the point is outside the validity range"),
        ([[-200, -400]], '"5%"', "the model refuses the point"),
        ([[1, 1]] * 9, '"5%"', "at 6 points more"),
    ],
)
def test_a_larger_deviation_than_the_tolerance_fails(rig, rows, tolerance, problem):
    report = headloss.verify(rig(rows, f"tolerance = {tolerance}"), target="python", samples=5)
    assert report.passed == report.models[0].measurements[0].passed == (not problem)
    assert problem in " ".join(report.models[0].problems)


def test_every_command_has_the_same_verdict(cli, rig, tmp_path):
    rig([[11, 20]], 'tolerance = "5%"')
    for line in (VERIFY, "audit spring.py", "generate spring.py --target python --out k"):
        ran = cli(line)
        assert ran.status == 1
        assert "beyond the tolerance of 5%" in flat(ran.out + ran.err)
    assert not (tmp_path / "k").exists()
    rig([[11, 20]], 'tolerance = "5%"', 'tolerance = "10%"')
    assert [cli(line).status for line in (VERIFY, "audit spring.py")] == [0, 0]


def test_a_known_disagreement_must_disagree(rig):
    head, case = 'tolerance = "5%"', 'disagrees = ["y"]'
    assert series_of(rig([[11, 20]], head, case)).passed
    assert "but within" in next(series_of(rig([[10, 20]], head, case)).problems())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        *(
            ({"head": f"tolerance = {bad}"}, 'tolerance: expected a share such as "5%"')
            for bad in ("5", "0.05", '"5"', '""', "true", '["5%"]', '"5 kPa"')
        ),
        *(({"head": f'tolerance = "{bad}%"'}, "above zero") for bad in ("0", "-5")),
        *(({"head": f'tolerance = "{bad}%"'}, "not a number") for bad in ("nan", "inf", "", "x")),
        ({"head": 'tolerance = "1e999%"'}, "too large"),
        ({"head": 'tolerance = { y = "2 m" }'}, "tolerance.y: "),
        ({"head": 'tolerance = { Y = "2" }'}, "did you mean y?"),
        ({"case": 'tolerance = { k = "2" }'}, "case 1.tolerance: unknown measured quantity"),
        ({"case": 'tolerence = "5%"'}, "did you mean tolerance?"),
        ({"case": 'disagrees = ["y"]'}, "no tolerance"),
        ({"case": 'values = { y = "2" }'}, "either values, or columns and rows"),
        ({"case": "inputs = { x = 1 }"}, "x is given twice"),
        ({"head": 'less = { y = "x + 1" }'}, "a product of quantities"),
        ({"head": 'less = { y = "q" }'}, "less: unknown quantity"),
        ({"rows": [[1, 2], [3]]}, "row 2: expected a list of 2"),
        ({"rows": "[[1, nan]]"}, "row 1.y: 'NaN' is not a number"),
        ({"rows": "[[1, true]]"}, "row 1.y: 'True' is not a number"),
        ({"rows": '[["", 2]]'}, "row 1.x: "),
        ({"rows": '[[1, "2 +- 0.1"]]'}, "give the value alone"),
        ({"rows": '[[1, ""]]'}, "nothing was measured"),
        ({"columns": '["x", "k"]'}, "nothing was measured"),
        ({"columns": '["x", "z"]'}, "columns: unknown quantity"),
        ({"columns": '["k", "y"]'}, "needs x"),
        ({"columns": '["x", 3]'}, "is not a name"),
        ({"columns": '["x", "y [kg]"]'}, "row 1.y: "),
    ],
)
def test_a_bad_file_is_refused_with_its_key(cli, rig, arguments, words):
    rig(**{"rows": [[1, 2]], **arguments})
    ran = cli(VERIFY)
    assert ran.status == 2
    assert "spring.rig.toml: " in ran.err
    assert words in ran.err


def test_only_measurements_have_a_tolerance(cli, rig, tmp_path):
    rig("", 'tolerance = "5%"', 'inputs = { x = 1 }\nvalues = { y = "2.1" }')
    file = tmp_path / "spring.rig.toml"
    file.write_text(file.read_text().replace('"measured"', '"published"'))
    assert 'only a file with evidence = "measured"' in cli(VERIFY).err


def test_show_tells_the_distance_or_that_nobody_knows(cli, rig):
    assert "nobody here knows" in flat(cli("show outlet_grid").out)
    rig([[11, 20]], 'label = "\\u001b[2Jrig"')
    assert "[2Jrig, y: off by +10 %" in (out := cli("show spring.py").out)
    assert "\x1b" not in out
    rig([[11, 22]])
    assert "off by 0 %" in cli("show spring.py").out
    rig([[11]])
    ran = cli("show spring.py")
    assert ran.status == 0
    assert "cannot be read" in flat(ran.out)


def test_the_stored_file(cli):
    stored = ROOT / "tests/stored"
    line = "verify --target python --samples 5 --json --cases"
    (report,) = cli(line, stored / "measured-valve.toml", stored / "valve.py").json["models"]
    assert report["passed"]
    assert {
        (each["label"], each["quantity"]): [point["difference"] for point in each["points"]]
        for each in report["measurements"]
    } == {
        ("single points", "dP"): pytest.approx([-1e3, -1e5]),
        ("rig", "dP"): pytest.approx([1e3, -1e3, -1e3]),
        ("rig", "V"): pytest.approx([40 / (9 * math.pi) - 1.4, 100 / (9 * math.pi) - 3.5]),
    }


def test_our_own_files_choose_no_tolerance_and_lose_no_point():
    found = [series for model in load_all([]) for series in measurements_for(model)]
    assert len(found) >= 18
    for series in found:
        assert series.passed is None
        assert series.spread
        assert not any(reading.refusal for reading in series.readings)


def test_the_rough_bend_is_30_to_45_percent_below_hofmanns():
    (rough,) = (s for s in measurements_for(load("rounded_bend")) if s.label == "Hofmann, rough")
    assert [rough.spread.lowest, rough.spread.highest] == pytest.approx([-0.45, -0.3], abs=0.005)


def test_a_version_of_our_model_may_lack_what_our_measurements_name(tmp_path):
    source = (ROOT / "symbolic/models/bend/rounded_bend.py").read_text()
    (tmp_path / "rounded_bend.py").write_text(source.replace('"r_ratio"', '"ratio"'))
    assert measurements_for(load(tmp_path / "rounded_bend.py")) == []


def test_no_share_is_taken_of_a_temperature_in_celsius(cli, rig, tmp_path):
    def thermometer(head):
        path = rig([[150, 25]], head, "inputs = { k = 2 }", '["x", "y [degC]"]')
        path.write_text(SPRING.replace('"pressure loss", "Pa"', '"temperature", "K"'))
        return path

    assert series_of(thermometer("")).spread_outside.bias == pytest.approx(300 - 298.15)
    assert series_of(thermometer('tolerance = { y = "3.6 degF" }')).passed
    assert series_of(thermometer('tolerance = { y = "1.8 degC" }')).passed is False
    thermometer('tolerance = "5%"')
    assert "a share of 25 degC depends on where the scale starts" in cli(VERIFY).err
