"""SymPy arithmetic that refuses to compute anything huge.

SymPy works out exact numbers as soon as it meets them, even inside (2*x)^n or exp(n*log(2)). Each
operation here starts from operands within the limits and takes a bounded step from them.
"""

import math
from collections import defaultdict
from fractions import Fraction

import sympy as sp

MAX_DIGITS = 308
MAX_EXPONENT = 10_000
MAX_FACTORS = 1_000
_LARGEST_INTEGER = 10**MAX_DIGITS
_LARGEST_EXACT_MULTIPLIER = 1024
_LARGEST_EXACT_RADICAND = 2**64
_LARGEST_EXACT_CONSTANT = 24  # nodes; SymPy's time to evaluate a constant doubles with its depth
_ENDLESS = (sp.oo, -sp.oo)
_RANGE = "the limit is the range of a double, about 1e-323 to 1e308"
_TOO_LONG = f"an exact number is past the limit of {MAX_DIGITS} digits"


class Refusal(Exception):
    """An operation is undefined or past a limit. The parser adds the place."""


def number(text: str) -> sp.Expr:
    """An Integer for plain digits, otherwise the Float equal to the nearest double."""
    if text.isdigit():
        digits = text.lstrip("0") or "0"
        if len(digits) > MAX_DIGITS:
            raise Refusal(_TOO_LONG)
        return sp.Integer(int(digits))
    text = text.lower().replace("d", "e").replace("−", "-")
    value = float(text)
    if math.isinf(value) or (value == 0 and text.partition("e")[0].strip("0.")):
        raise Refusal(f"the number is out of range; {_RANGE}")
    return sp.Float(value)


class Arithmetic:
    """The operations of one formula. It remembers the subexpressions that it has checked."""

    def __init__(self) -> None:
        self._checked: set[sp.Basic] = set()

    def checked(self, result: sp.Basic) -> sp.Basic:
        """`result`, once every constant in it is known to be real and in range."""
        pending = [result]
        while pending:
            node = pending.pop()
            if node not in self._checked:
                self._checked.add(node)
                _check_node(node)
                is_range = isinstance(node, sp.Tuple)  # of an Integral
                pending.extend(arg for arg in node.args if not (is_range and arg in _ENDLESS))
        if result.args and _is_constant(result):
            size = sum(1 for _ in sp.preorder_traversal(result))
            if size > _LARGEST_EXACT_CONSTANT:
                return sp.Float(float(result.evalf(30)))
        return result

    def add(self, terms: list[sp.Expr]) -> sp.Expr:
        """The sum, built at once: adding term by term would take quadratic time."""
        totals: defaultdict[sp.Expr, Fraction] = defaultdict(Fraction)
        for term in terms:
            for part in sp.Add.make_args(term):
                coefficient, rest = part.as_coeff_Mul()
                if coefficient.is_Rational and coefficient.q > 1:
                    totals[rest] += Fraction(coefficient.p, coefficient.q)
                    if totals[rest].denominator > _LARGEST_INTEGER:
                        raise Refusal(_TOO_LONG)
        return self.checked(sp.Add(*terms))

    def multiply(self, factors: list[sp.Expr]) -> sp.Expr:
        """The product, with its exact numbers gathered and checked one at a time."""
        parts = [part for factor in factors for part in sp.Mul.make_args(factor)]
        if len(parts) > MAX_FACTORS:
            raise Refusal(f"a product is past the limit of {MAX_FACTORS:,} factors")
        exact, others = sp.S.One, []
        for part in parts:
            if part.is_Rational or (part.is_Pow and part.base.is_Rational and part.exp.is_Rational):
                exact = self.checked(exact * part)
            else:
                others.append(part)
        return self.checked(sp.Mul(exact, *others))

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        """base^exponent. Awkward roots of numbers, such as 12^(1/997), become Floats."""
        if base.is_Number and base.is_zero and exponent.is_Number and exponent.is_negative:
            raise Refusal("division by zero")
        stays_exact = True
        for factor in sp.Mul.make_args(base):
            inner_base, inner_exponent = factor.as_base_exp()
            total = inner_exponent * exponent
            if inner_base is sp.E:
                stays_exact &= without_large_multipliers(total) == total
            elif total.is_Rational:
                stays_exact &= _is_cheap_power(inner_base, total)
        if not stays_exact:
            exponent = _inexact(exponent)
        elif not exponent.is_Number:
            exponent = without_large_multipliers(exponent)
        return self.checked(sp.Pow(base, exponent))


def without_large_multipliers(exponent: sp.Expr) -> sp.Expr:
    """Turn large exact numbers beside a logarithm into Floats: SymPy makes n*log(2) log(2^n)."""
    if not exponent.has(sp.log):
        return exponent
    awkward = [
        ratio
        for ratio in exponent.atoms(sp.Rational)
        if abs(ratio.p) > _LARGEST_EXACT_MULTIPLIER or 12 % ratio.q
    ]
    return exponent.xreplace({ratio: sp.Float(ratio, precision=53) for ratio in awkward})


def _inexact(value: sp.Expr) -> sp.Expr:
    return sp.Mul(sp.Float(1.0), value)


def _is_cheap_power(base: sp.Expr, exponent: sp.Rational) -> bool:
    if abs(exponent) > MAX_EXPONENT:
        raise Refusal(f"an exponent is past the limit of {MAX_EXPONENT:,}")
    if not base.is_Rational:
        return True
    size = max(abs(base.p), base.q)
    if exponent.q > 1 and (12 % exponent.q or size > _LARGEST_EXACT_RADICAND):
        return size == 1
    if abs(exponent.p) / exponent.q * math.log10(size) > MAX_DIGITS + 1:
        raise Refusal(_TOO_LONG)
    return True


def _is_constant(node: sp.Basic) -> bool:
    """SymPy's value of an Integral is not checked, so the lowering sees to those."""
    return isinstance(node, sp.Expr) and node.is_number and not node.has(sp.Integral)


def _check_node(node: sp.Basic) -> None:
    if node.is_Rational:
        if max(abs(node.p), node.q) > _LARGEST_INTEGER:
            raise Refusal(_TOO_LONG)
    elif _is_constant(node):
        value = node.evalf()
        if not (value.is_Number and value.is_finite):
            raise Refusal("a constant here is infinite, undefined or complex; it must be real")
        if math.isinf(float(value)) or (float(value) == 0 and not value.is_zero):
            raise Refusal(f"a constant here is out of range; {_RANGE}")
