"""Which column is which input: headings as engineers write them, and rows that are no cases."""

import csv
import io
import math
import re
from pathlib import Path

import pytest
from support import few_or_all

from headloss.catalogue.opening import load_all
from headloss.tables.columns.matching import Columns
from headloss.tables.run import vocabulary_for
from headloss.tables.tasks import Calculating

# A fuel oil in laminar flow, so that Hagen and Poiseuille give the loss.
OIL = 128 * 0.5 * 100 * (18 / 3600) / (math.pi * 0.08**4)
OWN, VALUES = "d [mm],L [m],Q [m3/h],rho [kg/m3],mu [cP]", "80,100,18,950,500"
WATER, COLD = "d [mm],L [m],Q [m3/h],T [C]", "80,100,18,20"


@pytest.fixture
def pipe(cli):
    def calculate(content, *more, model="straight_pipe"):
        Path("in.csv").write_text(content + "\n", "utf-8")
        ran = cli(f"calc {model} --table in.csv", *more)
        ran.rows = list(csv.DictReader(io.StringIO(ran.out)))
        losses = (row.get("dP [Pa]") or row.get("dP_calculated [Pa]") for row in ran.rows)
        ran.losses = [float(loss) for loss in losses if loss]
        return ran

    return calculate


@pytest.fixture
def one(cli):
    line = "calc straight_pipe d=80mm L=100 Q=18m3/h --json"
    return lambda more: cli(f"{line} {more}").json["outputs"]["dP"]


HEADERS = [
    "Pipe ID (mm),Length (m),Flow rate (m3/h),Density [kg/m3],Viscosity [cP]",
    "Diameter d (mm),Pipe length L (m),Q/(m3/h),ρ / (kg/m³),μ (mPa·s)",
    '"d, mm","L, m","Q, m3/h","rho, kg/m3","mu, cP"',
    "d_mm,L_m,Q_m3h,rho_kg_m3,mu_cP",
    "inside_diameter_mm,length_m,flow_m3_per_h,density_kgm3,viscosity_mPa_s",
    "I.D. mm,LENGTH M,Flowrate m³/h,Oil density kg/m3,Dyn. visc. cP",
    "Inner dia. in mm,Length in m,Volumetric flow in m3/h,Density in kg/m3,Viscosity in cP",
    '"Inside\ndiameter\n(mm)","Length\n[m]","Flow\nm3/h",Density {kg/m3},Viscosity: cP',
    "PipeDiameter[mm],PipeLength[m],FlowRate[m3/h],FluidDensity[kg/m3],DynamicViscosity[cP]",
    "Diameter (inside) [mm],Length (L),Flow / m3/h,Density (rho),Viscosity (dynamic) (cP)",
    "# d [mm],L [m],Q [m3/h],rho,mu [cP]",
    "mm,m,m3/h,kg/m3,cP\nd,L,Q,rho,mu",
    "[mm],[m],[m3/h],[kg/m3],[cP]\n\nDiameter,Length,Flow,Density,Viscosity",
    "Diameter,Length,Flow,Density,Viscosity\n\n(mm),(m),(m3/h),(kg/m3),(cP)",
    "Diameter (mm),Length (m),Flow (m3/h),Density (kg/m3),Viscosity (cP)\nd,L,Q,rho,mu",
    "d,L,Q,rho,mu\nDiameter (mm),Length (m),Flow (m3/h),Density (kg/m3),Viscosity (cP)",
    "Diameter,Length,Flow,Density,Viscosity\nd,L,Q,rho,mu\nmm,m,m3/h,kg/m3,cP",
    "Pipe,,Flow (m3/h),Fluid,\nID (mm),Length (m),,Density (kg/m3),Viscosity (cP)",
    "Inside,Pipe,Flow,Fluid,Dynamic\ndiameter,length,rate,density,viscosity\nmm,m,m3/h,kg/m3,cP",
    "Pressure drop calculation\nFlow rate and length as surveyed\n" + OWN,
    "# d, L, Q, rho, mu as surveyed\n" + OWN,
]
TABLES = [
    *(f"{header}\n{VALUES}" for header in HEADERS),
    "d,unit,L,unit,Q,unit,rho,unit,mu,unit\n80,mm,100,m,18,m3/h,950,kg/m3,500,cP",
    "Diameter,,Length,,Flow,,Density,,Viscosity,\n8,cm,0.1,km,17.1,t/h,950,kg/m3,500,cP",
    "unit,d,unit,L,unit,Q,unit,rho,unit,mu\nmm,80,m,100,m3/h,18,kg/m3,950,cP,500",
    "d,L,Q,rho,mu,Q unit,d_unit\n80,100,18,950,0.5,m3/h,mm",
    "Unit,d,L,Q,rho,mu\nCDU,0.08,100,0.005,950,0.5",
    "d,Unit,L,Q,rho,mu\n0.08,CDU,100,0.005,950,0.5",
    "Diameter,Length,Flow,Density,Viscosity\n80 mm,100 m,17.1 t/h,950 kg/m3,500 cP",
    "d [mm],L [m],Flow (t/h),SG,Viscosity [cP]\n80,100,17.1,0.95,500",
    "d [mm],L [m],Q [m3/h],Specific gravity (-),mu [cP]\n80,100,18,0.95,500",
    "d [mm],L [m],Q [m3/h],Density (relative),mu [cP]\n80,100,18,0.95,500",
    f"d [mm],L [m],Q [m3/h],rho,Viscosity (cSt)\n80,100,18,950,{500 / 0.95}",
    f"d_in,L_ft,Q [m3/h],rho,mu\n{80 / 25.4},{100 / 0.3048},18,950,0.5",
    f"T [C],{OWN.replace('rho', 'Density').replace('mu', 'Viscosity')}\n40,{VALUES}",
    f"Temp °C,P [barg],{OWN}\n140,3,{VALUES}",
    f"ID,Outside diameter (mm),Nominal size (in),{OWN.replace('d [', 'Bore [')}\n1,88.9,3,{VALUES}",
    "Diameter (mm),,L,Q,rho,mu\nOutside,Inside,,,,\n88.9,80,100,0.005,950,0.5",
    "Outside,Inside,,,,\nDiameter (mm),Diameter (mm),L,Q,rho,mu\n88.9,80,100,0.005,950,0.5",
    f"Pipe ID,{OWN.replace('d [', 'Diameter [')}\nP-101,{VALUES}",
]


