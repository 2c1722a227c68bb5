"""Hand the compiled right-hand side and Jacobian to an implicit solver of SciPy's."""

from scipy.integrate import solve_ivp

import hamgen

system = hamgen.models.henon_heiles()
start = system.state({"y": 0.1}, energy=0.125, solve_for="px")
solution = solve_ivp(system.rhs, (0, 20), start, "Radau", jac=system.jac, rtol=1e-10, atol=1e-12)

print("# the state at t = 20, from SciPy and from hamgen")
print(*solution.y[:, -1])
print(*hamgen.integrate(system, start, t=20).x)
