"""Duties of the engine that no ordinary orbit shows."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad, solve_ivp

import hamgen
from hamgen.native import ensemble
from tests.support.engine import OSCILLATOR, line


def test_the_energy_error_is_the_largest_and_not_the_last():
    times = np.linspace(0, np.pi, 5)
    found = hamgen.integrate(OSCILLATOR, [1, 0], times, method="S6", dt=0.4)
    errors = np.abs(OSCILLATOR.energy(found.x) - 0.5)
    assert errors[-1] < errors.max() / 10
    assert found.energy_error == pytest.approx(errors.max(), rel=1e-6)


def test_megno_has_steps_enough_where_the_orbit_needs_none():
    """For a free particle and the vector (0, 1), Y = 2 - 2 atan(t)/t."""
    found = hamgen.megno(OSCILLATOR, [0, 1], 30, vectors=[0, 1], params={"a": 0}).value
    assert found == pytest.approx(quad(lambda t: 2 - 2 * np.arctan(t) / t, 0, 30)[0] / 30, abs=1e-6)


def test_crossings_cannot_fill_the_memory(monkeypatch):
    monkeypatch.setattr(ensemble, "memory_limit", lambda: 100_000)
    with pytest.raises(hamgen.InputError, match="fewer crossings"):
        hamgen.section(OSCILLATOR, [1, 0], 1e5, surface="q")


def test_a_large_offset_does_not_loosen_a_variable():
    decay = hamgen.Flow({"x": "-(x - 1e5)^3"})
    found = hamgen.integrate(decay, [1e5 + 1], 100).x[0]
    assert found - 1e5 == pytest.approx(201**-0.5, abs=1e-8)


def test_vectors_at_rest_follow_a_driving_that_sets_in_late():
    system = line("p^2/2 + (1 + 400*(t/40)^12)*q^2/2")

    def rates(t, w):
        return [w[1], -(1 + 400 * (t / 40) ** 12) * w[0]]

    expected = solve_ivp(rates, (0, 40), [1, 0], "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    found = hamgen.lyapunov(system, [0, 0], 40, vectors=[[1, 0]])
    assert_allclose(found.vectors[0] * np.exp(40 * found.exponents[0]), expected, atol=1e-7)


def test_a_start_on_a_jump_gives_the_vectors_no_kick():
    """Until it comes down again, the orbit is that of a uniform force, which moves no vector."""
    found = hamgen.lyapunov(line("p^2/2 + Abs(q)"), [0, 1], 1.5, vectors=[[1, 0]])
    assert_allclose(found.vectors, [[1, 0]], atol=1e-9)


def test_an_overflow_of_a_map_is_not_hidden_by_the_next_iteration():
    system = hamgen.Map({"x": "Piecewise((exp(x), x < 1000), (1, True))"})
    with pytest.warns(hamgen.AccuracyWarning, match="overflowing"):
        assert hamgen.integrate(system, [800], 2).status == hamgen.Status.FAILED


@pytest.mark.parametrize("method", ["DOP853", "Vern9", "DPRKN12"])
def test_the_stages_of_a_backward_step_lie_back_in_time(method):
    found = hamgen.integrate(line("p^2/2 - q*cos(t)"), [-1, 0], -20, method=method)
    assert_allclose(found.x, [-np.cos(20), -np.sin(20)], atol=1e-7)
    assert found.steps < 500
