"""The elementary functions, and those with kinks and jumps: all that model-file format 1 knows."""

from collections.abc import Callable
from functools import partial, reduce
from math import e, log2, log10, pi, sqrt

from hamgen.symbolic.graph.algebra import (
    ZERO,
    Value,
    absolute,
    call,
    constant,
    is_negative,
    select,
    sign,
)
from hamgen.symbolic.graph.functions.function import Function, included, levelling, monotonic
from hamgen.symbolic.graph.nodes import Node, rank

_libm = partial(Function, in_libm=True, course=monotonic())
_exponential = partial(_libm, source=included("vector/exp_log.h"))
_hyperbolic = partial(_libm, source=included("vector/hyperbolic.h"))
_wave = partial(_libm, source=included("vector/trig.h"), course=None)

_OPERATIONS = [
    _wave("sin", lambda f, x: [call("cos", x)]),
    _wave("cos", lambda f, x: [-call("sin", x)]),
    _exponential("exp", lambda f, x: [f]),
    _exponential("log", lambda f, x: [x**-1], course=monotonic(0)),
    _exponential("log1p", lambda f, x: [(x + 1) ** -1], course=monotonic(-1)),
    _libm("expm1", lambda f, x: [call("exp", x)]),
    _libm("asin", lambda f, x: [(-(x**2) + 1) ** -0.5], course=monotonic(-1, 1)),
    _libm("acos", lambda f, x: [-((-(x**2) + 1) ** -0.5)], course=monotonic(-1, 1)),
    _libm("atan", lambda f, x: [(x**2 + 1) ** -1]),
    _libm(
        "atan2", lambda f, y, x: [x * (x**2 + y**2) ** -1, -y * (x**2 + y**2) ** -1], course=None
    ),
    _hyperbolic("sinh", lambda f, x: [call("cosh", x)]),
    _hyperbolic("cosh", lambda f, x: [call("sinh", x)], course=None),
    _hyperbolic("tanh", lambda f, x: [call("sech", x) ** 2], features=levelling),
    _libm("asinh", lambda f, x: [(x**2 + 1) ** -0.5]),
    _libm("acosh", lambda f, x: [(x**2 - 1) ** -0.5], course=monotonic(1)),
    _libm("atanh", lambda f, x: [(-(x**2) + 1) ** -1], course=monotonic(-1, 1)),
    _libm("erf", lambda f, x: [call("exp", -(x**2)) * (2 / sqrt(pi))], features=levelling),
    _libm("erfc", lambda f, x: [call("exp", -(x**2)) * (-2 / sqrt(pi))], features=levelling),
    _libm(
        "floor",
        lambda f, x: [ZERO],
        source=included("vector/lanes.h"),
        course=None,
        is_analytic=False,
    ),
    _libm(
        "power",
        lambda f, x, y: [y * call("power", x, y - 1), f * call("log", x)],
        source=included("vector/power.h"),
        course=None,
        is_public=False,
    ),
    # codegen/instructions.py writes these two with others.
    Function("sech", lambda f, x: [-f * call("tanh", x)], course=None, features=levelling),
    Function(
        "logcosh", lambda f, x: [call("tanh", x)], course=None, features=levelling, is_public=False
    ),
]


def larger(a: Value, b: Value) -> Value:
    """The larger of two values, or the first if either is NaN."""
    return select(is_negative(a - b), b, a)


def smaller(a: Value, b: Value) -> Value:
    """The smaller of two values, or the second if either is NaN."""
    return select(is_negative(a - b), a, b)


def _max(a: Value, b: Value) -> Value:
    return select(_or_undefined(is_negative(a - b), b), b, a)


def _min(a: Value, b: Value) -> Value:
    return select(_or_undefined(is_negative(a - b), a), a, b)


def _or_undefined(condition: Node, value: Value) -> Node:
    """A comparison with NaN is false, which alone would hide a NaN in the branch it rejects."""
    return condition if value.is_constant else Node("or", (condition, Node("isnan", (value.node,))))


def _ranked(values: tuple[Value, ...]) -> list[Value]:
    return sorted(values, key=lambda value: rank(value.node))


def _heaviside(x: Value, at_zero: Value) -> Value:
    return select(is_negative(x), ZERO, select(is_negative(-x), constant(1), at_zero))


# SymPy's other functions, by class name, in terms of those above. Every argument is real.
_REWRITES: dict[str, Callable[..., Value]] = {
    "tan": lambda x: call("sin", x) * call("cos", x) ** -1,
    "cot": lambda x: call("cos", x) * call("sin", x) ** -1,
    "sec": lambda x: call("cos", x) ** -1,
    "csc": lambda x: call("sin", x) ** -1,
    "acot": lambda x: call("atan", x**-1),
    "asec": lambda x: call("acos", x**-1),
    "acsc": lambda x: call("asin", x**-1),
    "coth": lambda x: call("tanh", x) ** -1,
    "csch": lambda x: call("sech", x) * call("tanh", x) ** -1,
    "acoth": lambda x: call("atanh", x**-1),
    "asech": lambda x: call("acosh", x**-1),
    "acsch": lambda x: call("asinh", x**-1),
    "log2": lambda x: call("log", x) * log2(e),
    "log10": lambda x: call("log", x) * log10(e),
    "Abs": absolute,
    "sign": sign,
    "Heaviside": _heaviside,
    "Max": lambda *args: reduce(_max, _ranked(args)),
    "Min": lambda *args: reduce(_min, _ranked(args)),
    "ceiling": lambda x: -call("floor", -x),
    "frac": lambda x: x - call("floor", x),
    "Mod": lambda x, m: x - m * call("floor", x * m**-1),
    "re": lambda x: x,
    "im": lambda x: ZERO,
    "arg": lambda x: select(is_negative(x), constant(pi), ZERO),
    "conjugate": lambda x: x,
    "UnevaluatedExpr": lambda x: x,
}

FUNCTIONS = [*_OPERATIONS, *(Function(name, rewrite=form) for name, form in _REWRITES.items())]
