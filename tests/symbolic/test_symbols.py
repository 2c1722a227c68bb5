"""The ways in which people name variables and write sums."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal
from sympy.physics.mechanics import dynamicsymbols

import hamgen
from hamgen import Flow, Hamiltonian, ModelError
from hamgen.codegen.formulas import evaluator_source
from hamgen.symbolic.graph import nodes as graph

x, p, i, j, k, t = sp.symbols("x p i j k t")
Q, P = sp.IndexedBase("q"), sp.IndexedBase("p")
STATE = np.array([0.3, -0.2, 0.5, 0.7])
NAMES = [
    ["lambda", "gamma", "y1", "I", "double", "p_{x}"],
    ["φ", "E", "N", "S", "beta", "pi"],
    ["t", "par", "x[0]", "a0", "sin", "*/ }"],
]


def driven(x, y, px, py, a, t):
    H = (px**2 + py**2) / 2 + a * x**2 * y + sp.cos(t) * y
    return Hamiltonian(H, [x, y], [px, py], params={a: 2}, time=t)


def check_driven(system):
    assert_allclose(system.rhs(1.0, STATE), [0.5, 0.7, 0.24, -0.18 - np.cos(1)], rtol=1e-15)
    symbols = [*system.variables, *system.params, system.time]
    printed = system.equations.xreplace(dict(zip(symbols, [*STATE, 2, 1.0], strict=True)))
    assert_allclose(np.array(printed, float)[:, 0], system.rhs(1.0, STATE), rtol=1e-15)


@pytest.mark.parametrize("names", NAMES, ids=str)
def test_names_change_nothing(names):
    system = driven(*map(sp.Symbol, names))
    plain = driven(*sp.symbols("x y px py a t"))
    check_driven(system)
    assert evaluator_source(system.model, "tangent") == evaluator_source(plain.model, "tangent")


@pytest.mark.parametrize("names", NAMES[:2], ids=str)
def test_names_in_text(names):
    H = "({2}^2 + {3}^2)/2 + {4}*{0}^2*{1} + cos({5})*{1}".format(*names)
    check_driven(Hamiltonian(H, names[:2], names[2:4], params={names[4]: 2}, time=names[5]))


def test_indexed_dummy_matrix_and_mechanics_symbols():
    column = sp.MatrixSymbol("M", 4, 1)
    check_driven(driven(Q[0], Q[1], P[0], P[1], sp.IndexedBase("a")[1, 2], t))
    check_driven(driven(*(sp.Dummy() for _ in range(6))))
    check_driven(driven(*column, k, t))
    check_driven(driven(*dynamicsymbols("x y px py"), k, t))


def test_mechanics_symbols_by_name_and_with_another_t():
    theta, momentum = dynamicsymbols("theta p")
    H = momentum**2 / 2 + sp.Symbol("t", real=True) * theta
    for system in [Hamiltonian(H, theta, momentum, time=t), Hamiltonian(H, "theta", "p", time="t")]:
        assert system.variables == (theta, momentum)
        assert_array_equal(system.rhs(3, system.state({"p": 2})), [2, -3])


def test_symbols_of_one_name_are_one_whatever_their_assumptions():
    real = sp.Symbol("x", real=True)
    for H, q in [(x**2, real), (real**2, x), (real * x, x), (real**2, "x")]:
        system = Hamiltonian(p**2 + H, [q], [p])
        assert system.rhs(0, [3, 0])[1] == -6
        assert system.equations[1] == -2 * system.q[0]


def test_a_ring_written_with_sum():
    n = 5
    H = sp.Sum(P[i] ** 2 / 2 + k * (Q[(i + 1) % n] - Q[i]) ** 4, (i, 0, n - 1))
    system = Hamiltonian(H, [Q[a] for a in range(n)], [P[a] for a in range(n)], params={k: 3})
    state = np.random.default_rng(0).normal(size=2 * n)
    tension = 12 * (np.roll(state[:n], -1) - state[:n]) ** 3
    assert_allclose(system.rhs(0, state), [*state[n:], *(tension - np.roll(tension, 1))])


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        (sp.Sum(i * j * x, (j, i + 1, 3), (i, 1, 3)), 22),
        (sp.Sum(x * sp.Sum(x, (j, 1, i)), (i, 0, 3)), 24),
        (sp.Sum(sp.Array([1, 2, 3])[i] * x**i, (i, 0, 2)), 17),
        (sp.Product(x + i, (i, 1, 3)), 60),
        (sp.Sum(x, (x, 1, 3)) * x, 12),
        (sp.Derivative(x**3, x), 12),
        ((sp.Abs(x - 3) ** 3).diff(x), -3),
        (sp.Matrix([x]).T * sp.Matrix([x]), 4),
        (sp.Poly(x**2 + 1, x), 5),
    ],
    ids=str,
)
def test_forms_that_are_written_out(formula, value):
    assert Flow({x: formula}).rhs(0, [2])[0] == value


def nested(levels):
    formula = x
    for _ in range(levels):
        formula = sp.sin(formula, evaluate=False)
    return formula


def doubled(levels):
    formula = x
    for _ in range(levels):
        formula = sp.atan2(formula, formula, evaluate=False)
    return formula


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: nested(100), "deeper than the limit of 100"),
        (lambda: nested(5000), "deeper than the limit of 100"),
        (lambda: doubled(60), "limit of 500,000"),
        (lambda: sp.Sum(9**i * x, (i, 0, 10**30)), "limit of 500,000"),
        (lambda: sp.Sum(sp.sin(i * x + j), (j, 0, i), (i, 0, 3000)), "limit of 500,000"),
        (lambda: sp.Sum(x * sp.Sum(x**j, (j, 0, 10**9 * i)), (i, 0, 3)), "limit of 500,000"),
        (lambda: sp.Sum(x**i, (i, 0, sp.oo)), "whole numbers"),
        (lambda: sp.Sum(x**i, (i, 0, k)), "whole numbers"),
    ],
)
def test_limits(build, message):
    with pytest.raises(ModelError, match=message):
        Flow({x: build()}, params={k: 3})


def test_the_deepest_formula_allowed_works():
    system, value, slope = Flow({x: nested(99)}), 1.0, 1.0
    for _ in range(99):
        value, slope = np.sin(value), slope * np.cos(value)
    assert system.jac(0, [1])[0, 0] == pytest.approx(slope, rel=1e-13)
    assert system.jacobian[0, 0].has(sp.cos(x))
    assert "sin" in system._repr_latex_()


def test_deriving_a_chain_takes_work_linear_in_its_length(monkeypatch):
    made, build = [], graph.Node.__init__

    def counted(node, *args, **keywords):
        build(node, *args, **keywords)
        made.append(1 + len(node.args))

    def work(n):
        made.clear()
        model = hamgen.models.fput(n).model
        text = evaluator_source(model, "jacobian") + evaluator_source(model, "tangent")
        return np.array([sum(made), text.count("\n")])

    monkeypatch.setattr(graph.Node, "__init__", counted)
    assert_allclose(work(256) / work(32), 8, rtol=0.12)
