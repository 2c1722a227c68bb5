"""Give formulas their limits on an axis or at a centre, where x² + y² is 0.

There a radius has no derivative and a polar angle no value, though u·r and r² cos(2θ) have both.
"""

from fractions import Fraction
from math import inf

from hamgen.symbolic.graph.algebra import (
    ZERO,
    Value,
    as_node,
    call,
    constant,
    is_mended,
    near,
    of,
    product,
    select,
    summands,
    total,
)
from hamgen.symbolic.graph.nodes import Node, holders, in_order
from hamgen.symbolic.graph.rebuilding import updated
from hamgen.symbolic.graph.signs import components, may_vanish
from hamgen.symbolic.graph.structure import MOVING, factors, split_off_constants

# Stands for an infinity that a factor of 0 may cancel. Its cube is still a double.
_HUGE = of(as_node(constant(2.0**330)))
_ON_AXIS = 2.0**-1000  # a smaller x² + y² is about to underflow
_BOUNDED = ("sin", "cos", "atan", "atan2", "tanh", "erf", "erfc", "sech")
_VANISHING = (
    "sin",
    "sinh",
    "tanh",
    "atan",
    "asin",
    "asinh",
    "atanh",
    "erf",
    "expm1",
    "log1p",
    "abs",
)


def without_angle(name: str, argument: Value) -> Value | None:
    """cos(mθ + φ) or its sine in x and y, for m up to 2: no higher m has curvature on the axis."""
    if name not in ("sin", "cos"):
        return None
    for term in summands(argument):
        if term.depends & MOVING and (wave := _wave(term)):
            cosine, sine = wave
            phase = total(other for other in summands(argument) if other != term)
            c, s = (call("cos", phase), call("sin", phase)) if phase else (constant(1), ZERO)
            inverse = _inverse_norm(term)
            return (cosine * c - sine * s if name == "cos" else sine * c + cosine * s) * inverse
    return None


def _sides(angle: Node) -> tuple[Value, Value] | None:
    """x and y."""
    if angle.op == "atan2":
        return of(angle.args[1]), of(angle.args[0])
    if angle.op == "atan":
        (ratio, *others) = summands(of(angle.args[0]))
        below = [of(n) ** -k for n, k in factors(ratio.node) if k < 0]
        above = [of(n) ** k for n, k in factors(ratio.node) if k > 0]
        return (product(below), product(above) * ratio.factor) if below and not others else None
    return None


def _squared(value: Value) -> Value:
    value = total(summands(value))
    is_root = value.node.op == "pow" and value.node.data == Fraction(1, 2)
    return of(value.node.args[0]) * value.factor**2 if is_root else value**2


def _wave(angle: Value) -> tuple[Value, Value] | None:
    """The cosine and the sine, each times a power of the radius."""
    m, sides = angle.factor, _sides(angle.node)
    if sides is None or abs(m) not in ((1, 2) if angle.node.op == "atan2" else (2,)):
        return None
    x, y = sides
    return (x, y * m) if abs(m) == 1 else (_squared(x) - _squared(y), x * y * m)


def _inverse_norm(angle: Value) -> Value:
    return _norm(angle.node) ** (-abs(angle.factor) / 2)


def _norm(angle: Node) -> Value:
    return total(term for side in _sides(angle) or () for term in summands(_squared(side)))


def with_axes(value: Value) -> Value:
    """The same function, with finite derivatives on each axis where it is continuous."""
    nodes = in_order([value.node], children=_open_parts)
    if not any(map(_may_be_singular, nodes)):
        return value
    wholes = {value.node, *(arg for node in nodes if node.op != "mul" for arg in node.args)}
    new: dict[Node, Value] = {}
    angles = [node for node in nodes if node.op == "atan2" and node.depends & MOVING]
    turning = holders(nodes, angles)
    for node in nodes:
        args = [new.get(arg, of(arg)) for arg in node.args]
        if is_mended(node):
            args[2] = of(node.args[2])
        new[node] = updated(node, args)
        if node.op in ("pow", "power"):
            new[node] = _with_tip(node, new[node])
        elif node.op == "mul" and node in wholes and node.depends & MOVING:
            new[node] = _with_limit(node, new[node], has_angle=node in turning)
    return new[value.node] * value.factor


