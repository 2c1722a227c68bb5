"""A model's definition as LaTeX, for notebooks."""

from collections.abc import Mapping
from itertools import islice

import sympy as sp

from hamgen.symbolic.model import Model

_MOST_PARTS = 600


def latex_of(model: Model, params: Mapping[sp.Expr, float]) -> str | None:
    """The formulas and the parameters' values; None if they would fill more than a screen."""
    parts = sp.preorder_traversal(sp.Tuple(*model.formulas, *params))
    if next(islice(parts, _MOST_PARTS, None), None) is not None:
        return None
    variables = [sp.latex(x) for x in model.variables]
    if model.kind == "hamiltonian":
        sides = ["H"]
    elif model.kind == "flow":
        time = "t" if model.time is None else sp.latex(model.time)
        sides = [rf"\frac{{d {x}}}{{d {time}}}" for x in variables]
    else:
        sides = [f"{{{x}}}'" for x in variables]
    lines = [
        f"{side} &= {sp.latex(formula)}" + (rf" \pmod{{{period:g}}}" if period else "")
        for side, formula, period in zip(sides, model.formulas, model.periods, strict=False)
    ]
    lines += [f"{sp.latex(name)} &= {sp.latex(value)}" for name, value in params.items()]
    return r"$$\begin{aligned}" + r" \\ ".join(lines) + r"\end{aligned}$$"
