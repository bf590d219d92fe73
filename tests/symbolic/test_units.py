"""Numbers and units as engineers type them. The factors are those of NIST SP 811, appendix B."""

import math
from fractions import Fraction

import pint
import pytest

from headloss.cli.arguments import assignments
from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.units.conversion import magnitude_in
from headloss.symbolic.units.measures import measured, scale_for, unit_remarks
from headloss.symbolic.units.numerals import AmbiguousNumber, split_number

INCH, FOOT, POUND, GALLON, GRAVITY = 0.0254, 0.3048, 0.45359237, 3.785411784e-3, 9.80665
PSI, BTU = POUND * GRAVITY / INCH**2, 1055.056
PIPE = "calc straight_pipe L=10m Q=5L/s"


def quantity(unit, description="quantity", kind="", name="x"):
    return Symbol(name, name, description, unit, kind=kind)


def value(text, *declared, **more):
    return float(measured(quantity(*declared, **more), text).value)


SPELLINGS = {
    "m": {
        "mm|MM|mms|millimetres|Millimeters": 1e-3,
        "in|IN|in.|ins|inches|Inch|\"|”|″|''": INCH,
        "ft|FT|Feet|'|’|′": FOOT,
        "mil|mils|thou": INCH / 1000,
        "um|µm|μm|micron|microns": 1e-6,
        "M|mtr|Metres": 1,
        "nm": 1e-9,
        "µin|microinch": INCH * 1e-6,
        "megameter": 1e6,
        "Å": 1e-10,
    },
    "m^2": {"sq ft|sq.ft.|sqft|ft²|square feet": FOOT**2, "ha": 1e4, "MM2": 1e-6},
    "m^3/s": {
        "M3/HR|m³/hr|m3/Hr|m3 h-1|m³·h⁻¹|cum/hr|cu.m/h|CMH|am3/h|m3h|m3 per hour": 1 / 3600,
        "LPM|lpm|L/MIN|ltr/min|litres per minute|l/mins": 1e-3 / 60,
        "lps|LPS|L/S|l/sec.|dm3/s": 1e-3,
        "USGPM|US gpm|GPM|gal/min|Gal/Min|US gallons per minute|gals/min": GALLON / 60,
        "IGPM|UK gpm|imp gal/min|imperial_gallon/min": 4.54609e-3 / 60,
        "MGD|mgd|Mgal/d": 1e6 * GALLON / 86400,
        "MLD|ML/d|Ml/day": 1000 / 86400,
        "acfm|ACFM|cfm|cu ft/min|cubic feet per minute": FOOT**3 / 60,
        "oil_bbl/d|bpd|BOPD": 42 * GALLON / 86400,
        "mL/min|ml/min|cc/min": 1e-6 / 60,
        "nL/s": 1e-12,
        "cumecs": 1,
    },
    "kg/s": {"tph|TPH|t/h|T/H|tonnes/hr": 1 / 3.6, "lbs/hr|LB/H|pph": POUND / 3600, "Kgs/s": 1},
    "kg/m^3": {"SG|s.g.|g/cc|G/CM3|kg/L|t/m3|Mg/m3": 1000, "pcf|lbs/cu ft": POUND / FOOT**3},
    "Pa": {
        "kg/cm2|kgf/cm²|KG/CM2|kp/cm2|at": GRAVITY * 1e4,
        "mWC|m w.c.|mH2O|m H₂O|MWC|mWS|m of water": GRAVITY * 1000,
        "mmWC|mm WG|mmH2O|MMWC|mmAq": GRAVITY,
        'inWC|in. w.g.|"WC|inH2O|inches of water|inH20': GRAVITY * 1000 * INCH,
        "mmHg|mm Hg|MMHG": 13595.1 * GRAVITY / 1000,
        "Mpa|MPA|MPa|N/mm2|N/MM2": 1e6,
        "KPA|Kpa|kpa|kN/m2": 1e3,
        "mPa": 1e-3,
        "mbar|MBAR|hPa|millibars": 100,
        "PSI|psid|psia|lb/in2|lbf/sq in": PSI,
        "BAR|bars|Bar": 1e5,
    },
    "Pa*s": {
        "cps|CPS|cP|CP|cPs|mPas|mpas|mPa.s|MPA.S|mPa-s|centipoise": 1e-3,
        "Pas|Ns/m2|kg/m.s|kg/ms|kg/(m s)|PA.S": 1,
        "lb/ft-s|lbm/(ft*s)": POUND / FOOT,
    },
    "m^2/s": {"cSt|CST|cst|centistokes|MM2/S": 1e-6},
    "Hz": {"rpm|RPM|rev/min|r/min|1/min|min-1|/min": 1 / 60, "cps|rps|HZ": 1, "MHz|Mhz": 1e6},
    "rad/s": {"rpm|rev/min": 2 * math.pi / 60, "deg/s|°/s": math.pi / 180},
    "F": {"pF|pf": 1e-12, "uF|µF|UF": 1e-6, "F|farads": 1, "mF": 1e-3},
    "C": {"C": 1, "mAh": 3.6},
    "A": {"mA|ma|milliamps": 1e-3},
    "ohm": {"kΩ|kohm|KOhms": 1e3, "MΩ|Mohm": 1e6, "mΩ": 1e-3},
    "s": {"days|d|Day": 86400, "ms|msec|MS": 1e-3, "Min|mins": 60},
    "T": {"mT": 1e-3},
    "mol": {"kmol": 1e3},
    "N*m": {"Nm|N-m": 1, "ft-lb|lbf ft": POUND * GRAVITY * FOOT},
    "W": {"MW": 1e6, "mW": 1e-3, "KW|kw": 1e3, "MMBtu/hr": 1e6 * BTU / 3600},
    "J/(kg*K)": {"kJ/(kg K)|kJ/kgK|kJ/kg.K|kJ/kg/K|kJ/kg°C|kJ/kg-C|J/(g·K)": 1000},
    "W/(m^2*K)": {"W/(m2 K)|W/m2K|W/m²·°C": 1, "Btu/hr-ft2-F": BTU / 3600 / FOOT**2 * 1.8},
    "W/(m*K)": {"W/mK|W/m K": 1},
    "": {"%": 0.01, "-": 1, "mm/m|‰": 1e-3, "ppm": 1e-6},
}


