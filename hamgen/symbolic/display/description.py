"""A system's formulas as lines of text for people."""

from collections.abc import Sequence
from itertools import islice

import sympy as sp

from hamgen.symbolic.display import matrices
from hamgen.symbolic.display.text import Writer
from hamgen.symbolic.model import Model
from hamgen.symbolic.parsing.formulas import name_of

# A formula that reuses its parts can be small in memory and vast as text.
_MOST_PARTS = 200_000


def definition_lines(model: Model) -> list[str]:
    """H, or else one line for each variable."""
    if model.kind == "hamiltonian":
        return [f"H = {_texts(model, model.formulas)[0]}"]
    return equation_lines(model)


def equation_lines(model: Model) -> list[str]:
    """The equations of motion, or a map's updates."""
    time = "t" if model.time is None else name_of(model.time)
    texts = _texts(model, list(matrices.equations(model)))
    return [
        (f"{x}' = {text}" if model.kind == "map" else f"d{x}/d{time} = {text}")
        + (f"  (mod {period!r})" if period else "")
        for x, text, period in zip(map(name_of, model.variables), texts, model.periods, strict=True)
    ]


def _texts(model: Model, formulas: Sequence[sp.Expr]) -> list[str]:
    parts = sp.preorder_traversal(sp.Tuple(*formulas))
    if next(islice(parts, _MOST_PARTS, None), None) is not None:
        return ["(too long to write out)"] * len(formulas)
    writer = Writer(dict.fromkeys(map(name_of, model.names.symbols)))
    return [writer.formula(formula) for formula in formulas]
