"""Show the kinks that roots and inverse functions hide, so that runs treat them as switches."""

from collections import Counter
from fractions import Fraction
from functools import reduce
from math import pi, sqrt
from operator import and_

from hamgen.symbolic.graph.algebra import (
    Value,
    absolute,
    call,
    constant,
    of,
    product,
    summands,
    total,
)
from hamgen.symbolic.graph.nodes import ONE, Node
from hamgen.symbolic.graph.structure import MOVING

_HALF = Fraction(1, 2)


def root(base: Value, exponent: Fraction) -> Value:
    """`base ** exponent`, where sqrt(q² + q⁴) becomes |q| sqrt(1 + q²)."""
    if exponent.denominator == 1:
        return base**exponent
    number, powers = _factored(base)
    squares = Counter({n: k for n, k in powers.items() if k % 2 == 0 and _may_change_sign(n)})
    if not squares:
        return base**exponent
    kinks = (absolute(of(node)) ** (k * exponent) for node, k in squares.items())
    return product([*kinks, _assembled(number, powers - squares) ** exponent])


def unfolded(name: str, argument: Value) -> Value | None:
    """acos(cos(u)) and its kin, which are zigzags; None for any other call."""
    inner = argument.node
    if (name, inner.op, argument.factor) == ("acosh", "cosh", 1):
        return absolute(of(inner.args[0]))
    if name not in ("asin", "acos") or inner.op not in ("sin", "cos") or abs(argument.factor) != 1:
        return None
    sine, cosine = map(absolute, _half_angle(inner))
    zigzag = call("asin", (cosine - sine) * sqrt(0.5)) * (2 * argument.factor)
    return zigzag if name == "asin" else -zigzag + pi / 2


def _half_angle(wave: Node) -> tuple[Value, Value]:
    """s and c such that the sine or cosine is 1 - 2 s² and 2 c² - 1."""
    half = of(wave.args[0]) * _HALF - (pi / 4 if wave.op == "sin" else 0)
    return call("sin", half), call("cos", half)


def _factored(value: Value) -> tuple[Fraction, Counter[Node]]:
    """A number, and the power of each other factor."""
    number, powers = value.factor, Counter[Node]()
    pending = [(value.node, 1)]
    while pending:
        node, k = pending.pop()
        if node.op == "mul":
            pending += [(arg, k) for arg in node.args]
        elif node.op == "pow" and node.data.denominator == 1 and 0 < node.data * k <= 16:
            pending.append((node.args[0], k * int(node.data)))
        elif node.op == "sum":
            factor, parts = _factored_sum(node)
            number *= factor**k
            powers.update({part: k * n for part, n in parts.items()})
        elif node != ONE:
            powers[node] += k
    return number, powers


def _factored_sum(node: Node) -> tuple[Fraction, Counter[Node]]:
    terms = [_factored(term) for term in summands(of(node))]
    common = reduce(and_, (powers for _, powers in terms))
    rest = total(_assembled(n, powers - common) for n, powers in terms) if common else of(node)
    if (square := _as_square(rest)) is not None:
        return square[0], common + Counter({square[1].node: 2})
    return rest.factor, common + Counter({rest.node: 1})


def _as_square(value: Value) -> tuple[Fraction, Value] | None:
    """(c, s) if the value is c s², as 1 - cos(u) and 1 - sin(u)² are."""
    terms = summands(value)
    if len(terms) != 2 or not terms[0].is_constant or abs(terms[0].factor) != abs(terms[1].factor):
        return None
    size, wave, is_less = terms[0].factor, terms[1].node, terms[0].factor != terms[1].factor
    if wave.op in ("sin", "cos"):
        return 2 * size, _half_angle(wave)[0 if is_less else 1]
    if is_less and wave.op == "cosh":
        return -2 * size, call("sinh", of(wave.args[0]) * _HALF)
    if is_less and wave.op == "pow" and wave.data == 2:
        inner = wave.args[0]
        if other := {"cos": "sin", "sin": "cos", "cosh": "sinh"}.get(inner.op):
            return -size if other == "sinh" else size, call(other, of(inner.args[0]))
    return None


def _assembled(number: Fraction, powers: Counter[Node]) -> Value:
    return product([constant(number), *(of(node) ** k for node, k in powers.items())])


def _may_change_sign(node: Node) -> bool:
    """A needless switch would bar the methods with a fixed step, so a sum of squares gets none."""
    if not node.depends & MOVING or node.op in ("exp", "cosh", "sech", "abs", "pow", "select"):
        return False
    if node.op != "sum":
        return True
    terms = [_factored(term) for term in summands(of(node))]
    odd = (part for _, powers in terms for part, k in powers.items() if k % 2)
    return len({number > 0 for number, _ in terms}) > 1 or any(map(_may_change_sign, odd))
