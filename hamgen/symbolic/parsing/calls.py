"""The functions that a formula's text may call."""

import difflib
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import NamedTuple

import sympy as sp

from hamgen.symbolic.graph.functions import ELEMENTARY, PUBLIC, Function
from hamgen.symbolic.graph.functions.function import HIGHEST_ORDER
from hamgen.symbolic.parsing.bounded import Arithmetic, Refusal, without_large_multipliers
from hamgen.symbolic.parsing.shifts import exponential
from hamgen.symbolic.parsing.unexpanded import unexpanded

MAX_CHOICES = 32  # of Min, Max or Piecewise, which SymPy compares in pairs
# Of a special function of numbers, beyond which mpmath can take minutes to evaluate it.
_LARGEST_CONSTANT_ARGUMENT, _HIGHEST_CONSTANT_ORDER = 1_000, 50

_CIRCULAR = ["sin", "cos", "tan", "cot", "sec", "csc"]
_TRIGONOMETRIC = _CIRCULAR + [name + "h" for name in _CIRCULAR]


class _Function(NamedTuple):
    build: Callable[..., sp.Expr]
    fewest: int = 1
    most: int = 1


def _mod(dividend: sp.Expr, divisor: sp.Expr) -> sp.Expr:
    if divisor.is_Number and divisor.is_zero:
        raise Refusal("division by zero")
    # To simplify a symbolic Mod, SymPy expands both sides and takes their polynomial gcd.
    return sp.Mod(dividend, divisor, evaluate=dividend.is_number and divisor.is_number)


def _sympy_class(name: str) -> Callable[..., sp.Expr]:
    # The module of C's functions is slow to import, and rarely needed.
    return getattr(sp, name, None) or getattr(import_module("sympy.codegen.cfunctions"), name)


def _declared(function: Function) -> _Function:
    """A function with no rule of its own below."""

    def build(*arguments: sp.Expr) -> sp.Expr:
        if function.name not in ELEMENTARY:
            arguments = _bounded(function, arguments)
        return (unexpanded if function.orders else _sympy_class)(function.name)(*arguments)

    fewest, most = function.argument_counts
    return _Function(build, fewest, int(min(most, MAX_CHOICES)))


def _bounded(function: Function, arguments: tuple[sp.Expr, ...]) -> tuple[sp.Expr, ...]:
    """The arguments of a special function. SymPy would work out gamma(10^9) digit by digit."""
    is_constant = all(each.is_number for each in arguments)
    highest = _HIGHEST_CONSTANT_ORDER if is_constant else HIGHEST_ORDER
    if any(each.is_number and abs(each) > highest for each in arguments[: function.orders]):
        raise Refusal(f"an order is past the limit of {highest:,}")
    if is_constant and any(abs(each) > _LARGEST_CONSTANT_ARGUMENT for each in arguments):
        raise Refusal(f"a constant argument is past the limit of {_LARGEST_CONSTANT_ARGUMENT:,}")
    if function.orders and not is_constant:
        return arguments
    return tuple(
        sp.Float(each, precision=53) if (2 * each).is_Integer and abs(each) > 20 else each
        for each in arguments
    )


def _extreme(kind: type[sp.Expr]) -> _Function:
    def build(*choices: sp.Expr) -> sp.Expr:
        if sum(len(each.args) if each.func is kind else 1 for each in choices) > MAX_CHOICES:
            raise Refusal(f"{kind.__name__} is past the limit of {MAX_CHOICES} arguments")
        return kind(*choices)

    return _Function(build, 2, MAX_CHOICES)


_ROOTS = {"sqrt": sp.Rational(1, 2), "cbrt": sp.Rational(1, 3)}
_FUNCTIONS = {
    **{name: _declared(function) for name, function in PUBLIC.items()},
    **{"arc" + name: _declared(PUBLIC["a" + name]) for name in [*_TRIGONOMETRIC, "tan2"]},
    "tgamma": _declared(PUBLIC["gamma"]),  # for models in which gamma is a symbol
    "abs": _declared(PUBLIC["Abs"]),
    **dict.fromkeys(["Min", "min"], _extreme(sp.Min)),
    **dict.fromkeys(["Max", "max"], _extreme(sp.Max)),
    **dict.fromkeys(["Mod", "mod"], _Function(_mod, 2, 2)),
    "exp": _Function(lambda x: exponential(without_large_multipliers(x))),
    "log": _Function(sp.log, 1, 2),
    "ln": _Function(sp.log),
    "log10": _Function(lambda x: sp.log(x, 10)),
    "log2": _Function(lambda x: sp.log(x, 2)),
    "expm1": _Function(lambda x: _sympy_class("expm1")(without_large_multipliers(x))),
    # SymPy makes these of symbols that it does not know to be real. To evaluate them it expands.
    **{
        name: _Function(partial(getattr(sp, name), evaluate=False))
        for name in ["re", "im", "arg", "conjugate"]
    },
    "UnevaluatedExpr": _Function(lambda x: x if x.is_number else sp.UnevaluatedExpr(x)),
    "Heaviside": _Function(sp.Heaviside, 1, 2),
}
NAMES = sorted([*_FUNCTIONS, *_ROOTS, "Piecewise", "Integral"])


def require_known(name: str) -> None:
    """Refuse a function that is not listed, with the nearest one that is."""
    if name in NAMES:
        return
    close = difflib.get_close_matches(name[:40].lower(), NAMES, n=1, cutoff=0.7)
    hint = f"did you mean {close[0]}?" if close else "a product needs a *."
    raise Refusal(f"unknown function {name[:40]!r}; {hint} The functions are {', '.join(NAMES)}")


def call(name: str, arguments: list[sp.Expr], arithmetic: Arithmetic) -> sp.Expr:
    """Apply a listed function, other than Piecewise."""
    fewest, most = (1, 1) if name in _ROOTS else _FUNCTIONS[name][1:]
    if not fewest <= len(arguments) <= most:
        expected = str(most) if fewest == most else f"{fewest} to a limit of {most}"
        raise Refusal(f"{name} got {len(arguments)} argument(s) but takes {expected}")
    if name in _ROOTS:
        return arithmetic.power(arguments[0], _ROOTS[name])
    return arithmetic.checked(_FUNCTIONS[name].build(*arguments))


def piecewise(pieces: list[tuple[sp.Expr, sp.Basic]], arithmetic: Arithmetic) -> sp.Expr:
    """The value of the first piece whose condition holds."""
    if len(pieces) > MAX_CHOICES:
        raise Refusal(f"Piecewise is past the limit of {MAX_CHOICES} pieces")
    return arithmetic.checked(sp.Piecewise(*pieces))
