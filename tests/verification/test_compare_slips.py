"""The cause that `compare` names for a planted slip, and the units that it takes."""

import math
import struct
import subprocess

import pytest
from support import require_tool

import headloss
from headloss.catalogue.opening import load
from headloss.language import exact, exp, Model, Quantity, sqrt
from headloss.verification.compare.slips import likely_slips

Re, Pr, Nu, K, C_v = (Quantity(key, key, key) for key in ("Re", "Pr", "Nu", "K", "C_v"))
fd = Quantity("fd", "f_d", "Darcy friction factor")
D = Quantity("D", "D", "diameter", "m")
T = Quantity("T", "T", "temperature", "K")
P, e = Quantity("P", "P", "pressure", "Pa"), Quantity("e", "e", "vapour pressure", "Pa")


def model_of(output, formula, ranges):
    model = Model("trial", source="a test")
    for quantity, ends in ranges.items():
        model.input(quantity)
        model.sample(quantity, *ends)
    model.define(output, formula)
    return model


def causes(model, function, output, **options):
    result = headloss.compare(model, function, output=output, samples=30, **options)
    assert not result
    return result.causes


def gnielinski(exponent=exact(2) / 3):  # noqa: B008
    formula = (fd / 8) * (Re - 1000) * Pr / (1 + 12.7 * sqrt(fd / 8) * (Pr**exponent - 1))
    return model_of(Nu, formula, {Re: (3e3, 1e6), Pr: (0.7, 100), fd: (0.01, 0.05)})


def nusselt(above=8, below=8, c=12.7, n=2 / 3):
    def function(Re, Pr, fd):
        return fd / above * (Re - 1000) * Pr / (1 + c * math.sqrt(fd / below) * (Pr**n - 1))

    return function


def single(value):
    return struct.unpack("f", struct.pack("f", value))[0]


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (nusselt(n=0.67), "Pr^0.67 in place of Pr^(2/3)"),
        (nusselt(n=1 / 3), "Pr^(1/3) in place of Pr^(2/3)"),
        (nusselt(n=0), "Pr^0 in place of Pr^(2/3)"),
        (nusselt(32, 32), "fd/4 in place of fd: one is Fanning's"),
        (nusselt(6, 6), "6 in place of 8 throughout"),
        (nusselt(c=13.41234), "13.41234 in place of 12.7"),
        (nusselt(c=single(12.7)), "single-precision literals, as in Fortran without d0: 12.7"),
        (lambda Re, Pr, fd: single(nusselt()(Re, Pr, fd)), "only 24 bits"),
    ],
)
def test_slips_in_a_correlation(function, cause):
    assert cause in causes(gnielinski(), function, "Nu")[0]


def test_a_rounded_exponent_of_our_own():
    assert "Pr^(2/3) in place of Pr^0.67" in causes(gnielinski(0.67), nusselt(), "Nu")[0]


def test_fortran_literals(tmp_path):
    (tmp_path / "nu.f90").write_text("""
        real(8) function nu(re, pr, fd) bind(c)
          real(8), value :: re, pr, fd
          nu = fd/8*(re - 1000)*pr/(1 + 12.7*sqrt(fd/8)*(pr**(2./3.) - 1))
        end""")
    command = [require_tool("gfortran"), "-shared", "-fPIC", "nu.f90", "-o", "nu.so"]
    subprocess.run(command, check=True, cwd=tmp_path, capture_output=True)
    found = causes(gnielinski(), f"{tmp_path / 'nu.so'}:nu", "Nu", args="Re,Pr,fd")
    assert found == ("single-precision literals, as in Fortran without d0: 12.7, 2/3",)


@pytest.mark.parametrize(("ours", "theirs"), [(1.56, 1.156), (1.156, 1.56), (1.56, 1.1560992)])
def test_of_two_factors_the_one_with_like_digits_is_blamed(ours, theirs):
    model = model_of(K, 1.6e9 * D**4 * (C_v / ours) ** -2, {D: (0.01, 1), C_v: (1, 100)})
    found = causes(model, lambda D, C_v: 1.6e9 * D**4 * (C_v / theirs) ** -2, "K")
    assert len(found) == 2, found
    slip, factor = found
    assert f"{theirs:.6g}"[:-1] in slip
    assert f"in place of {ours}," in slip
    assert factor == f"a constant factor of {(theirs / ours) ** 2:.6g}"


