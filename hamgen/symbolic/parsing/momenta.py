"""Momenta that are declared as a weight times a variable, such as m*v."""

import sympy as sp

from hamgen.errors import ModelError
from hamgen.symbolic.parsing.formulas import Names, is_symbol, symbols_in
from hamgen.symbolic.parsing.parser import parse


def weight_and_variable(momentum: object, params: Names) -> tuple[sp.Expr, object]:
    """The two factors. The weight of a bare symbol or name is 1."""
    if isinstance(momentum, str) and "*" in momentum:
        try:
            weight, variable = weight_and_variable(parse(momentum, params.by_name()), params)
        except ModelError:  # a symbol may have any name
            return sp.S.One, momentum
        return (weight, str(variable)) if weight != 1 else (sp.S.One, momentum)
    if not isinstance(momentum, sp.Mul):
        return sp.S.One, momentum
    others = [symbol for symbol in symbols_in(momentum) if params.find(symbol) is None]
    variables = [factor for factor in momentum.args if is_symbol(factor) and factor in others]
    if len(others) != 1 or not variables:
        raise ModelError(
            f"the momentum {momentum} must be one variable, or parameters times one variable, "
            "such as m*v with m in params="
        )
    return sp.Mul(*(factor for factor in momentum.args if factor != variables[0])), variables[0]
