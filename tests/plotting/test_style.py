import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot
from matplotlib.figure import Figure

import hamgen
from hamgen.plotting import curves
from hamgen.plotting.style import axes_for, symbol_label


@pytest.mark.parametrize(
    ("symbol", "label"),
    [
        (sp.Symbol("theta1"), r"$\theta_{1}$"),
        ("p_x", "$p_{x}$"),
        (sp.Function("phi")(sp.Symbol("t")), r"$\phi$"),
        (sp.IndexedBase("q")[3], "${q}_{3}$"),
        (sp.Symbol("x") ** 2, "$x^{2}$"),
        ("vertical", "$vertical$"),
        ("Vmag", "$Vmag$"),
        ("E_local", "$E_{local}$"),
        ("isobar", "$isobar$"),
        ("thetaddot1", r"$\ddot{\theta}_{1}$"),
        ("hbar", r"$\hbar$"),
        (sp.IndexedBase("kabs")[1] * sp.Symbol("xdot"), r"$\dot{x} {kabs}_{1}$"),
        ("cost in $", r"cost in \$"),
        ("50%", "50%"),
        (r"\nonsense{", r"\nonsense{"),
        ("x_", "x_"),
        ("two\nlines", "two lines"),
    ],
)
def test_labels(symbol, label):
    assert symbol_label(symbol) == label


@settings(max_examples=60)
@given(st.text("ax1_^{}\\$%# '\"[]()&~λ.-*/", min_size=1, max_size=6))
def test_any_name_can_be_drawn(name):
    text = Figure().text(0, 0, symbol_label(name) + " end")
    assert text.get_window_extent().width > 0


def test_axes_are_the_users_or_new():
    ax = Figure().add_subplot()
    assert axes_for(ax) is ax
    assert not pyplot.get_fignums()
    assert axes_for(None).figure is not axes_for(None).figure
    with pytest.raises(hamgen.InputError, match="one Matplotlib Axes"):
        axes_for(pyplot.subplots(2)[1])


def test_matplotlib_is_imported_late_and_left_as_it_was():
    script = """
import os, sys
for name in ("MPLBACKEND", "DISPLAY", "WAYLAND_DISPLAY"):
    os.environ.pop(name, None)
from hamgen import plotting
assert "matplotlib" not in sys.modules
import matplotlib
settings = lambda: {k: matplotlib.rcParams[k] for k in matplotlib.rcParams if k != "backend"}
before = settings()
plotting.curves([1, 2], [3, 4], "x", "y", None).figure.canvas.draw()
assert settings() == before
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_backend_that_cannot_be_imported_is_named(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "module://missing")
    script = "from hamgen import plotting; plotting.curves([1, 2], [3, 4], 'x', 'y', None)"
    process = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "HamgenError: Matplotlib cannot start with MPLBACKEND" in process.stderr


def test_a_long_curve_is_one_line_that_reaches_agg_in_pieces():
    x, y = np.random.default_rng(0).normal(size=(2, 120_000)).cumsum(axis=1)
    ax = curves(x, y, "x", "y", None)
    (line,) = ax.lines
    assert np.array_equal(line.get_xydata(), np.c_[x, y])
    assert ax.get_xlim()[0] < x.min() < x.max() < ax.get_xlim()[1]

    class Agg:
        def draw_path(self, gc, path, *_):
            lengths.append(len(path.vertices))

    lengths, renderer = [], ax.figure.canvas.get_renderer()
    renderer._renderer = Agg()
    line.draw(renderer)
    assert sum(lengths) - len(lengths) == len(x) - 1 and max(lengths) < 2000
