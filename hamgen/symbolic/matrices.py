"""The equations and their Jacobian as SymPy matrices, for people to read and reuse."""

from collections import defaultdict

import sympy as sp

from hamgen.symbolic.model import Model


def equations(model: Model) -> sp.ImmutableMatrix:
    """The right-hand sides, as a column."""
    if model.kind != "hamiltonian":
        return sp.ImmutableMatrix(model.formulas)
    (gradient,) = _gradients(model, list(model.formulas))
    n = len(model.variables) // 2
    velocities = [gradient.get(n + i, 0) for i in range(n)]
    return sp.ImmutableMatrix(velocities + [-gradient.get(i, 0) for i in range(n)])


def jacobian(model: Model, rates: sp.ImmutableMatrix) -> sp.ImmutableMatrix:
    """The derivative of each right-hand side (rows) by each variable (columns)."""
    rows = _gradients(model, list(rates))
    entries = {(i, j): entry for i, row in enumerate(rows) for j, entry in row.items()}
    return sp.ImmutableMatrix(sp.SparseMatrix(len(rows), len(rows), entries))


def _gradients(model: Model, formulas: list[sp.Expr]) -> list[dict[int, sp.Expr]]:
    """Differentiate term by term, by only the symbols that a term holds, all taken as real."""
    real = {symbol: sp.Dummy(real=True) for symbol in model.names.symbols}
    original = {dummy: symbol for symbol, dummy in real.items()}
    position = {real[x]: i for i, x in enumerate(model.variables)}
    gradients = []
    for formula in formulas:
        parts = defaultdict(list)
        for term in sp.Add.make_args(formula.xreplace(real)):
            for x in term.free_symbols & position.keys():
                parts[position[x]].append(term.diff(x))
        gradients.append({i: sp.Add(*terms).xreplace(original) for i, terms in parts.items()})
    return gradients