def _may_be_singular(node: Node) -> bool:
    if node.op == "pow":
        return node.data < 0 or node.data.denominator > 1
    return node.op in ("power", "log", "atan2")


def _open_parts(node: Node) -> tuple[Node, ...]:
    """A plain form is never used on the axis that its series covers."""
    if is_mended(node):
        return node.args[1:2]
    return node.args[1:] if node.op in ("select", "polynomial") else node.args


def _on_axis(square: Node) -> Node:
    return near(constant(_ON_AXIS) - of(square))


def _with_tip(node: Node, plain: Value) -> Value:
    """r^k on the axis, for k > 0. 0 times `_HUGE` is 0, and a cone's curvature is huge."""
    square = node.args[0]
    if node.op == "pow" and (node.data.denominator == 1 or not 0 < node.data < 2):
        return plain
    if len(components(square)) < 2 or (node.op == "power" and node.args[1].depends & MOVING):
        return plain
    if node.op == "pow":
        return select(_on_axis(square), of(square) * _HUGE if node.data < 1 else ZERO, plain)
    exponent = of(node.args[1])
    value, slope = (call("power", ZERO, each) for each in (exponent, exponent - 1))
    slope = select(near(slope - _HUGE), _HUGE, slope)
    return select(_on_axis(square), value + of(square) * slope, plain)


def _with_limit(node: Node, plain: Value, *, has_angle: bool) -> Value:
    """A product that goes to 0 on an axis, although a factor has no value there."""
    parts = [of(base) ** k for base, k in factors(node)]
    for square in dict.fromkeys(s for part in parts for s in _undefined_on(part.node, has_angle)):
        order = _order(node, square)
        if order <= 0:
            continue
        # Below order 2 the curvature is unbounded. At order 2 it hangs on how the angle enters,
        # so it is left undefined, as that of this unmended power is.
        limit = of(square) * _HUGE if order < 2 else ZERO
        if order == 2 and has_angle:
            limit = of(square) ** 1.5
        return select(_on_axis(square), limit, plain)
    return plain


def _undefined_on(factor: Node, has_angle: bool) -> list[Node]:
    """The sums of squares at whose zeros the factor has no value."""
    if factor.op == "log" or (factor.op == "pow" and factor.data < 0):
        square = _base_of(factor.args[0])
        return [square] if len(components(square)) > 1 else []
    if has_angle and factor.op in ("sin", "cos", "pow", "sum"):
        angles = (node for node in in_order([factor]) if node.op == "atan2")
        norms = (_norm(angle).node for angle in angles if angle.depends & MOVING)
        return [norm for norm in norms if components(norm)]
    return []


def _base_of(node: Node) -> Node:
    """x² + y², from r/a."""
    _, node = split_off_constants(of(node))
    return node.args[0] if node.op == "pow" and node.data > 0 else node


def _order(root: Node, square: Node) -> float:
    """A k for which the node is at most of the size r^k near the axis."""
    axis = components(square)
    is_round = all(
        n.data == 2 for n in in_order([square], axis) if n.op == "pow" and n.depends & MOVING
    )
    orders: dict[Node, float] = dict.fromkeys(axis, 1)
    if not is_round:
        return -inf
    for node in in_order([root], orders):
        inner = [orders[arg] for arg in node.args]
        if node.op == "sum":
            orders[node] = min(inner)
        elif node.op == "mul":
            orders[node] = sum(inner)
        elif is_mended(node):  # a series shows what its plain form may hide
            is_series = "polynomial" in (each.op for each in in_order([node.args[1]]))
            orders[node] = max(inner[1:]) if is_series else inner[2]
        elif node.op == "polynomial":
            orders[node] = 0
        elif node.op == "select":
            orders[node] = min(inner[1:])
        elif node.op == "pow" and (node.data > 0 or node.args[0] == square):
            orders[node] = inner[0] * float(node.data)
        elif node.op == "log" and _base_of(node.args[0]) == square:
            orders[node] = -0.01
        elif node.op in _VANISHING and inner[0] > 0:
            orders[node] = inner[0]
        elif node.op in _BOUNDED or not node.depends & MOVING:
            orders[node] = 0
        elif node.op in ("pow", "power", "log"):
            orders[node] = -inf if inner[0] < 0 or may_vanish(node.args[0]) else 0
        else:
            orders[node] = 0 if min(inner, default=0) >= 0 else -inf
    return orders[root]