@pytest.mark.parametrize("content", TABLES)
def test_ordinary_headers_give_the_oils_loss(pipe, content):
    ran = pipe(content)
    assert ran.status == 0, ran.err
    assert ran.losses == pytest.approx([OIL], rel=2e-3 if "0.95," in content else 1e-12)
    assert pipe(ran.out).losses == pytest.approx(ran.losses, rel=1e-12), "when it is fed back"


def test_each_column_is_told_with_its_unit(pipe):
    lines = pipe("Pipe ID (mm),L,Flow,Temp °C\n80,100,5 L/s,20").err.splitlines()
    assert lines[:4] == [
        "d: column 'Pipe ID (mm)', in mm",
        "L: column 'L', with no unit, so taken as m (SI)",
        "Q: column 'Flow', in L/s",
        "T: column 'Temp °C', in °C",
    ]
    assert "where it has no unit, taken as m" in pipe("d\n80mm\n0.08", "L=1", "Q=1", "T=300").err


def test_the_fluids_own_properties_win_and_it_is_said(pipe):
    for ran in (
        pipe(f"{OWN}\n{VALUES}", "T=20degC"),
        pipe(f"{WATER}\n{COLD}", "rho=950", "mu=0.5"),
    ):
        assert ran.losses == pytest.approx([OIL])
        assert "not taken for water" in ran.err


@pytest.mark.parametrize("heading", ["Roughness (mm)", "ε [mm]", "eps_mm", "Abs. roughness mm"])
def test_a_roughness_is_read(pipe, one, heading):
    assert pipe(f"{WATER},{heading}\n{COLD},0.5").losses == pytest.approx([one("T=20C eps=0.5mm")])


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Design pressure (barg)", "16"),
        ("Design temperature (C)", "120"),
        ("Pressure drop (bar)", "0.2"),
        ("Pressure class", "150"),
        ("Vapour pressure [kPa]", "2.3"),
        ("dP [bar]", "0.2"),
        ("Outside diameter (mm)", "88.9"),
        ("Nominal size", "3"),
        ("Wall thickness (mm)", "4"),
        ("Elevation (m)", "12"),
        ("Chloride [mg/L]", "40"),
        ("Insulation density (kg/m3)", "120"),
        ("Velocity (m/s)", "1"),
        ("Flow direction", "up"),
        ("P&ID", "1042"),
        ("K", "2"),
        ("No.", "7"),
        ("Comment", "total flow to unit 3"),
        ("Density", ""),
        ("Length (ft)", "1"),
    ],
)
def test_other_columns_are_only_kept(pipe, one, heading, cell):
    ran = pipe(f"tag,{WATER},{heading}\nA,{COLD},{cell}")
    assert ran.status == 0, ran.err
    assert ran.losses == pytest.approx([one("T=20degC")])
    assert ran.rows[0][heading] == cell


