"""Periodic orbits of driven systems, general flows and maps."""

import mpmath
import numpy as np
import pytest
from numpy import pi
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.special import mathieu_a, mathieu_b

import hamgen

# In polar form dr/dt = s r (a - r^2) and dphi/dt = 1: a cycle with the multiplier exp(-4 pi s a).
HOPF = hamgen.Flow(
    {"x": "s*x*(a - x^2 - y^2) - y", "y": "s*y*(a - x^2 - y^2) + x"}, params={"s": 1, "a": 1}
)
STANDARD, HENON = hamgen.models.standard_map(), hamgen.models.henon_map()


@pytest.mark.parametrize(("s", "x"), [(1, 1.5), (0.01, 0.8), (20, 1.1), (-0.1, 0.97)])
def test_limit_cycles(s, x):
    orbit = hamgen.periodic_orbit(HOPF, [x, 0], 6, params={"s": s})
    assert_allclose([*orbit.x0, orbit.period], [1, 0, 2 * pi], atol=1e-10)
    assert_allclose(orbit.multipliers, [np.exp(-4 * pi * s), 1], rtol=1e-7)
    assert orbit.stable == (s > 0)


@pytest.mark.parametrize("s", [1, 1e-3])
def test_a_spiral_is_no_cycle(s):
    with pytest.raises(hamgen.InputError, match="collapsed onto an equilibrium"):
        hamgen.periodic_orbit(HOPF, [0.5, 0], 6, params={"s": s, "a": -1})


def test_a_flow_whose_orbits_all_close_keeps_the_guess():
    orbit = hamgen.periodic_orbit(HOPF, [0.3, 0.4], 5, params={"s": 0})
    assert_allclose([*orbit.x0, orbit.period], [0.3, 0.4, 2 * pi], rtol=1e-10)
    assert orbit.stable


@pytest.mark.parametrize(("mu", "guess"), [(1, [1, 0]), (5, [2, 0])])
def test_van_der_pol_against_a_settled_orbit(mu, guess):
    system = hamgen.Flow({"x": "v", "v": "mu*(1 - x^2)*v - x"}, params={"mu": mu})
    options = {"events": lambda t, x: x[1], "rtol": 1e-12, "atol": 1e-12}
    turns = solve_ivp(system.rhs, (0, 50), [2, 0], "DOP853", **options)
    orbit = hamgen.periodic_orbit(system, guess, 5 + 1.2 * mu)
    assert orbit.period == pytest.approx(np.ptp(turns.t_events[0][-3:]), rel=1e-9)
    assert_allclose(orbit.x0, np.abs(turns.y_events[0][-1]), atol=1e-9)
    assert orbit.stable


def test_the_shortest_cycle_of_lorenz():
    orbit = hamgen.periodic_orbit(hamgen.models.lorenz(), [-13.8, -19.6, 27], 1.5)
    assert orbit.period == pytest.approx(1.5586522107162, rel=1e-10)  # Viswanath 2003
    assert orbit.multipliers[0] == pytest.approx(4.71295, rel=1e-5)
    assert_allclose(orbit.multipliers.prod(), np.exp(-41 / 3 * orbit.period), rtol=1e-8)
    assert not orbit.stable


def test_a_forced_damped_oscillator():
    system = hamgen.Flow({"x": "v", "v": "cos(2*t) - x - v/5"}, time="t")
    orbit = hamgen.periodic_orbit(system, [0, 0], "pi", t0=1)
    phasor = np.exp(2j) / (1 - 4 + 0.4j)
    assert_allclose(orbit.x0, [phasor.real, (2j * phasor).real], rtol=1e-10)
    assert_allclose(np.sort(orbit.multipliers), np.sort(np.exp(pi * np.roots([1, 0.2, 1]))))
    assert (orbit.period, orbit.stable, orbit.repeats) == (pi, True, 1)
    assert hamgen.periodic_orbit(system, [0, 0], 3 * pi).repeats == 3
    with pytest.raises(hamgen.InputError, match="multiple of the drive's period"):
        hamgen.periodic_orbit(system, [0, 0], 3.14)


