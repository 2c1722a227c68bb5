"""The model functions, exported and as pointers, against SymPy's own derivatives."""

import ctypes

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal

import hamgen
from tests.support.exports import library

TIME = 0.7
NAMES = ["double_pendulum", "driven_pendulum", "lorenz", "henon_map"]


def exported(system, folder):
    lib = library(system.export(folder, name="model")[0], "-DMODEL_MODEL_ONLY")
    functions = {
        n: getattr(lib, f"model_{n}", None) for n in ("energy", "rhs", "jacobian", "tangent")
    }
    if functions["energy"]:
        functions["energy"].restype = ctypes.c_double
    return functions


def expected(system, x, params):
    if isinstance(system, hamgen.Hamiltonian):
        H = system.H
        rates = sp.Matrix([H.diff(p) for p in system.p] + [-H.diff(q) for q in system.q])
    else:
        H, rates = sp.nan, system.equations
    symbols = [system.time or sp.Dummy(), *system.variables, *system.params]
    return sp.lambdify(symbols, [H, rates, rates.jacobian(system.variables)])(TIME, *x, *params)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("source", ["export", "pointers"])
def test_values_with_default_and_given_parameters(name, source, tmp_path):
    system = getattr(hamgen.models, name)()
    system = system.with_params({param: 1.1 * value for param, value in system.params.items()})
    functions = (
        exported(system, tmp_path) if source == "export" else vars(system.function_pointers())
    )
    random, dim = np.random.default_rng(0), system.dim
    x, w = random.normal(size=dim), random.normal(size=(3, dim))
    for params in (None, random.uniform(1, 2, len(system.params))):
        H, rates, jacobian = expected(
            system, x, system.params.values() if params is None else params
        )
        inputs = ctypes.c_double(TIME), x.ctypes, None if params is None else params.ctypes
        (dxdt, again), jac, dwdt = np.empty((2, dim)), np.empty((dim, dim)), np.empty_like(w)
        functions["rhs"](*inputs, dxdt.ctypes)
        functions["jacobian"](*inputs, jac.ctypes)
        functions["tangent"](*inputs, 3, w.ctypes, again.ctypes, dwdt.ctypes)
        assert_allclose([dxdt, again], [rates.ravel()] * 2, rtol=1e-12)
        assert_allclose(jac, jacobian, rtol=1e-12)
        assert_allclose(dwdt, w @ jacobian.T, rtol=1e-11)
        if params is None:
            assert_array_equal(dxdt, system.rhs(TIME, x))
        if isinstance(system, hamgen.Hamiltonian):
            assert functions["energy"](*inputs) == pytest.approx(H, rel=1e-13)
        else:
            assert functions["energy"] is None


def test_pointers_keep_the_defaults_of_their_own_system():
    first, second = (hamgen.models.henon_map(b=b).function_pointers() for b in (0.25, 0.5))
    x, out = np.array([1.0, 0.0]), np.empty((2, 2))
    first.rhs(0, x.ctypes, None, out[0].ctypes)
    second.rhs(0, x.ctypes, None, out[1].ctypes)
    assert out[:, 1].tolist() == [0.25, 0.5]
    assert second.params.tolist() == [1.4, 0.5]
