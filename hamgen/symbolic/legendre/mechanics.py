"""Take a Lagrangian from sympy.physics.mechanics, whose velocities are derivatives by time."""

import sys
from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from hamgen.errors import ModelError
from hamgen.symbolic.parsing.formulas import name_of, symbols_in


def is_lagranges_method(item: object) -> bool:
    """Whether this is a `LagrangesMethod`, without the slow import that it would have needed."""
    module = sys.modules.get("sympy.physics.mechanics.lagrange")
    return module is not None and isinstance(item, module.LagrangesMethod)


def unpacked(method: Any) -> tuple[sp.Expr, list[sp.Expr]]:
    """The Lagrangian and the coordinates of a `LagrangesMethod`."""
    if any(equation != 0 for equation in method.coneqs):
        raise ModelError(
            "the LagrangesMethod has constraints (hol_coneqs or nonhol_coneqs), which no "
            "Hamiltonian in these coordinates obeys; use independent coordinates"
        )
    if any(load != 0 for _, load in method.forcelist):
        raise ModelError(
            "the LagrangesMethod has a forcelist, and non-conservative forces have no Hamiltonian; "
            "put conservative ones in the potential energy, or write the equations as a Flow"
        )
    return method._L[0], list(method.q)  # SymPy gives L no public name.


def derivatives_of(q: list[Any]) -> list[sp.Expr]:
    """The velocities of coordinates such as theta(t)."""
    if not all(isinstance(each, AppliedUndef) and len(each.args) == 1 for each in q):
        raise ModelError(
            "v is missing; name a velocity for each coordinate, or use coordinates that are "
            "functions of time, as from dynamicsymbols"
        )
    return [each.diff(each.args[0]) for each in q]


def with_plain_velocities(formula: Any, q: list[Any], v: list[Any], taken: set[str]) -> tuple:
    """The formula and the velocities, with a symbol such as theta_dot for each derivative."""
    symbols = {}
    for coordinate, velocity in zip(q, v, strict=True):
        if isinstance(velocity, sp.Derivative):
            if name_of(velocity.expr) != name_of(coordinate) or velocity.derivative_count != 1:
                raise ModelError(
                    f"{velocity} is not the velocity of {coordinate}; list v in the order of q"
                )
            symbols[velocity] = new_symbol(f"{stem_of(velocity.expr)}_dot", taken)
    if symbols and isinstance(formula, sp.Basic | sp.MatrixBase):
        formula = formula.xreplace({each: each.doit() for each in formula.atoms(sp.Derivative)})
        if others := sorted(map(str, formula.atoms(sp.Derivative) - set(symbols))):
            raise ModelError(
                f"L holds {others[0]}, which is not among the velocities; it may hold only the "
                "first derivatives of the coordinates"
            )
        formula = formula.xreplace(symbols)
    return formula, [symbols.get(each, each) if isinstance(each, sp.Basic) else each for each in v]


def explicit_time(formula: object, q: Iterable[Any]) -> sp.Expr | None:
    """The t of coordinates such as theta(t), if the formula also holds it on its own."""
    times = {each.args[0] for each in q if isinstance(each, AppliedUndef)}
    symbols = symbols_in(formula) if times and isinstance(formula, sp.Basic) else ()
    return next((symbol for symbol in symbols if symbol in times), None)


def stem_of(coordinate: object) -> str:
    """A coordinate's name, without the (t) of theta(t)."""
    return coordinate.name if isinstance(coordinate, AppliedUndef) else name_of(coordinate)


def new_symbol(name: str, taken: set[str]) -> sp.Symbol:
    """A symbol of this name, or of a longer one if it is taken. The name is then taken."""
    while name in taken:
        name += "_"
    taken.add(name)
    return sp.Symbol(name)
