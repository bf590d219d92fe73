"""`headloss.kernel`: bad input, arrays, units, threads and processes."""

import multiprocessing
import pickle
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pint
import pytest
from support import formula, ORIFICE, x

import headloss

everything = headloss.kernel("thick_orifice")
only_K = headloss.kernel("thick_orifice", outputs=["K"])
colebrook = headloss.kernel("colebrook")


def plates(count):
    uniform = np.random.default_rng(1).uniform
    return {**ORIFICE, "d_o": uniform(0.01, 0.06, count), "t": uniform(0, 0.1, count)}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"d": -1}, "d > 0 does not hold at d = -1"),
        ({"d_o": 0.08}, "d_o < d does not hold"),
        ({"Q": -1e-3}, "Q >= 0"),
        ({"t": np.nan}, "t must be a finite number"),
        ({"rho": np.inf}, "rho must be a finite number"),
    ],
)
def test_an_impossible_point_is_an_error_and_in_an_array_only_nan(change, message):
    with pytest.raises(headloss.ImpossibleInput, match=message):
        only_K(**ORIFICE | change)
    ((key, bad),) = change.items()
    with pytest.warns(
        headloss.ValidityWarning, match=r"1 of 3 points refused, the first at \[1\]"
    ) as caught:
        result = everything(**ORIFICE | {key: [ORIFICE[key], bad, ORIFICE[key]]})
    assert len(caught) == 1
    assert np.sign(result.status).tolist() == [0, -1, 0]
    assert all(np.isnan(values[1]) for values in dict(result).values())
    assert result.K[[0, 2]] == pytest.approx(31.00722, abs=1e-5)
    assert message.split()[0] in result.explain(result.status[1])


def test_outside_validity_gives_the_value_and_one_warning():
    with pytest.warns(headloss.ValidityWarning, match="Re_o >= 1e4") as caught:
        result = only_K(**ORIFICE | {"Q": [1e-6, 1e-5, 0.005]})
    assert len(caught) == 1
    assert np.sign(result.status).tolist() == [1, 1, 0]
    assert result.K == pytest.approx(31.00722, abs=1e-5)


def test_the_warning_counts_and_places_points_throughout_a_large_array():
    Re = np.full((3, 2**20), 1e5)
    Re[1, 5] = Re[2, 3] = -1
    Re[0, 0] = Re[2, 7] = Re[2, 8] = 100
    expected = r"2 of 3145728 points refused, the first at \[1, 5\].*; 3 of .* at \[0, 0\]"
    with pytest.warns(headloss.ValidityWarning, match=expected):
        colebrook(Re=Re, rel_roughness=0)


def test_no_flow_is_no_loss_on_both_branches():
    with pytest.warns(headloss.ValidityWarning):
        result = everything(**ORIFICE | {"Q": 0, "t": [0.007, 0.2]})
    assert result.dP.tolist() == result.W_h.tolist() == [0, 0]


def test_the_result_says_when_it_rests_on_a_smooth_wall():
    assert "eps was not given and is taken as 0 m: " in everything(**ORIFICE | {"t": 0.2}).notes[0]
    assert everything(**ORIFICE).notes == everything(**ORIFICE | {"t": 0.2, "eps": 0}).notes == ()


def test_only_the_inputs_that_the_outputs_need():
    assert headloss.kernel("thick_orifice", "beta")(d=2, d_o=1).beta == 0.5
    with pytest.raises(headloss.InputError, match=r"needs t \("):
        only_K(d=2, d_o=1, Q=1, nu=1e-6)
    with pytest.raises(headloss.InputError, match="did you mean d_o"):
        only_K(**ORIFICE, do=1)
    with pytest.raises(headloss.InputError, match="did you mean dP"):
        headloss.kernel("thick_orifice", ["dp"])


@pytest.mark.parametrize("bad", ["0.1", None, 10**400, 1j, True, [1, "a"], [[1], [1, 2]]])
def test_what_is_no_number_is_refused(bad):
    with pytest.raises(headloss.InputError, match=r"^Q\b"):
        only_K(**ORIFICE | {"Q": bad})


