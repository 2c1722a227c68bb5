"""Defining systems, and systems as Python objects."""

import copy
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_array_equal

from hamgen import Flow, Hamiltonian, InputError, Map, ModelError, models

x, y, px, py, k, t = sp.symbols("x y px py k t")
H = (px**2 + py**2) / 2 + k * x**2 * y


def cubic(**changes):
    return Hamiltonian(**{"H": H, "q": [x, y], "p": [px, py], "params": {k: 2}} | changes)


def test_a_hamiltonians_attributes():
    system = cubic(H=H + t, time=t, name="cubic")
    assert (system.H, system.q, system.p, system.time) == (H + t, (x, y), (px, py), t)
    assert (system.dim, system.variables, system.name) == (4, (x, y, px, py), "cubic")
    assert system.params == {k: 2.0}
    assert system.equations == sp.Matrix([px, py, -2 * k * x * y, -k * x**2])
    assert system.jacobian == system.equations.jacobian([x, y, px, py])


def test_flows_and_maps_follow_the_mappings_order():
    flow = Flow({y: "x", "x": 1})
    assert (flow.variables, list(flow.equations), flow.name) == ((y, x), [x, 1], None)
    assert Map({y: x, x: y}, periods={"x": "2*pi"}).periods == {x: 2 * np.pi}


def test_the_printed_jacobian_takes_variables_as_real():
    system = Flow({x: sp.Abs(sp.log(x)), y: sp.Mod(x * y, 1) + sp.ceiling(y)})
    assert system.jacobian == sp.Matrix([[sp.sign(sp.log(x)) / x, 0], [y, x]])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"params": None}, "H holds k, which the system does not declare"),
        ({"H": H + t}, "H holds t.*time="),
        ({"H": H + sp.Function("V")(x)}, r"V\(x\)"),
        ({"H": H + sp.airyai(x)}, "uses airyai"),
        ({"H": "px^2 + airyai(x)"}, "unknown function 'airyai'"),
        ({"H": H + sp.I * x}, "complex number I"),
        ({"H": H + sp.oo * x}, "no finite double"),
        ({"H": H + 10**400 * x}, "range of double"),
        ({"H": H + sp.Function("x")(t).diff(t)}, "not velocities"),
        ({"H": sp.Eq(H, 1)}, "must be a quantity"),
        ({"H": [H]}, "not a list"),
        ({"H": "x.__class__"}, "attributes are not allowed"),
        ({"H": "9^9^9"}, "limit"),
        ({"q": [x, x]}, "x is declared twice"),
        ({"q": [x, sp.Symbol("px", real=True)]}, "px is declared twice"),
        ({"params": {k: 1, "k": 2}}, "k is declared twice"),
        ({"time": k}, "k is declared twice"),
        ({"q": [x]}, "q has 1 symbol.* p has 2"),
        ({"q": [], "p": []}, "at least one variable"),
        ({"q": {x, y}}, "in order"),
        ({"q": sp.IndexedBase("q")}, "expected a list"),
        ({"q": [x, 2 * y]}, r"2\*y cannot be a variable"),
        ({"params": [k]}, "expected a dict"),
        ({"params": {k: np.nan}}, "parameter k is nan"),
        ({"params": {k: [1, 2]}}, "one finite real number"),
        ({"params": {k: 1j}}, "one finite real number"),
        ({"params": {k: x}}, "one finite real number"),
        ({"name": 3}, "expected a string"),
    ],
)
def test_a_bad_hamiltonian_is_refused_by_name(changes, message):
    with pytest.raises(ModelError, match=message):
        cubic(**changes)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Flow([x]), "expected a dict"),
        (lambda: Flow({}), "at least one variable"),
        (lambda: Flow({x: y}), "an equation holds y"),
        (lambda: Map({x: x}, periods={y: 1}), "'y' is not a variable"),
        (lambda: Map({x: x}, periods={x: 0}), "positive"),
        (lambda: Map({x: x}, periods={x: k}, params={k: 1}), "period of x is k"),
    ],
)
def test_a_bad_flow_or_map_is_refused_by_name(build, message):
    with pytest.raises(ModelError, match=message):
        build()


def test_with_params_leaves_the_original_alone():
    system = cubic(name="cubic")
    changed = system.with_params({"k": sp.Rational(1, 4)})
    assert changed == cubic(params={k: 0.25}, name="cubic") != system
    assert [each.energy([1, 1, 0, 0]) for each in (system, changed)] == [2, 0.25]
    with pytest.raises(InputError, match="did you mean 'k'"):
        system.with_params({"kk": 1})
    with pytest.raises(InputError, match="finite"):
        system.with_params({k: np.inf})


def test_systems_are_immutable():
    params = {k: 2}
    system = cubic(params=params)
    params[k] = 3
    for name in ("name", "H", "params", "equations", "new"):
        with pytest.raises(AttributeError, match="immutable"):
            setattr(system, name, None)
    with pytest.raises(AttributeError, match="immutable"):
        del system.name
    with pytest.raises(TypeError):
        system.params[k] = 3
    with pytest.raises(TypeError):
        system.jacobian[0, 0] = 1
    assert system.params[k] == 2


def test_equality():
    assert len({cubic(), cubic(H="(px^2 + py^2)/2 + k*x^2*y"), copy.deepcopy(cubic())}) == 1
    others = [cubic(H=2 * H), cubic(name="a"), cubic(q=[y, x]), cubic(time=t), Flow({x: x})]
    assert len({cubic(), *others, Map({x: x}), Map({y: y}), Map({x: x}, periods={x: 1})}) == 9


def test_reprs_are_short():
    assert repr(cubic(name="cubic")) == "<Hamiltonian 'cubic' in x, y, px, py; k=2>"
    assert r"H &= k x^{2} y" in cubic()._repr_latex_()
    assert r"\frac{d x}{d t} &= \sigma" in models.lorenz()._repr_latex_()
    assert r"{p}' &= K \sin{\left(x \right)} + p \pmod" in models.standard_map()._repr_latex_()
    chain = models.fput(100)
    assert len(repr(chain)) < 100
    assert chain._repr_latex_() is None


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["spawn", "fork", "threads"])
def test_pools_give_the_serial_results(method):
    system, states = cubic(), np.random.default_rng(0).normal(size=(6, 50, 4))
    serial = system.energy(states)
    if method == "threads":
        pool, system = ThreadPoolExecutor(4), cubic()
    elif method in multiprocessing.get_all_start_methods():
        pool = ProcessPoolExecutor(1, multiprocessing.get_context(method))
    else:
        pytest.skip(f"this platform cannot {method}")
    with pool:
        assert_array_equal(list(pool.map(system.energy, states)), serial)


def test_a_used_system_pickles():
    for system in (cubic(time=t, name="cubic"), models.standard_map(2), models.lorenz()):
        rates = system.rhs(0, np.ones(system.dim))
        restored = pickle.loads(pickle.dumps(system))
        assert (type(restored), restored.params) == (type(system), system.params)
        assert restored == system
        assert_array_equal(restored.rhs(0, np.ones(system.dim)), rates)
