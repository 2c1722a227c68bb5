"""The length of a vector in the plane."""

from fractions import Fraction

from hamgen.symbolic.graph.functions.function import Function
from hamgen.symbolic.rewrites.hidden_kinks import root

# As a root, it shares its work with other powers of the radius, and shows its kink at 0.
FUNCTIONS = [Function("hypot", rewrite=lambda x, y: root(x**2 + y**2, Fraction(1, 2)))]
