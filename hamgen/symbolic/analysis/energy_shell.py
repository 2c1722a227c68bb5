"""The equation H = E, arranged to be solved for one variable."""

from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm, pi

from hamgen.errors import InputError
from hamgen.symbolic.graph.algebra import Value, absolute, constant, of, total, variable
from hamgen.symbolic.graph.derivatives import along, rounding_bounds
from hamgen.symbolic.graph.nodes import STATE, Node, holders, in_order
from hamgen.symbolic.graph.structure import degree, terms
from hamgen.symbolic.model import Model
from hamgen.symbolic.parsing.formulas import name_of

# A few roundings: a state that misses the shell by no more than this is on it.
_EPSILON = constant(2.0**-51)


@dataclass(frozen=True)
class ShellEquation:
    """H = offset + rest + moving, where only `moving` holds the unknown and `offset` no state."""

    offset: Value
    rest: Value
    rest_noise: Value
    moving: Value
    moving_noise: Value
    slope: Value
    curvature: Value | None  # if H is a quadratic in the unknown
    half_period: Value | None  # if H is periodic in it


def shell_equation(model: Model, index: int) -> ShellEquation:
    """The equation for the variable at `index`."""
    unknown, parts = variable("x", index), terms(model.values[0])
    holding = holders(in_order(part.node for part in parts), {unknown.node})
    moving = total(part for part in parts if part.node in holding)
    if not moving:
        raise InputError(
            f"H does not depend on {name_of(model.variables[index])}, so the energy cannot fix "
            "it; solve for another variable"
        )
    others = [part for part in parts if part.node not in holding]
    rest = [part for part in others if part.depends & STATE]
    state = [variable("x", i) for i in range(len(model.variables))]
    uncertainties = [(x, absolute(x) * _EPSILON) for x in state]
    (moving_noise,) = rounding_bounds([moving], uncertainties, _EPSILON)
    slope = _derivative(moving, unknown)
    is_quadratic = degree(moving.node, {unknown.node}) <= 2
    return ShellEquation(
        offset=total(part for part in others if not part.depends & STATE),
        rest=total(rest),
        rest_noise=total(map(absolute, rest)) * _EPSILON * 2,
        moving=moving,
        moving_noise=moving_noise,
        slope=slope,
        curvature=_derivative(slope, unknown) if is_quadratic else None,
        half_period=_half_period(moving, unknown),
    )


def _derivative(value: Value, unknown: Value) -> Value:
    return along([value], [(unknown, constant(1))])[0]


def _half_period(value: Value, unknown: Value) -> Value | None:
    """Found if the unknown occurs only in sines and cosines of commensurate frequencies."""
    frequencies = []
    exposed: set[Node] = {unknown.node}
    for node in in_order([value.node]):
        if exposed.isdisjoint(node.args):
            continue
        if node.op in ("sin", "cos") and degree(node.args[0], {unknown.node}) == 1:
            frequencies.append(_derivative(of(node.args[0]), unknown))
        else:
            exposed.add(node)
    if value.node in exposed or len({each.node for each in frequencies}) != 1:
        return None
    factors = [each.factor for each in frequencies]
    base = Fraction(gcd(*(f.numerator for f in factors)), lcm(*(f.denominator for f in factors)))
    return absolute(Value(base, frequencies[0].node)) ** -1 * pi if base else None
