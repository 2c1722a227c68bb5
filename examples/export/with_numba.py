"""Call the compiled right-hand side from an integrator of your own, written for Numba."""

import numba
import numpy as np

import hamgen

system = hamgen.models.three_dof()
pointers = system.function_pointers()
rhs = pointers.rhs


@numba.njit
def runge_kutta(x0, params, dt, steps):
    x, trial, slopes = x0.copy(), x0.copy(), np.zeros((4, len(x0)))
    for step in range(steps):
        for stage, node in enumerate((0.0, 0.5, 0.5, 1.0)):
            for i in range(len(x)):
                trial[i] = x[i] + node * dt * slopes[stage - 1, i]
            rhs((step + node) * dt, trial.ctypes, params.ctypes, slopes[stage].ctypes)
        for i in range(len(x)):
            x[i] += dt / 6 * (slopes[0, i] + 2 * slopes[1, i] + 2 * slopes[2, i] + slopes[3, i])
    return x


start = system.state({"z": 0.1, "px": 0.05})

print("# the state at t = 20, from Numba and from hamgen")
print(*runge_kutta(start, pointers.params, 0.002, 10_000))
print(*hamgen.integrate(system, start, t=20).x)
