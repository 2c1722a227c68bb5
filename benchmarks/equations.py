"""The equations that the peers integrate, derived here so that they owe nothing to hamgen."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from benchmarks.cases import Case

# Deviation vectors this short neither steer a peer's step nor need rescaling during a run.
TINY = 1e-120


def gradient(expression: sp.Expr, symbols: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """Differentiate term by term, which keeps long chains quick."""
    terms = [(term, term.free_symbols) for term in sp.Add.make_args(expression)]
    return [sp.Add(*(term.diff(s) for term, held in terms if s in held)) for s in symbols]


def motion(case: Case) -> list[sp.Expr]:
    """The right-hand sides of Hamilton's equations."""
    H = case.H
    return gradient(H, case.system.p) + [-slope for slope in gradient(H, case.system.q)]


def variational(case: Case) -> tuple[list[sp.Symbol], list[sp.Expr]]:
    """The variables and right-hand sides of the state followed by two deviation vectors."""
    variables, rates = list(case.system.variables), motion(case)
    jacobian = [gradient(rate, variables) for rate in rates]
    for name in "uw":
        vector = sp.symbols(f"deviation_{name}:{case.system.dim}")
        variables += vector
        rates += [sp.Add(*map(sp.Mul, row, vector)) for row in jacobian]
    return variables, rates


def with_vectors(case: Case, x0: np.ndarray) -> np.ndarray:
    """Starts for the variational equations, one row for each orbit."""
    return np.hstack([x0, np.tile(TINY * case.vectors.ravel(), (len(x0), 1))])


def state_and_sali(ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The states and SALI held in rows of the variational equations' variables."""
    x, u, w = np.split(ends, 3, axis=1)
    u, w = (v / np.linalg.norm(v, axis=1, keepdims=True) for v in (u, w))
    return x, np.minimum(np.linalg.norm(u - w, axis=1), np.linalg.norm(u + w, axis=1))