@pytest.mark.parametrize("unit", SPELLINGS)
def test_spellings(unit):
    expected = {each: si for texts, si in SPELLINGS[unit].items() for each in texts.split("|")}
    found = {each: value(f"1 {each}", unit) for each in expected}
    assert found == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("unit", "texts", "cause"),
    [
        ("m^3/s", "bbl/d bbls/d BBL/D barrels/day Mbbl/d mbbl/d kbbl/d MMbbl/d", "oil_bbl"),
        ("m^3/s", "Nm3/h nm3/h NM3/HR Sm3/h Nl/min nl/min m3(n)/h", "standard conditions"),
        ("m^3/s", "scfm SCFH MMscfd Mscf/d mcfd slpm sccm", "standard conditions"),
        ("m^3/s", "Mgal/h mgal/d MMgal/d", "megagallon"),
        ("m^3/s", "ML/min ML/MIN", "mL"),
        ("m^3/s", "mcfs/s kcfm fgpm Ecfs", "unit"),
        ("kg/s", "ton/h tons/h TONS/HR mt/h MT/h mT/h kton/yr", "short_ton"),
        ("kg/s", "Mt/h", "metric tons"),
        ("m^3/s", "Mm3/d MM3/D km3/h", "in m3"),
        ("kg/m^3", "gr/cm3", "g or grain"),
        ("m", "Mm", "would be megameter; write mm"),
        ("m", "am Pm cin mft Gm", "would be"),
        ("Pa", "mpa", "write mPa or MPa"),
        ("Pa", "Mbar", "would be megabar"),
        ("Pa*s", "MPa.s MPas", r"write mPa\*s"),
        ("W", "mw MBtu/h", "ambiguous"),
        ("1/s", "rpm rev/s", "turns or radians"),
        ("rad/s", "Hz 1/min", "cannot be converted"),
        ("Hz", "rad/s", "cannot be converted"),
        ("K", "deg °", "cannot be converted"),
        ("W", "dBm", "cannot be converted"),
        ("", "dB2", "unknown unit"),
    ],
)
def test_a_doubtful_unit_is_refused_with_the_cure(unit, texts, cause):
    for text in texts.split():
        with pytest.raises(InputError, match=cause) as raised:
            value(f"1 {text}", unit)
        assert not isinstance(raised.value, AmbiguousNumber)


