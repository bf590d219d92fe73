"""A line list as a model, against sums made with the fluids library and Crane's examples."""

import json
import math

import fluids
import pytest
from support import require_target

import headloss

RHO, NU, EPS, G = 998.2, 1.004e-6, 4.5e-5, 9.80665
FLUID = f"rho={RHO} nu={NU} eps={EPS}"
LINE = """\
tag,component,count,d [mm],L [m],r [mm],alpha [deg],K,d_o [mm],d_b [mm],q,rise [m]
in,sharp_entrance,,77.9,,,,,,,,
run,straight_pipe,,,120,,,,,,,8
elbows,rounded_bend,6,,,117,90,,,,,
V-1,gate_valve,2,,,,,,,,,
T-1,dividing_tee,,,,,,,,50,0.25,
RO-1,sharp_orifice,,,,,,,45,,,
reducer,sharp_contraction,,52.5,,,,,,,,
strainer,fixed_loss,,,,,,2.0,,,,-1
out,sharp_discharge,,,,,,,,,,
"""


def dynamic(Q, d):
    return RHO * (Q / (math.pi * d * d / 4)) ** 2 / 2


def fully_rough(d):
    """Crane's f_T by his own equation, for clean steel of 0.00015 ft. fluids has a fit instead."""
    return 0.25 / math.log10(0.00015 * 0.3048 / d / 3.7) ** 2


def losses(Q, d_o=0.045):
    d, small, onward = 0.0779, 0.0525, 0.75 * Q
    f = fluids.Colebrook(4 * Q / (math.pi * d * NU), EPS / d)
    beta = d_o / d  # fluids lacks Rennels' sharp orifice in this form, so it is written out
    jet = 1 + 0.622 * (1 - 0.215 * beta**2 - 0.785 * beta**5)
    upstream = [
        fluids.entrance_sharp(),
        f * 120 / d,
        6 * fluids.bend_rounded(d, 90, fd=f, rc=0.117, method="Rennels"),
        2 * fluids.K_gate_valve_Crane(d, d, 0, fd=fully_rough(d)),
        fluids.K_run_diverging_Crane(d, 0.05, onward, 0.25 * Q),
    ]
    return [
        *(K * dynamic(Q, d) for K in upstream),
        (0.0696 * (1 - beta**5) * jet**2 + (jet - beta**2) ** 2) * dynamic(onward, d_o),
        *(K * dynamic(onward, small) for K in (fluids.contraction_sharp(d, small), 2, 1)),
    ]


@pytest.fixture
def calc(cli, write):
    def calculated(text, values=f"Q=0.005 {FLUID}", command="calc"):
        run = cli(f"{command} {write(text)} {values} --json")
        assert run.status == 0, run.err
        return json.loads(run.out)

    return calculated


def test_each_row_and_the_totals_agree_with_an_independent_sum(calc):
    found, expected = calc(LINE, f"Q=0.005 P=3e5 {FLUID}"), losses(0.005)
    assert [row["dP"] for row in found["rows"]] == pytest.approx(expected, rel=1e-12)
    assert sum(row["share"] for row in found["rows"]) == pytest.approx(1, rel=1e-14)
    totals = [found["outputs"][key] for key in ("dP", "H_static", "H_pump", "P_out")]
    due = [sum(expected), 7, 7 + sum(expected) / RHO / G, 3e5 - sum(expected) - 7 * RHO * G]
    assert totals == pytest.approx(due, rel=1e-12)
    after_the_run = 3e5 - sum(expected[:2]) - 8 * RHO * G - dynamic(0.005, 0.0779)
    assert found["rows"][1]["P"] == pytest.approx(after_the_run, rel=1e-12)


def test_its_kernel_and_a_cell_as_the_unknown(write):
    line, fluid = write(LINE), {"rho": RHO, "nu": NU, "eps": EPS}
    kernel = headloss.kernel(line, "dP")
    assert kernel(Q=[0, 0.005], **fluid).dP == pytest.approx([0, sum(losses(0.005))], rel=1e-12)
    wanted = sum(losses(0.005, d_o=0.03))
    assert headloss.solve(line, "RO-1.d_o", dP=wanted, Q=0.005, **fluid) == pytest.approx([0.03])


def test_it_exports_to_c_and_passes_the_self_test(write, tmp_path):
    require_target("c")
    assert headloss.generate(write(LINE), target="c", out=tmp_path / "out", outputs="dP")


def test_cranes_example_7_19(calc):
    """He finds 137 gal/min, with coefficients for the entrance and contraction that are his own."""
    table = """\
component,d [in],L [ft],K
fixed_loss,3.068,,0.5
fixed_loss,,,1.08
gate_valve,,,
straight_pipe,,10,
sharp_contraction,2.067,,
straight_pipe,,20,
sharp_discharge,,,
"""
    water = "rho=62.364lb/ft3 mu=1.1cP eps=0.0018in"
    flow = calc(table, f"--for Q dH=11.5ft {water}", "solve")["inputs"]["Q"] / 6.30901964e-5
    assert flow == pytest.approx(137, abs=1)


def test_a_value_fills_only_what_rows_leave_empty(calc):
    table = "component,d [mm],L,beta\nstraight_pipe,50,10,\nstraight_pipe,,,\n"
    table += "ball_valve,,,\nball_valve,,,1\n"
    first, second, reduced, full = calc(table, f"L=30 beta=0.8 Q=0.005 {FLUID}")["rows"]
    assert second["dP"] == pytest.approx(3 * first["dP"], rel=1e-14)
    assert full["K"] == pytest.approx(3 * fully_rough(0.05), rel=1e-12)
    assert reduced["K"] > 5 * full["K"]