@pytest.mark.parametrize(
    ("heading", "cell", "cause"),
    [
        ("Density [kg/m3]", "950", "needs nu"),
        ("Viscosity [cP]", "500", "needs rho"),
        ("Viscosity", "500", "could be nu or mu"),
        ("Viscosity [SSU]", "500", "taken for water"),
        ("Viscosity at 50 C [cSt]", "380", "taken for water"),
        ("Design density", "950", "taken for water"),
        ("Dichte [kg/m3]", "950", "taken for water"),
        ("Zähigkeit", "500 cP", "taken for water"),
        ("Viscocity", "500", "taken for water"),
        ("Nominal viscosity (cP)", "500", "taken for water"),
        ("Nominal roughness (mm)", "0.5", "its default"),
        ("API gravity", "32", "taken for water"),
        ("Gravity", "0.85", "its default"),
        ("cSt", "30", "taken for water"),
        ("Aged roughness (mm)", "0.5", "its default"),
        ("Relative roughness", "0.001", "its default"),
        ("Roughness", "rusty iron", "its default"),
        ("Roughness (furlongz)", "1", "its default"),
        ("Gauge pressure (bar)", "3", "its default"),
    ],
)
def test_a_likely_input_is_never_passed_over(pipe, one, heading, cell, cause):
    content = f"{WATER},{heading}\n{COLD},{cell}"
    ran = pipe(content)
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err
    assert "--map" in ran.err
    assert pipe(content, "--map", f"none={heading}").losses == pytest.approx([one("T=20degC")])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Outside diameter (mm),L,Q,T\n88.9,100,0.005,300", "needs d"),
        ("Nominal size (in),L,Q,T\n3,100,0.005,300", "needs d"),
        ("ID,L,Q,T\n1,100,0.005,300", '--map "d=ID"'),
        ("d_in,L_m,Q,T\n0.08,100,0.005,300", "inches, inner or inlet"),
        ("d,L,Flow,T\n0.08,100,5,300", "could be Q or G"),
        ("d,L,Q [t/h],T\n0.08,100,5,300", '--map "G=Q [t/h]"'),
        ("d,L,Flow (Nm3/h),T\n0.08,100,5,300", "looks like Q"),
        ("All dimensions in mm\nd,L,Q,T\n80,1000,0.005,300", "says 'All dimensions in mm'"),
        ("d,L,Q,T\n80,1000,0.005,300\nNote: sizes are in mm", "says 'sizes are in mm'"),
        ("Bore (mm),Pipe ID (mm),L,Q,T\n80,81,100,5,300", "are both d"),
        ("d,L,unit,Q,T\n80,1000,mm,0.005,300", "column C may hold it"),
        ("d,L,Q,T\nmm,m,Nm3/h,C\n80,100,18,20", "Nm"),
        ("in,m,m3/h,C\nd [mm],L,Q,T\n80,100,18,20", "has the unit in above it"),
        (f"{WATER}\n{COLD}\nin,ft,gpm,F\n3,300,80,68", "row 3 is another header"),
        (f"{WATER}\n{COLD}\nLength (m),Bore (mm),Flow (L/s),Temp (C)\n{COLD}", "another header"),
        (f"Density (kg/m3),950\n\n{WATER}\n{COLD}", "'Density (kg/m3)' in cell A1"),
        ("d,unit,L,Q,T\n80,mm,100,0.005,300\n80,,100,0.005,300", "its unit is empty"),
    ],
)
def test_what_is_ambiguous_is_refused(pipe, content, cause):
    ran = pipe(content)
    assert ran.status == 2
    assert cause in ran.err


def test_a_named_fluid_is_never_calculated_as_water(pipe):
    assert "row 2: unknown fluid 'Diesel'" in pipe(f"Fluid,{WATER}\nDiesel,{COLD}").err
    assert "names" not in pipe(f"Fluid,{WATER}\nCooling water,{COLD}").err


