"""A map's cells are the orbits that its axes name, and bad arguments are refused early."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import hamgen
from hamgen import Status
from hamgen.chaos_maps.tiles import tiling_of
from hamgen.native import library
from tests.support.maps import HENON_HEILES, SHELL, assert_same_bits, plane, small_map

STANDARD_MAP = hamgen.models.standard_map()


def test_cells_are_the_orbits_of_their_starts():
    found, axes = small_map(t=600), plane()
    starts = HENON_HEILES.state({"y": axes["y"][:, None], "py": axes["py"]}, **SHELL)
    direct = hamgen.sali(HENON_HEILES, starts, 600, stop=1e-12)
    np.testing.assert_array_equal(found.values, direct.log10)
    for name in ("status", "t_end", "energy_error"):
        np.testing.assert_array_equal(getattr(found, name), getattr(direct, name))
    y, py = np.meshgrid(*axes.values(), indexing="ij")
    assert np.array_equal(found.status == Status.FORBIDDEN, py**2 + y**2 - 2 * y**3 / 3 > 0.25)
    assert (found.status == Status.STOPPED).any() and not found.inherited.any()


def test_bits_depend_on_no_tile_thread_or_order_of_axes():
    whole = small_map(tile=91, threads=1)
    assert_same_bits(small_map(tile=1, threads=3), whole)
    axes = plane()
    turned = small_map(axes={sp.Symbol("py"): axes["py"], "y": axes["y"][::-1]})
    np.testing.assert_array_equal(turned.values.T[::-1], whole.values)
    alone = small_map(axes={"y": axes["y"][4:5]}, fixed={"py": axes["py"][2]})
    assert alone.values[0] == whole.values[4, 2]


def test_axes_of_a_variable_a_parameter_and_the_energy():
    # Where the particle meets the wall has a closed form in all three, and in the branch.
    falling = hamgen.Hamiltonian("p^2/2 - g*q", ["q"], ["p"], params={"g": 1})
    axes = {"g": [1, 2], "energy": [-0.75, 1, 3], "q": [0, 0.5, 1, 1.5]}
    g, energy, q = np.meshgrid(*axes.values(), indexing="ij")
    for branch in (1, -1):
        found = hamgen.chaos_map(
            falling, axes, 20, solve_for="p", branch=branch, escape="q > 4", t0=3
        )
        with np.errstate(invalid="ignore"):
            exact = 3 + (np.sqrt(2 * (energy + 4 * g)) - branch * np.sqrt(2 * (energy + g * q))) / g
        allowed = np.isfinite(exact)
        np.testing.assert_allclose(found.t_end[allowed], exact[allowed], rtol=1e-8)
        assert np.array_equal(found.status, np.where(allowed, Status.ESCAPED, Status.FORBIDDEN))
        assert found.fractions()["escaped"] == 1
    assert list(found.axes) == ["g", "energy", "q"]


@pytest.mark.parametrize(
    ("indicator", "own", "attribute"),
    [
        ("gali", {"k": 2, "stop": 1e-20}, "log10"),
        ("lyapunov", {"transient": 20}, "exponents"),
        ("fli", {"vectors": [1, 2]}, "value"),
        ("megno", {}, "value"),
        ("rli", {"separation": 1e-10}, "value"),
        ("spectral_distance", {"bin_width": 0.05}, "value"),
        ("zero_one", {"observable": "cos(x)"}, "K"),
    ],
)
@pytest.mark.filterwarnings("ignore::hamgen.AccuracyWarning")
def test_every_indicator_in_memory_and_from_a_store(indicator, own, attribute, tmp_path):
    axes = {"x": np.linspace(0.3, 3, 5), "K": [0.5, 2, 6]}
    call = {"fixed": {"p": 0.4}, "indicator": indicator, "tile": 3, **own}
    found = hamgen.chaos_map(STANDARD_MAP, axes, 1000, store=tmp_path, **call)
    starts = STANDARD_MAP.state({"x": axes["x"][:, None], "p": 0.4})
    direct = getattr(hamgen, indicator)(STANDARD_MAP, starts, 1000, params={"K": axes["K"]}, **own)
    expected = getattr(direct, attribute)
    np.testing.assert_array_equal(found.values, expected[..., 0] if expected.ndim > 2 else expected)
    assert np.isfinite(found.values).all()
    assert_same_bits(hamgen.load(tmp_path), found)
    with pytest.raises(hamgen.InputError, match="has no classes"):
        found.fractions()


def test_one_warning_counts_the_failures_of_all_tiles(tmp_path):
    henon, axes = hamgen.models.henon_map(), {"x": np.linspace(5, 9, 40)}
    for words in ("overflowing", "earlier run"):
        with pytest.warns(hamgen.AccuracyWarning, match=f"40 orbits FAILED.*{words}") as caught:
            found = hamgen.chaos_map(henon, axes, 100, tile=2, store=tmp_path)
        assert len(caught) == 1 and caught[0].filename == __file__
        assert found.fractions()["failed"] == 1 and np.isnan(found.values).all()


def test_result_is_immutable_picklable_and_apart_from_its_inputs():
    axes = plane()
    found = small_map(axes=axes)
    axes["y"][:] = 0
    for each in (found, pickle.loads(pickle.dumps(found))):
        assert_same_bits(each, found)
        np.testing.assert_array_equal(each.axes["y"], plane()["y"])
        for array in (each.values, each.status, each.axes["y"]):
            with pytest.raises(ValueError, match="read-only"):
                array[0] = 0
        with pytest.raises(AttributeError):
            each.values = None
    assert repr(found).startswith("ChaosMap(sali over 13 y × 7 py, t=50, ")


def test_a_map_with_no_allowed_cell_has_no_shares():
    found = small_map(axes={"py": [2, 3]})
    assert (found.status == Status.FORBIDDEN).all() and found.guesses() == []
    assert np.isnan(list(found.fractions().values())).all()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"system": "henon_heiles"}, "must be a Hamiltonian"),
        ({"axes": {}}, "axes has 0 entries"),
        ({"axes": [[0, 1]]}, "expected a dict"),
        ({"axes": {"yy": [0]}}, "did you mean 'y'"),
        ({"axes": {"y": 0.1}}, "belongs in fixed="),
        ({"axes": {"y": []}}, "1-d array"),
        ({"axes": {"y": [0, np.nan]}}, "must be finite"),
        ({"axes": {"y": [1j]}}, "real numbers"),
        ({"axes": {"y": [0], sp.Symbol("y"): [1]}}, "y is both an axis and an axis"),
        ({"axes": {"px": [0]}}, "px is both an axis and solved for"),
        ({"axes": {"energy": [0.1]}}, "both an axis and given"),
        ({"axes": dict.fromkeys(["x", "y", "py"], range(20_000))}, "the limit is"),
        ({"fixed": {"y": 0}}, "y is both an axis and fixed"),
        ({"fixed": {"x": [0, 1]}}, "make it an axis"),
        ({"energy": [0.1, 0.2]}, "make it an axis"),
        ({"energy": None}, "without an energy"),
        ({"solve_for": None}, "without solve_for"),
        ({"system": STANDARD_MAP, "axes": {"x": [0]}, "solve_for": "p"}, "a map has no energy"),
        ({"branch": 0}, "expected .1 or -1"),
        ({"t": [1, 2]}, "one end time"),
        ({"t": 0}, "some time to pass"),
        ({"indicator": "salli"}, "not an indicator"),
        ({"indicator": "gali"}, "needs the keyword k"),
        ({"indicator": "gali5"}, "k is 5"),
        ({"indicator": "fli", "stop": 1e-8}, "fli has none"),
        ({"indicator": "lyapunov", "transient": 60}, "transient is 60"),
        ({"indicator": "zero_one", "observable": "z"}, "holds z"),
        ({"stop": -12}, "give the index itself"),
        ({"vectors": [[1, 0, 0, 0]]}, "2 rows of 4"),
        ({"vectors": np.ones((13, 7, 2, 4))}, "one set for all cells"),
        ({"tool": 1e-9}, "did you mean 'tol'"),
        ({"threads": 0}, "threads is 0"),
        ({"tile": 0}, "tile is 0"),
        ({"paint": "yes"}, "True or False"),
        ({"paint": True}, "memory only"),
        ({"client": "tcp://127.0.0.1:1"}, "must be a distributed.Client"),
    ],
)
def test_bad_arguments_compile_nothing_and_make_no_store(changes, words, tmp_path, monkeypatch):
    monkeypatch.setattr(library, "load", lambda *_: pytest.fail("a kernel was asked for"))
    with pytest.raises(hamgen.HamgenError, match=words):
        small_map(store=tmp_path / "new", **changes)
    assert not list(tmp_path.iterdir())


def test_a_map_beyond_memory_is_sent_to_a_store():
    with pytest.raises(hamgen.InputError, match="add store="):
        small_map(axes=plane(10**6, 10**6))


@given(st.lists(st.integers(1, 9), min_size=1, max_size=4), st.integers(1, 200))
def test_tiles_cover_each_cell_once(shape, most):
    tiling = tiling_of(tuple(shape), most)
    numbers = np.arange(np.prod(shape)).reshape(shape)
    tiles = [tiling.cells(n) for n in range(len(tiling))]
    assert sorted(np.concatenate([tile.ravel() for tile in tiles])) == list(numbers.flat)
    for n, tile in enumerate(tiles):
        assert tile.size <= most and np.array_equal(numbers[tiling.region(n)], tile)


def test_only_what_is_needed_is_imported(tmp_path):
    script = """
import sys
from tests.support.maps import small_map
small_map().fractions()
assert not {"zarr", "xarray", "matplotlib"} & set(sys.modules)
small_map(store=sys.argv[1]).fractions()
assert not {"dask", "distributed"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script, tmp_path], check=True)