@pytest.mark.parametrize(
    ("texts", "inches"),
    [
        ('1/2in|½"|1⁄2 in|.5in', "0.5"),
        ('1-1/2"|1 1/2 in|1½"|1 ½”|1.1/2"|1-½ in', "1.5"),
        ('3”|Ø3"|３in|3\u200bin', "3"),
        ("5'6\"|5' 6\"|5'-6\"|5ft 6in|5’6”|5'6|5.5'", "66"),
        ("5' 6 1/2\"|5'-6½\"", "66.5"),
        ("-1-1/2in", "-1.5"),
        ("1.5D-3in|1.5d-3in|1.5×10⁻³ in|1,5·10^-3 in|1.5x10-3 in", "0.0015"),
    ],
)
def test_numbers_are_exact(texts, inches):
    for text in texts.split("|"):
        assert measured(quantity("m"), text).value == Fraction(inches) * Fraction("0.0254"), text


@pytest.mark.parametrize(
    "text", ["100/80", '11/2"', "1/0in", "1/2/2024", "5'13\"", "5'6mm", "3-4in", "3/4", "1 1/2"]
)
def test_what_only_looks_like_a_size_is_refused(text):
    with pytest.raises(InputError):
        value(text, "m")


def test_marks_that_have_two_uses():
    assert split_number("1'234") == ("1234", "")
    assert value("8.64d-1", "1/s") == pytest.approx(1e-4)
    with pytest.raises(AmbiguousNumber):
        value("1,234", "m")


@pytest.mark.parametrize("text", ["DN80", "80 NB", '3" sch 40', "NPS 3"])
def test_a_nominal_size_is_refused(text):
    with pytest.raises(InputError, match="not a bore"):
        value(text, "m")


def test_a_round_size_in_inches_gets_a_note(cli):
    ran = cli(f"{PIPE} T=20C --json", 'd=3"').json
    assert ran["inputs"]["d"] == 0.0762
    assert any("nominal pipe size is not a bore" in note for note in ran["warnings"])
    bore, wall = quantity("m", "internal diameter of the pipe"), quantity("m", "thickness")
    given = [measured(bore, "3in"), measured(bore, "3.068in"), measured(wall, '1/2"'), (bore, "in")]
    assert [len(unit_remarks([each])) for each in given] == [1, 0, 0, 1]


@pytest.mark.parametrize(
    ("description", "kind", "kelvins"),
    [
        ("pinch", "difference", 20),
        ("log-mean temperature difference", "", 20),
        ("rise in temperature of the coolant", "", 20),
        ("temperature of the drop", "", 293.15),
        ("phase change temperature", "", 293.15),
        ("temperature rise", "absolute", 293.15),
    ],
)
def test_a_difference_of_temperature(description, kind, kelvins):
    for text in ("20degC", "20 °C", "20C", "20 deg c", "20℃", "20 degrees Celsius"):
        assert value(text, "K", description, kind) == kelvins


def test_a_guess_from_the_description_is_told():
    guessed = [quantity("K", words) for words in ("temperature rise", "pinch", "wall temperature")]
    assert [unit_remarks([(symbol, "degC")]) for symbol in guessed] == [
        ["x is taken as a difference of temperature"],
        ["x is taken as a temperature; give a difference in K"],
        [],
    ]


@pytest.mark.parametrize(
    ("texts", "absolute", "gauge"),
    [
        ("2barg|2 BARG|2 bar g|2 bar (g)|2 bar gauge|200kPag|0.2 Mpa(G)", 301325, 2e5),
        ("2bara|2 bar abs|200 kPa(a)", 2e5, 98675),
        ("2bar", 2e5, 2e5),
        ("1kg/cm2g|1 kg/cm² (g)", 199391.5, 98066.5),
    ],
)
def test_gauge_and_absolute(texts, absolute, gauge):
    for text in texts.split("|"):
        for kind, expected in (("absolute", absolute), ("gauge", gauge)):
            assert value(text, "Pa", "pressure", kind) == expected
            assert value(text, "Pa", f"{kind} pressure") == expected


