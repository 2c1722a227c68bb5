"""Periodic orbits of autonomous Hamiltonians."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import pi
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.special import ellipk

import hamgen

HENON_HEILES = hamgen.models.henon_heiles()
# y, px, the period, stability and the monodromy's trace at x = py = 0 and H = 1/8, from heyoka.
KNOWN = [
    (-0.37231278352647035, 0.2774478652705178, 6.075615784322902, True, 1.0964982931834988),
    (-0.18540508709080214, 0.4597565457679576, 6.900599447648209, False, 6.0265948597286805),
    (0.3026668174698299, 0.4205675980631707, 6.075615784322902, True, 1.0964982931834988),
]
# The same system with the units a of length, m of mass and 1/w of time, and a constant in H.
RESCALED = hamgen.Hamiltonian(
    "(px^2 + py^2)/(2*m) + m*w^2*((x^2 + y^2)/2 + (x^2*y - y^3/3)/a) + c",
    ["x", "y"],
    ["px", "py"],
    params={"a": 1, "m": 1, "w": 1, "c": 0},
)
CENTRAL = hamgen.Hamiltonian(
    "(px^2 + py^2)/2 - 1/sqrt(x^2 + y^2) + b/(x^2 + y^2)", ["x", "y"], ["px", "py"], params={"b": 0}
)


def on_section(y, py=0.0):
    return HENON_HEILES.state({"y": y, "py": py}, energy=0.125, solve_for="px")


def scipy_monodromy(system, orbit):
    dim = system.dim

    def rates(t, z):
        return np.r_[
            system.rhs(t, z[:dim]), (system.jac(t, z[:dim]) @ z[dim:].reshape(dim, -1)).flat
        ]

    start = np.r_[orbit.x0, np.eye(dim).flat]
    end = solve_ivp(rates, (0, orbit.period), start, "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
    assert_allclose(end[:dim], orbit.x0, rtol=0, atol=1e-8)
    return end[dim:].reshape(dim, dim)


@pytest.mark.parametrize(("y", "px", "period", "stable", "trace"), KNOWN)
@pytest.mark.parametrize(("off", "py", "factor"), [(0, 0, 1), (0.01, 0, 0.97), (-0.02, 0.02, 1.2)])
def test_reference_orbits(y, px, period, stable, trace, off, py, factor):
    orbit = hamgen.periodic_orbit(HENON_HEILES, on_section(y + off, py), period * factor)
    assert_allclose([*orbit.x0, orbit.period], [0, y, px, 0, period], rtol=0, atol=1e-10)
    assert_allclose([orbit.multipliers.sum(), orbit.multipliers.prod()], [trace, 1], rtol=1e-9)
    assert (orbit.stable, orbit.repeats) == (stable, 1)
    assert HENON_HEILES.energy(orbit.x0) == pytest.approx(0.125, rel=1e-12)


@settings(max_examples=15)
@given(st.sampled_from(KNOWN), *[st.integers(-12, 12)] * 3, st.sampled_from([0, 1e15]))
def test_units_and_the_zero_of_energy_do_not_matter(known, log_a, log_m, log_w, constant):
    y, px, period, stable, trace = known
    a, m, w = 10.0 ** np.array([log_a, log_m, log_w])
    units = a * np.array([1, 1, m * w, m * w])
    params = {"a": a, "m": m, "w": w, "c": constant * m * (a * w) ** 2}
    orbit = hamgen.periodic_orbit(RESCALED, on_section(y + 0.01) * units, 6.5 / w, params=params)
    assert_allclose([*orbit.x0 / units, orbit.period * w], [0, y, px, 0, period], atol=1e-9)
    assert orbit.multipliers.sum() == pytest.approx(trace, rel=1e-8)
    assert orbit.stable == stable


@pytest.mark.parametrize(
    ("py", "x", "stable"), [(0.3, 0, True), (0.3, 1e-3, True), (0.55, 0, False)]
)
def test_an_orbit_in_an_invariant_plane(py, x, stable):
    orbit = hamgen.periodic_orbit(HENON_HEILES, [x, 0, 0, py], 7.5)
    trace = np.trace(scipy_monodromy(HENON_HEILES, orbit))
    assert_allclose(orbit.x0[:3], 0, atol=1e-9)
    assert orbit.multipliers.sum() == pytest.approx(trace, rel=1e-8)
    assert orbit.stable == stable == (abs(trace - 2) < 2)


def test_an_orbit_is_found_again_from_a_chaos_map():
    axes = {"y": np.linspace(0.1, 0.5, 17), "py": np.linspace(-0.09, 0.11, 9)}
    plane = hamgen.chaos_map(HENON_HEILES, axes, 1000, energy=0.125, solve_for="px")
    orbit = hamgen.periodic_orbit(*plane.guesses()[0])
    y, px, period, _, _ = KNOWN[2]
    assert_allclose([*orbit.x0, orbit.period], [0, y, px, 0, period], rtol=0, atol=1e-10)


def test_a_double_cover_says_so():
    y, _, period, _, trace = KNOWN[1]
    orbit = hamgen.periodic_orbit(HENON_HEILES, on_section(y + 0.003), 14)
    assert (orbit.period, orbit.repeats) == (pytest.approx(2 * period, rel=1e-10), 2)
    assert orbit.multipliers.sum() == pytest.approx((trace - 2) ** 2, rel=1e-8)


@pytest.mark.parametrize("p", [1e-5, 1, 1.99, 3])
def test_a_pendulum_swings_or_turns(p):
    pendulum = hamgen.Hamiltonian("p^2/2 - cos(theta)", "theta", "p")
    period = 4 * ellipk(p**2 / 4) if p < 2 else 4 / p * ellipk(4 / p**2)
    orbit = hamgen.periodic_orbit(pendulum, [0, p], 1.1 * period)
    assert_allclose([*orbit.x0, orbit.period], [0, p, period], rtol=1e-9)
    assert (orbit.multipliers.tolist(), orbit.stable) == ([1, 1], True)


@pytest.mark.parametrize("e", [0, 0.3, 0.9])
def test_kepler_ellipses_form_a_family(e):
    guess = [1 + e, 0, 0, np.sqrt((1 - e) / (1 + e))]
    orbit = hamgen.periodic_orbit(CENTRAL, guess, 6)
    assert_allclose([*orbit.x0, orbit.period], [*guess, 2 * pi], atol=1e-9)
    assert_allclose(orbit.multipliers, 1, atol=1e-7)
    assert orbit.stable


def test_a_further_integral_is_no_instability():
    # At L = 1, b = 3/2 gives two radial oscillations a turn, each of Kepler's period.
    guess = [3, 0, 0.1, 1.02 / 3]
    system = CENTRAL.with_params({"b": 1.5})
    period = 4 * pi * (-2 * system.energy(guess)) ** -1.5
    orbit = hamgen.periodic_orbit(system, guess, 1.03 * period)
    x, y, px, py = orbit.x0
    assert_allclose([orbit.period, x * py - y * px], [period, 1], rtol=1e-9)
    assert_allclose(orbit.multipliers, 1, atol=1e-9)
    assert orbit.stable


def test_a_cyclic_angle_must_be_named():
    polar = hamgen.Hamiltonian("(pr^2 + L^2/r^2)/2 - 1/r", ["r", "phi"], ["pr", "L"])
    orbit = hamgen.periodic_orbit(polar, [1, 0, 0, 1], 6, periods={"phi": "2*pi"})
    assert_allclose([*orbit.x0, orbit.period], [1, 0, 0, 1, 2 * pi], atol=1e-10)
    assert orbit.stable
    with pytest.raises(hamgen.InputError, match="did not converge"):
        hamgen.periodic_orbit(polar, [1, 0, 0, 1], 6)


@pytest.mark.parametrize("rate", [1e-6, 1e-3, 1, 5])
def test_instabilities_from_weak_to_strong(rate):
    H = "(px^2 + py^2 + x^2 - s^2*y^2)/2"
    system = hamgen.Hamiltonian(H, ["x", "y"], ["px", "py"], params={"s": rate})
    orbit = hamgen.periodic_orbit(system, [1, 0, 0, 0], 6)
    logs = np.log(np.abs(orbit.multipliers))
    assert_allclose(logs, 2 * pi * rate * np.array([1, -1, 0, 0]), rtol=1e-8, atol=1e-10)
    assert not orbit.stable


def test_a_very_unstable_orbit_from_a_rough_guess():
    system = hamgen.models.restricted_three_body()  # a Lyapunov orbit about L1
    orbit = hamgen.periodic_orbit(system, [0.8234, 0, 0, 0.8234 + 0.125], 2.7)
    largest = np.abs(np.linalg.eigvals(scipy_monodromy(system, orbit))).max()
    assert largest > 2000
    assert_allclose(orbit.multipliers, [largest, 1 / largest, 1, 1], rtol=1e-7)


def test_a_guess_on_a_kink():
    # y is a harmonic oscillator, while x bounces with the period 4 px.
    system = hamgen.Hamiltonian("(px^2 + py^2 + y^2)/2 + Abs(x)", ["x", "y"], ["px", "py"])
    orbit = hamgen.periodic_orbit(system, [0, 0, 1, 0], 4.2)
    assert_allclose([*orbit.x0, orbit.period], [0, 0, 1, 0, 4], atol=1e-9)
    assert_allclose(orbit.multipliers, [np.exp(-4j), np.exp(4j), 1, 1], atol=1e-9)


def test_the_result():
    guess = on_section(-0.18)
    orbit = pickle.loads(pickle.dumps(hamgen.periodic_orbit(HENON_HEILES, guess, 7, t0=3)))
    assert guess.flags.writeable
    assert not orbit.x0.flags.writeable
    assert repr(orbit).endswith("period=6.9005994, stable=False)")
    assert_allclose(orbit.t[[0, -1]], [3, 3 + orbit.period])
    ax = orbit.plot()
    assert_allclose(ax.lines[0].get_xydata()[[0, -1]], [orbit.x0[:2]] * 2, atol=1e-10)
    assert ax.get_legend().get_texts()[0].get_text() == "period 6.9006, unstable"


@pytest.mark.parametrize(
    ("x0", "period", "message"),
    [
        ([0, 0.3, 0.42, 0], 0.5, "collapsed towards 0"),
        ([0, 0, 0, 0], 6, "is an equilibrium"),
        ([0, 2, 0, 3], 6, "escapes, fails"),
        ([0, 0.3, 0.42, 0], 0, "above 0"),
        ([0, 0.3, 0.42, 0], [6, 7], "one finite real number"),
        ([0, np.nan, 0.42, 0], 6, "must be finite"),
        ([[0, 0.3, 0.42, 0]] * 2, 6, "2 guesses"),
    ],
)
def test_failures_are_explained(x0, period, message):
    with pytest.raises(hamgen.InputError, match=message):
        hamgen.periodic_orbit(HENON_HEILES, x0, period)
