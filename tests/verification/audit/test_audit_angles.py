"""Degrees and radians."""

import pytest

from headloss import language
from headloss.language import Model, Quantity
from headloss.verification.audit.dimensions import check_dimensions

UNITS = {"theta": "deg", "psi": "deg", "a": "rad", "x": "", "D": "deg", "R": "rad"}
UNITS |= {"K": "", "c": "", "u": "", "w": "rad/s", "t": "s"}


def verdicts(statements):
    """`name = expression` defines; anything else is a rule."""
    names = {key: Quantity(key, key, key, unit) for key, unit in UNITS.items()}
    model = Model("angles")
    model.input(*(names[key] for key in ("theta", "psi", "a", "x", "w", "t")))
    for statement in statements.split("; "):
        target, _, text = statement.rpartition(" = ")
        value = eval(text, vars(language) | names)
        model.define(names[target], value) if target else model.valid(value)
    return {finding.verdict for finding in check_dimensions(model._definition())}


RIGHT = """
K = sin(theta*pi/180) | K = sin(pi/180*theta) | K = tan(pi*theta/360) | K = sin(theta/180*pi)
K = sin(0.0174533*theta) | K = sin(theta/57.2958) | K = cos(theta/57.3) | K = sin(theta*3.1416/180)
K = sin(exact("0.017453292519943295")*theta) | K = sin(0.0175*theta/2)
K = sin(2*pi*(theta - 15)/180)
c = pi/180; K = sin(c*theta) | c = 57.29578; K = sin(theta/c) | u = theta*pi/180; K = sin(u/2)
u = theta/180; K = sin(pi*u) | R = theta*pi/180; K = cos(pi/2 - R) | K = cos(pi/2 - theta*pi/180)
D = asin(x)*180/pi | D = 57.2958*atan(x) | D = 90 - 2*atan(x)*180/pi | D = a/0.0174533
u = atan(x); D = 180*u/pi | D = theta/2; K = sin(D*pi/180) | K = sin((theta + psi)/2*pi/180)
K = sin(pi/2*(1 - theta/90)) | K = sin(pi*theta/psi) | K = sin(x*theta*pi/180) | R = a + atan(x)
K = theta/90 | K = 1 - psi/90 | K = 0.002*theta | D = theta - 45 | K = 0.1*(theta - 45)
K = (theta/180)**0.8 | K = 0.002*theta + pi/4 | K = theta/90 + atan(x) | K = 0.785*theta
K = exp(-theta/30) | D = 20 + 30*x | theta < 90 | a < pi/2 | theta*pi/180 < a | K = sin(pi*x)
K = 0.0175*x*theta | K = 1e-4*theta**2 + 0.01*theta | D = sqrt(theta**2 + psi**2) | R = pi/2
K = sin(Min(theta, 45)*pi/180) | theta > 1.57 | u = theta/90; K = atan(x) + 200*u
K = sin(36*theta*pi/180) | K = sin(theta/30*pi/180) | K = cos((20 + 0.04*theta)*pi/180)
K = sin(theta/3600*pi/180) | K = sin(360*theta*pi/180) | K = sin(50*theta/57.2958)
u = 72*theta; K = sin(2*u*pi/360) | D = asin(x)/30*180/pi | D = 100*a*57.2958 | w < 90
D = theta + w*t*180/pi | K = exp(x*theta*pi/180) | K = sin(w*t + theta*pi/180) | K = 30 + 5*a
K = cos(1 - a) | K = cos((90 - a*180/pi)*pi/180) | w*t < 360 | K = sin(36*pi/180*theta)
"""
WRONG = """
K = cos(pi/2 - theta) | K = sin(pi*theta) | K = sin(theta) | K = sin(theta/2) | K = pi*sin(x*theta)
R = theta/2 | R = theta | R = theta/180 | D = atan(x) | D = 90 - acos(x) | D = a | D = theta + a
K = theta + atan(x) | theta < pi/2 | theta < 1.5708 | theta > a | D = Max(theta, a) | D = pi/4
K = sin(theta*pi/180*pi/180) | K = sin(theta*180/pi) | K = sin(a*pi/180) | D = theta*180/pi
R = theta*pi/180; K = sin(R*pi/180) | D = asin(x)*pi/180 | D = theta*pi/180 | R = a*180/pi
u = theta/2; K = sin(u) | u = atan(x); D = u | c = 180/pi; K = sin(c*theta) | K = sin(theta/90)
K = sin(theta*pi/180 + psi) | K = sin(theta*57.2958) | D = asin(x)*180/pi*180/pi
K = tan(pi/4 + theta/2) | K = sin(theta)*cos(psi*pi/180) | K = sin((theta - a)*pi/180)
K = sin(36*theta) | K = sin(36*theta*pi) | K = sin(2*pi*theta) | K = sin(36*theta*180/pi)
K = sin(36*theta*pi/180*pi/180) | K = sin(theta/30*180/pi) | K = cos(20 + 0.04*theta)
D = theta + w*t | D = w*t | K = sin((theta + w*t)*pi/180) | K = cos(90 - a) | R = 180 - a
K = tan(45 + atan(x)/2) | K = sin((180 - a)/2) | K = sin(w*t + 30)
"""
UNCLEAR = """
K = sin(pi*theta/x) | D = 180*atan(x) | D = x*a | K = sin((theta + x*a)*pi/180) | a < 90
D = theta + x*atan(x) | K = exp(x*theta) | K = exp(0.3*theta) | K = cosh(theta) | K = x*theta + a
K = sin(theta*pi/5) | K = sin(theta*pi/180/180) | D = theta + 2*pi*x | D = theta + 50*a
K = cos(90 - x*a) | K = Min(a, 45) | K = 2**(x*theta)
"""


def cases(table):
    return [case for line in table.strip().splitlines() for case in line.split(" | ")]


@pytest.mark.parametrize("statements", cases(RIGHT))
def test_conversions_and_fits_pass(statements):
    assert verdicts(statements) == {"proved"}


@pytest.mark.parametrize("statements", cases(WRONG))
def test_a_slip_is_refuted(statements):
    assert verdicts(statements) == {"refuted"}


@pytest.mark.parametrize("statements", cases(UNCLEAR))
def test_what_only_the_values_could_tell_is_undecided(statements):
    assert verdicts(statements) == {"undecided"}