@pytest.mark.parametrize(
    ("text", "kind"), [("2barg", "difference"), ("2barg", ""), ("2psid", "absolute")]
)
def test_a_pressure_of_another_kind_is_refused(text, kind):
    with pytest.raises(InputError, match="is none"):
        value(text, "Pa", "pressure", kind)


HEATER = """from headloss.language import *
dT = Quantity("dT", "x", "warming", "K", kind="difference")
twice = Quantity("twice", "y", "two stages", "K", kind="difference")
model = Model("heater")
model.input(dT)
model.sample(dT, 1, 50)
model.define(twice, 2 * dT)
"""
HEATER_CASE = """format = 1
model = "heater"
source = "twice 10 K"
[[case]]
inputs = { dT = "10 °C" }
values = { twice = "36.0 °F" }
"""


def test_a_difference_in_results_tolerances_and_cases(cli, tmp_path):
    (tmp_path / "heater.py").write_text(HEATER, "utf-8")
    (tmp_path / "heater.toml").write_text(HEATER_CASE, "utf-8")
    out = cli("calc heater.py dT=10degC+-1degF --units us").out
    assert ["twice", "36", "degF"] in [line.split()[:3] for line in out.splitlines()]
    assert "+-2 degF" in out
    ran = cli("verify heater.py --target python --samples 5")
    assert ran.status == 0
    assert "-423" not in ran.out


def test_pint_quantities_of_differences_and_of_turns():
    given = pint.UnitRegistry().Quantity
    rise = quantity("K", kind="difference")
    for warming in (given(20, "degC"), given(36, "degF"), given(20, "delta_degC"), given(20, "K")):
        assert magnitude_in("x", warming, rise) == pytest.approx(20)
    assert magnitude_in("x", given(20, "degC"), quantity("K")) == 293.15
    assert magnitude_in("x", given(60, "rpm"), "Hz") == pytest.approx(1)
    assert magnitude_in("x", given(60, "rpm"), "rad/s") == pytest.approx(2 * math.pi)
    for unit, to in (("rpm", "1/s"), ("Hz", "rad/s"), ("rad/s", "Hz")):
        with pytest.raises(InputError, match="2 pi"):
            magnitude_in("x", given(1, unit), to)


def test_specific_gravity(cli):
    ran = cli(f"{PIPE} d=80mm SG=1.05 mu=2.1cP --json").json
    assert (ran["outputs"]["rho"], ran["outputs"]["nu"]) == (1050, 2e-6)
    assert any("water of 1000 kg/m3" in note for note in ran["warnings"])
    assert cli(f"{PIPE} d=80mm SG=2 rho_SG=999 nu=1cSt --json").json["outputs"]["rho"] == 1998
    assert scale_for(quantity("kg/m^3"), "SG") == (1000, 0)
    assert "1000 kg/m3" in unit_remarks(["SG"])[0]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("d=80 mm T=20 deg C", {"d": "80 mm", "T": "20 deg C"}),
        ("d = 1 1/2 in n=1450 1/min", {"d": "1 1/2 in", "n": "1450 1/min"}),
        ("d= 80 mm +- 1 mm L=5 ft 6 in", {"d": "80 mm +- 1 mm", "L": "5 ft 6 in"}),
    ],
)
def test_values_that_the_shell_has_cut(arguments, expected):
    assert assignments(arguments.split()) == expected


@pytest.mark.parametrize(
    ("command", "hint"),
    [
        ("calc straight_pipe d=80mm L=1 Q=5t/h T=20C", "give it as G"),
        ("calc straight_pipe d=80mm L=1 G=5m3/h T=20C", "give it as Q"),
        (f"{PIPE} d=80mm rho=900 mu=3cSt", "give it as nu"),
        (f"{PIPE} d=80mm rho=900 nu=3cP", "give it as mu"),
        (f"{PIPE} d=80mm density=900", "did you mean rho?"),
        (f"{PIPE} d=80mm SG=1 rho=900 nu=1cSt", "SG stands for rho"),
        (f"{PIPE} d=80mm SG=1 T=20C", "means water"),
        (f"{PIPE} d=80 100 T=20C", "expected name=value"),
        ("calc elbow", "mitre_bend or rounded_bend"),
        ("calc sudden-enlargement", "sharp_expansion"),
    ],
)
def test_hints(cli, command, hint):
    ran = cli(command)
    assert ran.status == 2
    assert hint in ran.err
