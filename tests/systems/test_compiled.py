"""The compiled energy, right-hand side, Jacobian and tangent, on arrays of every kind."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

from hamgen import Flow, Hamiltonian, InputError, Map
from hamgen.native import compiler

RNG = np.random.default_rng(0)


def driven(k=2):
    return Hamiltonian("p^2/2 + k*q^4/4 + t*q*p", "q", "p", params={"k": k}, time="t")


SYSTEM = driven()
CALLS = {
    "energy": lambda t, x: SYSTEM.energy(x, t=t),
    "rhs": SYSTEM.rhs,
    "jac": SYSTEM.jac,
    "tangent": lambda t, x: SYSTEM.tangent(t, x, x),
}


def by_hand(t, x):
    t, q, p = np.broadcast_arrays(t, x[..., 0], x[..., 1])
    jac = np.stack([t, 1 + 0 * t, -6 * q**2, -t], axis=-1).reshape(*t.shape, 2, 2)
    return {
        "energy": p**2 / 2 + q**4 / 2 + t * q * p,
        "rhs": np.stack([p + t * q, -2 * q**3 - t * p], axis=-1),
        "jac": jac,
        "tangent": (jac @ x[..., None])[..., 0],
    }


@pytest.mark.parametrize("name", CALLS)
def test_any_leading_axes_of_states_and_times(name):
    shapes = [
        ((), ()),
        ((), (3,)),
        ((), (2, 3)),
        ((3,), ()),
        ((4, 1), (3,)),
        ((), (0,)),
        ((0,), ()),
    ]
    for times, leading in shapes:
        t, x = RNG.normal(size=times)[()], RNG.normal(size=(*leading, 2))
        assert_allclose(CALLS[name](t, x), by_hand(t, x)[name], rtol=1e-12, strict=True)


@pytest.mark.parametrize("name", CALLS)
def test_any_kind_of_array_gives_the_same_bits(name):
    clean = np.arange(12.0).reshape(6, 2)
    locked = np.frombuffer(clean.tobytes()).reshape(6, 2)
    unaligned = np.frombuffer(b"." + clean.tobytes(), offset=1).reshape(6, 2)
    kinds = [clean.astype(kind) for kind in (np.float32, int, np.uint8, ">f8", object)]
    strided = [np.asfortranarray(clean), np.repeat(clean, 2, axis=1)[:, ::2]]
    for x in [*kinds, *strided, locked, unaligned, clean.tolist()]:
        assert_array_equal(CALLS[name](np.float32(3), x), CALLS[name](3.0, clean), strict=True)
        assert_array_equal(CALLS[name](3.0, x[4]), CALLS[name](3, clean)[4], strict=True)


def test_one_energy_is_a_float():
    assert isinstance(SYSTEM.energy([1, 2]), float)


@pytest.mark.parametrize(
    ("states", "vectors", "aligned"),
    [
        ((), (5,), ()),
        ((3,), (), (3,)),
        ((3,), (3, 5), (3, 1)),
        ((3,), (1, 3), (3, 1)),
        ((), (0,), ()),
    ],
)
def test_several_vectors_for_a_state(states, vectors, aligned):
    x, w = RNG.normal(size=(*states, 2)), RNG.normal(size=(*vectors, 2))
    jac = by_hand(0.5, x)["jac"].reshape(*aligned, 2, 2)
    assert_allclose(SYSTEM.tangent(0.5, x, w), (jac @ w[..., None])[..., 0], strict=True)


@pytest.mark.parametrize("method", ["DOP853", "Radau", "LSODA"])
def test_solve_ivp_takes_rhs_and_jac_as_they_are(method):
    system = Flow({"x": "v", "v": "-x + cos(t)"}, time="t")
    options = {} if method == "DOP853" else {"jac": system.jac}
    end = solve_ivp(system.rhs, (0, 2), [0, 0], method, rtol=1e-9, atol=1e-11, **options).y[:, -1]
    assert_allclose(end, [np.sin(2), np.sin(2) / 2 + np.cos(2)], atol=1e-7)


def test_a_map_wraps_its_states_and_not_its_vectors():
    system = Map({"x": "3*y", "y": "x"}, periods={"x": 2})
    assert_array_equal(system.rhs(0, [[5, 1], [5, -0.5], [5, -1e-30]]), [[1, 5], [0.5, 5], [0, 5]])
    assert_array_equal(system.tangent(0, [5, 1], [0, 1]), [3, 0])


def test_other_values_of_the_parameters_compile_nothing(monkeypatch):
    SYSTEM.rhs(0, [1, 0])
    monkeypatch.setattr(compiler, "build", None)
    assert SYSTEM.with_params({"k": 5}).rhs(0, [1, 0])[1] == -5
    assert driven(k=7).rhs(0, [1, 0])[1] == -7


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.rhs(0, [1, 2, 3]), r"x has shape \(3,\); expected \(..., 2\)"),
        (lambda s: s.rhs(0, np.ones((2, 5))), "transpose"),
        (lambda s: s.rhs([1, 2], 0), r"x has shape \(\)"),
        (lambda s: s.rhs(0, [1j, 0]), "real numbers"),
        (lambda s: s.rhs(0, ["1", "2"]), "real numbers"),
        (lambda s: s.rhs(0, [None, 2]), "real numbers"),
        (lambda s: s.rhs(0, [[1, 2], [3]]), "regular array"),
        (lambda s: s.jac(np.nan, np.ones(2)), "t is nan"),
        (lambda s: s.energy(np.ones((3, 2)), t=[1, 2]), "do not broadcast"),
        (lambda s: s.tangent(0, [1, 2], [1]), "w has shape"),
        (lambda s: s.tangent(0, np.ones((3, 2)), np.ones((4, 2))), "do not broadcast"),
        (lambda s: s.jac(0, np.broadcast_to([1.0, 2.0], (10**12, 2))), "the limit here is"),
        (lambda s: Flow({"x": "x"}).energy([1]), "a Flow has no energy"),
    ],
)
def test_bad_arguments_are_refused_before_compiling(call, message, monkeypatch):
    monkeypatch.setattr("hamgen.native.library.load", None)
    with pytest.raises(InputError, match=message):
        call(driven())
