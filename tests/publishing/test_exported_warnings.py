"""`generate --warnings`: exported kernels tell what `calc` tells."""

import importlib.util
import math

import pytest
from iapws import IAPWS97

import headloss


def exported(folder, name):
    spec = importlib.util.spec_from_file_location(name, folder / f"{name}.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return getattr(module, name)


@pytest.mark.filterwarnings("ignore:.*outside the validity range")
def test_a_kernel_flags_cavitation_and_fast_gas(tmp_path):
    assert headloss.generate("fixed_loss", target="python", out=tmp_path, warnings=True)
    loss = exported(tmp_path, "fixed_loss")
    vapour = IAPWS97(T=293.15, x=0).P * 1e6
    dynamic = 998 / 2 * (0.02 / (math.pi * 0.05**2)) ** 2
    water = {
        "d": 0.1,
        "Q": 0.02,
        "rho": 998,
        "nu": 1e-6,
        "P": 2e5,
        "P_v": vapour,
        "kappa": math.nan,
    }
    boiling = (2e5 - vapour) / dynamic
    assert [loss(**water, K=share * boiling).status > 0 for share in (0.999, 1.001)] == [
        False,
        True,
    ]
    air = {"d": 0.1, "K": 0.1, "rho": 2.4, "nu": 1e-6, "P": 2e5, "P_v": math.nan, "kappa": 1.4}
    fast = 0.3 * math.sqrt(1.4 * 2e5 / 2.4) * math.pi * 0.05**2
    assert [loss(**air, Q=share * fast).status > 0 for share in (0.999, 1.001)] == [False, True]


@pytest.mark.parametrize(("P_2", "applies"), [(3e5, 0), (1.5e5, 1)])
def test_a_note_is_a_function(tmp_path, P_2, applies):
    """The jet's pressure is P_1 - dP/F_L^2, which is zero at an outlet of 1.9 bar."""
    report = headloss.generate(
        "control_valve", target="python", out=tmp_path, outputs="Kv", warnings=True
    )
    note = exported(tmp_path, "control_valve_note_1")
    duty = {"d": 0.1, "P_1": 1e6, "P_v": 0, "F_L": 0.9, "Q": 0.01, "rho": 998, "nu": 1e-6}
    assert (bool(report), note(**duty, P_2=P_2).applies) == (True, applies)
