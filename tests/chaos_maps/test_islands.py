"""A map's guesses lead to known periodic orbits."""

import numpy as np
import pytest

import hamgen
from hamgen import models
from tests.support.maps import centres, plane, small_map


@pytest.mark.parametrize("axes", [plane(60, 30), {"y": centres(-0.44, 0.68, 150)}])
def test_both_loop_orbits_of_henon_heiles_come_first(axes):
    guesses = small_map(axes=axes, t=1000, tile=None).guesses()
    # The plane also holds an orbit that returns at once, but later: it runs along a straight line.
    loops = [guess for guess in guesses[:3] if guess.period < 7]
    orbits = sorted((hamgen.periodic_orbit(*guess) for guess in loops), key=lambda it: it.x0[1])
    # From heyoka, in quadruple precision.
    for orbit, y in zip(orbits, [-0.37231278352647035, 0.3026668174698299], strict=True):
        assert orbit.stable and orbit.period == pytest.approx(6.075615784322902, abs=1e-7)
        assert orbit.x0[1] == pytest.approx(y, abs=1e-3)
    assert all(guess.period > 12 for guess in guesses[3:])


def test_cycles_of_the_standard_map_for_each_parameter():
    axes = {"K": [0.6, 1.0], "x": centres(0, 2 * np.pi, 50), "p": centres(0, 2 * np.pi, 50)}
    guesses = hamgen.chaos_map(models.standard_map(), axes, 1000).guesses()
    for K in axes["K"]:
        ours = [g for g in guesses if g.system == models.standard_map(K)]
        assert [g.period for g in ours[:3]] == [1, 2, 3]
        fixed, cycle = (hamgen.periodic_orbit(*guess) for guess in ours[:2])
        assert np.cos(fixed.x0) == pytest.approx([-1, 1]) and fixed.stable
        assert np.abs(np.cos(cycle.x0)) == pytest.approx([1, 1]) and cycle.stable
        assert cycle.x0[1] == pytest.approx(np.pi)


def test_a_driven_system_is_strobed():
    # The periodic response is q = cos(2t) / (w² - 4).
    driven = hamgen.Hamiltonian("(p^2 + 0.6*q^2)/2 - q*cos(2*t)", ["q"], ["p"], time="t")
    found = hamgen.chaos_map(driven, dict.fromkeys("qp", centres(-1, 1, 25)), 100)
    (guess,) = found.guesses(period=np.pi)
    assert guess.x0 == pytest.approx([1 / (0.6 - 4), 0], abs=0.04) and guess.period == np.pi
    with pytest.raises(hamgen.InputError, match="give the period of its force"):
        found.guesses()


def test_what_has_no_guesses():
    with pytest.raises(hamgen.InputError, match="for a driven system"):
        small_map().guesses(period=1)
    with pytest.raises(hamgen.InputError, match="lie on no section"):
        small_map(axes=plane(3, 2) | {"x": [0, 0.1]}).guesses()
    assert small_map(axes={"y": [-0.25, -0.24]}, t=4000).guesses() == []
