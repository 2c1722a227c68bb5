"""H = p·v - L, for each group of velocities that L couples.

Only transforms with one branch are made: a second root would silently give another system.
"""

from collections.abc import Iterable, Mapping, Sequence

import sympy as sp

from hamgen.errors import ModelError
from hamgen.symbolic.legendre import sampling
from hamgen.symbolic.legendre.inverse import Form, Vector, inverse_form
from hamgen.symbolic.legendre.velocity_terms import as_quadratic, hessian, sorted_terms, tidied
from hamgen.symbolic.model import Model
from hamgen.symbolic.parsing.formulas import listing, name_of

_INVERSES = {sp.exp: sp.log, sp.sinh: sp.asinh, sp.tanh: sp.atanh}
_INVERSES |= {inverse: function for function, inverse in _INVERSES.items()}
_NO_KINETIC_TERM = (
    "give each coordinate a kinetic term, or remove the constraint or the free choice of time by "
    "using fewer coordinates"
)


def hamiltonian_of(
    lagrangian: Model, momenta: Sequence[sp.Expr], values: Iterable[float]
) -> sp.Expr:
    """H, from a model whose formula is L and whose variables are the q and then the v.

    `values` are those of the parameters, at which L must be regular.
    """
    n, symbols = len(momenta), lagrangian.names.symbols
    # In these, H is the same whatever the user's symbols are called or are assumed to be.
    plain = [sp.Symbol(f"x{i:06}", real=n <= i < 2 * n or None) for i in range(len(symbols))]
    p = [sp.Symbol(f"p{i:06}") for i in range(n)]
    formula = lagrangian.formulas[0].xreplace(dict(zip(symbols, plain, strict=True)))
    velocities = dict(zip(plain[n : 2 * n], map(name_of, symbols[n : 2 * n]), strict=True))
    params = dict(zip(plain[2 * n :], values, strict=False))
    result = _Transform(formula, velocities, p, params).hamiltonian()
    return result.xreplace(dict(zip([*plain, *p], [*symbols, *momenta], strict=True)))


