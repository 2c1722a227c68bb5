"""A real formula may be written with I."""

import pickle

import pytest
import sympy as sp
from numpy.testing import assert_allclose

import hamgen
from hamgen.files.model import model_text, parse_model

x, y = sp.symbols("x y")
z, conjugate = x + sp.I * y, x - sp.I * y
REAL = [
    *(abs(z) ** 4, z * conjugate, z**5 + conjugate**5, sp.I * (z**-2 - conjugate**-2)),
    *(sp.exp(sp.I * x) + sp.exp(-sp.I * x), abs(sp.sin(z)) + abs(sp.cosh(z)), abs(z**2 - 1)),
    *(sp.sqrt(z) + sp.sqrt(conjugate), sp.log(z) + sp.log(conjugate), sp.atan(z * conjugate)),
    *(sp.arg(z), abs(2**z), sp.Piecewise((abs(sp.cos(z) + sp.sinh(z)), abs(z) < 1), (x, True))),
]


def test_values_are_those_of_complex_arithmetic():
    system = hamgen.Flow({x: 0, y: 0} | {f"f{i}": each for i, each in enumerate(REAL)})
    for point in ({x: 0.3, y: -0.4}, {x: -1.5, y: 0.7}):
        expected = [complex(each.subs(point)) for each in REAL]
        assert_allclose(system.rhs(0, system.state(point))[2:], expected, rtol=1e-13)
    assert parse_model(model_text(system)) == pickle.loads(pickle.dumps(system)) == system


def test_a_modulus_in_a_text_leaves_no_root():
    system = hamgen.Hamiltonian("Abs(x + I*y)^4", ["x", "y"], ["u", "v"])
    assert sp.expand(system.H - (x**2 + y**2) ** 2) == 0


@pytest.mark.parametrize("formula", [z, x + 1e-20 * sp.I * y, sp.erf(z), sp.exp(sp.I * x)])
def test_a_complex_formula_is_refused(formula):
    with pytest.raises(hamgen.ModelError, match="must be real"):
        hamgen.Flow({x: formula, y: 0})


@pytest.mark.parametrize("text", ["I^2/2 + cos(x)", "Abs(x - I)"])
def test_an_action_that_was_not_declared_is_not_taken_for_the_unit(text):
    with pytest.raises(hamgen.ModelError, match="holds I"):
        hamgen.Flow({x: text})
