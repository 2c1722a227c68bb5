"""The engine as an export holds it: compiled several times over from one copy of its text.

Python compiles a kernel for each number of deviation vectors, as a constant count is much faster.
To match that in one file, the file includes itself once for each build, under other static names.
"""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from hamgen.codegen.recipe import Recipe, layout
from hamgen.codegen.sources import text
from hamgen.exporting import c_names
from hamgen.integrators import DOP853, Method, choose
from hamgen.runs.run import dynamics_of
from hamgen.symbolic.model import Model

_SECTION_START = re.compile(r"^(?=/\* ---- )", re.MULTILINE)
_INCLUDE = re.compile(r"^#include <.*>\n", re.MULTILINE)
_DRIVER_FILES = ("export/checks.c", "export/drivers.c")


class Build(NamedTuple):
    """One compilation of the engine."""

    suffix: str  # of its static names
    condition: str  # on k, in C, once the earlier builds have had their turn
    head: str  # the text that is its own


class Engine(NamedTuple):
    """What export/source.c.j2 needs."""

    builds: list[Build]
    body: str  # the text that the builds share
    includes: list[str]
    statics: list[str]
    macros: list[str]


def methods_of(model: Model) -> tuple[Method, ...]:
    """What "auto" picks at the default tol, and any method that takes over some orbits."""
    method = choose(dynamics_of(model))
    return (method,) if method.is_adaptive or model.kind == "map" else (method, DOP853)


def recipes_of(model: Model) -> dict[Recipe, list[int]]:
    """Each build, and the numbers of vectors that it serves.

    SALI and the whole spectrum get the builds that Python would use. The rest share one.
    """
    dim = len(model.variables)
    served: dict[Recipe, list[int]] = {}
    for k in range(1, dim + 1):
        recipe = _recipe(model, k)
        is_own = k in (2, dim) or dim <= 3
        served.setdefault(recipe if is_own else replace(recipe, k=None), []).append(k)
    # A one-lane build redefines LANES, and so comes last.
    return dict(sorted(served.items(), key=lambda pair: (pair[0].one_lane, pair[0].k is None)))


def engine_of(model: Model, taken: Collection[str]) -> Engine:
    """The engine and its drivers, with none of the names that are `taken`."""
    from hamgen.codegen.kernel import engine_source  # `hamgen show` needs only the methods

    recipes = recipes_of(model)
    drivers = "".join(f"\n/* ---- {n} ---- */\n\n{text(n)}" for n in _DRIVER_FILES)
    sources = [c_names.kept_clear_of(taken, engine_source(each) + drivers) for each in recipes]
    sections = [_SECTION_START.split(_INCLUDE.sub("", source)) for source in sources]
    body = ""
    while all(len(each) > 1 and each[-1] == sections[0][-1] for each in sections):
        body = sections[0][-1] + body
        sections = [each[:-1] for each in sections]
    builds = [
        Build(_suffix(recipe), _condition(recipe, ks), "".join(head).strip())
        for (recipe, ks), head in zip(recipes.items(), sections, strict=True)
    ]
    whole = "".join(sources)
    return Engine(
        builds,
        body.strip(),
        includes=sorted({line.strip() for line in _INCLUDE.findall(whole)}),
        statics=sorted(c_names.declared_in(whole)),
        macros=sorted(c_names.macros_in(whole) - {"LANES"}),  # which the user may have set
    )


def _recipe(model: Model, k: int) -> Recipe:
    first, *others = methods_of(model)
    fixed, adaptive = (None, first) if first.is_adaptive else (first, next(iter(others), None))
    return Recipe(model, fixed, adaptive, *layout(len(model.variables), k))


def _suffix(recipe: Recipe) -> str:
    return "many" if recipe.one_lane else "any" if recipe.k is None else f"k{recipe.k}"


def _condition(recipe: Recipe, ks: list[int]) -> str:
    return f"k <= {max(ks)}" if recipe.k is None else f"k == {recipe.k}"
