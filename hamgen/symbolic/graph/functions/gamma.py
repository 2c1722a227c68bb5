"""The gamma function, its incomplete forms and the exponential integrals."""

from functools import partial

from hamgen.symbolic.graph.algebra import ZERO, Value, call, constant
from hamgen.symbolic.graph.functions.function import (
    NOT_NEGATIVE,
    Course,
    Function,
    flattened,
    included,
    levelling,
    monotonic,
    times_order,
)

_complete = partial(Function, source=included("special/gamma.h"))
_incomplete = partial(Function, source=included("special/incomplete_gamma.h"), orders=1)
_WITH_POLES = Course(turns=("-INFINITY", 2), stride=0.25)
_PEAKED = Course(NOT_NEGATIVE, turns=("v[0]", "v[0]"))


def _density_slope(density: Value, b: Value, x: Value) -> list[Value]:
    below = call(_DENSITY_BELOW.name, flattened(b - 1), x, density)
    return [times_order(b, below) - density]


def _gamma_and_density(a: Value, x: Value) -> list[Value]:
    return [GAMMA(a), _DENSITY(a - 1, x)]


GAMMA: Function = _complete("gamma", lambda f, x: [f * _POLYGAMMA(ZERO, x)], course=_WITH_POLES)
_POLYGAMMA: Function = _complete(
    "polygamma", lambda f, n, x: [_POLYGAMMA(n + 1, x)], orders=1, course=_WITH_POLES
)
# x^b exp(-x). The second is the same function, at the cost of a division.
_DENSITY = _incomplete("gamma_density", _density_slope, course=_PEAKED, is_public=False)
_DENSITY_BELOW = _incomplete(
    "gamma_density_below",
    _density_slope,
    helpers=lambda b, x: [_DENSITY(b + 1, x)],
    course=_PEAKED,
    is_public=False,
)
_EXPINT: Function = _incomplete(
    "expint",
    lambda f, n, x: [-_EXPINT(n - 1, x)],
    helpers=lambda n, x: [GAMMA(-n + 1)],
    course=monotonic(0),
    features=levelling,
)

FUNCTIONS = [
    GAMMA,
    _POLYGAMMA,
    _DENSITY,
    _DENSITY_BELOW,
    _EXPINT,
    _complete("loggamma", lambda f, x: [_POLYGAMMA(ZERO, x)], course=Course(NOT_NEGATIVE, (1, 2))),
    _incomplete(
        "lowergamma",
        lambda f, a, x: [_DENSITY(a - 1, x)],
        helpers=_gamma_and_density,
        course=monotonic(0),
        features=levelling,
    ),
    _incomplete(
        "uppergamma",
        lambda f, a, x: [-_DENSITY(a - 1, x)],
        helpers=_gamma_and_density,
        course=monotonic(0),
        features=levelling,
    ),
    _incomplete(
        "Ei",
        lambda f, x: [call("exp", x) * x**-1],
        orders=0,
        course=Course(turns=(0, 0)),
        features=levelling,
    ),
    Function("digamma", rewrite=lambda x: _POLYGAMMA(ZERO, x)),
    Function("trigamma", rewrite=lambda x: _POLYGAMMA(constant(1), x)),
    # SymPy writes these two into special cases of the orthogonal polynomials.
    Function("factorial", rewrite=lambda n: GAMMA(n + 1)),
    Function("RisingFactorial", rewrite=lambda x, n: GAMMA(x + n) * GAMMA(x) ** -1),
]
