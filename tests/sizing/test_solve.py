import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import formula, ORIFICE, x, z

import headloss
from headloss.catalogue.opening import load
from headloss.language import Model, Piecewise, Quantity
from headloss.symbolic.oracle.point import evaluate

pytestmark = pytest.mark.filterwarnings("ignore::headloss.ValidityWarning")
PLATE = "d=70.3mm Q=5L/s T=20degC"


def test_sizing_a_bore(cli):
    result = cli(f"solve thick_orifice --for d_o dP=0.25bar t=7mm {PLATE} --json").json
    again = cli(f"calc thick_orifice d_o={result['inputs']['d_o']} t=7mm {PLATE} --json").json
    assert again["outputs"]["dP"] == pytest.approx(25000, rel=1e-14)
    assert (
        "d_o = 35.19"
        in cli(f"solve thick_orifice --for d_o dP=0.25bar t=7mm {PLATE} --units d_o=mm").out
    )


@settings(max_examples=25)
@given(
    st.sampled_from(["d_o", "d", "t", "Q", "rho"]),
    st.floats(0.1, 0.9),
    st.floats(0.05, 4),
    st.floats(1e-3, 0.1),
)
def test_solve_inverts_calc(unknown, beta, ratio, Q):
    point = ORIFICE | {"d": 0.1, "d_o": 0.1 * beta, "t": 0.1 * beta * ratio, "Q": Q}
    dP = float(evaluate(load("thick_orifice"), point).values["dP"])
    wanted = point.pop(unknown)
    found = headloss.solve("thick_orifice", unknown, dP=dP, **point)
    for value in found:
        assert float(
            evaluate(load("thick_orifice"), point | {unknown: value}).values["dP"]
        ) == pytest.approx(dP, rel=1e-12)
    # Near t/d_o = 1.4 the loss hardly changes with t, so its last digit leaves t that uncertain.
    assert min(abs(value / wanted - 1) for value in found) < (
        1e-3 if unknown == "t" and 1.2 < ratio < 1.41 else 1e-12
    )


def test_several_solutions_are_all_given(cli):
    result = cli(f"solve thick_orifice --for t K=18 d_o=35mm {PLATE} --json").json
    assert [each["branches"][0] for each in result["solutions"]] == ["short bore", "long bore"]
    assert [each["outputs"]["K"] for each in result["solutions"]] == pytest.approx(
        [18, 18], rel=1e-14
    )


@pytest.mark.parametrize(
    ("expression", "roots"),
    [
        ((x - 1) * (x - 1.0001) * (x + 250), [-250, 1, 1.0001]),
        (x**3, [0]),
        (1 / (x - 2) - 1, [3]),
        ((x - 2) ** 2, [2]),
    ],
)
def test_close_negative_zero_and_touching_roots(expression, roots):
    assert headloss.solve(formula(expression + 5, inputs=(x,)), "x", z=5) == pytest.approx(
        roots, rel=1e-7, abs=1e-9
    )


def test_no_solution_gives_the_attainable_range(cli):
    ran = cli(f"solve thick_orifice --for t K=8 d_o=35mm {PLATE}")
    assert ran.status == 2
    assert "K can be from 17.28873 to infinity" in ran.err


def test_the_range_is_that_of_possible_points(cli):
    assert "to 101325 Pa, with P at its default" in cli("solve water --for T P_sat=5bar").err


def test_a_valid_solution_leads_and_a_plateau_is_named(cli):
    line = "solve bevelled_orifice --for d_o K=25.1 d=100mm l=5mm psi=45 Q=5L/s T=20degC"
    assert cli(f"{line} --json").json["inputs"]["d_o"] == pytest.approx(0.05, rel=1e-3)
    assert "m; outside the validity range" in cli(line).out
    assert (
        "d = 0.06 m; so does every d from 0 to 0.06"
        in cli("solve rounded_entrance --for d K=0.03 r=60mm").out
    )


