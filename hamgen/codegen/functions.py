"""The C of the functions that a program calls, from their declarations: one text for every use."""

from collections.abc import Iterable

from hamgen.codegen import c_names
from hamgen.codegen.program import Program
from hamgen.codegen.sources import pieces, render
from hamgen.symbolic.graph.functions import FUNCTIONS, Function

# An export holds this copy beside the engine's, so all its names end differently.
PLAIN_SUFFIX = "_plain"


def functions_in(programs: Iterable[Program]) -> list[Function]:
    """The declared functions that the programs call."""
    used = {node.op for program in programs for node in program.instructions}
    used |= {"sin"} if "sincos" in used else set()
    return [FUNCTIONS[name] for name in sorted(used & FUNCTIONS.keys())]


def _sources(functions: Iterable[Function]) -> str:
    sources = (each.source or render("model/by_lane.c.j2", function=each) for each in functions)
    return "".join(f"{source.strip()}\n" for source in dict.fromkeys(sources))


def vector_source(programs: Iterable[Program]) -> str:
    """C that defines on lanes what the programs call. It includes files of templates/."""
    return _sources(functions_in(programs))


def plain_source(programs: Iterable[Program]) -> str:
    """C99 that defines on doubles what they call and libm lacks: the same code, with one lane."""
    own = _sources(each for each in functions_in(programs) if not each.in_libm)
    if not own:
        return ""
    whole = {"plain": f'#include "model/plain.h"\n{own}'}
    code = "".join(piece.code for piece in pieces("plain", whole))
    names = c_names.declared_in(code) | c_names.macros_in(code)
    return c_names.renamed(code, names, PLAIN_SUFFIX) + "\n"


def plain_name(op: str) -> str:
    """What plain C calls an operation."""
    if op in FUNCTIONS and not FUNCTIONS[op].in_libm:
        return f"v{op}{PLAIN_SUFFIX}"
    return {"abs": "fabs", "power": "pow"}.get(op, op)
