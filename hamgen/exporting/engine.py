"""The engine as an export holds it: compiled several times over from one copy of its text.

Python compiles a kernel for each stepper and number of deviation vectors, as constants are much
faster. To match that in one file, the file includes itself for each build, under other names.
"""

import re
from collections.abc import Collection
from itertools import groupby
from typing import NamedTuple

from hamgen.codegen import c_names
from hamgen.codegen.kernel import generated
from hamgen.codegen.recipe import Recipe, layout
from hamgen.codegen.sources import Piece, pieces, text
from hamgen.integrators import DECADES, Turn, automatic
from hamgen.integrators.integrator import Stepper
from hamgen.symbolic.model import Model

_SYSTEM_INCLUDE = re.compile(r"^#include <.*>\n", re.MULTILINE)


class Engine(NamedTuple):
    """What export/source.c.j2 needs."""

    choices: list[tuple[str, tuple[Turn, ...]]]  # under a condition on tol, in C
    steppers: dict[Stepper, list[tuple[str, int]]]  # the build for each condition on k
    builds: int
    common: str  # the types that the builds and the drivers share
    body: str  # all the builds; THIS_BUILD has a bit for each
    drivers: str
    includes: list[str]
    statics: list[str]
    macros: list[str]


def engine_of(model: Model, taken: Collection[str]) -> Engine:
    """The engine and its drivers, with none of the names that are `taken`."""
    choices, layouts = _choices(model), _layouts(len(model.variables))
    wanted = {
        turn.integrator.stepper: [
            (k, Recipe(model, turn.integrator.stepper, *it)) for k, it in layouts
        ]
        for _, turns in choices
        for turn in turns
    }
    # A one-lane build redefines LANES, and so comes last.
    recipes = list(dict.fromkeys(recipe for each in wanted.values() for _, recipe in each))
    recipes.sort(key=lambda each: each.one_lane)
    shared: set[str] = set()
    common = "".join(piece.code for piece in pieces("engine/job.h", seen=shared))
    builds = [pieces("engine/core/ensemble.c", *generated(each), set(shared)) for each in recipes]
    drivers = "\n".join(text(f"export/{name}.c") for name in ("checks", "drivers"))
    texts = [common, _merged([list(each) for each in builds]), drivers]
    includes = sorted(set(_SYSTEM_INCLUDE.findall("".join(texts))))
    common, body, drivers = (
        c_names.kept_clear_of(taken, _SYSTEM_INCLUDE.sub("", each)).strip() for each in texts
    )
    steppers = {it: [(k, recipes.index(recipe)) for k, recipe in wanted[it]] for it in wanted}
    statics = sorted(c_names.declared_in(body))
    macros = sorted(c_names.macros_in(body) - {"LANES"})  # which the user may have set
    return Engine(choices, steppers, len(recipes), common, body, drivers, includes, statics, macros)


def _layouts(dim: int) -> list[tuple[str, tuple[int | None, bool]]]:
    """SALI and the whole spectrum get the builds that Python would use. The rest share one."""

    def layout_for(k: int) -> tuple[int | None, bool]:
        best = layout(dim, k)
        return best if k in (2, dim) or dim <= 3 else (None, best[1])

    groups = [(list(ks), each) for each, ks in groupby(range(1, dim + 1), layout_for)]
    return [(f"job->k >= {ks[0]} && job->k <= {ks[-1]}", each) for ks, each in groups]


def _choices(model: Model) -> list[tuple[str, tuple[Turn, ...]]]:
    """What "auto" runs, for each range of tol."""
    found, above = [], 0.0
    for turns, tols in groupby(DECADES, lambda tol: automatic(model, tol)):
        most = max(tols)
        found.append((f"job->tol > {above} && job->tol <= {most}", turns))
        above = most
    return found


def _merged(builds: list[list[Piece]]) -> str:
    """The text of all the builds, with what some of them share written once."""
    merged: list[Piece] = []
    users: list[int] = []
    for number, build in enumerate(builds):
        at = 0
        for piece in build:
            if piece in merged[at:]:
                at = merged.index(piece, at)
            else:
                merged.insert(at, piece)
                users.insert(at, 0)
            users[at] |= 1 << number
            at += 1
    texts = [f"\n/* ---- {piece.file} ---- */\n\n{piece.code.strip()}\n" for piece in merged]
    return "".join(
        code if bits + 1 == 1 << len(builds) else f"\n#if THIS_BUILD & {bits}{code}#endif\n"
        for code, bits in zip(texts, users, strict=True)
    )
