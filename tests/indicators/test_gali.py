"""GALI against exact values and its asymptotic laws."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hamgen
from tests.support.indicators import HENON_HEILES

SADDLE_VECTORS = [[1, 2, 3, 4], [4, -3, 2, -1], [1, 1, -1, 2], [2, -1, -2, 3]]
# log10 GALI at t = 10, 50, 200 and 1000, by mpmath.
AT_THE_SADDLE = {
    2: [-3.864599496382073, -21.220239084714343, -86.54215370368671, -433.9288673426012],
    3: [-8.328378289690962, -43.07193683870875, -173.3602814096843, -868.2314524548872],
    4: [-16.886689097913234, -86.37380619625942, -346.95049533821054, -1736.6928374286165],
}
ORDERS = np.arange(2, 7)
NAMES = [f"gali{k}" for k in ORDERS]


@pytest.mark.parametrize("k", AT_THE_SADDLE)
def test_it_has_no_floor_at_the_saddle(k):
    times = [10, 50, 200, 1000]
    result = hamgen.gali(HENON_HEILES, [0, 1, 0, 0], times, k, vectors=SADDLE_VECTORS[:k])
    assert_allclose(result.log10, AT_THE_SADDLE[k], rtol=1e-7)


def test_power_laws_on_a_3_torus():
    start, times = [0.01054, 0.0506, 0, 0, 0, 0.11906247754855431], np.geomspace(3e4, 1e6, 200)
    results = hamgen.analyze(hamgen.models.three_dof(), start, times, [*NAMES, "lyapunov"])
    slopes = [np.polyfit(np.log10(times), results[name].log10, 1)[0] for name in NAMES]
    assert_allclose(slopes, [0, 0, -2, -4, -6], atol=0.2)


def test_rates_on_a_chaotic_orbit():
    start, t = [0, 0, 0, 0, 0, 0.12369316876852982], 1e5
    results = hamgen.analyze(hamgen.models.three_dof(), start, t, [*NAMES, "lyapunov"])
    exponents = results["lyapunov"].exponents
    rates = [-results[name].log10 * np.log(10) / t for name in NAMES]
    assert 0.005 < exponents[0] < 0.02
    assert_allclose(rates, np.cumsum(exponents[0] - exponents)[1:], rtol=0.02)
