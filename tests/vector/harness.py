"""Build the vector functions into a library that maps them over arrays."""

import functools
import hashlib
import importlib.util
import os
import platform
from pathlib import Path

import numpy as np

from hamgen.codegen.sources import joined, pieces
from hamgen.native import library

FOLDER = Path(__file__).parents[2] / "templates" / "vector"
HEADERS = ("exp_log.h", "trig.h", "power.h", "hyperbolic.h")
STRICT = ("-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-Werror")
FULL = os.environ.get("HAMGEN_FULL_MATRIX") == "1"
X86 = platform.machine().lower() in ("x86_64", "amd64")
HAS_ZIG = importlib.util.find_spec("ziglang") is not None

BODIES = {
    **{name: f"a = v{name}(a);" for name in ("exp", "log", "sin", "cos", "sinh", "cosh", "tanh")},
    "log1p": "a = vlog1p(a);",
    "pow": "a = vpow(a, b);",
    "sincos_sin": "vsincos(a, &a, &b);",
    "sincos_cos": "vsincos(a, &b, &a);",
}
PROTOTYPE = "void map_{}(long n, const double *x, const double *y, double *out)"
LOOP = """
{{
    for (long i = 0; i < n; i += LANES) {{
        vec a, b;
        memcpy(&a, x + i, sizeof a);
        memcpy(&b, y + i, sizeof b);
        {}
        memcpy(out + i, &a, sizeof a);
    }}
}}
"""
DECLARATIONS = "int has_fma(void);" + "".join(PROTOTYPE.format(name) + ";" for name in BODIES)


def headers(*names):
    seen = set()
    return "".join(joined(pieces(f"vector/{name}", seen=seen)) for name in ("lanes.h", *names))


@functools.cache
def source():
    loops = "".join(PROTOTYPE.format(name) + LOOP.format(body) for name, body in BODIES.items())
    return headers(*HEADERS) + "int has_fma(void) { return HAS_FMA; }\n" + loops


def load(text, flags, declarations=DECLARATIONS):
    key = hashlib.sha256(text.encode()).hexdigest()
    return library.load(key, lambda: text, declarations, (*STRICT, *flags))


def build(lanes, fused=True, flags=()):
    """Without `fused`, hide the CPU's multiply-add from lanes.h."""
    hidden = () if fused else ("-U__FMA__", "-U__FP_FAST_FMA", "-U__ARM_FEATURE_FMA")
    # Vectors wider than the CPU's draw a note about the calling convention.
    return load(source(), (f"-DLANES={lanes}", "-Wno-psabi", *hidden, *flags))


def apply(built, name, x, y=0.0):
    x, y = np.broadcast_arrays(np.atleast_1d(np.asarray(x, float)), np.asarray(y, float))
    count = len(x)
    arrays = [np.resize(array, count + -count % 8) for array in (x, y, x)]
    pointers = [built.ffi.from_buffer("double[]", array) for array in arrays]
    getattr(built.lib, f"map_{name}")(len(arrays[0]), *pointers)
    return arrays[2][:count]


def bits(values):
    """Bit patterns, with all NaNs counted as one."""
    return np.where(np.isnan(values), np.nan, values).view(np.int64)
