"""The cardinal sine."""

from hamgen.symbolic.graph.algebra import Value, call, constant, near, select
from hamgen.symbolic.graph.functions.function import Function
from hamgen.symbolic.graph.nodes import ALONG_ORBIT


def _sinc(x: Value) -> Value:
    """Along an orbit, rewrites/removable.py mends the quotient like any other."""
    quotient = call("sin", x) * x**-1
    if x.depends & ALONG_ORBIT:
        return quotient
    return select(near(constant(1e-16) - x**2), constant(1), quotient)


FUNCTIONS = [Function("sinc", rewrite=_sinc)]
