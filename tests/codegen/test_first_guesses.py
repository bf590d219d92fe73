"""A crude logarithm may start an iteration, where it leaves no more points to the slow search."""

import ctypes

import numpy as np
import pytest
from support import BUILDS, slow_but, use_build, x, z

from headloss.catalogue.opening import load
from headloss.codegen.lowering.lower import lower
from headloss.codegen.native.compiler import library_for
from headloss.codegen.native.engines import native_printer
from headloss.language import Eq, ln, log10, Model

PROBES = """
double crude_ln(double x) { return hl_crude_ln(hl_set(x))[0]; }
double crude_log10(double x) { return hl_crude_log10(hl_set(x))[0]; }
int is_redone(double Re, double roughness)
{
    double first[HL_LANES], second[HL_LANES], results[HL_LANES], *out[HL_OUTPUTS];
    const double *in[] = {first, second};
    unsigned char status[HL_CHUNK + 8] = {0};
    for (int k = 0; k < HL_OUTPUTS; k++) out[k] = results;
    hl_store(first, hl_set(Re)), hl_store(second, hl_set(roughness));
    hl_vectors(HL_LANES, in, out, status);
    return status[0] == HL_AGAIN;
}
"""


@pytest.mark.parametrize(
    ("right", "start", "crude"),
    [
        (9 - ln(z + x), 7, True),
        (9 - 2 * log10(z + x), 7, True),
        (9 - ln(z + x), 1, False),
        (9 - 40 * ln(z + x), 7, False),
        (x + ln(1 + x / z) / 10, 7, False),
        (9 - x * ln(z + x), 7, False),
        (9 + 1 / ln(z + x), 7, False),
        (9 - ln(z + x) - ln(z), 7, False),
        (9 - ln(z + x), 7 * x, False),
    ],
    ids=str,
)
def test_only_a_logarithm_of_little_weight_is_crude(right, start, crude):
    model = Model("guessed")
    model.input(x)
    model.solve(z, Eq(z, right), between=(0.1, 100), start=start)
    assert any(op.startswith("crude") for op in lower(load(model)).operations) == crude


@pytest.mark.parametrize("build", slow_but([key for key in BUILDS if key != "scalar"], "own"))
def test_its_error_and_the_points_that_vectors_settle(build, monkeypatch):
    use_build(build, monkeypatch)
    files = native_printer(lower(load("colebrook"))).files()
    library = library_for(files | {"headloss_kernel.c": files["headloss_kernel.c"] + PROBES})
    xs = 10 ** np.random.default_rng(4).uniform(-300, 300, 2000)
    for function, exact, error in (("crude_ln", np.log, 0.030), ("crude_log10", np.log10, 0.013)):
        getattr(library, function).restype = ctypes.c_double
        found = [getattr(library, function)(ctypes.c_double(each)) for each in xs]
        assert np.abs(found - exact(xs)).max() <= error
    for roughness in (0, *np.geomspace(1e-8, 0.1, 30)):
        points = [map(ctypes.c_double, (Re, roughness)) for Re in np.geomspace(2000, 1e12, 100)]
        assert not any(library.is_redone(*point) for point in points)