class _Transform:
    def __init__(
        self,
        formula: sp.Expr,
        names: Mapping[sp.Symbol, str],
        p: Vector,
        params: Mapping[sp.Expr, float],
    ) -> None:
        self._v, self._names, self._params = list(names), list(names.values()), params
        self._positions = {v: i for i, v in enumerate(names)}
        self._quadratic, self._others = sorted_terms(formula, self._positions)
        # Terms linear in v, as from a magnetic field or a rotating frame, only shift p.
        self._kinetic = [p[i] - self._quadratic.get((i,), 0) for i in range(len(p))]

    def hamiltonian(self) -> sp.Expr:
        return sp.Add(*map(self._part, self._blocks()), -self._quadratic.get((), 0))

    def _blocks(self) -> list[list[int]]:
        block_of = {i: {i} for i in range(len(self._v))}
        for coupled in [*self._quadratic, *map(self._velocities_in, self._others)]:
            joined = set().union(*(block_of[i] for i in coupled))
            block_of |= dict.fromkeys(joined, joined)
        return [sorted(block) for i, block in block_of.items() if i == min(block)]

    def _velocities_in(self, part: sp.Expr) -> list[int]:
        return [self._positions[s] for s in part.free_symbols if s in self._positions]

    def _part(self, block: list[int]) -> sp.Expr:
        masses, p = hessian(self._quadratic, block), [self._kinetic[i] for i in block]
        others = {f: k for f, k in self._others.items() if self._velocities_in(f)[0] in block}
        if not others:
            return self._inverse(masses, block)(p, p) / 2
        v = sp.Matrix([self._v[i] for i in block])
        formula = sp.Add(*(k * f for f, k in others.items())) + v.dot(sp.Matrix(masses) * v) / 2
        self._require_regular(sp.hessian(formula, v).tolist(), block)
        result = None
        if len(others) == 1 and all(entry == 0 for row in masses for entry in row):
            result = self._of_power(*others.popitem(), block, p)
        if result is None and len(block) == 1:
            solution = _solved(formula.diff(v[0]), v[0], p[0])
            result = None if solution is None else (p[0] * v[0] - formula).subs(v[0], solution)
        if result is None:
            raise ModelError(
                f"hamgen finds no closed form for the Legendre transform of L in "
                f"{self._listed(block)}, as p = ∂L/∂v has no single solution for v that it can "
                "write down. L may be quadratic in the velocities, or a root or a power of a "
                "quadratic; otherwise give the Hamiltonian, or the equations as a Flow"
            )
        return result

    def _of_power(self, part: sp.Expr, k: sp.Expr, block: list[int], p: Vector) -> sp.Expr | None:
        """The transform of k Q^a, with Q = c + g·v + vᵀMv/2, if a = 1/2 or Q is homogeneous."""
        base, a = self._as_power(part)
        quadratic = as_quadratic(base, self._positions)
        if not quadratic or max(map(len, quadratic)) < 2 or self._velocities_in(a):
            return None
        quadratic = tidied(quadratic)
        masses = hessian(quadratic, block)
        if sampling.null_direction(sampling.samples(masses, self._params)):
            return None
        form, g = self._inverse(masses, block), [quadratic.get((i,), sp.S.Zero) for i in block]
        c = quadratic.get((), 0) - form(g, g) / 2  # with the square completed
        if a == sp.S.Half:
            if c == 0:
                raise self._singular(block, _NO_KINETIC_TERM)
            return -k * c * sp.sqrt((1 - 2 * form(p, p) / k**2) / c) - form(p, g)
        if c != 0 and sp.expand(c) != 0:
            return None
        return (2 * a - 1) * k * (form(p, p) / (2 * k**2 * a**2)) ** (a / (2 * a - 1)) - form(p, g)

    def _as_power(self, part: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """A base and an exponent, with v⁴ and SymPy's v²|v| as powers of v²."""
        bases, total = set(), sp.S.Zero
        for factor in sp.Mul.make_args(part):
            base, a = factor.as_base_exp()
            a = sp.Rational(a) if a.is_Float and (2 * a) % 1 == 0 else a
            is_linear = max(map(len, as_quadratic(base, self._positions) or [()])) == 1
            if isinstance(base, sp.Abs) or (is_linear and a.is_even):
                base, a = (base.args[0] if isinstance(base, sp.Abs) else base) ** 2, a / 2
            bases.add(base)
            total += a
        return (bases.pop(), total) if len(bases) == 1 else (part, sp.S.One)

    def _inverse(self, masses: sampling.Matrix, block: list[int]) -> Form:
        return inverse_form(masses, sampling.definiteness(self._require_regular(masses, block)))

    def _require_regular(self, matrix: sampling.Matrix, block: list[int]) -> list:
        values = sampling.samples(matrix, self._params)
        if rows := sampling.null_direction(values):
            is_always = sampling.null_direction(sampling.samples(matrix, {}))
            cure = _NO_KINETIC_TERM if is_always else "change a parameter, such as a mass of 0"
            raise self._singular([block[i] for i in rows], cure)
        return values

    def _singular(self, positions: list[int], cure: str) -> ModelError:
        return ModelError(
            "the Lagrangian is singular: its Hessian in the velocities has no inverse, so the "
            f"momenta do not fix {self._listed(positions)}; {cure}"
        )

    def _listed(self, positions: Iterable[int]) -> str:
        return listing(self._names[i] for i in positions)


def _solved(formula: sp.Expr, v: sp.Symbol, value: sp.Expr) -> sp.Expr | None:
    """The v at which the formula has the value, if only one-to-one steps lead from v to it."""
    while formula != v:
        if formula.is_Add or formula.is_Mul:
            rest, inner = formula.as_independent(v, as_Add=formula.is_Add)
            if inner == formula:
                return None
            formula, value = inner, value - rest if formula.is_Add else value / rest
        elif type(formula) in _INVERSES:
            formula, value = formula.args[0], _INVERSES[type(formula)](value)
        elif formula.is_Pow and formula.exp == -1:
            formula, value = formula.base, 1 / value
        else:
            return None
    return value
