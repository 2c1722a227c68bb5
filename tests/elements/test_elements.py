"""Orbital elements, against REBOUND's and against mpmath where those lose their digits."""

import pickle

import astropy.units as u
import mpmath as mp
import numpy as np
import pytest
import rebound
from astropy.constants import G
from hypothesis import given, settings
from hypothesis import strategies as st

import hamgen
from hamgen.elements import from_state, to_state

MASSES = [1.3, 0.02, 0, 1e-3]
SYSTEM = hamgen.models.n_body(MASSES, G=2.5)
SINGLE = hamgen.models.n_body([1, 0])
PLANAR = hamgen.models.n_body([1, 1e-3], dim=2)
ELEMENTS = {
    "a": [1, -2, 3],
    "e": [0.3, 1.7, 0.95],
    "inc": [0.2, 2.5, 1.4],
    "Omega": [1, 4, 6],
    "omega": [5, 0.3, 2],
    "M": [4, -7, 0.01],
}


def test_against_rebound():
    simulation = rebound.Simulation()
    simulation.G = 2.5
    simulation.add(m=MASSES[0], x=3, vy=-1)
    for i, mass in enumerate(MASSES[1:]):
        own = {name: values[i] for name, values in ELEMENTS.items()}
        simulation.add(m=mass, primary=simulation.particles[0], **own)
    system, state = hamgen.from_rebound(simulation)
    assert system == SYSTEM
    assert to_state(SYSTEM, **ELEMENTS) == pytest.approx(state, abs=1e-12)
    found = pickle.loads(pickle.dumps(from_state(SYSTEM, state)))
    for name, values in ELEMENTS.items():
        assert found[name] == pytest.approx(values, abs=1e-12)
    orbits = simulation.orbits(primary=simulation.particles[0])
    assert found.f == pytest.approx([orbit.f % (2 * np.pi) for orbit in orbits], abs=1e-12)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    e=st.sampled_from([0, 1e-15, 1e-9, 0.4, 0.98, 1 - 1e-12, 1, 1 + 1e-12, 1.01, 300]),
    inc=st.sampled_from([0, 1e-15, 1e-9, 1, np.pi / 2, np.pi - 1e-9, np.pi]),
    angles=st.tuples(st.floats(-7, 7), st.floats(-7, 7), st.floats(-1.5, 1.5)),
)
def test_every_conic_comes_back(e, inc, angles):
    Omega, omega, f = angles
    state = to_state(SINGLE, q=0.7, e=e, inc=inc, Omega=Omega, omega=omega, f=f)
    found = from_state(SINGLE, state)
    assert (found.q[0], found.e[0], found.inc[0]) == pytest.approx((0.7, e, inc), 1e-13, 1e-13)
    again = dict(found) | ({"a": None, "q": found.q} if np.isinf(found.a[0]) else {})
    assert to_state(SINGLE, **again) == pytest.approx(state, rel=1e-11, abs=1e-11)


@pytest.mark.parametrize("e", [0, 0.5, 0.999999, 1 - 1e-13, 1 + 1e-13, 1.5, 1e4])
def test_keplers_equation_keeps_its_digits(e):
    anomalies = [1e-9, 1e-5, 0.01, 0.99, 1.01, 3.1] + [30] * (e > 1)
    sin, cos = (mp.sin, mp.cos) if e < 1 else (mp.sinh, mp.cosh)
    with mp.workdps(60):
        exact = mp.mpf(e)
        size = 1 / (1 - exact)
        means = [float(abs(E - exact * sin(E))) for E in anomalies]
        x = [float(size * (cos(E) - exact)) for E in anomalies]
        y = [float(abs(size) * mp.sqrt(abs(1 - exact**2)) * sin(E)) for E in anomalies]
    states = to_state(SINGLE, q=1, e=e, M=np.array(means)[:, None])
    assert states[:, :2] == pytest.approx(np.transpose([x, y]), rel=2e-14, abs=0)


def test_a_parabola():
    # With q = 1 and f = 90 degrees, r = 2 and Barker's M is 4/3.
    state = to_state(SINGLE, q=1, e=1, M=4 / 3)
    assert state == pytest.approx([0, 2, 0, -(0.5**0.5), 0.5**0.5, 0], abs=1e-15)
    found = from_state(SINGLE, [2, 0, 0, 0, 1, 0])
    assert (found.a[0], found.e[0], found.q[0]) == (np.inf, 1, 2)


def test_a_radial_orbit_has_a_size_but_no_plane():
    found = from_state(SINGLE, [1, 0, 0, 0, 0, 0])
    assert (found.a[0], found.e[0], found.M[0]) == (0.5, 1, np.pi)
    assert np.isnan(found.inc[0])


def test_a_planar_orbit_may_be_retrograde():
    state = to_state(PLANAR, a=1, e=0.1, inc=np.pi, omega=1, M=2)
    assert state[0] * state[3] - state[1] * state[2] < 0
    assert np.ravel([*from_state(PLANAR, state).values()]) == pytest.approx(
        [1, 0.1, np.pi, 0, 1, 2]
    )


def test_grids_of_elements_and_masses():
    a, mass = np.linspace(1, 2, 5), np.array([[0], [0.1]])
    states = to_state(SYSTEM, a=[0.5, a, 3], e=0.1, M=[0, 1, 2], params={"m3": mass})
    assert states.shape == (2, 5, 18)
    one = to_state(SYSTEM.with_params({"m3": 0.1}), a=[0.5, a[3], 3], e=0.1, M=[0, 1, 2])
    assert np.array_equal(states[1, 3], one)
    assert from_state(SYSTEM, states, params={"m3": mass}).a[..., 1] == pytest.approx(a + 0 * mass)


def test_an_impossible_orbit_among_many_is_nan():
    states = to_state(SINGLE, a=1, e=[[0.5], [1], [2], [-0.1], [np.nan]])
    assert np.isfinite(states[0]).all() and np.isnan(states[1:]).all()
    assert np.isnan(list(from_state(SINGLE, states[1]).values())).all()


def test_quantities():
    system = hamgen.models.n_body([1 * u.Msun, 1 * u.Mearth], G=G, units=[u.au, u.yr, u.Msun])
    state = to_state(system, a=1.495978707e8 * u.km, e=0, M=90 * u.deg)
    assert state == pytest.approx([0, 1, 0, -2 * np.pi, 0, 0], abs=2e-4)
    with pytest.raises(hamgen.InputError, match="wrong dimension"):
        to_state(system, a=1 * u.yr, e=0)


@pytest.mark.parametrize(
    ("system", "elements", "message"),
    [
        (SINGLE, {"a": 1, "e": 1.5}, "body 1 describe no orbit"),
        (SYSTEM, {"a": 1, "e": [0, 1, 0]}, "body 2 describe no orbit"),
        (SINGLE, {"a": -1, "e": 2, "f": 3}, "asymptotes"),
        (SINGLE, {"e": 0}, "either the semi-major axis"),
        (SINGLE, {"a": 1, "e": 0, "M": 0, "f": 0}, "not both"),
        (SINGLE, {"a": [1, 2], "e": 0}, "last axis"),
        (SINGLE, {"a": 1, "e": 0, "inc": 5 * u.deg}, "unit deg"),
        (PLANAR, {"a": 1, "e": 0, "inc": 0.1}, "planar"),
        (hamgen.models.henon_heiles(), {"a": 1, "e": 0}, "n_body"),
    ],
)
def test_refusals(system, elements, message):
    with pytest.raises(hamgen.InputError, match=message):
        to_state(system, **elements)
