"""The vector functions against mpmath, and against themselves in other lanes and widths."""

import functools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.vector.arguments import SPECIAL, arguments, exact, ulps
from tests.vector.harness import X86, apply, bits, build

MAX_ULPS = {
    "exp": 1.2,
    "log": 1.0,
    "log1p": 1.6,
    "sin": 1.6,
    "cos": 1.6,
    "pow": 1.5,
    "sinh": 2.5,
    "cosh": 2.0,
    "tanh": 2.6,
}
each_function = pytest.mark.parametrize("name", MAX_ULPS)
each_rounding = pytest.mark.parametrize("fused", [True, False], ids=["fma", "no-fma"])


@functools.cache
def reference(name):
    return exact(name, *arguments(name))


def everything(name):
    """All the arguments, with special values and values outside the domain among them."""
    odd = [*SPECIAL, -1.0, 1.0, -2.5, 3.0, -3.0, 0.5, 1e300, -1e300]
    extra = (grid.ravel() for grid in np.meshgrid(odd, odd))
    return [np.concatenate(pair) for pair in zip(arguments(name), extra, strict=True)]


@each_function
@each_rounding
@pytest.mark.parametrize("lanes", [1, 2, 4, 8])
def test_error_in_ulps(name, lanes, fused):
    x, y = arguments(name)
    built = build(lanes, fused)
    got = apply(built, name, x, y)
    errors = ulps(got, *reference(name))
    if name in ("sin", "cos"):
        # Far arguments go to libm. Where the result all but vanishes, its accuracy is libm's
        # own: glibc 2.36 is 7 ulps (2e-32) off at cos(563416747700.2246).
        far = np.abs(x) > (2.0**36 if built.lib.has_fma() else 2.0**23)
        libm_only = far & (np.abs(reference(name)[0]) < 1e-15)
        assert list(got[libm_only]) == [getattr(math, name)(a) for a in x[libm_only]]
        errors[libm_only] = 0
    worst = np.argmax(errors)
    assert errors[worst] <= MAX_ULPS[name], (x[worst], y[worst])


@each_function
@each_rounding
def test_special_values_follow_c99(name, fused):
    x, y = SPECIAL, 0.0
    if name == "log":
        x = np.array([*SPECIAL, 1.0, -1.0, -5e-324])
    if name == "pow":
        x, y = (grid.ravel() for grid in np.meshgrid([*SPECIAL, 1, -1], [*SPECIAL, 3, -3, 2, 0.3]))
        x, y = np.append(x, [-2, -2, 7, 7, 0.5]), np.append(y, [3, 0.5, 0, np.inf, np.inf])
    with np.errstate(all="ignore"):
        expected = np.power(x, y) if name == "pow" else getattr(np, name)(x)
    np.testing.assert_array_equal(bits(apply(build(8, fused), name, x, y)), bits(expected))


@each_function
@each_rounding
@pytest.mark.parametrize("lanes", [2, 4, 8])
def test_bits_depend_on_neither_neighbours_nor_width(name, lanes, fused):
    x, y = everything(name)
    order = np.random.default_rng(lanes).permutation(len(x))
    alone = apply(build(1, fused), name, x, y)
    mixed = apply(build(lanes, fused), name, x[order], y[order])
    np.testing.assert_array_equal(bits(mixed), bits(alone[order]))


@pytest.mark.parametrize("name", ["sin", "cos"])
@pytest.mark.parametrize("lanes", [1, 8])
def test_sincos_is_sin_and_cos(name, lanes):
    x, _ = everything(name)
    together, apart = (apply(build(lanes), which, x) for which in (f"sincos_{name}", name))
    np.testing.assert_array_equal(bits(together), bits(apart))


@each_function
@given(x=st.floats(0, exclude_min=True, allow_infinity=False), y=st.floats(-40, 40))
def test_any_argument(name, x, y):
    error = ulps(apply(build(8), name, x, y), *exact(name, [x], [y]))
    assert error[0] <= MAX_ULPS[name]


@pytest.mark.skipif(not X86, reason="needs x86 flags")
def test_oldest_x86_gives_the_bits_of_the_unfused_build():
    old = build(2, flags=("-march=x86-64",))
    assert not old.lib.has_fma()
    assert not build(1, fused=False).lib.has_fma()
    for name in MAX_ULPS:
        x, y = everything(name)
        expected = apply(build(1, fused=False), name, x, y)
        np.testing.assert_array_equal(bits(apply(old, name, x, y)), bits(expected))
