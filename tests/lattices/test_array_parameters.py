"""Arrays as the values of an IndexedBase."""

import pickle

import numpy as np
import pytest
import sympy as sp

import hamgen
from hamgen.files.model import model_text, parse_model
from hamgen.native import compiler

q, p, omega = map(sp.IndexedBase, ["q", "p", "omega"])
i = sp.Symbol("i", integer=True)
H = sp.Sum(p[i] ** 2 / 2 + omega[i] ** 2 * q[i] ** 2 / 2, (i, 0, 2))
START = [1, 1, 1, 0, 0, 0]


def oscillators(values=(1, 2, 3), key=omega):
    return hamgen.Hamiltonian(H, [q[0], q[1], q[2]], [p[0], p[1], p[2]], params={key: values})


def test_realisations_broadcast_against_the_starts_with_no_compiling(monkeypatch):
    system, starts = oscillators(), np.array([START, START]) * [[1], [2]]
    hamgen.integrate(system, starts, 1.0)
    monkeypatch.setattr(compiler, "build", None)
    values = np.random.default_rng(0).uniform(1, 2, (4, 1, 3))
    x = hamgen.integrate(system, starts, 1.0, params={omega: values}).x
    np.testing.assert_allclose(x[..., :3], np.cos(values) * starts[:, :3], atol=1e-8)
    alone = hamgen.integrate(system.with_params({"omega": values[2, 0]}), starts, 1.0).x
    assert (alone == x[2]).all()


def test_the_whole_array_and_its_entries():
    system = oscillators().with_params({omega[1]: 5})
    assert system.params[omega].tolist() == [1, 5, 3] and system.params[omega[2]] == 3
    assert system == oscillators([1, 5, 3], "omega") == pickle.loads(pickle.dumps(system))
    assert system.with_params({omega: 2}).params[omega].tolist() == [2, 2, 2]
    states = system.state({q[0]: 1}, energy=13, solve_for=p[0], params={omega: [[1] * 3, [5] * 3]})
    np.testing.assert_allclose(states[:, 3], [5, 1])


def test_model_files():
    text = model_text(oscillators())
    assert text.startswith("format = 1") and parse_model(text).params["omega"].tolist() == [1, 2, 3]
    flow = parse_model('equations = {x = "a[0,1]*x + a[1, 0]"}\nparams = {a = [[1, 2], [3, 4]]}')
    assert flow.params["a"].tolist() == [[1, 2], [3, 4]] and flow.rhs(0, [10]) == 23
    with pytest.raises(hamgen.InputError, match="no regular array"):
        parse_model('equations = {x = "a[0]"}\nparams = {a = [[1, 2], 3]}')


@pytest.mark.parametrize("values", [1.0, [], [1, np.nan, 3], [1, 2], "abc"])
def test_bad_definitions(values):
    with pytest.raises(hamgen.ModelError, match="omega"):
        oscillators(values)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({omega: np.ones((3, 2))}, r"must end in \(3,\)"),
        ({omega: [1, np.inf, 1]}, "finite"),
        ({omega: [1, 2, 3], omega[0]: 1}, "twice"),
        ({omega: np.ones((5, 3))}, "broadcast"),
    ],
)
def test_bad_values_in_a_run(params, message):
    with pytest.raises(hamgen.InputError, match=message):
        hamgen.integrate(oscillators(), [START, START], 1.0, params=params)
