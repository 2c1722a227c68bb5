"""Narrow bumps and pulses are found, however far the step has grown on the way to them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import beta

import hamgen
from tests.support.engine import line

PULSE = line("p^2/2 + w^2*q^2/2 - q*exp(-((t - c)/s)^2)/(s*sqrt(pi))", w=1, c=0, s=1)
LATTICE = line("p^2/2 + 0.3*exp(-(sin(q)/s)^2)", s=1)
BARRIER = line("p^2/2 + A/(1 + exp(q - 3))/(1 + exp(-q - 3))", A=1)


@pytest.mark.parametrize("width", [1, 1e-3])
@pytest.mark.parametrize("start", [[0, 0], [1, 0.3]], ids=["at rest", "moving"])
def test_a_late_pulse_on_an_oscillator(start, width):
    t, late = 1000, 537.1
    found = hamgen.integrate(PULSE, [start] * 2, t, params={"c": late, "s": width}).x[0]
    kick = 1j * np.exp(-(width**2) / 4 + 1j * late)
    expected = (complex(*start) + kick) * np.exp(-1j * t)
    assert_allclose(found, [expected.real, expected.imag], rtol=0, atol=1e-6)


def test_a_late_pulse_on_a_free_particle():
    found = hamgen.integrate(PULSE, [[0, 1]] * 2, 1e4, params={"w": 0, "c": 5371, "s": 0.01}).x[0]
    assert_allclose(found, [1e4 + (1e4 - 5371), 2], rtol=1e-8)


def test_a_named_fixed_step_fails_rather_than_leap():
    with pytest.warns(hamgen.AccuracyWarning, match="no fixed step suits"):
        found = hamgen.integrate(PULSE, [1, 0], 100, params={"c": 53, "s": 1e-4}, method="A19")
    assert found.status == hamgen.Status.FAILED


@pytest.mark.parametrize("width", [0.3, 0.03, 0.003])
def test_every_bump_of_a_lattice_delays_the_orbit(width):
    def slowness(q):
        return (1 - 0.6 * np.exp(-((np.sin(q) / width) ** 2))) ** -0.5

    cell = 2 * quad(slowness, 0, np.pi / 2, points=[width, 5 * width], epsabs=1e-13)[0]
    start = [np.pi / 2, 1 / slowness(np.pi / 2)]
    found = hamgen.integrate(LATTICE, start, 100 * cell, params={"s": width}).x
    assert found[0] == pytest.approx(100.5 * np.pi, abs=1e-5)


def test_a_barrier_reflects_from_any_distance():
    distances = np.geomspace(30, 1e5, 8)
    starts = np.stack([-distances, np.ones(8)], axis=-1)
    assert_allclose(hamgen.integrate(BARRIER, starts, 2.1e5).x[:, 1], -1, rtol=1e-7)


def test_a_high_power_of_a_cosine_is_a_train_of_pulses():
    kicked = line("p^2/2 - q*cos(t)^2000")
    impulse = beta(0.5, 1000.5)
    assert hamgen.integrate(kicked, [0, 1], 40 * np.pi).x[1] == pytest.approx(1 + 40 * impulse)


@pytest.mark.parametrize("tol", [1e-9, 1e-15])
def test_walls_so_steep_that_rounding_blurs_them(tol):
    """The limit is a box of width 2, in which a neighbour gains on the orbit as if it were free."""
    box = line("p^2/2 + tanh((q - 1)/s) - tanh((q + 1)/s)", s=1e-4)
    found = hamgen.lyapunov(box, [0, 1], 20, vectors=np.eye(2)[::-1], tol=tol)
    assert_allclose(found.x, [0, 1], atol=1e-3)
    assert found.exponents[0] * 20 == pytest.approx(np.log(np.hypot(20, 1)), abs=1e-3)


def test_a_narrow_curved_wall_holds_its_orbit():
    H = "(px^2 + py^2)/2 - 1/(1 + exp((sqrt(x^2 + y^2/0.64) - 1)/0.001))"
    billiard = hamgen.Hamiltonian(H, ["x", "y"], ["px", "py"])
    found = hamgen.sali(billiard, [0.3, 0.2, 0.5, 0.7], 100)
    assert np.hypot(found.x[0], found.x[1] / 0.8) < 1.01
    assert found.energy_error < 1e-8
