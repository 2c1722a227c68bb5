"""The complete elliptic integrals, in the parameter m = k².

The usual formulas for their derivatives are 0/0 at m = 0, so each derivative is a function of its
own, whose orders count how often it has been taken.
"""

from functools import partial

from hamgen.symbolic.graph.algebra import ZERO
from hamgen.symbolic.graph.functions.function import Function, included, monotonic

_counted = partial(
    Function, source=included("special/elliptic.h"), course=monotonic(last=1), is_public=False
)

_K: Function = _counted("elliptic_k_derivative", lambda f, j, m: [_K(j + 1, m)], orders=1)
_E: Function = _counted("elliptic_e_derivative", lambda f, j, m: [_E(j + 1, m)], orders=1)
_PI: Function = _counted(
    "elliptic_pi_derivative",
    lambda f, i, j, n, m: [_PI(i + 1, j, n, m), _PI(i, j + 1, n, m)],
    orders=2,
)

FUNCTIONS = [
    _K,
    _E,
    _PI,
    Function("elliptic_k", rewrite=lambda m: _K(ZERO, m)),
    Function("elliptic_e", rewrite=lambda m: _E(ZERO, m)),
    Function("elliptic_pi", rewrite=lambda n, m: _PI(ZERO, ZERO, n, m)),
]