@pytest.mark.parametrize(
    ("header", "mapped"),
    [
        ("Weite,Strecke (m),Menge", ["d=Weite [mm]", "L=Strecke", "Q=menge (m3/h)"]),
        ("Weite mm,Strecke,Menge [m3/h]", ["d=Weite mm", "L=Strecke", "Q=Menge [m3/h]"]),
        ("d [mm],Length (m)¹,Flow (m3/h) max", ["Q=Flow (m3/h) max"]),
        ("Size,Size,Q [m3/h]", ["d=A [mm]", "L=B"]),
        ("L [mm],d [m],Q [m3/h]", ["d=L", "L=d"]),
    ],
)
def test_map_settles_the_rest(pipe, header, mapped):
    ran = pipe(f"{header}\n80,100,18", "--map", *mapped, "rho=950", "mu=0.5")
    assert ran.losses == pytest.approx([OIL]), ran.err


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("d=Boer", "unknown column"),
        ("x=L", "unknown input"),
        ("d", "name=heading"),
        ("d=Q", "cannot be converted"),
        ("d=L [kg]", "cannot be converted"),
    ],
)
def test_a_wrong_map_is_refused(pipe, entry, cause):
    assert cause in pipe(f"{WATER}\n{COLD}", "--map", entry).err


def test_either_of_two_flows_may_be_filled(pipe):
    rows = "18,\n,17.1\n18,17.1\n18,20\n,".replace("\n", "\nx,")
    ran = pipe(f"tag,Q [m3/h],G [t/h]\nx,{rows}", "d=80mm", "L=100", "rho=950", "mu=0.5")
    assert ran.losses == pytest.approx([OIL] * 3)
    assert "but G makes it 0.005848" in ran.rows[3]["status"]
    assert "both cells are empty" in ran.rows[4]["status"]


def test_either_of_two_viscosities_and_a_mass_flow_of_water(pipe, one):
    content = (
        f"d [mm],L,Q,rho,mu [cP],nu [cSt]\n80,100,0.005,950,500,\n80,100,0.005,950,,{500 / 0.95}"
    )
    assert pipe(pipe(content).out).losses == pytest.approx([OIL] * 2)
    ran = pipe("d,L,Q,G,T [C]\n0.08,100,,4.99103,20\n0.08,100,,5,150")
    assert ran.losses == pytest.approx([one("T=20degC")], rel=1e-6)
    assert "steam" in ran.rows[1]["status"]


def test_a_users_quantities_get_the_same(pipe):
    Path("weir.py").write_text(
        """
from headloss.language import Model, Quantity, Source
b = Quantity("b", "b", "width of the crest", "m", aliases=["span"])
h = Quantity("h", "h", "depth over the crest", "m")
SG = Quantity("SG", "s", "specific gravity")
q = Quantity("q", "q", "discharge", "m^3/s")
model = Model("weir", title="Weir", source=Source("a test"))
model.input(b, h)
model.input(SG, default=1)
model.define(q, b * h * SG)
"""
    )
    for header in ("Span (cm),Depth (mm),SG", "Crest width [cm],h_mm,Specific gravity"):
        (row,) = pipe(f"{header}\n200,500,3", model="weir.py").rows
        assert float(row["q [m^3/s]"]) == 3


def test_a_fixed_specific_gravity_and_its_reference(pipe):
    ran = pipe(f"{WATER}\n{COLD}", "SG=0.95", "mu=0.5")
    assert ran.losses == pytest.approx([OIL])
    assert pipe(ran.out, "SG=0.95", "mu=0.5").out == ran.out
    (row,) = pipe("d,L,Q,SG,mu\n0.08,100,0.005,0.95,0.5", "rho_SG=999").rows
    assert float(row["G [kg/s]"]) == pytest.approx(0.005 * 0.95 * 999)


def test_a_header_alone_is_no_error(pipe):
    ran = pipe(HEADERS[0])
    assert (ran.status, ran.rows) == (0, [])


def test_a_nominal_size_is_no_bore(pipe, cli):
    assert "not a bore" in pipe("d [in],L,Q,T\n3,100,0.005,300").err
    assert "not a bore" in cli("calc straight_pipe d=3in L=1 Q=0.005 T=300").err


def test_only_an_ambiguous_number_points_to_the_decimal_option(pipe):
    assert "--decimal" in pipe('d,L,Q,T\n0.08,"1,234",0.005,300').err
    ran = pipe("d,L,Q,T\n0.08,100,500 bbl/d,300")
    assert (ran.status, "--decimal" in ran.err) == (2, False)


