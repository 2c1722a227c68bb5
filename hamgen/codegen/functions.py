"""The C of the functions that a program calls, from their declarations: one text for every use."""

from collections.abc import Iterable, Iterator
from itertools import accumulate

from hamgen.codegen import c_names
from hamgen.codegen.printer import PLAIN_SUFFIX, ScalarPrinter, VectorPrinter
from hamgen.codegen.program import Program, with_integrands
from hamgen.codegen.quadrature import LOBATTO_SIZES, lobatto_half
from hamgen.codegen.sources import pieces, render
from hamgen.symbolic.graph.functions import FUNCTIONS, Function
from hamgen.symbolic.graph.functions.splines import is_table


def functions_in(programs: Iterable[Program]) -> list[Function]:
    """The declared functions that the programs call."""
    used = {node.op for _, program in with_integrands(programs) for node in program.instructions}
    used |= {"sin"} if "sincos" in used else set()
    return [FUNCTIONS[name] for name in sorted(used & FUNCTIONS.keys())]


def _sources(functions: Iterable[Function]) -> str:
    sources = (each.source or render("model/by_lane.c.j2", function=each) for each in functions)
    return "".join(f"{source.strip()}\n" for source in dict.fromkeys(sources))


def loop_sources(
    programs: Iterable[Program], template: str, printer: ScalarPrinter
) -> Iterator[str]:
    """A function for each of the programs' quadratures, the inner ones first."""
    printer.deviation = "u[{index}]"
    loops = {node.data: (node, each) for node, each in with_integrands(programs) if node}
    for node, program in loops.values():
        yield render(
            template,
            quadrature=node.data,
            arity=len(node.args),
            part=ScalarPrinter.body(printer, program).parts[0],  # never cut into parts
            suffix=PLAIN_SUFFIX,
        )


def _quadratures(programs: Iterable[Program]) -> str:
    loops = list(loop_sources(programs, "model/quadrature.c.j2", VectorPrinter()))
    if not loops:
        return ""
    halves = list(map(lobatto_half, LOBATTO_SIZES))
    starts = accumulate(map(len, halves), initial=0)
    return "\n".join([render("model/quadrature_rules.c.j2", halves=halves, starts=starts), *loops])


def _tables(programs: Iterable[Program], prefix: str) -> dict[str, str]:
    nodes = (node for _, program in with_integrands(programs) for node in program.instructions)
    splines = {node.op: node.data for node in nodes if is_table(node)}
    return {op: render("model/table.c.j2", spline=s, prefix=prefix) for op, s in splines.items()}


def vector_source(programs: Iterable[Program]) -> str:
    """C that defines on lanes what the programs call. It includes files of templates/."""
    programs = list(programs)
    tables = "".join(_tables(programs, "v").values())
    return _sources(functions_in(programs)) + tables + _quadratures(programs)


def plain_source(programs: Iterable[Program]) -> str:
    """C99 that defines on doubles what they call and libm lacks: the same code, with one lane."""
    programs = list(programs)
    integrands = [program for node, program in with_integrands(programs) if node]
    own = [each for each in functions_in(programs) if not each.in_libm]
    tables = _tables(programs, "")
    source = _sources([*own, *functions_in(integrands)])
    source += "".join([*tables.values(), *_tables(integrands, "v").values()])
    source += _quadratures(programs)
    if not source:
        return ""
    whole = {"plain": f'#include "model/plain.h"\n{source}'}
    code = "".join(piece.code for piece in pieces("plain", whole))
    names = c_names.declared_in(code) | c_names.macros_in(code)
    return c_names.renamed(code, names - tables.keys(), PLAIN_SUFFIX) + "\n"
