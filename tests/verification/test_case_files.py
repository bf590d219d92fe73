from fractions import Fraction

import pytest

import headloss
from headloss.catalogue.opening import load
from headloss.verification.cases.reading import printed, read_cases

TEXT = """format = 1
model = "sharp_discharge"
source = "Café tables, 20 °C"
[[case]]
inputs = { d = "70.3 mm", Q = 0.005, T = "20 °C" }
values = { dP = "0.008281884 bar" }
"""


def read(tmp_path, text=TEXT, encoding="utf-8"):
    (tmp_path / "cases.toml").write_bytes(text.encode(encoding))
    return read_cases(tmp_path / "cases.toml", load("sharp_discharge"))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_any_encoding(tmp_path, encoding, newline):
    (case,) = read(tmp_path, TEXT.replace("\n", newline), encoding)
    assert case.source == "Café tables, 20 °C"
    assert case.inputs == {"d": Fraction("0.0703"), "Q": Fraction("0.005"), "T": Fraction("293.15")}
    assert (case.values["dP"].value, case.values["dP"].tolerance) == (
        Fraction("828.1884"),
        Fraction("1e-4"),
    )


def test_a_file_copied_from_a_page(tmp_path):
    text = TEXT.replace("format = 1", 'format\xa0= "1"\nevidence = "Peer"')
    assert [case.evidence for case in read(tmp_path, text)] == ["peer"]


def test_cases_are_read_as_the_command_line_is(tmp_path):
    inputs = """d = '1-1/2"', Q = "18 M3/HR", SG = 1.05, mu = "2,1 cps" }"""
    (case,) = read(tmp_path, TEXT.replace('d = "70.3 mm", Q = 0.005, T = "20 °C" }', inputs))
    expected = {"d": "0.0381", "Q": "0.005", "SG": "1.05", "mu": "0.0021"}
    assert case.inputs == {name: Fraction(text) for name, text in expected.items()}
    value = printed("1 234,50 mmWC", "Pa")
    assert (value.tolerance, value.digits) == (Fraction("0.0980665"), 6)


def test_a_value_is_good_to_one_unit_in_its_last_digit():
    value = printed("0.9763061", "")
    assert [value.accepts(x) for x in (0.97630616, 0.9763062, 0.97630621, 0.97630599, None)] == [
        True,
        True,
        False,
        False,
        False,
    ]
    assert printed("1.00340E-06", "").tolerance == Fraction("1e-11")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "format: this headloss reads format 1"),
        ("format = 1", "", "format: missing"),
        ("source", "sorce", "did you mean source"),
        ('"0.008281884 bar"', "828.1884", "case 1.values.dP: put it in quotes"),
        ("0.008281884 bar", "8,282 mbar", "case 1.values.dP: 8,282 is ambiguous"),
        ("0.008281884 bar", "1 kg", "case 1.values.dP: kg cannot be converted to Pa"),
        ("dP =", "dp =", "case 1.values.dp: unknown quantity 'dp'; did you mean dP"),
        ("Q =", "q =", "case 1.inputs: unknown input"),
        ("Q = 0.005,", "", "case 1.inputs: sharp_discharge needs Q"),
        ("[[case]]", "[case]", "case: expected a list"),
        ("[[case]]", "[[case]", "not valid TOML"),
        ("[[case]]", 'evidence = "mine"\n[[case]]', "evidence: unknown kind"),
    ],
)
def test_errors_give_file_and_key(tmp_path, old, new, message):
    with pytest.raises(headloss.InputError) as raised:
        read(tmp_path, TEXT.replace(old, new))
    assert "cases.toml: " in str(raised.value)
    assert message in str(raised.value)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "cases.toml").open("wb") as file:
        file.truncate(2**30)
    with pytest.raises(headloss.InputError, match="larger than the limit"):
        read_cases(tmp_path / "cases.toml", load("colebrook"))


def test_a_file_given_on_the_command_line(cli, tmp_path):
    (tmp_path / "mine.toml").write_text(TEXT.replace("8281884", "8281887"), "utf-8")
    assert cli("verify --cases mine.toml --target python --samples 5").status == 1
    assert "not among the models" in cli("verify colebrook --cases mine.toml").err
