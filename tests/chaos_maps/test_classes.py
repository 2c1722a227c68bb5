"""The paper's class fractions and islands, and the rule where its thresholds do not hold."""

import numpy as np
import pytest

import hamgen
from hamgen import models
from tests.support.maps import HENON_HEILES, SHELL, centres, plane, small_map

CLASSES = ["chaotic", "likely_chaotic", "sticky", "regular"]
LINE = {"y": centres(-0.43969, 0.67365, 5000)}
VECTORS = np.eye(4)[[0, 2]]


def shares(found):
    fractions = found.fractions()
    assert list(fractions) == [*CLASSES, "escaped", "failed", "pending"]
    assert sum(fractions.values()) == pytest.approx(1)
    return [fractions[name] for name in CLASSES]


# The shares were computed with heyoka, at the centres of the cells.
@pytest.mark.parametrize(
    ("axes", "t", "expected", "margin"),
    [
        pytest.param(LINE, 1000, [0.229, 0.032, 0.020, 0.720], 0.01, id="8a"),
        pytest.param(LINE, 4000, [0.293, 0.004, 0.005, 0.698], 0.01, id="8b"),
        pytest.param(plane(150, 75), 1000, [0.429, 0.055, 0.048, 0.468], 0.015, id="9a"),
    ],
)
def test_figures_of_henon_heiles(axes, t, expected, margin):
    found = hamgen.chaos_map(HENON_HEILES, axes, t, vectors=VECTORS, **SHELL)
    assert shares(found) == pytest.approx(expected, abs=margin)


def test_figure_9b():
    axes = {"x": centres(-0.130384, 0.130384, 50), "px": centres(-0.123693, 0.123693, 50)}
    found = hamgen.chaos_map(
        models.three_dof(), axes, 5000, energy=0.00765, solve_for="pz", vectors=np.eye(6)[[0, 3]]
    )
    assert shares(found) == pytest.approx([0.315, 0.046, 0.054, 0.586], abs=0.025)


def test_the_small_island_and_the_tiny_one():
    def line(y, t):
        return hamgen.chaos_map(HENON_HEILES, {"y": y}, t, vectors=VECTORS, **SHELL).values

    assert (line([-0.12, -0.108], 4000) > -4).all()
    assert np.median(line(-0.1 + 1e-7 * np.arange(-16, 17), 4000)) < -8
    assert 10 ** line([-0.2088], 1000) == pytest.approx(0.69, abs=0.01)
    assert 10 ** line([-0.2088], 4000) == pytest.approx(0.032, abs=0.002)
    assert np.median(line(-0.2088 + np.r_[-20:-4, 5:21] * 1e-4, 1000)) < -9


def test_any_stop_gives_the_right_shares_or_says_that_it_cannot():
    def fractions(stop):
        return small_map(axes=plane(30, 15), t=1000, stop=stop, tile=None).fractions()

    free = fractions(None)
    # A chaotic orbit that goes on may be run again with a shorter step, so single cells can differ.
    for stop in (1e-30, 1e-12):
        assert fractions(stop) == pytest.approx(free, abs=0.02)
    with pytest.warns(hamgen.AccuracyWarning, match="stop=1e-08 before their class was known"):
        assert fractions(1e-8)["regular"] == pytest.approx(free["regular"], abs=0.01)
    with pytest.raises(hamgen.InputError, match="order cannot be told from chaos"):
        fractions(1e-2)


def assert_agrees_with_exponents(system, axes, t, least, **call):
    """The share of chaos by the classes is that of exponents above `least`."""
    found = hamgen.chaos_map(system, axes, t, **call)
    exponents = hamgen.chaos_map(system, axes, t, indicator="lyapunov", **call).values
    chaos = np.mean(exponents > least)
    assert 0.15 < chaos < 0.85
    assert shares(found)[::3] == pytest.approx([chaos, 1 - chaos], abs=0.03)
    # The paper's own threshold would have been far out.
    assert np.mean(found.values > -4) < 1 - chaos - 0.1
    return found


@pytest.mark.parametrize("t", [2000, 100_000])
def test_standard_map_against_exponents(t):
    axes = dict.fromkeys(["x", "p"], centres(0, 2 * np.pi, 20))
    assert_agrees_with_exponents(models.standard_map(1.2), axes, t, (np.log(t) + 6) / t)


def test_driven_pendulum_against_exponents_in_any_unit_of_time():
    axes = {"q": centres(-np.pi, np.pi, 12), "p": centres(-3.5, 3.5, 16)}
    H = "w*(p^2/2 - (1 + 0.3*cos(2*w*t))*cos(q))"
    pendulum = hamgen.Hamiltonian(H, ["q"], ["p"], params={"w": 1}, time="t")
    found = [
        assert_agrees_with_exponents(pendulum, axes, 2000 / w, 0.007 * w, params={"w": w}, tol=1e-6)
        for w in (2.0**-20, 1, 2.0**20)
    ]
    assert shares(found[0]) == shares(found[1]) == shares(found[2])


def test_periodic_windows_of_the_henon_map_are_regular():
    assert_agrees_with_exponents(models.henon_map(), {"a": centres(0.9, 1.4, 200)}, 5000, 0.002)


def test_a_map_that_is_not_invertible():
    # With b = 0 it is the logistic map, here with a superstable 2-cycle, a 4-cycle and chaos.
    found = hamgen.chaos_map(models.henon_map(b=0), {"a": [1, 1.3, 1.9]}, 1000, fixed={"x": 0.1})
    assert shares(found)[::3] == pytest.approx([1 / 3, 2 / 3])


def test_limit_cycles_of_lorenz_are_regular():
    # A stable point, the classic attractor twice, and two limit cycles.
    axes = {"rho": [10, 28, 45, 250, 350]}
    found = hamgen.chaos_map(models.lorenz(), axes, 500, fixed={"x": 1, "y": 1, "z": 20}, tol=1e-6)
    assert (found.values[1:] <= -12).all()
    assert shares(found)[::3] == pytest.approx([2 / 5, 3 / 5])


def test_a_symplectic_map_in_four_dimensions_keeps_the_thresholds():
    axes = dict.fromkeys(["x1", "p1"], centres(0, 2 * np.pi, 16))
    system = models.coupled_standard_maps(K1=1.2)
    found = hamgen.chaos_map(system, axes, 2000, fixed={"x2": 3})
    counts = np.histogram(found.values, [-np.inf, -12, -8, -4, 1])[0]
    assert counts[0] and counts[3] and shares(found) == pytest.approx(counts / 256)


def test_stopping_where_areas_shrink_is_not_taken_for_order():
    thick = hamgen.Map({"x": "1 - 1.9*x^2 + y", "y": "x/1000", "z": "z/1000"})
    axes = {"x": [0, 0.1]}
    with pytest.raises(hamgen.InputError, match="stop=None"):
        hamgen.chaos_map(thick, axes, 1000).fractions()
    assert hamgen.chaos_map(thick, axes, 1000, stop=None).fractions()["chaotic"] == 1
