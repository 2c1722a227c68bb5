"""Keep formulas finite far from a soft wall, where their exponentials alone would overflow.

1/(1 + exp(u)), log(cosh(u)) and their kin are moderate for every u. Their parts are written as
exp(exponent) * mantissa, with the largest exponential taken out of each sum, so that the exponents
cancel before anything is computed. Which one is largest is asked by the condition `exceeds`. Both
of its branches are the same function, so it is no switch.
"""

from fractions import Fraction
from math import exp, log
from typing import NamedTuple

from hamgen.symbolic.graph.algebra import (
    ZERO,
    Value,
    absolute,
    branches,
    call,
    constant,
    of,
    select,
    summands,
    total,
)
from hamgen.symbolic.graph.nodes import Node, in_order, rank
from hamgen.symbolic.graph.rebuilding import rebuilt
from hamgen.symbolic.graph.structure import MOVING

_EXPONENTIALS = ("exp", "expm1", "cosh", "sinh")
_SATURATING = ("atan", "tanh", "sech", "erf", "erfc")
_PLATEAU = 200  # they are level at exp(200), whose cube is still a double
_UNIT = constant(1)


class _Scaled(NamedTuple):
    exponent: Value
    mantissa: Value


def tamed(value: Value) -> Value:
    """The same function. One with no exponential under a quotient or a logarithm is unchanged."""
    return _Tamer(value.node).plain[value.node] * value.factor


class _Tamer:
    def __init__(self, root: Node) -> None:
        self.plain: dict[Node, Value] = {}
        self._growing: set[Node] = set()
        self._decaying: set[Node] = set()
        self._scaled: dict[Node, _Scaled] = {}
        for node in in_order([root]):
            self._classify(node)
            self.plain[node] = self._rewritten(node)

    def _classify(self, node: Node) -> None:
        grows, decays = node.op in _EXPONENTIALS, node.op == "sech"
        if node.op == "sum":
            grows = any(a in self._growing and a not in self._decaying for a in node.args)
        elif node.op in ("mul", "abs", "pow"):
            grows, decays = (not s.isdisjoint(node.args) for s in (self._growing, self._decaying))
            if node.op == "pow" and node.data < 0:
                grows, decays = decays, grows
        elif node.op == "power":
            decays = node.args[0] in self._growing
        self._growing.update([node] * grows)
        self._decaying.update([node] * decays)

    def _rewritten(self, node: Node) -> Value:
        args = [self.plain[arg] for arg in node.args]
        if node.depends & MOVING and not self._growing.isdisjoint(node.args):
            is_log = node.op in ("log", "log1p")
            if is_log or (node in self._decaying and node.op != "sech"):
                scaled = self._scale(node.args[0] if is_log else node)
                if scaled.exponent.depends & MOVING or node.op == "mul":
                    return _logarithm(scaled, node.op) if is_log else _unscaled(scaled)
            elif (levelled := _levelled(node.op, args[0])) is not None:
                return levelled
        return of(node) if args == list(map(of, node.args)) else rebuilt(node, args)

    def _scale(self, root: Node) -> _Scaled:
        for node in in_order([root], self._scaled, self._parts):
            self._scaled[node] = self._from_parts(
                node, [self._scaled[a] for a in self._parts(node)]
            )
        return self._scaled[root]

    def _parts(self, node: Node) -> tuple[Node, ...]:
        if node.op in (*_EXPONENTIALS, "sech"):
            return ()
        if node in self._growing or node in self._decaying:
            return node.args[:1] if node.op == "power" else node.args
        return ()

    def _from_parts(self, node: Node, parts: list[_Scaled]) -> _Scaled:
        if node.op in (*_EXPONENTIALS, "sech"):
            return _exponential(node.op, _flat(self.plain[node.args[0]]))
        if not parts:
            return _Scaled(ZERO, self.plain[node])
        if node.op == "sum":
            return _sum([_Scaled(s, m * c) for (s, m), c in zip(parts, node.data, strict=True)])
        (exponent, mantissa), last = parts[0], parts[-1]
        if node.op == "mul":
            return _Scaled(_flat(exponent, last.exponent), mantissa * last.mantissa)
        if node.op == "abs":
            return _Scaled(exponent, absolute(mantissa))
        if node.op == "pow":
            return _Scaled(exponent * node.data, mantissa**node.data)
        power = self.plain[node.args[1]]
        return _Scaled(exponent * power, call("power", mantissa, power))


def _flat(*values: Value) -> Value:
    return total(term for value in values for term in summands(value))


def _by_sign(gap: Value, positive: Value, negative: Value) -> Value:
    if gap.is_constant:
        return positive if gap.factor > 0 else negative
    choices = (positive, negative) if gap.factor > 0 else (negative, positive)
    return select(Node("exceeds", (gap.node,)), *choices)


