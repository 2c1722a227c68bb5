"""What runs accept, how their results are shaped, and each refusal."""

import pickle
import sys

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal

import hamgen
from tests.support.engine import OSCILLATOR
from tests.support.reference import HENON_HEILES

STARTS = np.array([[1.0, 0], [0, 2], [-1, 3]])
LOGISTIC = hamgen.Map({"x": "4*x*(1 - x)"})


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), offset=1).reshape(array.shape)


ARRAY_FORMS = {
    "float32": lambda a: a.astype(np.float32),
    "integer": lambda a: a.astype(np.int8),
    "big-endian": lambda a: a.astype(">f8"),
    "strided": lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    "Fortran": np.asfortranarray,
    "unaligned and read-only": unaligned,
    "lists": lambda a: a.tolist(),
    "SymPy numbers": lambda a: sp.Array(a.astype(int)).tolist(),
}


@pytest.mark.parametrize("form", ARRAY_FORMS)
def test_any_kind_of_array_gives_the_same_bits(form):
    clean = [STARTS, np.array([1.0, 4]), np.array([[1.0, 2], [3, 1]]), np.array([1.0, 2, 3])]

    def run(x0, t, vectors, a):
        return hamgen.sali(OSCILLATOR, x0, t, vectors=vectors, params={"a": a}).log10

    copies = [each.copy() for each in clean]
    assert_array_equal(run(*map(ARRAY_FORMS[form], clean)), run(*copies))
    for copy, original in zip(copies, clean, strict=True):
        assert_array_equal(copy, original)
        assert copy.flags.writeable


@pytest.mark.parametrize("leading", [(), (1,), (2, 3), (0,), (2, 0)])
@pytest.mark.parametrize("t", [1.0, [1.0], [1.0, 2.0]])
def test_results_keep_the_leading_axes(leading, t):
    found = hamgen.lyapunov(OSCILLATOR, np.ones((*leading, 2)), t)
    assert found.x.shape == found.exponents.shape == (*leading, *np.shape(t), 2)
    assert found.status.shape == found.t_end.shape == found.energy_error.shape == leading
    assert found.status.dtype.kind == "i"


def test_an_empty_list_is_an_empty_batch():
    assert "no orbits" in repr(hamgen.sali(OSCILLATOR, [], 1))


def test_parameters_broadcast_against_the_orbits():
    rates = np.array([[1.0], [2.0]])
    found = hamgen.sali(OSCILLATOR, STARTS, 1, params={sp.Symbol("a"): rates**2}).x[..., 0]
    assert_allclose(found, STARTS[:, 0] * np.cos(rates) + STARTS[:, 1] * np.sin(rates) / rates)


def test_a_masked_start_is_forbidden():
    found = hamgen.sali(OSCILLATOR, np.ma.masked_equal(STARTS, 2), 1)
    assert_array_equal(found.status, [0, hamgen.Status.FORBIDDEN, 0])


def test_results_are_immutable_and_pickle():
    result = hamgen.sali(OSCILLATOR, STARTS, [1, 2])
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == repr(result)
    assert "3 OK" in repr(copy)
    with pytest.raises(AttributeError):
        copy.x = None
    for array in (copy.x, copy.t, copy.log10, copy.value, copy.status):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


