"""The digits that deviation vectors lose in close encounters and at steep walls."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import hamgen
from tests.support.engine import KEPLER, after_whole_turns, apocentre, line, plane
from tests.support.independent import generic_vectors

PULL = "(x^2 + y^2)^(3/2)"
WRITINGS = {
    "Hamiltonian": KEPLER,
    "Flow": hamgen.Flow({"x": "u", "y": "v", "u": f"-x/{PULL}", "v": f"-y/{PULL}"}),
    "driven": plane("(px^2 + py^2)/2 - 1/sqrt(x^2 + y^2) + a*x*cos(t)", a=0),
}


@pytest.mark.parametrize(("tol", "harmless", "harmful"), [(1e-9, 1e-6, 3e-5), (1e-6, 1e-3, 1e-2)])
@pytest.mark.parametrize("name", WRITINGS)
def test_kepler_orbits_are_right_or_doubted(name, tol, harmless, harmful):
    es = [0.5, 0.9, 0.99, 0.9995, 0.9998, 0.9999, 0.99999]
    options = {"vectors": generic_vectors(4), "tol": tol, "method": "DOP853"}
    with pytest.warns(hamgen.AccuracyWarning, match="lost digits of the deviation vectors"):
        found = hamgen.sali(WRITINGS[name], [apocentre(e) for e in es], 20 * np.pi, **options)
    errors = np.abs(found.log10 - [after_whole_turns(e, 10).log10_sali for e in es])
    is_doubted = found.cause != ""
    assert_array_equal(found.status, hamgen.Status.OK)
    assert not is_doubted[:3].any()
    assert errors[:3].max() < harmless
    assert is_doubted[errors > harmful].all()


def test_many_mild_encounters_are_no_cause_for_doubt():
    found = hamgen.sali(KEPLER, [apocentre(0.95)] * 2, 2000 * np.pi, method="DOP853")
    assert_array_equal(found.cause, "")


def test_steep_walls():
    box = line("p^2/2 + tanh((q - 1)/s) - tanh((q + 1)/s)", s=1e-4)
    with pytest.warns(hamgen.AccuracyWarning, match="^2 orbits lost digits"):
        found = hamgen.lyapunov(box, [0, 1], 100, params={"s": [1e-2, 1e-3, 2e-6, 1e-6]})
    assert_array_equal(found.cause != "", [False, False, True, True])
