"""Build the special functions, as formulas call them, into loops over arrays."""

import functools

import numpy as np
import sympy as sp

from hamgen.codegen.functions import vector_source
from hamgen.codegen.printer import VectorPrinter
from hamgen.codegen.program import compile_program
from hamgen.codegen.sources import pieces
from hamgen.symbolic.graph.algebra import variable
from hamgen.symbolic.lowering import Lowering
from tests.special.cases import CASES
from tests.vector.harness import load

DECLARATION = "void map(int which, long n, const double *arguments, double *out)"
LOOP = """
{{
    for (long i = 0; i < n; i += LANES) {{
        vec par[4], y = splat(0.0);
        for (int j = 0; j < 4; j++) memcpy(par + j, arguments + j * n + i, sizeof y);
        switch (which) {{ {} }}
        memcpy(out + i, &y, sizeof y);
    }}
}}
"""


@functools.cache
def source():
    inputs = {sp.Symbol(f"a{i}"): variable("par", i) for i in range(4)}
    bodies, programs = "", []
    for i, case in enumerate(CASES.values()):
        value = Lowering(inputs, "f").value(case.function(*list(inputs)[: len(case.draws)]))
        programs.append(compile_program([("y", value)]))
        lines = VectorPrinter().body(programs[-1]).parts[0].once
        bodies += f"case {i}: {{ {' '.join(lines)} }} break;\n"
    whole = {"all": vector_source(programs)}
    text = "".join(piece.code for piece in pieces("all", whole))
    return text + DECLARATION + LOOP.format(bodies)


def build(lanes, fused=True, flags=()):
    hidden = () if fused else ("-U__FMA__", "-U__FP_FAST_FMA", "-U__ARM_FEATURE_FMA")
    return load(source(), (f"-DLANES={lanes}", "-Wno-psabi", *hidden, *flags), DECLARATION + ";")


def apply(built, name, rows):
    rows = np.atleast_2d(np.asarray(rows, float))
    padded = np.zeros((4, len(rows) + -len(rows) % 8))
    padded[: rows.shape[1], : len(rows)] = rows.T
    out = np.empty(padded.shape[1])
    pointers = (built.ffi.from_buffer("double[]", each) for each in (padded, out))
    built.lib.map(list(CASES).index(name), len(out), *pointers)
    return out[: len(rows)]
