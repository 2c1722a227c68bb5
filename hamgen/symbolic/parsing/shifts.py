"""Keep a large shift inside its exponential.

SymPy makes exp((r - 5.0)/0.001) into 3e-2172*exp(1000.0*r), and neither factor is a double. It
leaves an exact shift alone.
"""

import sympy as sp

_LARGEST_SHIFT = 40


def exponential(exponent: sp.Expr) -> sp.Expr:
    """exp(exponent)."""
    shift, rest = exponent.as_coeff_Add()
    is_large = shift.is_Float and rest != 0 and abs(shift) > _LARGEST_SHIFT
    return sp.exp(rest + sp.Rational(shift) if is_large else exponent)


def with_shifts_inside(formula: sp.Basic) -> sp.Basic:
    """The formula, with each extreme factor of an exponential back in the exponent."""
    if not formula.has(sp.exp):
        return formula
    extreme = {
        number
        for number in formula.atoms(sp.Float)
        if number and number.is_finite and abs(sp.log(abs(number))) > 2 * _LARGEST_SHIFT
    }

    def is_split(part: sp.Basic) -> bool:
        return part.is_Mul and part.args[0] in extreme and sp.exp in map(type, part.args)

    return formula.replace(is_split, _joined) if extreme else formula


def _joined(product: sp.Expr) -> sp.Expr:
    number, *factors = product.args
    exponents = [factor.args[0] for factor in factors if isinstance(factor, sp.exp)]
    others = [factor for factor in factors if not isinstance(factor, sp.exp)]
    return sp.Mul(sp.sign(number), exponential(sp.Add(sp.log(abs(number)), *exponents)), *others)