def test_a_number_of_holes(cli):
    line = f"solve thick_grid --for N K=16 d_o=15mm t=7mm {PLATE}"
    with_8 = cli(f"calc thick_grid N=8 d_o=15mm t=7mm {PLATE} --json").json["outputs"]["K"]
    result = cli(f"{line} --json").json
    assert result["inputs"]["N"] == 7
    assert result["outputs"]["K"] == pytest.approx(16.38993, abs=5e-6)  # HydrauCalc's example
    assert result["neighbour"] == {"N": 8, "K": pytest.approx(with_8, rel=1e-15)}
    said = " ".join(cli(line).out.split())
    assert "N = 7; no whole number gives K exactly" in said
    assert "K = 16.38993 (2.44 % above); N = 8 gives" in said
    assert "the one to take if the wanted K is an upper limit" in said
    with pytest.warns(headloss.ValidityWarning, match="N = 8 gives K = "):
        found = headloss.solve(
            "thick_grid", "N", K=16, d_o=0.015, t=0.007, d=0.0703, Q=0.005, T=293.15
        )
    assert found == [7]


def test_a_plateau_is_shown_in_the_chosen_unit(cli):
    line = "solve rounded_entrance --for d K=0.03 r=60mm --units d=mm"
    assert "d = 60 mm; so does every d from 0 to 60 mm" in cli(line).out
    assert cli(f"{line} --json").json["plateau"] == pytest.approx([0, 0.06], rel=2e-16, abs=0)


def test_the_calculation_sheet_says_what_was_solved_for(cli, tmp_path):
    ran = cli(f"solve thick_orifice --for t K=18 d_o=35mm {PLATE} --units t=mm --report s.md")
    sheet = (tmp_path / "s.md").read_text("utf-8")
    first, second = ran.out.splitlines()[-2:]
    assert "Wanted: the t that gives K = 18." in sheet
    assert f"worked below: {first}." in sheet
    assert f"Also: {second}." in sheet
    assert "solved for" in sheet


def test_a_jump_is_no_solution():
    step = formula(Piecewise((x, x < 1), (x + 1, True)), inputs=(x,))
    with pytest.raises(headloss.NoSolution, match="from -infinity to 1 or from 2 to infinity"):
        headloss.solve(step, "x", z=1.5)


def test_water_has_two_temperatures_for_one_density():
    cold, warm = headloss.solve("water", "T", rho=999.9)
    assert cold < 277.13 < warm


def test_with_pint_quantities():
    units = pint.UnitRegistry()
    (Q,) = headloss.solve(
        "sharp_discharge", "Q", dP=828.1884 * units.Pa, d=70.3 * units.mm, T=293.15
    )
    assert Q.m_as("L/s") == pytest.approx(5, rel=1e-7)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--for do K=16 N=7 t=7mm", "did you mean d_o"),
        ("--for d_o N=7 t=7mm", "exactly one output"),
        ("--for d_o K=16 d_o=1 N=7 t=7mm", "cannot also be given"),
        ("--for d_o K=16 N=7", "needs t"),
        ("--for d_o K=16 N=7 t=-1", "t >= 0"),
        ("--for g K=16 d_o=15mm N=7 t=7mm", "does not depend on g"),
    ],
)
def test_bad_input(cli, arguments, cause):
    ran = cli(f"solve thick_grid {arguments} {PLATE}")
    assert ran.status == 2
    assert cause in ran.err


def test_solve_takes_a_specific_gravity_and_tells_a_size_from_a_bore(cli):
    line = "solve sharp_entrance --for Q dP=1kPa d=3in nu=1cSt --json"
    by_gravity, by_density = cli(line, "SG=0.9"), cli(line, "rho=900")
    assert by_gravity.json["inputs"]["Q"] == by_density.json["inputs"]["Q"]
    assert "nominal" in by_gravity.err


def test_a_difference_of_temperature_from_pint_is_no_temperature():
    rise = Quantity("rise", "t", "rise of the temperature", "K", kind="difference")
    model, units = Model("heater"), pint.UnitRegistry()
    model.input(rise, x)
    model.define(z, x * rise)
    given = units.Quantity(20, "degC")
    assert headloss.kernel(model)(rise=given, x=2).z.magnitude == pytest.approx(40)
    assert headloss.solve(model, "x", z=40, rise=given)[0].magnitude == pytest.approx(2)
