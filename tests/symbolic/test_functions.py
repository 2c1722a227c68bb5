"""Every function that a formula may hold, with two derivatives, against mpmath."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal
from sympy.codegen import cfunctions

import hamgen
from hamgen.symbolic.graph.functions import elementary
from tests.support.formulas import derivatives

x, y, p = sp.symbols("x y p")
EVERYWHERE = "sin cos tan cot sec csc sinh cosh tanh coth sech csch exp atan acot asinh acsch"
INSIDE, OUTSIDE = "asin acos atanh", "asec acsc acoth"
OTHERS = "erf erfc Abs sign Heaviside floor ceiling frac re im conjugate arg"
# Of these, |x| < 1 and y > 1.
POINTS = np.array([[0.3, 1.7], [-0.45, 2.9], [0.93, 1.1]])
FORMULAS = [
    *(getattr(sp, name)(x * y) for name in f"{EVERYWHERE} {OTHERS}".split()),
    *(getattr(sp, name)(x) * y for name in INSIDE.split()),
    *(getattr(sp, name)(sign * y) * x for name in OUTSIDE.split() for sign in (1, -1)),
    *(f(y) * x for f in (sp.log, sp.acosh, sp.sqrt, sp.cbrt, cfunctions.log2, cfunctions.log10)),
    *(f(x) * y for f in (cfunctions.expm1, cfunctions.log1p, sp.UnevaluatedExpr)),
    *(sp.asech(1 / y), sp.atan2(x, -y), sp.atan2(y, x), sp.Mod(7 * x, y), sp.log(y, 3)),
    *(sp.Max(x, y - 2, x * y), sp.Min(x, y - 2, 0), sp.real_root(x, 3)),
    *(y**x, 2**x, y**sp.pi, y**-2.5, y ** sp.Rational(-4, 3), x**-3, x**17, sp.cos(x / 30) ** 2000),
]


@pytest.fixture(scope="module")
def references():
    found = [derivatives(formula.doit(), [x, y], POINTS) for formula in FORMULAS]
    return [np.stack(each, axis=1) for each in zip(*found, strict=True)]


def named(formulas):
    return {f"f{i}": formula for i, formula in enumerate(formulas)}


def padded(dim):
    return np.pad(POINTS, [(0, 0), (0, dim - 2)])


def test_the_table_holds_every_function():
    used = {type(part).__name__ for f in FORMULAS for part in sp.preorder_traversal(f)}
    assert {function.name for function in elementary.FUNCTIONS if function.is_public} <= used


def test_values_and_two_derivatives(references):
    values, gradients, hessians = references
    weights, n = sp.symbols(f"c:{len(FORMULAS)}"), len(FORMULAS) + 2
    H = sp.Add(*(c * f for c, f in zip(weights, FORMULAS, strict=True)))
    system = hamgen.Hamiltonian(H, [x, y, *weights], sp.symbols(f"p:{n}"))
    states = padded(2 * n)[:, None] + np.eye(2 * n)[2:n]
    jacobians = system.jac(0, states)
    assert_allclose(system.energy(states), values, rtol=1e-12)
    assert_allclose(-jacobians[:, 0, n + 2 :, :2], gradients, rtol=1e-12, atol=1e-20)
    assert_allclose(-jacobians[..., n : n + 2, :2], hessians, rtol=1e-12, atol=1e-20)


def test_vector_code(references):
    updates = {x: x, y: y} | named(FORMULAS)
    system = hamgen.Map(updates)
    result = hamgen.integrate(system, padded(system.dim), t=1)
    assert_allclose(result.x[:, 2:], references[0], rtol=1e-12)


def test_the_printed_jacobian(references):
    system = hamgen.Flow({x: x, y: y} | named(FORMULAS))
    printed = sp.lambdify(
        [x, y], system.jacobian[2:, :2].replace(sp.DiracDelta, lambda *_: 0), "mpmath"
    )
    found = [np.array(printed(*map(float, point)).tolist(), float) for point in POINTS]
    assert_allclose(found, references[1], rtol=1e-11, atol=1e-20)


def force(V, q):
    return hamgen.Hamiltonian(p**2 / 2 + V, [x], [p]).rhs(0, [q, 0])[1]


def test_exact_ratios_and_huge_coefficients():
    assert force(x ** sp.Rational(4, 3), 8) == pytest.approx(-8 / 3, rel=1e-15)
    assert force(10**25 * x**2, 3) == pytest.approx(-6e25, rel=1e-15)
    assert force(x / 10**300, 3) == -1e-300
    from_text = hamgen.Hamiltonian("p^2/2 + x^(4/3) + 10^25*p", ["x"], ["p"])
    assert_allclose(from_text.rhs(0, [8, 0]), [1e25, -8 / 3], rtol=1e-15)


HERTZ = x ** sp.Rational(5, 2)


@pytest.mark.parametrize(
    "V",
    [
        sp.Piecewise((HERTZ, x > 0), (0, True)),
        sp.Max(0, x) ** sp.Rational(5, 2),
        sp.Heaviside(x) * HERTZ,
        sp.Piecewise((1, x > 0), (0, True)) * HERTZ,
        ((x + sp.Abs(x)) / 2) ** sp.Rational(5, 2),
    ],
    ids=str,
)
def test_a_branch_not_taken_gives_no_nan(V):
    system = hamgen.Hamiltonian(p**2 / 2 + V, [x], [p])
    states = [[-1, 0], [0, 0], [4, 0]]
    assert_array_equal(system.energy(states), [0, 0, 32])
    assert_array_equal(system.rhs(0, states)[:, 1], [0, 0, -20])
    assert_array_equal(system.jac(0, states)[:, 1, 0], [0, 0, -7.5])
    assert_array_equal(system.tangent(0, states, [1, 0])[:, 1], [0, 0, -7.5])


def test_a_root_in_one_branch_does_not_spoil_a_quotient_in_another():
    assert force(sp.Piecewise((sp.sqrt(x), x > 0), (1 / x, True)), -2) == 0.25


def test_where_no_piece_applies_there_is_no_force_but_nan():
    V = 3 * sp.Piecewise((2 * x**2, x > 0), (x, x < -5))
    assert np.isnan(force(V, -1))
    assert [force(V, 1), force(V, -6)] == [-12, -3]


def test_conditions_on_their_boundaries():
    conditions = [x < y, x <= y, x > y, x >= y, sp.Eq(x, y), sp.Ne(x, y), (x < y) ^ (x > 0)]
    steps = [sp.Piecewise((1, condition), (0, True)) for condition in conditions]
    steps += [sp.Heaviside(x - y), sp.Heaviside(x - y, 1), sp.sign(x - y)]
    system = hamgen.Flow({x: 0, y: 0} | named(steps))
    for value in (0, 1, 2):
        found = system.rhs(0, system.state({x: value, y: 1}))[2:]
        assert list(found) == [float(step.subs({x: value, y: 1})) for step in steps]


def test_far_tails_are_zero_and_not_nan():
    V = sp.tanh(x) + 1 / sp.cosh(x) ** 2 + sp.exp(-(x**2)) + sp.erf(x)
    system = hamgen.Hamiltonian(p**2 / 2 + V, [x], [p])
    assert_array_equal(system.jac(0, [[-1e3, 0], [1e3, 0]])[:, 1, 0], 0)


def test_a_smooth_power_of_an_absolute_value_at_zero():
    system = hamgen.Hamiltonian(p**2 / 2 + (sp.Abs(x) + 1) ** 2 - 2 * sp.Abs(x), [x], [p])
    assert system.rhs(0, [0, 0])[1] == 0
    assert system.jac(0, [0, 0])[1, 0] == -2


def test_a_parameter_as_an_exponent_of_a_negative_base():
    system = hamgen.Hamiltonian("p^2/2 + x^n", ["x"], ["p"], params={"n": 4})
    assert_array_equal(system.jac(0, [[-2, 0], [0, 0]])[:, 1, 0], [-48, 0])


@pytest.mark.parametrize("extreme", [sp.Max, sp.Min])
def test_an_extreme_does_not_hide_an_undefined_argument(extreme):
    choices = [(0, sp.sqrt(x)), (sp.sqrt(x), sp.sqrt(y)), (1, sp.sqrt(x), sp.sqrt(y), x * y)]
    system = hamgen.Flow({x: 0, y: 0} | named(extreme(*each) for each in choices))
    states = system.state({x: [4, -1, 4], y: [9, 9, -1]})
    undefined = [[False] * 3, [True] * 3, [False, True, True]]
    assert_array_equal(np.isnan(system.rhs(0, states)[:, 2:]), undefined)
    assert_array_equal(np.isnan(system.jac(0, states)[:, 2:]).any(axis=-1), undefined)


def test_a_run_fails_where_an_argument_of_an_extreme_leaves_its_domain():
    system = hamgen.Map({x: x - 1, y: sp.Max(0, sp.log(x))})
    with pytest.warns(hamgen.AccuracyWarning, match="1 orbit FAILED"):
        found = hamgen.integrate(system, [[2.5, 0], [9.5, 0]], t=5)
    assert list(found.status) == [hamgen.Status.FAILED, hamgen.Status.OK]