@pytest.mark.parametrize("edge", [mathieu_a, mathieu_b])
@pytest.mark.parametrize("shift", [-1e-5, 1e-5])
def test_the_edges_of_parametric_resonance(edge, shift):
    # The hanging pendulum obeys Mathieu's equation, with a = 4/omega^2 and q = a*amplitude/2.
    q = 0.2
    a = edge(1, q) + shift
    system = hamgen.models.driven_pendulum(amplitude=2 * q / a, omega=2 / np.sqrt(a))
    orbit = hamgen.periodic_orbit(system, [0.05, 0], pi * np.sqrt(a))
    assert_allclose(orbit.x0, 0, atol=1e-12)
    assert orbit.stable == (not mathieu_b(1, q) < a < mathieu_a(1, q))
    assert orbit.repeats == 1


@pytest.mark.parametrize(
    ("K", "guess", "point", "trace"),
    [
        (1, [3, 0.1], [pi, 0], 1),
        (1, [6.2, -0.1], [0, 0], 3),
        (1e-3, [0.3, 0.01], [0, 0], 2.001),
        (3.999, [3, 6.2], [pi, 0], -1.999),
        (4.001, [3, 0], [pi, 0], -2.001),
    ],
)
def test_fixed_points_of_the_standard_map(K, guess, point, trace):
    orbit = hamgen.periodic_orbit(STANDARD, guess, 1, params={"K": K})
    assert_allclose(orbit.x0, point, atol=1e-13)
    assert_allclose([orbit.multipliers.sum(), orbit.multipliers.prod()], [trace, 1], rtol=1e-12)
    assert orbit.stable == (abs(trace) < 2)


def test_a_cycle_that_wraps():
    orbit = hamgen.periodic_orbit(STANDARD, [0.1, 3], 2)
    assert_allclose(orbit.x, [[0, pi], [pi, pi], [0, pi]], atol=1e-13)
    assert orbit.multipliers.sum() == pytest.approx(1, rel=1e-12)
    assert (orbit.period, orbit.repeats, orbit.stable) == (2, 1, True)
    assert hamgen.periodic_orbit(STANDARD, [3, 0.1], 2).repeats == 2


def test_a_fixed_point_from_the_origin():
    x = (np.sqrt(0.49 + 5.6) - 0.7) / 2.8
    orbit = hamgen.periodic_orbit(HENON, [0, 0], 1)
    assert_allclose(orbit.x0, [x, 0.3 * x], rtol=1e-13)
    assert_allclose(orbit.multipliers, np.roots([1, 2.8 * x, -0.3]), rtol=1e-13)


def test_a_long_cycle_keeps_its_tiny_multiplier():
    n, points = 30, hamgen.integrate(HENON, [0, 0], range(100, 20_000)).x
    guess = points[np.abs(points[n:] - points[:-n]).sum(axis=1).argmin()]
    orbit = hamgen.periodic_orbit(HENON, guess, n)
    with mpmath.workdps(60):
        matrices = [mpmath.matrix([[-2.8 * x, 1], [0.3, 0]]) for x, _ in orbit.x[-2::-1]]
        values = mpmath.eig(mpmath.fprod(matrices), right=False)
    assert_allclose(orbit.x[-1], orbit.x0, atol=1e-9)
    assert_allclose(orbit.multipliers, sorted(map(complex, values), key=abs)[::-1], rtol=1e-7)


@pytest.mark.parametrize(("r", "multiplier"), [(3.2, 0.16), (1 + np.sqrt(5), 0), (3.5, -1.25)])
def test_the_logistic_two_cycle(r, multiplier):
    orbit = hamgen.periodic_orbit(hamgen.Map({"x": "r*x*(1 - x)"}, params={"r": r}), 0.47, 2)
    assert_allclose(orbit.x0, (r + 1 - np.sqrt((r - 3) * (r + 1))) / (2 * r), rtol=1e-13)
    assert_allclose(orbit.multipliers, [multiplier], atol=1e-12)
    assert orbit.stable == (abs(multiplier) < 1)


@pytest.mark.parametrize(("a", "b"), [(1, 0), (0, 1)])
def test_a_map_with_no_fixed_point(a, b):
    drift = hamgen.Map({"x": "x + a + b*exp(-x)"}, params={"a": a, "b": b})
    with pytest.raises(hamgen.InputError, match="did not converge"):
        hamgen.periodic_orbit(drift, [1], 1)


def test_a_cycle_has_a_whole_period():
    with pytest.raises(hamgen.InputError, match="whole number"):
        hamgen.periodic_orbit(HENON, [0, 0], 1.5)