def test_an_empty_cell_can_be_the_unknown(calc):
    table = "tag,component,d [mm],K\nHV/1,fixed_loss,50,\n"
    found = calc(
        table, f"--for HV/1.K dP={4 * dynamic(0.005, 0.05)} Q=0.005 rho={RHO} nu={NU}", "solve"
    )
    assert found["inputs"]["HV_1_K"] == pytest.approx(4, rel=1e-12)


def test_flows_join_and_change(calc):
    table = "component,d,d_b,q,K,Q\njoining_tee,0.1,0.1,0.2,,\n"
    table += "fixed_loss,,,,1,\nfixed_loss,,,,1,0.002\n"
    rows = calc(table, f"Q=0.008 rho={RHO} nu={NU}")["rows"]
    tee = fluids.K_run_converging_Crane(0.1, 0.1, 0.008, 0.002)
    due = [tee * dynamic(0.01, 0.1), dynamic(0.01, 0.1), dynamic(0.002, 0.1)]
    assert [row["dP"] for row in rows] == pytest.approx(due, rel=1e-12)


def test_a_change_of_diameter_needs_a_fitting(calc):
    table = "tag,component,d [mm],L\na,straight_pipe,80,1\n{}b,straight_pipe,50,1\n"
    notes = [calc(table.format(row))["warnings"] for row in ("", "c,sharp_contraction,,\n")]
    assert [
        any("80 mm in row 2 (a) to 50 mm in row 3 (b)" in n for n in each) for each in notes
    ] == [True, False]


def test_a_users_model_is_a_component(calc, write):
    write(
        "from headloss.language import Model, Quantity\n"
        "from headloss.quantities import dH, G\n"
        'c = Quantity("c", "c", "resistance")\n'
        'model = Model("cooler")\nmodel.input(G, c)\nmodel.define(dH, c * G**2)\n',
        "cooler.py",
    )
    found = calc("component;d [mm];c\ncooler.py;50;0,25\n", f"Q=0.005 rho={RHO} nu={NU}")
    assert found["outputs"]["dH"] == pytest.approx(0.25 * (0.005 * RHO) ** 2, rel=1e-14)


def test_a_list_gives_totals_for_each_line(cli, write):
    table = "Line No.,component,d [mm],K,Q [L/s]\nL-1,fixed_loss,50,1,2\n"
    table += ",fixed_loss,,2,\nL-2,fixed_loss,80,5,\n"
    run = cli(f"calc {write(table)} Q=0.01 rho={RHO} nu={NU} --json")
    totals = {each["line"]: each["outputs"]["dP"] for each in json.loads(run.out)["lines"]}
    assert totals == pytest.approx(
        {"L-1": 3 * dynamic(0.002, 0.05), "L-2": 5 * dynamic(0.01, 0.08)}
    )
    assert float(headloss.oracle("line.csv:L-1")(rho=RHO, nu=NU).dP) == pytest.approx(totals["L-1"])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("x,valve,,50,,,", "row 3 (x): unknown model 'valve'; did you mean"),
        ("x,sharp_orifice,,50,,,60", "row 3 (x): the hole must be smaller"),
        ("x,straight_pipe,,50,,,", "empty in row 3 (x)"),
        ("x,straight_pipe,,50,1,2,", "row 3 (x): straight_pipe has no use for 'K'"),
        ("x,straight_pipe,,50,long,,", "row 3 (x): L:"),
        ("x,straight_pipe,,50,3kg,,", "row 3 (x): L=3 kg"),
        ("x,fixed_loss,1.5,50,,1,", "row 3 (x): count must be a whole number"),
        ("x,sharp_contraction,2,40,,,", "row 3 (x): what changes the diameter"),
        ("x,sharp_contraction,,60,,,", "row 3 (x): a contraction must narrow"),
        ("x,water,,,,,", "row 3 (x): water is no component"),
        ("x,,,50,10,,", "row 3 (x)"),
    ],
)
def test_a_fault_names_its_row(cli, write, row, cause):
    table = f"tag,component,count,d [mm],L,K,d_o [mm]\na,fixed_loss,,50,,1,\n{row}\n"
    run = cli(f"calc {write(table)} Q=0.005 rho={RHO} nu={NU}")
    assert run.status == 2 and cause in " ".join(run.err.split())


def test_its_sheet_has_the_title_block_the_units_and_the_system_curve(cli, write, tmp_path):
    values = f"Q=18m3/h {FLUID} --units dP=kPa --report sheet.html"
    assert cli(f"calc {write(LINE)} {values} --revision B --project", "<b>A & B</b>").status == 0
    page = (tmp_path / "sheet.html").read_text("utf-8")
    assert "&lt;b&gt;A &amp; B&lt;/b&gt;" in page and page.count("data:image/svg+xml") == 2
    half = 7 + sum(losses(0.0025)) / RHO / G
    assert f"<td>{half:.4g}</td>" in page
    cli(f"calc line.csv {values.replace('html', 'md')}")
    step = rf"{losses(0.005)[1] / 1000:.7g}\,\mathrm{{kPa}}"
    assert all(
        part in (tmp_path / "sheet.md").read_text("utf-8")
        for part in (step, r"18\,\mathrm{m^{3}/h}")
    )
