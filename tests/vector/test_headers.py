"""The headers as C: each stands alone, is free of undefined behaviour, and suits Zig too."""

import shlex
import sys

import numpy as np
import pytest

from tests.vector import harness
from tests.vector.arguments import SPECIAL, arguments
from tests.vector.coefficients import constants
from tests.vector.harness import FULL, HAS_ZIG, apply, bits, build

NAMES = ("exp", "log", "sin", "cos", "pow", "sinh", "cosh", "tanh")
WIDTHS = [1, 2, 4, 8] if FULL else [1, 8]


def results(built):
    """Return each function's values, in all the lanes that do not go to libm and some that do."""
    return [
        bits(apply(built, name, np.append(x, SPECIAL), np.append(y, SPECIAL)))
        for name in NAMES
        for x, y in [arguments(name)]
    ]


def test_headers_hold_the_derived_constants():
    for header, lists in constants().items():
        text = (harness.FOLDER / header).read_text()
        assert [v for values in lists.values() for v in values if repr(v) not in text] == []


@pytest.mark.parametrize(
    ("header", "call", "expected"),
    [
        ("trig.h", "vsin(a)", np.sin(2)),
        ("power.h", "vpow(a, a)", 4),
        ("hyperbolic.h", "vtanh(a)", np.tanh(2)),
    ],
)
def test_each_header_needs_only_exp_log(header, call, expected):
    text = harness.headers("exp_log.h", header)
    text += f"double f(double x) {{ vec a = splat(x); a = {call}; return LANE(a, 0); }}\n"
    assert harness.load(text, (), "double f(double);").lib.f(2) == pytest.approx(expected, 1e-15)


@pytest.mark.parametrize("lanes", WIDTHS if FULL else [1])
def test_no_undefined_behaviour(lanes, capfd):
    checked = build(lanes, flags=("-fsanitize=undefined,float-cast-overflow",))
    np.testing.assert_equal(results(checked), results(build(1)))
    assert "runtime error" not in capfd.readouterr().err


@pytest.mark.skipif(not HAS_ZIG, reason="needs the ziglang package")
@pytest.mark.parametrize("lanes", WIDTHS)
def test_zig_gives_the_same_bits(lanes, monkeypatch):
    expected = results(build(1))
    monkeypatch.setenv("CC", shlex.join([sys.executable, "-m", "ziglang", "cc"]))
    np.testing.assert_equal(results(build(lanes)), expected)


def test_ordinary_arguments_and_gaussian_tails_stay_away_from_libm():
    names = ("exp", "log", "sin", "cos", "sinh", "cosh", "tanh")
    poison = "static double one(double x) { (void)x; return -7; }\n"
    poison += "".join(f"#define {name} one\n" for name in names) + "#define pow(x, y) one(x + y)\n"
    lanes = harness.headers()
    built = harness.load(lanes + poison + harness.source().removeprefix(lanes), ())
    assert (apply(built, "exp", [-700, -720, -745, -800, -1e300, -np.inf]) >= 0).all()
    for name in NAMES:
        assert -7 not in apply(built, name, [1e-300, 0.3, 5, 600], 2.5)
    assert apply(built, "pow", 0.0, 2.5) == 0
    assert list(apply(built, "sin", [1e300, 0, np.inf])) == [-7, 0, -7]
