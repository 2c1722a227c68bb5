"""Maps whose starts come from a function or from formulas of the axes."""

import json
import pickle
import shutil

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import hamgen
from hamgen.chaos_maps import cluster
from hamgen.chaos_maps.storage.description import attributes_of
from hamgen.cli import main
from tests.support.maps import HENON_HEILES, SHELL, assert_same_bits, small_map, snapshot

POLAR = {"r": np.linspace(0.05, 0.55, 6), "theta": np.linspace(0, 3, 5)}
FORMULAS = {"y": "r*cos(theta)", "py": "r*sin(theta)"}
# It meets the wall at q = 4 when t = (sqrt(p^2 + 2 g (4 - q)) - p)/g.
FALLING = hamgen.Hamiltonian("p^2/2 - g*q", q=["q"], p=["p"], params={"g": 1})


def polar(r, theta):
    return HENON_HEILES.state({"y": r * np.cos(theta), "py": r * np.sin(theta)})


def polar_map(**changes):
    return small_map(**{"axes": POLAR, "starts": polar, "tile": 4} | changes)


def assert_falls(axes, q, p, g, **how):
    found = hamgen.chaos_map(FALLING, axes, 50, escape="q > 4", **how)
    exact = (np.sqrt(p**2 + 2 * g * (4 - q)) - p) / g
    assert_allclose(found.t_end, np.broadcast_to(exact, found.shape), rtol=1e-8)
    return found


def test_each_cell_is_the_orbit_from_its_start():
    calls = []

    def starts(**axes):
        calls.append({name: each.shape for name, each in axes.items()})
        return HENON_HEILES.state(
            {"y": axes["r"] * np.cos(axes["theta"]), "py": axes["r"] * np.sin(axes["theta"])},
            **SHELL,
        )

    found = polar_map(starts=starts, energy=None, solve_for=None, stop=None)
    assert calls == [{"r": (6, 5), "theta": (6, 5)}]
    orbits = hamgen.sali(HENON_HEILES, starts(r=POLAR["r"][:, None], theta=POLAR["theta"]), 50)
    assert_array_equal(found.values, orbits.log10)
    assert_array_equal(found.status, orbits.status)
    assert 0 < (found.status == hamgen.Status.FORBIDDEN).sum() < 15
    assert_same_bits(found, polar_map(stop=None))
    assert sum(found.fractions().values()) == pytest.approx(1)


def test_axes_named_after_variables_parameters_and_the_energy():
    axes = {"g": [1, 2], "q": [0, 1, 1.5], "energy": [1, 3]}
    g, q, energy = np.meshgrid(*axes.values(), indexing="ij")
    p = np.sqrt(2 * (energy + g * 2 * q))

    def whole(g, q, energy):
        return FALLING.state({"q": 2 * q}, energy=energy, solve_for="p", params={"g": g})

    assert_falls(axes, 2 * q, p, g, starts=whole)
    assert_falls(axes, 2 * q, p, g, starts=lambda q: FALLING.state({"q": 2 * q}), solve_for="p")
    assert_falls({"g": [1, 2]}, 1, 2, np.array([1, 2]), starts=lambda: [1, 2])


def test_formulas_hold_axes_parameters_and_each_other():
    a, e = np.array([1.0, 2, 3])[:, None], np.array([0, 0.5])
    axes = {"a": a.ravel(), sp.Symbol("E", positive=True): e}
    fixed = {"p": "sqrt(g*(1 + E)/q)", "q": sp.Symbol("a") * (1 - sp.Symbol("E"))}
    q = a * (1 - e)
    assert_falls(axes, q, np.sqrt(3 * (1 + e) / q), 3, fixed=fixed, params={"g": 3})
    assert_falls(axes, q, np.sqrt(a * (1 + e) / q), a, fixed=fixed | {"g": "a"})
    assert_falls({"q": a.ravel()}, a.ravel(), np.pi, 2, fixed={"p": "pi", "g": "1 + 1"})
    assert_falls({"q": a.ravel()}, a.ravel(), 2, 2 * a.ravel(), fixed={"p": 2, "g": "p*q"})


@pytest.mark.parametrize("fixed", [{"q": "sqrt(a)"}, {"g": "sqrt(a)"}, {"q": "1/(a + 1)"}])
def test_a_formula_with_no_value_forbids_the_cell(fixed):
    found = hamgen.chaos_map(FALLING, {"a": [-1, 1]}, 1, fixed=fixed)
    assert found.status.tolist() == [hamgen.Status.FORBIDDEN, hamgen.Status.OK]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 3), min_size=1, max_size=3), st.data())
def test_any_table_of_starts_survives_a_task(shape, data):
    """Columns are kept only along the axes where they vary, which must lose nothing."""
    states = np.empty((*shape, 2))
    for i in range(2):
        kept = [data.draw(st.sampled_from([1, n])) for n in shape]
        size, numbers = int(np.prod(kept)), st.sampled_from([0.5, 1.0, 2.0, np.nan])
        drawn = data.draw(st.lists(numbers, min_size=size, max_size=size))
        states[..., i] = np.reshape(drawn, kept)
    axes = {f"u{i}": np.arange(n) for i, n in enumerate(shape)}
    q, p = np.moveaxis(states, -1, 0)
    found = assert_falls(axes, q, p, 1, starts=lambda **_: states)
    inputs = [*found.axes.values(), *(each.values for each in found._spec.grid.columns)]
    arrays, _ = cluster.compute_tile(attributes_of(found._spec), inputs)
    assert_array_equal(arrays["t_end"], found.t_end)


