"""Compile exports, and call them as a C program would."""

import ctypes
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import hamgen

FULL = os.environ.get("HAMGEN_FULL_MATRIX") == "1"
STRICT = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]
REPOSITORY = Path(__file__).parents[2]


def tool(name):
    """The command that starts a tool, or a visible skip."""
    if name == "zig":
        if not importlib.util.find_spec("ziglang"):
            pytest.skip("ziglang is not installed")
        return [sys.executable, "-m", "ziglang", "cc"]
    return [shutil.which(name) or pytest.skip(f"{name} is not installed")]


def run(*command, **options):
    """The output of a command that must succeed."""
    words = list(map(str, command))
    done = subprocess.run(words, capture_output=True, text=True, timeout=900, **options)
    assert done.returncode == 0, (done.stdout + done.stderr)[-4000:]
    return done.stdout


def numbers_in(output):
    """The rows of numbers that a program printed."""
    return [list(map(float, line.split())) for line in output.splitlines() if line[0] != "#"]


def library(header, *flags):
    """An export, compiled with the flags that its header gives."""
    advised = re.search(r"-march=native.*", header.read_text())[0].split()
    binary = header.with_suffix(".so")
    source = header.with_suffix(".c")
    run(*tool("gcc"), *STRICT, *advised, *flags, "-shared", "-fPIC", source, "-o", binary, "-lm")
    return ctypes.CDLL(str(binary))


class Options(ctypes.Structure):
    """Written out apart from the template, as programs rely on this layout."""

    _fields_ = (
        *((name, ctypes.c_double) for name in ("t0", "tol", "stop", "transient")),
        ("vectors", ctypes.c_void_p),
        ("params_per_orbit", ctypes.c_int),
        *((name, ctypes.c_void_p) for name in ("x", "t_end", "energy_error", "doubtful")),
    )


@cache
def drivers(name):
    """A built-in system and its exported library."""
    system = getattr(hamgen.models, name)()
    with tempfile.TemporaryDirectory() as folder:
        return system, library(system.export(folder, name="model")[0])


def call(lib, x0, t, k=None, params=None, vectors=None, **settings):
    """model_sali, or model_lyapunov if `k` is given. The outputs start as -7."""
    x0 = np.array(x0, float)
    n = len(x0)
    params, vectors = (None if a is None else np.array(a, float) for a in (params, vectors))
    out = SimpleNamespace(
        values=np.full((n,) if k is None else (n, max(k, 1)), -7.0),
        status=np.full(n, -7, np.intc),
        x=np.full_like(x0, -7),
        t_end=np.full(n, -7.0),
        energy_error=np.full(n, -7.0),
        doubtful=np.full(n, -7, np.intc),
    )
    for name in ("x", "t_end", "energy_error", "doubtful"):
        settings[name] = getattr(out, name).ctypes.data
    options = Options(vectors=None if vectors is None else vectors.ctypes.data, **settings)
    inputs = n, x0.ctypes, ctypes.c_double(t), None if params is None else params.ctypes
    function, own = (lib.model_sali, ()) if k is None else (lib.model_lyapunov, (k,))
    out.error = function(*inputs, ctypes.byref(options), *own, out.values.ctypes, out.status.ctypes)
    return out
