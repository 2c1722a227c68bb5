"""The values of functions at the centre of a series, as numbers where that is possible."""

from collections.abc import Sequence
from fractions import Fraction

import mpmath

from hamgen.symbolic.graph.functions import FUNCTIONS
from hamgen.symbolic.series.coefficients import Coefficient, as_number, from_value, number, to_value
from hamgen.symbolic.series.laurent import NoSeries

_OWN = {"logcosh": lambda x: mpmath.log(mpmath.cosh(x))}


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