def test_two_diameters_are_told_apart(pipe):
    content = (
        "Pipe ID (mm),Orifice diameter (mm),Plate thickness (mm),Wall thickness (mm)\n70.3,35,7,3"
    )
    (row,) = pipe(content, "Q=5L/s", "T=20degC", model="thick_orifice").rows
    assert float(row["K"]) == pytest.approx(31.00722, abs=1e-5)


@pytest.mark.parametrize(
    "row",
    [
        "Total,160,200,36,1900,1000",
        "TOTAL:,,200,36,,",
        "Subtotal area 1,,200,,,",
        "Total for area A,,200,36,,",
        "Итого,,200,,,",
        "Area 100,,,,,",
        "North header",
        ",Suction side,,,,",
        "Note: sizes are bores, not nominal, see the drawing, sheet 2, and so on, too, yes",
        "1. All lengths are as built",
        "# checked, twice",
        f"#P-9,{VALUES}",
        f"tag,{OWN}",
    ],
)
def test_rows_that_are_no_cases_are_kept_and_skipped(pipe, row):
    ran = pipe(f"tag,{OWN}\nP-1,{VALUES}\n{row}\nP-2,{VALUES}")
    assert ran.status == 0, ran.err
    assert ran.losses == pytest.approx([OIL] * 2)
    assert ran.rows[1]["status"].startswith("skipped: ")
    assert ran.rows[1]["tag"] == row.split(",")[0]
    assert None not in ran.rows[1]
    assert "2 of 2 rows calculated; skipped: " in ran.err
    assert [r["status"][:9] for r in pipe(ran.out).rows] == ["ok", "skipped: ", "ok"]


@pytest.mark.parametrize(
    "row",
    ["P-3,,,,,", "P-3,TBD,TBD,,,", "spare,80,,,,", "x,n/a,n/a,n/a,n/a,n/a", "#N/A,80,,18,950,500"],
)
def test_a_real_row_with_missing_cells_stays_an_error(pipe, row):
    ran = pipe(f"tag,{OWN}\nP-1,{VALUES}\n{row}")
    assert (ran.status, ran.rows[1]["status"][:14]) == (2, "error in row 3")


@pytest.mark.parametrize("tag", ["#3", "Total return header", "Sump", "Average", "Notes"])
def test_a_real_row_is_calculated_whatever_its_tag(pipe, tag):
    assert pipe(f"tag,{OWN}\nP-1,{VALUES}\n{tag},{VALUES}").losses == pytest.approx([OIL] * 2)


def test_with_one_input_a_lone_tag_is_an_error_and_with_none_missing_a_title_is_no_case(pipe):
    fixed = "d=80mm", "L=100", "rho=950", "mu=0.5"
    assert pipe("tag,Q\nsuction,0.005\ndischarge,", *fixed).status == 2
    ran = pipe("tag,d,L\nP-1,,\nNorth side,,\nP-2,0.08,", "Q=0.005", *fixed)
    assert [row["status"][:7] for row in ran.rows] == ["ok", "skipped", "ok"]


@pytest.mark.parametrize("place", [0, 4, 5, 7, 9, -1, 99])
def test_results_are_recognised_after_a_column_is_inserted(pipe, one, place):
    header, row = (line.split(",") for line in pipe(f"{WATER}\n{COLD}").out.splitlines())
    results = header[4:]
    row[3] = "60"
    header.insert(place, "remark")
    row.insert(place, "checked")
    ran = pipe(f"{','.join(header)}\n{','.join(row)}")
    assert list(ran.rows[0])[5:] == results
    assert ran.rows[0]["remark"] == "checked"
    assert ran.losses == pytest.approx([one("T=60degC")])


def test_an_oils_properties_are_not_taken_for_earlier_results(pipe):
    first = pipe("d,L,Q,T,rho [kg/m^3],mu [Pa*s]\n0.08,100,0.005,300,950,0.5")
    assert pipe(first.out).out == first.out
    assert first.losses == pytest.approx([OIL])


@few_or_all("names", ["thick_grid", "control_valve", "water"], [])
def test_every_built_in_input_is_known_by_its_description_and_its_aliases(names):
    for model in load_all(names):
        task = Calculating(model, [], [])
        for name, symbol in task.symbols.items():
            for text in (symbol.description, *symbol.aliases):
                heading = f"{text} [{symbol.unit or '-'}]"
                if re.match(r"(?i)s[gp]|relative density", text):
                    heading = text
                vocabulary = vocabulary_for(task)
                assert vocabulary.score([heading]), (model.name, heading)
                found = Columns({0: heading}, [["1.5"]], vocabulary, []).used
                assert list(found) == [name], (model.name, heading)
