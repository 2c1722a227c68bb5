"""The model functions as ctypes pointers, which Numba calls with no Python in between."""

import ctypes
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hamgen.codegen.formulas import formulas_source
from hamgen.codegen.sources import generator_digest, render
from hamgen.native import library
from hamgen.symbolic.model import Model

# Untyped, so that `array.ctypes` can be passed both from Numba and from plain Python.
_ARRAY, _TIME = ctypes.c_void_p, ctypes.c_double
_INPUTS = (_TIME, _ARRAY, _ARRAY)
_PROTOTYPES = {
    "energy": ctypes.CFUNCTYPE(ctypes.c_double, *_INPUTS),
    "rhs": ctypes.CFUNCTYPE(None, *_INPUTS, _ARRAY),
    "jacobian": ctypes.CFUNCTYPE(None, *_INPUTS, _ARRAY),
    "tangent": ctypes.CFUNCTYPE(None, *_INPUTS, ctypes.c_int, _ARRAY, _ARRAY, _ARRAY),
}
# Only their addresses are read through cffi.
_DECLARATIONS = "".join(f"void model_{name}(void);" for name in _PROTOTYPES)


@dataclass(frozen=True, eq=False)
class FunctionPointers:
    """ctypes functions with the signatures of the C interface, valid until the process ends.

    Attributes
    ----------
    energy, rhs, jacobian, tangent
        They take addresses of contiguous float64 arrays, and check nothing. `energy` is None
        but for a Hamiltonian.
    params : ndarray
        The system's parameters in order, which a null pointer stands for too.
    """

    energy: Callable[..., float] | None = field(repr=False)
    rhs: Callable[..., None] = field(repr=False)
    jacobian: Callable[..., None] = field(repr=False)
    tangent: Callable[..., None] = field(repr=False)
    params: np.ndarray


def function_pointers(model: Model, values: np.ndarray) -> FunctionPointers:
    """`System.function_pointers`."""
    defaults = values.tolist()

    def source() -> str:
        formulas = formulas_source(model, "model", defaults)
        return render("export/pointers.c.j2", formulas=formulas, dim=len(model.variables))

    key = f"pointers {model.digest} {defaults} {generator_digest()}"
    ffi, lib, _ = library.load(key, source, _DECLARATIONS)
    functions: dict[str, Any] = {"energy": None}
    for name, prototype in _PROTOTYPES.items():
        if name != "energy" or model.kind == "hamiltonian":
            functions[name] = prototype(int(ffi.cast("uintptr_t", getattr(lib, f"model_{name}"))))
    return FunctionPointers(**functions, params=values)
