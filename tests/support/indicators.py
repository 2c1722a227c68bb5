"""Systems and independent tangent flows for the tests of the indicators."""

import numpy as np
from scipy.integrate import solve_ivp

import hamgen

HENON_HEILES = hamgen.models.henon_heiles()
ORDERED = [0.0, 0.1, 0.49057789051960615, 0.0]
CHAOTIC = [0.0, -0.25, 0.42081270576508656, 0.0]
PAIR = np.array([ORDERED, CHAOTIC])
GENERIC = [[1, 2, 3, 4], [4, -3, 2, -1]]

# One kernel serves the saddle, the harmonic oscillator and the quartic one.
OSCILLATOR = hamgen.Hamiltonian(
    "p^2/2 + a*q^2/2 + b*q^4/4", q=["q"], p=["p"], params={"a": 1, "b": 0}
)
SADDLE = OSCILLATOR.with_params({"a": -1})
QUARTIC = OSCILLATOR.with_params({"a": 0, "b": 1})

# Hénon–Heiles with lengths and momenta in units of L, and time in units of 1/w.
RESCALED = hamgen.Hamiltonian(
    "w*((px^2 + py^2 + x^2 + y^2)/2 + (x^2*y - y^3/3)/L)",
    q=["x", "y"],
    p=["px", "py"],
    params={"w": 1, "L": 1},
)
LOGISTIC = hamgen.Map({"x": "r*x*(1 - x)"}, params={"r": 4})


def henon_heiles_growth(start, vector, times):
    """ln|w| at the times, by SciPy."""

    def rates(t, state):
        x, y, px, py, u, v, pu, pv = state
        forces = [-x - 2 * x * y, -y - x * x + y * y]
        return [px, py, *forces, pu, pv, -(1 + 2 * y) * u - 2 * x * v, -2 * x * u - (1 - 2 * y) * v]

    first = [*start, *np.divide(vector, np.linalg.norm(vector))]
    solution = solve_ivp(rates, (0, times[-1]), first, "DOP853", times, rtol=1e-12, atol=1e-13)
    return np.log(np.linalg.norm(solution.y[4:], axis=0))


def henon_map_growth(start, vector, count):
    """ln|w| from 0 to `count` iterations."""
    (x, y), w, growth = start, np.divide(vector, np.linalg.norm(vector)), [0.0]
    for _ in range(count):
        w = np.array([[-2.8 * x, 1], [0.3, 0]]) @ w
        x, y = 1 - 1.4 * x * x + y, 0.3 * x
        growth.append(np.log(np.linalg.norm(w)))
    return np.array(growth)