def _exp(exponent: Value) -> Value:
    is_number = exponent.is_constant and exponent.factor < _PLATEAU
    return constant(exp(exponent.factor)) if is_number else call("exp", exponent)


def _decay(gap: Value) -> Value:
    """exp(-|gap|)."""
    return _exp(_by_sign(gap, -gap, gap))


def _exponential(name: str, u: Value) -> _Scaled:
    if name == "exp":
        return _Scaled(u, _UNIT)
    if name == "expm1":
        less = call("expm1", _by_sign(u, -u, u))
        return _Scaled(_by_sign(u, u, ZERO), _by_sign(u, -less, less))
    size = call("logcosh", u)
    return _Scaled(-size if name == "sech" else size, call("tanh", u) if name == "sinh" else _UNIT)


def _sum(terms: list[_Scaled]) -> _Scaled:
    alike: dict[Value, list[Value]] = {}
    for exponent, mantissa in terms:
        alike.setdefault(exponent, []).append(mantissa)
    terms = [_Scaled(s, m) for s, parts in alike.items() if (m := total(parts))]
    while len(terms) > 1:
        terms = [*terms[2:], _added(*terms[:2])]
    return terms[0] if terms else _Scaled(ZERO, ZERO)


def _added(first: _Scaled, second: _Scaled) -> _Scaled:
    (b, n), (a, m) = sorted([first, second], key=lambda term: abs(_log(term.mantissa.factor)))
    ratio = abs(m.factor / n.factor)
    if not 1 / 16 < ratio < 16:  # SymPy makes exp(u - 30.0) into 9e-14*exp(u)
        a, m = _flat(a, constant(_log(ratio))), m * (1 / ratio)
    gap = _flat(a, -b)
    small = _decay(gap)
    return _Scaled(_by_sign(gap, a, b), _by_sign(gap, m + n * small, m * small + n))


def _log(number: Fraction) -> float:
    return log(abs(number.numerator)) - log(number.denominator)


def _by_cases(exponent: Value, depth: int = 3) -> Value:
    """Move sums into the branches, where u - max(u, 0) cancels with no rounding."""
    terms = summands(exponent)
    peaks = {t: t.node.args[0] for t in terms if _is_peak(t.node)}
    if not (peaks and depth and len(terms) > 1):
        return exponent
    condition = max(peaks.values(), key=rank)
    sides = (
        _flat(*(branches(t)[1:][side] if peaks.get(t) == condition else t for t in terms))
        for side in (0, 1)
    )
    return select(condition, *(_by_cases(side, depth - 1) for side in sides))


def _is_peak(node: Node) -> bool:
    return node.op == "select" and node.args[0].op == "exceeds"


def _unscaled(scaled: _Scaled) -> Value:
    exponent = _by_cases(scaled.exponent)
    if exponent.node.op == "logcosh":
        return call("cosh", of(exponent.node.args[0])) ** exponent.factor * scaled.mantissa
    if _is_peak(exponent.node):
        condition, yes, no = branches(exponent)
        gap = of(condition.args[0])
        if (
            all(side.node == gap.node for side in (yes, no) if side)
            and yes.factor <= 0 <= no.factor
        ):
            # The mantissa most often holds this very exponential.
            yes, no = (_decay(gap * abs(side.factor)) for side in (yes, no))
            return select(condition, yes, no) * scaled.mantissa
    return _exp(exponent) * scaled.mantissa


def _logarithm(scaled: _Scaled, name: str) -> Value:
    exponent, mantissa = _by_cases(scaled.exponent), scaled.mantissa
    if name == "log":
        return exponent if mantissa == _UNIT else exponent + call("log", mantissa)
    small = _decay(exponent)
    above = exponent + call("log1p", _flat(mantissa, -_UNIT) + small)
    return _by_sign(exponent, above, call("log1p", mantissa * small))


def _levelled(name: str, argument: Value) -> Value | None:
    """As atan(exp(u)) or exp(-exp(u)), where u stops mattering long before exp(u) overflows."""
    argument = _flat(argument)
    inner = argument.node
    if inner.op not in _EXPONENTIALS or abs(argument.factor) < exp(-_PLATEAU / 2):
        return None
    is_falling = name == "exp" and argument.factor < 0 and inner.op != "sinh"
    if not (name in _SATURATING or name == "asinh" or is_falling):
        return None
    u, top = _flat(of(inner.args[0])), constant(_PLATEAU)
    over, under = _flat(u, -top), _flat(-u, -top)
    parity = {"cosh": 1, "sinh": -1}.get(inner.op, 0)
    held = _by_sign(over, top, _by_sign(under, -top, u) if parity else u)
    level = call(name, call(inner.op, held) * argument.factor)
    excess = _by_sign(over, over, _by_sign(under, under * parity, ZERO))
    return level + excess * (1 if argument.factor > 0 else -1) if name == "asinh" else level