def test_labels_and_slices():
    ax = polar_map().plot()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$r$", r"$\theta$")
    line = polar_map().plot(at={"theta": 1.4}).lines[0]
    assert_array_equal(line.get_ydata(), polar_map().values[:, 2])


def test_a_pickle_holds_no_code():
    found = polar_map(starts=lambda r, theta: polar(r, theta))
    assert_same_bits(pickle.loads(pickle.dumps(found)), found)


@pytest.mark.parametrize("name", ["map.zarr", "map.nc", "by_xarray.nc"])
def test_files(name, tmp_path):
    pytest.importorskip("zarr")
    axes = {"a/b": [1.0, 2, 3], "values": [0, 0.5]}
    fixed = {"q": "`a/b`*(1 - values)", "g": "1 + values", "p": 0.5}
    found = hamgen.chaos_map(FALLING, axes, 5, fixed=fixed)
    dataset = found.to_xarray()
    if name == "by_xarray.nc":
        dataset.to_netcdf(tmp_path / name, engine="h5netcdf")
    else:
        found.save(tmp_path / name)
    loaded = hamgen.load(tmp_path / name)
    assert_same_bits(loaded, found)
    assert loaded.to_xarray().identical(dataset)
    assert loaded.fractions() == found.fractions()  # which runs orbits again, in two dimensions
    assert dataset.attrs["hamgen_format_version"] == 2
    assert_array_equal(dataset["start_q"], [[1, 0.5], [2, 1], [3, 1.5]])
    assert dataset["start_g"].dims == ("values_",)


@pytest.mark.parametrize("lost", ["values/c/0", "start_y/c", "start_py"])
def test_a_store_resumes(lost, tmp_path):
    xarray = pytest.importorskip("xarray")
    store = tmp_path / "map.zarr"
    whole = polar_map(store=store)
    shutil.rmtree(store / lost)
    if lost.startswith("start"):
        with pytest.raises(hamgen.InputError, match="damaged"):
            hamgen.load(store)
    assert_same_bits(polar_map(store=store), whole)
    assert_same_bits(hamgen.load(store), whole)
    assert xarray.open_zarr(store)["start_y"].dims == ("r", "theta")


def one_bit_off(r, theta):
    states = polar(r, theta)
    states[-1, -1, 1] = np.nextafter(states[-1, -1, 1], 1)
    return states


@pytest.mark.parametrize(
    "starts", [one_bit_off, lambda r, theta: polar(r, theta) + np.array([0.01, 0, 0, 0])]
)
def test_other_starts_are_refused(starts, tmp_path):
    pytest.importorskip("zarr")
    polar_map(store=tmp_path)
    before = snapshot(tmp_path)
    with pytest.raises(hamgen.InputError, match="the starts are other numbers"):
        polar_map(store=tmp_path, starts=starts)
    assert snapshot(tmp_path) == before


def test_a_plain_store_and_one_with_formulas_differ(tmp_path):
    pytest.importorskip("zarr")
    calls = [{}, {"fixed": {"x": "y/10"}}]
    for name, (first, second) in {"a": calls, "b": calls[::-1]}.items():
        small_map(store=tmp_path / name, **first)
        with pytest.raises(hamgen.InputError, match="the starts are other numbers"):
            small_map(store=tmp_path / name, **second)


def test_the_command_takes_formulas(capsys):
    words = "map henon_heiles --axis r=0.05:0.55:6 --axis E=0:3:5 --energy 1/8 --solve-for px -t 50"
    at = "y=r*cos(E),py=Piecewise((r*sin(E), r >= 0), (0, True))"
    assert main([*words.split(), "--at", at, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert_allclose(np.array(found["values"], float), polar_map().values, atol=1e-6)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"starts": np.zeros((6, 5, 4))}, "must be a function"),
        ({"starts": lambda r, angle: 0}, "name its arguments after the axes"),
        ({"starts": lambda r: 0}, "name its arguments after the axes"),
        ({"starts": lambda r, theta: [r, r, r, theta]}, r"must return \(6, 5, 4\)"),
        ({"starts": lambda r, theta: [0, 0, 0, 0]}, r"must return \(6, 5, 4\)"),
        ({"starts": lambda r, theta: None}, "expected real numbers"),
        ({"starts": lambda r, theta: polar(r, theta) * 1j}, "expected real numbers"),
        ({"fixed": {"x": 0.1}}, "x is both set by starts= and fixed"),
        ({"axes": POLAR | {sp.Symbol("r"): [1]}}, "r twice"),
        ({"axes": {3: [1]}}, "not a variable or parameter"),
        ({"paint": True}, "leave paint out"),
        ({"starts": None}, "'r' is not a variable"),
        ({"starts": None, "fixed": {"y": "r"}}, "'theta' is not a variable"),
        ({"starts": None, "fixed": FORMULAS | {"x": "rr"}}, "rr"),
        ({"starts": None, "fixed": FORMULAS | {"x": "px"}}, "holds px, but may hold only"),
        ({"starts": None, "fixed": FORMULAS | {"x": "x + r"}}, "defined by itself"),
        ({"starts": None, "fixed": FORMULAS | {"x": "r > 1"}}, "must have a number"),
        ({"starts": None, "fixed": FORMULAS | {"x": "__import__('os')"}}, "import"),
        ({"starts": None, "fixed": FORMULAS, "paint": True}, "leave paint out"),
    ],
)
def test_bad_input(changes, words):
    with pytest.raises(hamgen.HamgenError, match=words):
        polar_map(**changes)


def test_guesses_are_refused():
    with pytest.raises(hamgen.InputError, match="starts= or formulas"):
        polar_map().guesses()
