"""The equations and their Jacobian as SymPy matrices, for people to read and reuse."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

import sympy as sp

from hamgen.symbolic.model import Model


def equations(model: Model) -> sp.ImmutableMatrix:
    """The right-hand sides, as a column."""
    if model.kind != "hamiltonian":
        return sp.ImmutableMatrix(model.formulas)
    (gradient,) = _gradients(model, list(model.formulas))
    n = len(model.variables) // 2
    velocities = [gradient.get(n + i, 0) for i in range(n)]
    rates = velocities + [-gradient.get(i, 0) for i in range(n)]
    for i, weight in enumerate(model.weights * 2):
        rates[i] = sp.Add(*(term / weight for term in _terms(rates[i], set(model.variables))))
    return sp.ImmutableMatrix(rates)


def jacobian(model: Model, rates: sp.ImmutableMatrix) -> sp.ImmutableMatrix:
    """The derivative of each right-hand side (rows) by each variable (columns)."""
    rows = _gradients(model, list(rates))
    entries = {(i, j): entry for i, row in enumerate(rows) for j, entry in row.items()}
    return sp.ImmutableMatrix(sp.SparseMatrix(len(rows), len(rows), entries))


def _gradients(model: Model, formulas: list[sp.Expr]) -> list[dict[int, sp.Expr]]:
    """Differentiate term by term, by only the symbols that a term holds, all taken as real."""
    plain = {symbol: sp.Dummy() for symbol in model.names.symbols}
    original = {dummy: symbol for symbol, dummy in plain.items()}
    position = {plain[x]: i for i, x in enumerate(model.variables)}
    gradients = []
    for formula in formulas:
        parts = defaultdict(list)
        for term in _terms(_replaced(formula.xreplace(plain), _AS_REAL), set(position)):
            for x in term.free_symbols & position.keys():
                parts[position[x]].append(term.diff(x))
        sums = {i: _replaced(sp.Add(*terms), _AS_USUAL) for i, terms in parts.items()}
        gradients.append({i: entry.xreplace(original) for i, entry in sums.items()})
    return gradients


def _terms(formula: sp.Expr, variables: set[sp.Expr]) -> Iterator[sp.Expr]:
    """The terms, also of a sum under a constant factor."""
    for term in sp.Add.make_args(formula):
        factors = sp.Mul.make_args(term)
        moving = [each for each in factors if not variables.isdisjoint(each.free_symbols)]
        if len(moving) == 1 and moving[0].is_Add:
            factor = sp.Mul(*(each for each in factors if each is not moving[0]))
            yield from (factor * inner for inner in _terms(moving[0], variables))
        else:
            yield term


def _replaced(formula: sp.Expr, functions: Mapping[type, Callable[..., sp.Expr]]) -> sp.Expr:
    return formula.replace(
        lambda part: type(part) in functions, lambda part: functions[type(part)](*part.args)
    )


# SymPy differentiates these as functions of a complex number, or not at all.
class _Abs(sp.Function):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return _Sign(*self.args)


class _Sign(sp.Function):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 2 * sp.DiracDelta(*self.args)


class _Floor(sp.Function):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.S.Zero


_AS_USUAL: dict[type, type] = {_Abs: sp.Abs, _Sign: sp.sign, _Floor: sp.floor}
_AS_REAL: dict[type, Callable[..., sp.Expr]] = {
    **{usual: real for real, usual in _AS_USUAL.items()},
    **dict.fromkeys([sp.re, sp.conjugate, sp.UnevaluatedExpr], lambda x: x),
    sp.im: lambda x: sp.S.Zero,
    sp.arg: lambda x: sp.pi * sp.Heaviside(-x, 0),
    sp.ceiling: lambda x: -_Floor(-x),
    sp.frac: lambda x: x - _Floor(x),
    sp.RisingFactorial: lambda x, n: sp.gamma(x + n) / sp.gamma(x),
    sp.Mod: lambda x, m: x - m * _Floor(x / m),
}
