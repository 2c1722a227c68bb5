"""Long programs are cut into parts that pass values through arrays."""

import numpy as np
import sympy as sp
from numpy.testing import assert_allclose

import hamgen
from hamgen.codegen import printer


def test_conditions_sines_and_vectors_pass_between_parts(monkeypatch, tmp_path):
    monkeypatch.setenv("HAMGEN_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(printer, "_STATEMENTS_A_PART", 2)
    x, y = sp.symbols("x y")
    shared = sp.Piecewise((x * sp.sin(y), x > y), (sp.cos(y) * x**2, True))
    system = hamgen.Map({x: shared * sp.cos(y) + y, y: sp.exp(shared) * sp.sin(y)})
    starts = np.random.default_rng(0).uniform(-1, 1, (20, 2))
    result = hamgen.lyapunov(system, starts, t=1, vectors=np.eye(2))
    stretches = np.linalg.qr(system.jac(0, starts)).R.diagonal(axis1=1, axis2=2)
    assert_allclose(result.x, system.rhs(0, starts), rtol=1e-13)
    assert_allclose(result.exponents, np.log(abs(stretches)), atol=1e-11)
