"""The trade's names for components, and names that are not understood."""

import pytest

import headloss
from headloss.common.errors import InputError
from headloss.lines.naming import meaning_of

VALUES = "Q=0.005 rho=1000 nu=1e-6 --json"


@pytest.fixture
def run(cli, write):
    return lambda table: cli(f"calc {write(table.replace('|', chr(10)))} {VALUES}")


@pytest.mark.parametrize(
    ("text", "model"),
    [
        ("Tank outlet, sharp", "sharp_entrance"),
        ("Inlet (square-edged)", "sharp_entrance"),
        ("rounded entrance from tank", "rounded_entrance"),
        ("Tank inlet", "sharp_discharge"),
        ("Discharge to tank", "sharp_discharge"),
        ("Pipe exit", "sharp_discharge"),
        ("Elbows", "rounded_bend"),
        ("Miter bend", "mitre_bend"),
        ("Valve, gate", "gate_valve"),
        ("Non-return valve", "check_valve"),
        ("Sudden enlargement", "sharp_expansion"),
        ("Strainer", "fixed_loss"),
    ],
)
def test_a_usual_name(text, model):
    assert meaning_of(text).model == model


@pytest.mark.parametrize(
    "text",
    [
        "entrance",
        "Tank outlet",
        "outlet",
        "Outlet, tank",
        "tee",
        "valve",
        "orifice",
        "gate valve, half open",
        "gate valve 50%",
        "2 elbows",
        "nozzle",
        "Pump discharge",
        "duct",
        "elbow ½",
    ],
)
def test_a_name_that_leaves_the_loss_open_is_refused(text):
    with pytest.raises(InputError):
        meaning_of(text)


def test_a_list_in_the_trades_words_is_the_list_of_models(run):
    usual = run(
        'Description,Size,Sch,L,K|"Tank outlet, sharp",3",40,,|Pipe,,,10,|90° LR elbow,,,,'
        '|Reducer,3"x4",,,|elbow,,,,0.3|Reducer,4"x3",,,|exit,,,,'
    ).json
    exact = run(
        "component,Size,Sch,L,K,r,alpha|sharp_entrance,DN80,40|straight_pipe,,,10"
        "|rounded_bend,,,,,1.5D,90|sharp_expansion,DN100|fixed_loss,,,,0.3"
        "|sharp_contraction,DN80|sharp_discharge"
    ).json
    assert usual["rows"] == exact["rows"]
    assert usual["rows"][3]["K"] == pytest.approx((1 - (77.92 / 102.26) ** 2) ** 2)
    for row in (row for row in usual["rows"] if row["component"] != "straight_pipe"):
        assert any(f"row {row['row']} " in n and row["component"] in n for n in usual["warnings"])


@pytest.mark.parametrize(
    ("d", "alpha", "model"),
    [(100, "", "sharp_expansion"), (100, 20, "conical_diffuser"), (50, 20, "conical_contraction")],
)
def test_a_reducer_goes_by_the_rows_around_it(run, d, alpha, model):
    table = f"component,d [mm],L,Angle [deg]|pipe,80,1,|reducer,,,{alpha}|pipe,{d},1,"
    assert run(table).json["rows"][1]["component"] == model


@pytest.mark.parametrize(
    "table",
    [
        'component,Size,Sch,L|pipe,3",40,1|reducer,4"x3",,',
        "component,d [mm]|reducer,80",
        "component,d [mm],r,alpha|90 elbow,80,0.1,45",
        "component,d [mm],L,Aged roughness [mm]|pipe,80,1,2",
    ],
)
def test_what_may_be_meant_either_way_is_refused(run, table):
    assert run(table).status == 2


def test_all_unknown_names_are_told_at_once(write):
    table = "component,d,Lenght [m]\ngate_vlave,0.1,\npipe,,3\nvalve,,\nentrance,,\nvalve,,\n"
    with pytest.raises(InputError) as raised:
        headloss.oracle(write(table))
    due = [
        ("row 2", "gate_valve"),
        ("row 3", "like L"),
        ("row 4, row 6", "ball_valve"),
        ("row 5", "rounded_entrance"),
    ]
    for line, (rows, meaning) in zip(str(raised.value).splitlines()[1:], due, strict=True):
        assert rows in line and meaning in line


def test_so_are_the_faults_of_all_rows(run):
    found = run("component,d,L,K|pipe,0.1,long,|pipe,,1,|fixed_loss,,,3kg")
    assert "row 2: L" in found.err and "row 4: K" in found.err
