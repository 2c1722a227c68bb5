"""Other vector widths and another compiler give right numbers too."""

import importlib.util
import os
import shlex
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hamgen
from tests.support.engine import FULL, ROOT
from tests.support.independent import generic_vectors
from tests.support.reference import HENON_HEILES, ORBITS

NAMES = ["fig1_regular", "fig1_chaotic", "fig4_chaotic"]
NUMERICAL = [
    "reference_values",
    "figures",
    "methods",
    "kinds",
    "units",
    "features",
    "switches",
    "fates",
    "same_bits",
]
ZIG = shlex.join([sys.executable, "-m", "ziglang", "cc"])
LANES = [1, 2, 4, 8]


@pytest.mark.parametrize("lanes", LANES)
@pytest.mark.parametrize("method", ["auto", "DOP853"])
def test_each_width_meets_the_checkpoints(lanes, method, monkeypatch):
    monkeypatch.setenv("HAMGEN_CFLAGS", f"-DLANES={lanes}")
    starts = np.tile([ORBITS[name]["x0"] for name in NAMES], (13, 1))
    found = hamgen.sali(HENON_HEILES, starts, 100, vectors=generic_vectors(4), method=method)
    assert_array_equal(found.log10, np.tile(found.log10[:3], 13))
    for name, x, log10 in zip(NAMES, found.x, found.log10, strict=False):
        point = ORBITS[name]["at"]["100"]
        assert_allclose(x, point["state"], rtol=0, atol=point["state_tol"])
        point = point["generic_vectors"]
        assert log10 == pytest.approx(point["log10_sali"], abs=point["tol"])


@pytest.mark.skipif(not FULL, reason="set HAMGEN_FULL_MATRIX=1")
@pytest.mark.parametrize("lanes", LANES)
@pytest.mark.parametrize("compiler", ["default", "zig"])
def test_each_build_passes_the_numerical_tests(lanes, compiler):
    environment = os.environ | {"HAMGEN_CFLAGS": f"-DLANES={lanes}"}
    if compiler == "zig":
        if not importlib.util.find_spec("ziglang"):
            pytest.skip("ziglang is not installed")
        environment["CC"] = ZIG
    files = [f"tests/engine/test_{name}.py" for name in NUMERICAL]
    command = [sys.executable, "-m", "pytest", "-q", "--tb=short", *files]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