def test_a_result_is_not_unpacked_by_position():
    with pytest.raises(TypeError, match="by name"):
        (_,) = only_K(**ORIFICE)


def test_broadcasting():
    result = only_K(**ORIFICE | {"d_o": np.array([[0.03], [0.035]]), "t": [0.001, 0.007, 0.2]})
    assert result.K.shape == result.status.shape == (2, 3)
    assert result.K[1, 1] == only_K(**ORIFICE).K
    assert only_K(**ORIFICE | {"t": np.empty((0, 4))}).K.shape == (0, 4)
    assert headloss.kernel("sharp_discharge", "K")(Q=[1, 2]).K.tolist() == [1, 1]
    with pytest.raises(headloss.InputError, match="do not broadcast"):
        only_K(**ORIFICE | {"d": [1, 2], "t": [1, 2, 3]})


def unaligned(array):
    packed = np.zeros(array.shape, [("pad", "u1"), ("value", "f8")])
    packed["value"] = array
    return packed["value"]


LAYOUTS = {
    "reversed": lambda a: a.ravel()[::-1],
    "strided": lambda a: a[::2, ::3],
    "Fortran order": np.asfortranarray,
    "transposed": lambda a: a.T,
    "integers": lambda a: a.astype(np.int32),
    "float32": lambda a: a.astype(np.float32),
    "big-endian": lambda a: a.astype(">f8"),
    "unaligned": unaligned,
    "broadcast": lambda a: np.broadcast_to(a[0], a.shape),
    "lists": lambda a: a.tolist(),
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_any_layout_gives_the_same_bits(layout):
    Re = layout(np.arange(5000.0, 45000).reshape(200, 200))
    plain = np.array(Re, dtype=float, order="C")
    assert np.array_equal(
        colebrook(Re=Re, rel_roughness=1e-4).f, colebrook(Re=plain, rel_roughness=1e-4).f
    )


@pytest.mark.filterwarnings("ignore::headloss.ValidityWarning")
def test_a_result_does_not_depend_on_its_place_or_its_neighbours():
    inputs = plates(1500) | {"Q": 10 ** np.random.default_rng(2).uniform(-9, -1, 1500)}
    inputs["t"][::7] = -1
    whole = everything(**inputs)
    for part in (np.random.default_rng(3).permutation(1500), slice(3, 14), slice(1, 1030), [8]):
        some = everything(**{k: v[part] if np.ndim(v) else v for k, v in inputs.items()})
        assert all(
            np.array_equal(some[key], whole[key][part], equal_nan=True) for key in dict(whole)
        )


def test_scalars_hoisted_out_of_a_large_call_change_no_bit():
    inputs = {key: value for key, value in plates(120_000).items() if key not in ("rho", "nu")}
    kernel = headloss.kernel("thick_orifice", ["K", "dP", "rho"])
    once, each = kernel(**inputs, T=300.0), kernel(**inputs, T=np.full(120_000, 300.0))
    assert all(np.array_equal(once[key], each[key]) for key in dict(each))
    with pytest.warns(headloss.ValidityWarning, match="steam"):
        assert np.isnan(kernel(**inputs, T=400.0).K).all()


def test_out():
    Re = np.geomspace(5e3, 1e8, 2000)
    expected = colebrook(Re=Re, rel_roughness=0).f
    for out in (np.empty(2000), np.empty(4000)[::2]):
        assert colebrook(Re=Re, rel_roughness=0, out=out).f is out
        assert np.array_equal(out, expected)
    for shift in (0, 1):
        shared = np.concatenate([Re, [0]])
        colebrook(Re=shared[:-1], rel_roughness=0, out={"f": shared[shift:][:2000]})
        assert np.array_equal(shared[shift:][:2000], expected)
    for bad in (np.empty(3), np.empty(2000, np.float32), [0.0] * 2000, {"g": np.empty(2000)}):
        with pytest.raises(headloss.InputError, match="out"):
            colebrook(Re=Re, rel_roughness=0, out=bad)


@pytest.mark.filterwarnings("ignore::headloss.ValidityWarning")
def test_writing_over_an_input_spares_the_points_done_twice():
    Re = np.geomspace(1e-3, 1e8, 2000)
    expected = colebrook(Re=Re, rel_roughness=0).f
    assert np.array_equal(colebrook(Re=Re, rel_roughness=0, out=Re).f, expected)


@pytest.mark.filterwarnings("ignore::headloss.ValidityWarning")
def test_pandas_columns_and_missing_values():
    frame = pd.DataFrame(
        {"Re": pd.array([100000, None], "Int64"), "rel_roughness": [1e-4, 0]}, index=[5, 9]
    )
    for Re in (frame.Re, np.ma.array([1e5, 1e5], mask=[False, True])):
        f = colebrook(Re=Re, rel_roughness=frame.rel_roughness).f
        assert f == pytest.approx([0.018513866, np.nan], nan_ok=True)
    with pytest.raises(headloss.InputError, match="different indexes"):
        colebrook(Re=frame.Re, rel_roughness=frame.rel_roughness[::-1])


def test_pint_quantities_go_in_and_come_out():
    units = pint.UnitRegistry()
    result = everything(
        d=70.3 * units.mm,
        d_o=[35 * units.mm],
        t=0.007,
        Q=18 * units("m^3/h"),
        T=units.Quantity(20, "degC"),
    )
    assert result.dP.m_as("bar") == pytest.approx([0.2567982], abs=1e-7)
    assert everything(**ORIFICE | {"d_o": [35 * units.mm]}).dH.units == units.m
    with pytest.raises(headloss.InputError, match="d is in second"):
        everything(**ORIFICE | {"d": 1 * units.s})

    class Foreign(float):
        unit = "mm"

    with pytest.raises(headloss.InputError, match="another library"):
        everything(**ORIFICE | {"d": Foreign(70.3)})


@pytest.mark.parametrize("shape", [(600_000,), (1000, 600)])
def test_threads_give_identical_results(shape):
    Re = np.asfortranarray(np.geomspace(5e3, 1e8, 600_000).reshape(shape))
    one, many = (
        headloss.kernel("colebrook", threads=n)(Re=Re, rel_roughness=1e-4).f for n in (1, 3)
    )
    assert np.array_equal(one, many)


def _total(seed):
    return headloss.kernel("thick_orifice", "K", threads=2)(**plates(300_000 + seed)).K.sum()


def test_under_threads_and_after_fork():
    expected = [_total(seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(_total, range(4))) == expected
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # forking a process that has threads
        child = multiprocessing.get_context("fork").Process(
            target=lambda: _total(0) == expected[0] or 1 / 0
        )
        child.start()
    child.join(60)
    assert child.exitcode == 0


def test_kernels_and_results_pickle():
    result = pickle.loads(pickle.dumps(only_K))(**ORIFICE)
    assert pickle.loads(pickle.dumps(result)).K == only_K(**ORIFICE).K


def test_through_dask_on_a_cluster_of_processes():
    import dask.array
    from distributed import Client, LocalCluster

    Re = np.geomspace(5e3, 1e8, 40_000)
    kernel = headloss.kernel("colebrook", threads=1)
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster):
        blocks = dask.array.from_array(Re, chunks=7000)
        f = blocks.map_blocks(
            lambda block: kernel(Re=block, rel_roughness=1e-4).f, dtype=float
        ).compute()
    assert np.array_equal(f, kernel(Re=Re, rel_roughness=1e-4).f)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_scalars_and_casts_are_not_expanded_to_arrays(dtype):
    t = np.linspace(0, 0.1, 2_000_000, dtype=dtype)
    only_K(**ORIFICE | {"t": t})
    tracemalloc.start()
    result = only_K(**ORIFICE | {"t": t})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < result.K.nbytes + result.status.nbytes + 4e6


def test_notes_are_of_the_inputs_that_out_overwrote():
    model = formula(100 * x, inputs=(x,))
    model.note("x is large", where=x > 50)
    kernel = headloss.kernel(model)
    for _ in range(2):  # the second call meets the compiled entry
        values = np.array([1.0, 2.0])
        assert kernel(x=values, out=values).notes == ()
        assert values.tolist() == [100, 200]
    assert "x is large" in kernel(x=values).notes[0]
