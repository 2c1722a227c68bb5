"""Turn checked SymPy expressions into values of the expression graph."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from itertools import compress
from math import isfinite
from operator import not_

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom, BooleanFunction

from hamgen.errors import ModelError
from hamgen.symbolic.graph.algebra import (
    UNDEFINED,
    Value,
    call,
    constant,
    is_negative,
    product,
    select,
    total,
)
from hamgen.symbolic.graph.derivatives import chain
from hamgen.symbolic.graph.functions import PUBLIC, Function
from hamgen.symbolic.graph.functions.elementary import larger, smaller
from hamgen.symbolic.graph.nodes import ALONG_ORBIT, Node, rank
from hamgen.symbolic.parsing.formulas import listing
from hamgen.symbolic.parsing.integrals import is_constant
from hamgen.symbolic.rewrites.axes import with_axes, without_angle
from hamgen.symbolic.rewrites.hidden_kinks import root, unfolded
from hamgen.symbolic.rewrites.overflow import tamed
from hamgen.symbolic.rewrites.removable import mended
from hamgen.symbolic.rewrites.standard_ranges import UnknownKink, definite, variable_of_integration
from hamgen.symbolic.tables.calls import TableCall, value_at

_MAX_UNROLLED_POWER = 1024


class Lowering:
    """Lowers formulas in the given symbols. `role` names the formula in errors."""

    def __init__(self, inputs: Mapping[sp.Expr, Value], role: str, depth: int = 0) -> None:
        self._inputs, self._depth = inputs, depth  # within how many integrals
        self._values = dict(inputs)
        self._role = role

    def value(self, expr: sp.Basic) -> Value:
        """The value of an expression."""
        return with_axes(tamed(mended(self._value(expr))))

    def _value(self, expr: sp.Basic) -> Value:
        if expr not in self._values:
            self._values[expr] = self._lower(expr)
        return self._values[expr]

    def _condition(self, expr: sp.Basic) -> Node:
        """The node of a truth value."""
        if isinstance(expr, BooleanAtom):
            return is_negative(constant(-1 if expr else 1))
        if isinstance(expr, Relational):
            gap = self._value(expr.lhs) - self._value(expr.rhs)
            below, above = is_negative(gap), is_negative(-gap)
            apart = Node("or", (below, above))
            strict = {"<": below, ">": above, "!=": apart, ">=": below, "<=": above, "==": apart}
            node = strict[expr.rel_op]
            return node if expr.rel_op in ("<", ">", "!=") else Node("not", (node,))
        if isinstance(expr, sp.And | sp.Or):
            op = "and" if isinstance(expr, sp.And) else "or"
            parts = sorted((self._condition(arg) for arg in expr.args), key=rank)
            return reduce(lambda a, b: Node(op, (a, b)), parts)
        if isinstance(expr, sp.Not):
            return Node("not", (self._condition(expr.args[0]),))
        if isinstance(expr, BooleanFunction):
            return self._condition(expr.to_nnf(simplify=False))
        raise self._not_an_inequality(expr)

    def margin(self, expr: sp.Basic) -> Value:
        """A continuous value that is positive where the inequality holds."""
        if isinstance(expr, BooleanAtom):
            return constant(1 if expr else -1)
        if isinstance(expr, Relational) and expr.rel_op not in ("==", "!="):
            return self.value(expr.gts) - self.value(expr.lts)
        if isinstance(expr, sp.And | sp.Or):
            parts = sorted((self.margin(arg) for arg in expr.args), key=lambda v: rank(v.node))
            return reduce(smaller if isinstance(expr, sp.And) else larger, parts)
        if isinstance(expr, BooleanFunction):
            return self.margin(expr.to_nnf(simplify=False))
        raise self._not_an_inequality(expr)

    def _not_an_inequality(self, expr: sp.Basic) -> ModelError:
        return ModelError(
            f"{self._role} needs an inequality, such as x**2 + y**2 > 100, where it has {expr}"
        )

    def _lower(self, expr: sp.Basic) -> Value:
        name = type(expr).__name__
        if expr.is_Rational:
            return constant(Fraction(int(expr.p), int(expr.q)))
        if isinstance(expr, sp.Piecewise):
            result = UNDEFINED
            for piece, condition in reversed(expr.args):
                value = self._value(piece)
                is_default = condition is sp.true
                result = value if is_default else select(self._condition(condition), value, result)
            return result
        if not isinstance(expr, sp.Expr):
            raise ModelError(f"{self._role} must be a quantity, but holds the statement {expr}")
        if is_constant(expr):
            return self._number(expr)
        if isinstance(expr, sp.Integral):
            return self._integral(expr)
        if expr.is_Add:
            return total(self._value(arg) for arg in expr.args)
        if expr.is_Mul:
            return self._product(expr.args)
        if expr.is_Pow:
            return self._power(self._value(expr.base), self._value(expr.exp))
        if isinstance(expr, TableCall):
            return value_at(expr, [self._value(arg) for arg in expr.args])
        if name in PUBLIC:
            return self._call(PUBLIC[name], expr)
        known = sorted({*PUBLIC, "Piecewise", "Integral"} - {"UnevaluatedExpr"})
        raise ModelError(
            f"{self._role} uses {name}, which hamgen cannot compile; write it with powers and "
            f"{listing(known, len(known))}"
        )

    def _call(self, function: Function, expr: sp.Expr) -> Value:
        args = [self._value(arg) for arg in expr.args]
        fewest, most = function.argument_counts
        if not fewest <= len(args) <= most:
            raise ModelError(
                f"{self._role} holds {expr}, and hamgen compiles {function.name} only with "
                f"{most} argument(s)"
            )
        for order, value in zip(expr.args[: function.orders], args, strict=False):
            if value.depends & ALONG_ORBIT:
                raise ModelError(
                    f"{self._role} holds {expr}, whose order {order} changes along the orbit; "
                    "hamgen has no derivative by an order, so make it a number or a parameter"
                )
        if function.rewrite:
            return function.rewrite(*args)
        name, first = function.name, args[0]
        return unfolded(name, first) or without_angle(name, first) or function(*args)

    def _integral(self, expr: sp.Integral) -> Value:
        *inner, (symbol, *limits) = expr.limits
        if len(limits) != 2:
            raise ModelError(
                f"{self._role} holds {str(expr)[:200]}, which lacks a limit; give both, as in "
                f"Integral(f, ({symbol}, 0, 1))"
            )
        u = variable_of_integration(self._depth)
        within = Lowering({**self._inputs, symbol: u}, self._role, self._depth + 1)
        integrand = within.value(sp.Integral(expr.function, *inner) if inner else expr.function)
        start, end = (float(x) if x in (sp.oo, -sp.oo) else self._value(x) for x in limits)
        try:
            return definite(integrand, u, start, end)
        except UnknownKink:
            raise ModelError(
                f"{self._role} holds {str(expr)[:200]}, whose integrand has kinks or jumps that no "
                f"quadrature rule can follow. hamgen finds up to 3, where they are linear in "
                f"{symbol}; make each other one a limit of an Integral"
            ) from None

    def _number(self, expr: sp.Expr) -> Value:
        try:
            number = complex(expr if expr.is_Float else expr.evalf(30))
        except (TypeError, OverflowError):
            number = complex("nan")
        if not isfinite(abs(number)):
            raise ModelError(f"{self._role} holds {expr}, which is no finite double")
        if number.imag:
            raise ModelError(
                f"{self._role} holds the complex number {expr}, and must be real; if I is meant "
                "as a variable, make it with sympy.Symbol('I')"
            )
        return constant(number.real)

    def _product(self, factors: Sequence[sp.Expr]) -> Value:
        """A step that is 0 hides the other factors, as in Heaviside(q) * q**(5/2) for q < 0."""
        is_step = [isinstance(factor, sp.Heaviside | sp.Piecewise) for factor in factors]
        values = [self._value(factor) for factor in factors]
        steps = sorted(compress(values, is_step), key=lambda value: rank(value.node))
        return reduce(chain, steps, product(compress(values, map(not_, is_step))))

    def _power(self, base: Value, exponent: Value) -> Value:
        if exponent.is_constant and abs(exponent.factor) <= _MAX_UNROLLED_POWER:
            return root(base, exponent.factor)
        return call("power", base, exponent)
