"""Orbits and tangent flows that owe nothing to hamgen: SymPy's `diff`, then SciPy's DOP853."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

TOL = 1e-13


class Outcome(NamedTuple):
    x: np.ndarray
    log10_sali: float  # of the first two vectors; it has a floor near -16
    exponents: np.ndarray  # one for each vector


def generic_vectors(dim):
    """(1, 2, 3, ...) and (dim, 1 - dim, dim - 2, ...), which lie in no invariant subspace."""
    rising = np.arange(1.0, dim + 1)
    return np.array([rising, rising[::-1] * (-1) ** np.arange(dim)])


def hamiltons_equations(H, q, p):
    """{variable: its rate}, in the order of the state."""
    velocities = {position: sp.diff(H, momentum) for position, momentum in zip(q, p, strict=True)}
    forces = {momentum: -sp.diff(H, position) for position, momentum in zip(q, p, strict=True)}
    return velocities | forces


class Reference:
    """The flow of {variable: its rate}. Deltas are dropped, so the rates must be continuous."""

    def __init__(self, equations, time=None):
        variables, rates = list(equations), sp.Matrix(list(equations.values()))
        jacobian = rates.jacobian(variables).replace(sp.DiracDelta, lambda *_: sp.S.Zero)
        arguments = [time or sp.Dummy(), variables]
        self._both = sp.lambdify(arguments, [*rates, *jacobian], "math", cse=True)
        self.dim = len(variables)

    @classmethod
    def of(cls, system):
        """For a Hamiltonian, from nothing but its formula, symbols and parameters."""
        symbols = [*system.variables, *([system.time] if system.time else [])]
        real = {symbol: sp.Dummy(real=True) for symbol in symbols}
        H = system.H.subs(dict(system.params)).xreplace(real)
        q, p = ([real[symbol] for symbol in half] for half in (system.q, system.p))
        return cls(hamiltons_equations(H, q, p), real.get(system.time))

    def _rates(self, t, point):
        dim = self.dim
        values = np.array(self._both(t, point[:dim]), float)
        vectors = point[dim:].reshape(-1, dim) @ values[dim:].reshape(dim, dim).T
        return np.concatenate([values[:dim], vectors.ravel()])

    def follow(self, x0, t, vectors=None, *, t0=0.0, pieces=10, size=1.0, max_step=np.inf):
        """Integrate, with a QR after each piece. `size` is that of the state, or of each part."""
        dim = self.dim
        vectors = generic_vectors(dim) if vectors is None else np.array(vectors, float)
        basis, triangle = np.linalg.qr((vectors / np.linalg.norm(vectors, axis=1)[:, None]).T)
        x, growth = np.array(x0, float), np.zeros(len(vectors))
        atol = 1e-2 * TOL * np.concatenate([np.broadcast_to(size, dim), np.ones(vectors.size)])
        for span in pairwise(np.linspace(t0, t, pieces + 1)):
            first = np.concatenate([x, basis.T.ravel()])
            solution = solve_ivp(
                self._rates, span, first, "DOP853", rtol=TOL, atol=atol, max_step=max_step
            )
            assert solution.success, solution.message
            x, moved = np.split(solution.y[:, -1], [dim])
            basis, factor = np.linalg.qr(moved.reshape(-1, dim).T)
            growth += np.log(np.abs(np.diag(factor)))
            triangle = factor @ triangle
            triangle /= np.linalg.norm(triangle, axis=0)
        return Outcome(x, log10_sali(*triangle.T[:2]), growth / abs(t - t0))


def log10_sali(u, v=None):
    """By the definition; NaN for a single vector."""
    if v is None:
        return np.nan
    u, v = u / np.linalg.norm(u), v / np.linalg.norm(v)
    with np.errstate(divide="ignore"):
        return np.log10(min(np.linalg.norm(u + v), np.linalg.norm(u - v)))
