"""A system's formulas as lines of text for people."""

from collections.abc import Sequence
from itertools import islice

import sympy as sp

from hamgen.files.formula_text import Writer
from hamgen.symbolic.parsing.formulas import name_of
from hamgen.systems import System

# A formula that reuses its parts can be small in memory and vast as text.
_MOST_PARTS = 200_000


def definition_lines(system: System) -> list[str]:
    """H, or else one line for each variable."""
    model = system.model
    if model.kind == "hamiltonian":
        return [f"H = {_texts(system, model.formulas)[0]}"]
    return equation_lines(system)


def equation_lines(system: System) -> list[str]:
    """The equations of motion, or a map's updates."""
    model = system.model
    time = "t" if model.time is None else name_of(model.time)
    texts = _texts(system, list(system.equations))
    return [
        (f"{x}' = {text}" if model.kind == "map" else f"d{x}/d{time} = {text}")
        + (f"  (mod {period!r})" if period else "")
        for x, text, period in zip(map(name_of, model.variables), texts, model.periods, strict=True)
    ]


def _texts(system: System, formulas: Sequence[sp.Expr]) -> list[str]:
    parts = sp.preorder_traversal(sp.Tuple(*formulas))
    if next(islice(parts, _MOST_PARTS, None), None) is not None:
        return ["(too long to write out)"] * len(formulas)
    writer = Writer(dict.fromkeys(map(name_of, system.model.names.symbols)))
    return [writer.formula(formula) for formula in formulas]
