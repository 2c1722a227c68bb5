"""What a function's derivatives cannot tell: its value at the centre of a series, and how it
starts if that is with a power that need not be whole.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from math import factorial
from typing import NamedTuple

import mpmath

from hamgen.symbolic.graph.functions import FUNCTIONS
from hamgen.symbolic.series.coefficients import (
    Coefficient,
    as_number,
    from_value,
    number,
    plus,
    times,
    to_value,
    whole_power,
)
from hamgen.symbolic.series.laurent import NoSeries


def _elliptic(a: float, j: mpmath.mpf, m: mpmath.mpf) -> mpmath.mpf:
    """The derivative j of K (a = 1/2) or of E (a = -1/2)."""
    factor = mpmath.rf(a, j) * mpmath.rf(0.5, j) / mpmath.factorial(j)
    return factor * mpmath.hyp2f1(a + j, 0.5 + j, 1 + j, m) * mpmath.pi / 2


# Those that mpmath lacks under the same name.
_OWN: dict[str, Callable[..., mpmath.mpf]] = {
    "logcosh": lambda x: mpmath.log(mpmath.cosh(x)),
    "lambert": lambda branch, x: mpmath.lambertw(x, int(branch)),
    "elliptic_k_derivative": partial(_elliptic, 0.5),
    "elliptic_e_derivative": partial(_elliptic, -0.5),
}


def value_at(name: str, args: Sequence[Coefficient]) -> Coefficient:
    """Raises `NoSeries` where the function is not real and finite."""
    numbers = [size for size in map(as_number, args) if size is not None]
    function = _OWN.get(name) or getattr(mpmath, name, None)
    if function is None or len(numbers) < len(args):
        return from_value(FUNCTIONS[name](*map(to_value, args)))
    if name == "atan2" and not numbers[0] and numbers[1] <= 0:
        raise NoSeries  # on the branch cut
    with mpmath.workprec(96):
        try:
            found = function(*(mpmath.mpf(x.numerator) / x.denominator for x in numbers))
        except (ArithmeticError, ValueError):
            raise NoSeries from None
        if not (isinstance(found, mpmath.mpf) and mpmath.isfinite(found)) or abs(found.exp) > 9999:
            raise NoSeries
        size = Fraction(int(mpmath.ldexp(found, -found.exp))) * Fraction(2) ** found.exp
    # The π of a formula is a double.
    is_node_of_wave = name in ("sin", "cos") and abs(size) < abs(numbers[0]) / 2**50
    return {} if is_node_of_wave else number(size)


class Frobenius(NamedTuple):
    """f(n, x) = (scale x)^n times the sum of term(n, k) (scale x)^(step k)."""

    scale: Fraction
    step: int
    term: Callable[[Coefficient, int], Coefficient]


def _over(top: Coefficient, bottom: Coefficient) -> Coefficient:
    if not bottom:
        raise NoSeries
    return times(top, whole_power(bottom, -1))


def _bessel(sign: int) -> Frobenius:
    def term(n: Coefficient, k: int) -> Coefficient:
        if k == 0:
            return _over(number(1), value_at("gamma", [plus(n, number(1))]))
        return _over(times(term(n, k - 1), Fraction(sign, k)), plus(n, number(k)))

    return Frobenius(Fraction(1, 2), 2, term)


def _lower_gamma_term(a: Coefficient, k: int) -> Coefficient:
    return _over(number(Fraction((-1) ** k, factorial(k))), plus(a, number(k)))


AT_ZERO = {
    "besselj": _bessel(-1),
    "besseli": _bessel(1),
    "lowergamma": Frobenius(Fraction(1), 1, _lower_gamma_term),
}
