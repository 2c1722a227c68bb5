"""A length for each variable in the norm, and the warning where the plain norm dominates."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import expm

import hamgen
from hamgen.cli.app import main
from tests.support.engine import KEPLER, OSCILLATOR, apocentre
from tests.support.independent import generic_vectors, log10_sali

# Hénon–Heiles, with each variable in a unit of its own, and the time in the unit 1/w.
UNITS = hamgen.Flow(
    {
        "x": "w*a*u/c",
        "y": "w*b*v/d",
        "u": "-w*c*(x/a + 2*x*y/(a*b))",
        "v": "-w*d*(y/b + (x/a)^2 - (y/b)^2)",
    },
    params=dict.fromkeys("abcdw", 1),
)
STARTS = np.array([[0, 0.1, 0.49, 0], [0, -0.25, 0.42, 0], [0, 0.3, 0, 0], [0, 0, 0, 0]])
MASS, GM, RADIUS = 5.97e24, 1.327e20, 1.496e11
SPEED = np.sqrt(GM / RADIUS)
SI, YEAR = np.repeat([RADIUS, MASS * SPEED], 2), 2 * np.pi * RADIUS / SPEED
PLANET = KEPLER.with_params({"m": MASS, "GM": GM})


def headlines(found):
    return np.column_stack([getattr(each, each._headline) for each in found.values()])


def test_against_the_closed_form():
    vectors, scales, t = generic_vectors(2), np.array([2, 30]), 1.3
    options = {"vectors": vectors, "scales": scales, "params": {"a": 9}}
    found = hamgen.analyze(OSCILLATOR, [1, 0], t, ["sali", "lyapunov", "fli"], **options)
    flows = expm(np.linspace(0, t, 2001)[:, None, None] * [[0, 1], [-9, 0]])
    moved = vectors @ flows.transpose(0, 2, 1) / scales
    growth = np.log(np.linalg.norm(moved[:, 0], axis=-1) / np.linalg.norm(moved[0, 0]))
    assert found["sali"].log10 == pytest.approx(log10_sali(*moved[-1]), abs=1e-8)
    assert found["lyapunov"].exponents[0] * t == pytest.approx(growth[-1], abs=1e-8)
    assert found["fli"].value == pytest.approx(growth.max(), abs=1e-5)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(st.floats(-20, 20), min_size=5, max_size=5))
def test_auto_makes_the_units_drop_out(decades):
    *lengths, rate = units = 10 ** np.array(decades)
    params = dict(zip("abcdw", units, strict=True))
    plain = hamgen.analyze(UNITS, STARTS, 100, scales="auto")
    other = hamgen.analyze(UNITS, STARTS * lengths, 100 / rate, scales="auto", params=params)
    assert_allclose(headlines(other) / ([1] * 4 + [rate] * 4), headlines(plain), atol=1e-5)


def test_auto_is_each_orbits_own():
    starts = np.vstack([STARTS, np.full(4, np.nan)])
    together = headlines(hamgen.analyze(UNITS, starts, 100, scales="auto"))
    for pair in ([1, 0], [3, 2]):
        found = hamgen.analyze(UNITS, starts[pair], 100, scales="auto", params={"w": [1, 1]})
        assert_array_equal(headlines(found), together[pair])


@pytest.mark.parametrize("scales", ["auto", SI], ids=["auto", "given"])
def test_a_planet_in_si_units(scales):
    starts, vectors = np.array([apocentre(0), apocentre(0.3)]), np.eye(4) + 0.3
    options = {"vectors": vectors, "scales": "auto" if scales is not SI else 1}
    natural = hamgen.lyapunov(KEPLER, starts, 200 * np.pi, **options).exponents * 200 * np.pi
    found = hamgen.lyapunov(PLANET, starts * SI, 100 * YEAR, vectors=vectors * SI, scales=scales)
    assert_allclose(found.exponents * 100 * YEAR, natural, atol=1e-4)
    assert_allclose(found.exponents.sum(axis=1) * YEAR, 0, atol=1e-7)
    assert_allclose(natural[:, 0], np.log(200 * np.pi), atol=2)


def test_the_plain_norm_is_doubted_where_it_dominates():
    start = [apocentre(0.3) * SI] * 2
    with pytest.warns(hamgen.AccuracyWarning, match="^2 orbits.*unlike scales.*scales='auto'"):
        assert "unlike" in hamgen.lyapunov(PLANET, start, 100 * YEAR).cause[0]
    assert hamgen.lyapunov(PLANET, start, 100 * YEAR, transient=10 * YEAR).cause[0] == ""
    assert hamgen.lyapunov(PLANET, start, 100 * YEAR, scales=1).cause[0] == ""


def test_not_once_chaos_has_outgrown_it():
    options = {"params": {"b": 1e6, "d": 1e6}}
    starts = STARTS[[1, 1]] * [1, 1e6, 1, 1e6]
    with pytest.warns(hamgen.AccuracyWarning, match="unlike scales"):
        hamgen.analyze(UNITS, starts, 300, **options)
    assert hamgen.analyze(UNITS, starts, 2e4, **options)["sali"].cause[0] == ""


def test_a_map():
    rotor = hamgen.Map(
        {"x": "x + p/u + K*sin(x)", "p": "p + u*K*sin(x)"}, params={"u": 1, "K": 0.5}
    )
    plain, other = (
        headlines(hamgen.analyze(rotor, [[3, 0.4 * u]] * 2, 1000, scales="auto", params={"u": u}))
        for u in (1, 1e9)
    )
    assert_allclose(other, plain, atol=1e-8)
    with pytest.warns(hamgen.AccuracyWarning, match="unlike scales"):
        hamgen.megno(rotor, [3, 4e8], 1000, params={"u": 1e9})


def test_a_lattice_that_starts_at_one_site_gets_like_lengths():
    start = np.zeros(32)
    start[16] = 0.3
    lengths = hamgen.fli(hamgen.models.fput(16), start, 100, scales="auto").scales
    assert lengths.max() < 5 * lengths.min()


def test_the_giant_planets_grow_as_ordered_orbits_do():
    """In AU and days, with their elements rounded."""
    system = hamgen.models.n_body([1, 9.548e-4, 2.859e-4, 4.366e-5, 5.151e-5], G=2.959e-4)
    start = hamgen.elements.to_state(
        system,
        a=[5.203, 9.537, 19.19, 30.07],
        e=[0.048, 0.054, 0.047, 0.009],
        inc=np.radians([1.3, 2.49, 0.77, 1.77]),
        Omega=np.radians([100.5, 113.7, 74, 131.8]),
        omega=np.radians([274.3, 338.9, 96.9, 273.2]),
        M=np.radians([19.7, 317.4, 142.3, 259.9]),
    )
    t = 2e4 * 365.25
    found = hamgen.analyze(system, start, t, ["megno", "lyapunov"], k=1, scales="auto")
    assert found["megno"].value == pytest.approx(2, abs=0.1)
    radians = 2 * np.pi * 2e4 / 11.86  # of Jupiter
    assert found["lyapunov"].exponents[0] * t == pytest.approx(np.log(radians), abs=1.5)


@pytest.mark.parametrize("scales", ["auto", [1, 2, 3, 4]], ids=str)
def test_chaos_maps_and_the_command(scales, tmp_path, capsys):
    system, ys = hamgen.models.henon_heiles(), [0.1, 0.2]
    shell = {"energy": 0.125, "solve_for": "px"}
    expected = hamgen.fli(system, system.state({"y": ys}, **shell), 50, scales=scales).value
    assert (
        np.abs(expected - hamgen.fli(system, system.state({"y": ys}, **shell), 50).value).max()
        > 1e-2
    )
    options = {"indicator": "fli", "store": tmp_path / "map.zarr", **shell}
    assert_array_equal(
        hamgen.chaos_map(system, {"y": ys}, 50, scales=scales, **options).values, expected
    )
    with pytest.raises(hamgen.InputError, match="scales"):
        hamgen.chaos_map(system, {"y": ys}, 50, **options)
    text = scales if scales == "auto" else "1,2,3,4"
    command = "fli henon_heiles --at y=0.1,0.2 --energy 1/8 --solve-for px -t 50 --json"
    main([*command.split(), "--scales", text])
    assert_array_equal(json.loads(capsys.readouterr().out)["value"], expected)


@pytest.mark.parametrize(
    ("scales", "words"),
    [
        ("Auto?", "expected 'auto'"),
        ([1, 2, 3], r"each of \(q, p\)"),
        ([1, 0], "positive"),
        ([1, np.nan], "positive"),
    ],
)
def test_bad_scales(scales, words):
    with pytest.raises(hamgen.InputError, match=words):
        hamgen.fli(OSCILLATOR, [1, 0], 1, scales=scales)


@pytest.mark.parametrize("scales", ["auto", [1, 1.5, 0.8, 1.2]], ids=str)
def test_a_continued_run_keeps_its_norm(scales):
    first = hamgen.analyze(UNITS, STARTS[:2], 30, scales=scales)
    lengths = first["fli"].scales
    whole = hamgen.analyze(UNITS, STARTS[:2], 60, scales=lengths)
    assert_allclose(headlines(first.continue_to(60)), headlines(whole), atol=1e-5)
    rows = whole["lyapunov"].vectors / lengths[:, None]
    assert_allclose(rows @ rows.swapaxes(1, 2), [np.eye(4)] * 2, atol=1e-14)
