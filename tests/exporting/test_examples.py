"""The programs of examples/export print the numbers that Python gets."""

import runpy
import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hamgen
from tests.support.exports import REPOSITORY, numbers_in, run, tool

EXAMPLES = REPOSITORY / "examples" / "export"
SYSTEM = hamgen.models.henon_heiles()


def starts(ys):
    x0 = SYSTEM.state({"y": ys})
    with np.errstate(invalid="ignore"):
        x0[:, 2] = np.sqrt(2 * (0.125 - SYSTEM.energy(x0)))
    return x0


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    """Built by CMake, from two models in one folder."""
    folder, cmake, _ = tmp_path_factory.mktemp("examples"), tool("cmake"), tool("g++")
    exports = folder / "my exports"
    SYSTEM.export(exports, fortran=bool(shutil.which("gfortran")))
    hamgen.models.standard_map().export(exports, cmake=True)
    strict = [f"-DCMAKE_{each}_FLAGS=-Wall -Wextra -Werror" for each in ("C", "CXX", "Fortran")]
    run(*cmake, "-S", EXAMPLES, "-B", folder, f"-DEXPORTS={exports}", *strict)
    run(*cmake, "--build", folder)
    return folder


def test_c(programs):
    y, log10, exponent = np.transpose(numbers_in(run(programs / "sali_c")))
    assert_array_equal(log10, hamgen.sali(SYSTEM, starts(y), 2000, stop=1e-12).log10)
    assert_array_equal(exponent, hamgen.lyapunov(SYSTEM, starts(y), 1e4).exponents[:, 0])
    assert log10[0] > -2 and log10[1] <= -12


def test_cpp(programs):
    *line, (K, exponent) = numbers_in(run(programs / "threads_cpp"))
    y, log10 = np.transpose(line)
    assert_array_equal(log10, hamgen.sali(SYSTEM, starts(y), 1000).log10)
    assert [exponent] == hamgen.lyapunov(
        hamgen.models.standard_map(K), [1, 0.5], 1e5, k=1
    ).exponents


def test_fortran(programs):
    tool("gfortran")
    y, log10, t_end = np.transpose(numbers_in(run(programs / "sali_fortran")))
    result = hamgen.sali(SYSTEM, starts(y), 2000, stop=1e-12)
    assert_array_equal([log10, t_end], [result.log10, result.t_end])


@pytest.mark.parametrize("package", ["scipy", "numba"])
def test_python(package, capsys):
    pytest.importorskip(package)
    runpy.run_path(str(EXAMPLES / f"with_{package}.py"))
    theirs, ours = numbers_in(capsys.readouterr().out)
    assert_allclose(theirs, ours, atol=1e-8)