MANY = np.broadcast_to(0.0, (10**6, 2))
REFUSALS = [
    ({"system": "p^2/2"}, "system is a str, but must be a Hamiltonian"),
    ({"x0": [1, 2, 3]}, r"shape \(3,\).*2 numbers \(q.*p\)"),
    ({"x0": [[1, 2], [3]]}, "x0 .* in a regular array"),
    ({"x0": [1j, 0]}, "x0 .*1j.* expected real"),
    ({"x0": ["1", "0"]}, "x0 .*'1'.* expected real"),
    ({"x0": [None, 0]}, "x0 .*None.* expected real"),
    ({"x0": [sp.Symbol("z"), 0]}, "x0 .*z.* expected real"),
    ({"x0": np.broadcast_to(0.0, (10**13, 2))}, "x0 would take .* GB.*limit"),
    ({"x0": MANY, "t": np.arange(10**6)}, "1,000,000 orbits at 1,000,000 times.*limit"),
    ({"x0": MANY, "params": {"a": MANY[:, :1]}}, "the starts would take"),
    ({"t": np.nan}, "t holds NaN"),
    ({"t": [1, np.nan, 2]}, "t holds NaN"),
    ({"t": np.inf}, "infinity"),
    ({"t": []}, r"t has the shape \(0,\)"),
    ({"t": [[1]]}, r"t has the shape \(1, 1\)"),
    ({"t": [1, 3, 2]}, "monotonic"),
    ({"t": [-1, 1]}, "lead away from t0 = 0"),
    ({"t0": np.nan}, "t0 is nan"),
    ({"t0": [0, 1]}, "t0 .* expected one finite"),
    ({"tol": 0}, "tol is 0, but must lie between 1e-16 and 0.1"),
    ({"tol": 1}, "tol is 1"),
    ({"dt": -1}, "dt is -1, but must be above 0"),
    ({"dt": 1e-300}, r"limit of 2\*\*50 steps"),
    ({"threads": 0}, "threads is 0"),
    ({"threads": 1.5}, "whole number"),
    ({"threads": True}, "threads is True"),
    ({"method": "rk4"}, "'rk4' does not exist.*DOP853"),
    ({"tols": 1}, "'tols' is not a keyword.*did you mean 'tol'"),
    ({"colour": 1}, "all runs take tol, method"),
    ({"params": [1]}, "expected a dict"),
    ({"params": {"aa": 1}}, "aa"),
    ({"params": {"a": np.nan}}, "the parameter a is nan"),
    ({"params": {"a": 1, sp.Symbol("a"): 2}}, "a is given twice"),
    ({"params": {"a": [1, 2]}}, r"a has the shape \(2,\).*\(3,\)"),
    ({"escape": True}, "must be an inequality"),
    ({"escape": "q^2"}, "escape"),
    ({"escape": "z > 1"}, "z"),
    ({"vectors": [[1, 0]]}, r"shape \(1, 2\), but must be 2 rows of 2"),
    ({"vectors": [[1, 0], [0, 0]]}, "zero or not finite"),
    ({"vectors": [[1, 2], [-2, -4]]}, "linearly dependent"),
    ({"vectors": [np.eye(2)] * 2}, r"leading shape \(2,\)"),
    ({"stop": -12}, "stop is -12.*stop=1e-12"),
    ({"system": LOGISTIC, "x0": 0.3}, "SALI needs two dimensions"),
    ({"system": LOGISTIC, "x0": 0.3, "t": 1.5}, "counts iterations"),
    ({"system": LOGISTIC, "x0": 0.3, "t": -1}, "counts iterations"),
    ({"system": LOGISTIC, "x0": 0.3, "dt": 1}, "leave dt out"),
    ({"system": LOGISTIC, "x0": 0.3, "method": "DOP853"}, "leave method out"),
    ({"system": hamgen.models.lorenz(), "x0": [1, 1, 1], "method": "S6"}, "needs a Hamiltonian"),
]


@pytest.fixture
def no_compiler(monkeypatch):
    monkeypatch.setenv("CC", sys.executable)


@pytest.mark.parametrize(("changes", "words"), REFUSALS, ids=[words for _, words in REFUSALS])
def test_bad_arguments_are_named_before_any_compiling(changes, words, no_compiler):
    with pytest.raises((hamgen.InputError, hamgen.ModelError), match=words):
        hamgen.sali(**{"system": OSCILLATOR, "x0": STARTS, "t": 1} | changes)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"k": 5}, "k is 5.*from 1 to 4"),
        ({"k": 3, "vectors": np.eye(4)[:2]}, "3 rows"),
        ({"transient": 10}, "transient is 10"),
        ({"transient": -1}, "transient is -1"),
    ],
)
def test_bad_arguments_of_lyapunov(keywords, words, no_compiler):
    with pytest.raises(hamgen.InputError, match=words):
        hamgen.lyapunov(HENON_HEILES, [0, 0, 0, 0], 10, **keywords)


def test_the_engine_refuses_to_outgrow_memory(monkeypatch):
    monkeypatch.setattr("hamgen.native.ensemble.memory_limit", lambda: 10_000)
    with pytest.raises(hamgen.InputError, match=r"more than the limit of .* GB"):
        hamgen.section(HENON_HEILES, [0, 0.1, 0.4, 0], 1e4, surface="x")
