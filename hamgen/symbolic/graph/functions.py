"""The functions that formulas may hold.

To add one that C's libm has, under the same name, give its derivative in `DERIVATIVES` and its
bounds in templates/shell/ranges.h.
"""

from collections.abc import Callable
from functools import reduce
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
from hamgen.symbolic.graph.nodes import Node

# Each takes the function's value and its arguments, and gives one partial for each argument.
DERIVATIVES: dict[str, Callable[..., list[Value]]] = {
    "sin": lambda f, x: [call("cos", x)],
    "cos": lambda f, x: [-call("sin", x)],
    "exp": lambda f, x: [f],
    "log": lambda f, x: [x**-1],
    "asin": lambda f, x: [(-(x**2) + 1) ** -0.5],
    "acos": lambda f, x: [-((-(x**2) + 1) ** -0.5)],
    "atan": lambda f, x: [(x**2 + 1) ** -1],
    "atan2": lambda f, y, x: [x * (x**2 + y**2) ** -1, -y * (x**2 + y**2) ** -1],
    "sinh": lambda f, x: [call("cosh", x)],
    "cosh": lambda f, x: [call("sinh", x)],
    "tanh": lambda f, x: [call("sech", x) ** 2],
    "sech": lambda f, x: [-f * call("tanh", x)],
    "logcosh": lambda f, x: [call("tanh", x)],
    "asinh": lambda f, x: [(x**2 + 1) ** -0.5],
    "acosh": lambda f, x: [(x**2 - 1) ** -0.5],
    "atanh": lambda f, x: [(-(x**2) + 1) ** -1],
    "erf": lambda f, x: [call("exp", -(x**2)) * (2 / sqrt(pi))],
    "erfc": lambda f, x: [call("exp", -(x**2)) * (-2 / sqrt(pi))],
    "expm1": lambda f, x: [call("exp", x)],
    "log1p": lambda f, x: [(x + 1) ** -1],
    "floor": lambda f, x: [ZERO],
    "power": lambda f, x, y: [y * call("power", x, y - 1), f * call("log", x)],
}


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


def _heaviside(x: Value, at_zero: Value) -> Value:
    return select(is_negative(x), ZERO, select(is_negative(-x), constant(1), at_zero))


# SymPy's other functions, by class name, in terms of those above. Every argument is real.
REWRITES: dict[str, Callable[..., Value]] = {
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
    "Max": lambda *args: reduce(_max, args),
    "Min": lambda *args: reduce(_min, args),
    "ceiling": lambda x: -call("floor", -x),
    "frac": lambda x: x - call("floor", x),
    "Mod": lambda x, m: x - m * call("floor", x * m**-1),
    "re": lambda x: x,
    "im": lambda x: ZERO,
    "arg": lambda x: select(is_negative(x), constant(pi), ZERO),
    "conjugate": lambda x: x,
    "UnevaluatedExpr": lambda x: x,
}
