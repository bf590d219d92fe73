"""Crane's size classes by nominal size, and the scope of the control valve's standard."""

import math

import pytest

import headloss
from headloss.symbolic.units.pipe_sizes import pipes

FLOW = {"Q": 1, "rho": 998, "nu": 1e-6}
# These have the bore of a 14 in pipe, two of them to the last digit.
AS_NARROW_AS_14_IN = {(400, "120"), (400, "140"), (400, "160")}


def test_a_butterfly_valve_is_in_the_class_of_its_nominal_size():
    valve = headloss.oracle("butterfly_valve", "K")
    for key, pipe in pipes().items():
        if not 150 <= pipe.dn <= 500:
            continue
        found = valve(d=pipe.name, style="triple offset", **FLOW)
        friction = 0.25 / math.log10(4.572e-5 / 3.7 / float(pipe.bore)) ** 2
        lengths = 218 if pipe.dn <= 200 else 96 if pipe.dn <= 350 else 55  # Crane TP-410
        if key in AS_NARROW_AS_14_IN:
            assert any("16 in" in note for note in found.notes)
        else:
            assert float(found.K) == pytest.approx(lengths * friction, rel=1e-12), pipe


def sized(Kv, **more):
    duty = {"P_1": 10e5, "P_2": 9e5, "P_v": 2339, "F_L": 0.9, "rho": 999.1, "nu": 1e-6}
    return headloss.oracle("control_valve", "Kv")(d=0.05, Q=Kv / 3600, **duty | more)


def test_a_control_valve_too_small_for_its_kv_is_outside_the_standard():
    most = 0.047 * 0.865 * 50**2
    assert sized(0.999 * most).status == 0
    for Kv in (1.001 * most, 316):
        with pytest.warns(headloss.ValidityWarning, match="N_18"):
            assert sized(Kv).status > 0


def test_a_gas_is_not_sized_as_a_liquid():
    with pytest.warns(headloss.ValidityWarning, match="gas"):
        assert sized(50, rho=12, P_v=0).status > 0
