"""SymPy's functions of an order, under the same names, but left as they are written.

SymPy expands a whole or half order into a long formula whose terms cancel: its legendre(60, x) has
no right digit at x = 0.9. Pickles find these classes by name in this module.
"""

from functools import cache

import sympy as sp

from hamgen.symbolic.graph.functions import PUBLIC


@cache
def unexpanded(name: str) -> type[sp.Function]:
    """The class for one of the functions that have orders."""
    usual = getattr(sp, name)

    def evaluate(cls: type, *args: sp.Expr) -> sp.Expr | None:
        return usual(*args) if all(each.is_number for each in args) else None

    return type(usual)(name, (usual,), {"eval": classmethod(evaluate), "__module__": __name__})


def __getattr__(name: str) -> type[sp.Function]:
    if name in PUBLIC and PUBLIC[name].orders:
        return unexpanded(name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