def test_a_factor_that_resembles_no_slip_blames_no_constant():
    model = model_of(Nu, 0.023 * Re**0.8, {Re: (1e4, 1e6)})
    assert causes(model, lambda Re: 0.023 * 1.7319 * Re**0.8, "Nu") == (
        "a constant factor of 1.7319",
    )


def test_a_constant_on_one_branch():
    model = Model("trial", source="a test")
    model.input(Re)
    model.sample(Re, 0.2, 3)
    with model.branch("small", Re < 1.17):
        model.define(K, 0.123 * Re**-0.25)
    with model.branch("large", Re >= 1.17):
        model.define(K, 0.118)
    found = causes(model, lambda Re: 0.125 * Re**-0.25 if Re < 1.17 else 0.118, "K")
    assert "0.125 in place of 0.123" in found[0]
    assert "'small'" in found[-1]


def magnus():
    formula = (1 + P / 3e7) * 611.2 * exp(17.62 * (T - 273.15) / (T - 30.03))
    return model_of(e, formula, {T: (240, 330), P: (5e4, 1.1e5)})


def in_hectopascals(t, p):
    return (1 + p / 3e5) * 6.112 * math.exp(17.62 * t / (t + 243.12))


def checked(t, p):
    if t > 60:
        raise ValueError("too hot")
    return in_hectopascals(t, p)


@pytest.mark.parametrize("function", [in_hectopascals, checked])
def test_units_are_named_and_then_taken(function):
    assert causes(magnus(), function, "e", map={"T": "t", "P": "p"}) == (
        "a unit: it takes T in degC and P in hPa, and returns e in hPa; "
        'map "T=t [degC]" "P=p [hPa]" "e=e [hPa]"',
    )
    units = {"T": "t [degC]", "P": "p [hPa]", "e": "e [hPa]"}
    assert headloss.compare(magnus(), function, output="e", map=units, samples=30)


def test_a_correlation_in_bar():
    model = model_of(Nu, 0.1 * P**0.69, {P: (1e5, 1e7)})
    assert "takes P in bar" in causes(model, lambda P: 0.1 * (P * 1e5) ** 0.69, "Nu")[0]
    found = causes(model, lambda P: 0.1 * (P / 1e5) ** 0.69, "Nu")
    assert found == ("a unit: in its formula, the equations take P in bar",)


def test_units_on_the_command_line(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from math import pi\ndef f(d, flow, rho):\n"
        "    return rho / 2 * (flow / 3600 / (pi / 4 * (d / 1000) ** 2)) ** 2 / 1e5\n"
    )
    line = "compare sharp_discharge {} --output dP --samples 20 --map d=[mm] {}".format
    assert cli(line("mine.py:f", "Q=flow[m3/h] dP=[bar]")).status == 0
    assert cli(line("mine.py:f[bar]", "Q=flow[m3/h]")).status == 0
    assert "returns dP in bar" in cli(line("mine.py:f", "Q=flow[m3/h]")).out
    for subject, entries, cause in (
        ("mine.py:f", "Q=flow[kg/s]", "Q [kg/s]: kg/s cannot be converted"),
        ("mine.py:f", "Q=flow nu=[cSt]", "nu has a unit, but no parameter"),
        ("mine.py:f[bar]", "Q=flow dP=[psi]", "two units"),
    ):
        ran = cli(line(subject, entries))
        assert (ran.status, cause in ran.err) == (2, True), ran


def test_a_failed_assert_begins_with_the_cause():
    with pytest.raises(AssertionError) as failure:
        assert headloss.compare(gnielinski(), nusselt(n=0.67), output="Nu", samples=30)
    first = str(failure.value).splitlines()[0]
    assert first.startswith("assert likely cause: it computes Pr^0.67 in place of Pr^(2/3)")
    assert "DISAGREES" in first
    assert "..." not in first


def test_the_search_needs_only_points_and_values():
    points = [{"Re": 1e4 * n, "Pr": 1.5 * n, "fd": 0.03 / n} for n in (1, 2, 3, 4)]
    model = load(gnielinski())
    assert likely_slips(model, "Nu", points, [nusselt()(**each) for each in points]) == []
    assert likely_slips(model, "Nu", points, [nusselt(c=17.2)(**each) for each in points]) == [
        "it computes 17.2 in place of 12.7, in the equation for Nu"
    ]
