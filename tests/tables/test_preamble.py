"""Values above a header, as they would be typed in a command."""

import csv

import pytest

from headloss.catalogue.opening import load
from headloss.table_files.preamble import stated_above
from headloss.tables.run import vocabulary_for
from headloss.tables.tasks import Calculating


@pytest.fixture(scope="module")
def stated():
    vocabulary = vocabulary_for(Calculating(load("straight_pipe"), [], {}), ["none=Pump flow"])
    return lambda text, mark=".": stated_above(list(csv.reader(text.split("|"))), vocabulary, mark)


@pytest.mark.parametrize(
    ("rows", "due"),
    [
        ("Density,890,kg/m3|Viscosity,400,cP", {"rho": "890 kg/m3", "mu": "400 cP"}),
        ("Viscosity,cSt,32", {"nu": "32 cSt"}),
        ("Fluid,Water|Flow,20,m3/h", {"fluid": "Water", "Q": "20 m3/h"}),
        ("Flow,20,t/h,Fluid,Air", {"G": "20 t/h", "fluid": "Air"}),
        ("Roughness: 0.05 mm|T = 40 degC", {"eps": "0.05 mm", "T": "40 degC"}),
        ('"T = 40 degC, P = 3 barg"', {"T": "40 degC", "P": "3 barg"}),
        ("Flow: 1 200 m3/h", {"Q": "1200 m3/h"}),
        ("Viscosity = 0.4 Pa s", {"mu": "0.4 Pa s"}),
        ('Roughness [mm],"0,05",assumed', {"eps": "0.05 mm"}),
        ("Roughness,0.002,in|Length,5,m", {"eps": "0.002 in", "L": "5 m"}),
        ("Temperature,300,K", {"T": "300 K"}),
        ("Density,rho,=,890,kg/m3", {"rho": "890 kg/m3"}),
        (
            "Fluid,Density,Flow|Oil,890,20|,kg/m3,m3/h",
            {"fluid": "Oil", "rho": "890 kg/m3", "Q": "20 m3/h"},
        ),
        (
            "Material: cast iron|Schedule,40|DN,50",
            {"material": "cast iron", "schedule": "40", "size": "DN 50"},
        ),
        ("Roughness,steel|", {"eps": "steel"}),
        ("SG,0.89", {"rho": "0.89 SG"}),
        ("Density 890 kg/m3", {"rho": "890 kg/m3"}),
        ("Viscosity study 2024|Rev,3|Date,12.03.2024|Design pressure,16,bar", {}),
        ("Pump flow,30,m3/h|Diameter (mm),Length (m)", {}),
    ],
)
def test_what_is_read(stated, rows, due):
    assert [(each.name, each.text, each.fault) for each in stated(rows)] == [
        (name, text, "") for name, text in due.items()
    ]


@pytest.mark.parametrize(
    ("rows", "name"),
    [
        ('Density,"1,200",kg/m3', "rho"),
        ("Density,890,5,kg/m3", "rho"),
        ("Flow,20,Nm3/h", "Q"),
        ("Flow,20", "Q"),
        ("Roughness,3,thousandths", "eps"),
        ("Roughness [mm],0.002,in", "eps"),
        ("Aged roughness,0.5,mm", "eps"),
        ("Zaehigkeit,400,cP", "mu"),
        ("Q = 20 m3/h Qmax = 30 m3/h", "Q"),
        ("Length,10,m|L,12,m", "L"),
        ("Fluid,,Geometry", "fluid"),
    ],
)
def test_what_looks_like_an_input_and_cannot_be_read(stated, rows, name):
    last = stated(rows)[-1]
    assert last.fault and last.name == name


def test_a_line_list_has_them_with_their_places(tmp_path):
    path = tmp_path / "line.csv"
    path.write_text("Oil line\n;Density;1,020;t/m3\ncomponent;d [mm];L\nstraight_pipe;102,3;100\n")
    line = load(path).line
    assert (line.words, "B2" in " ".join(line.remarks)) == ({"rho": "1.020 t/m3"}, True)
