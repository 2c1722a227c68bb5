import subprocess
import sys

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot
from matplotlib.figure import Figure

import hamgen
from hamgen.plotting.style import axes_for, symbol_label


@pytest.mark.parametrize(
    ("symbol", "label"),
    [
        (sp.Symbol("theta1"), r"$\theta_{1}$"),
        ("p_x", "$p_{x}$"),
        (sp.Function("phi")(sp.Symbol("t")), r"$\phi$"),
        (sp.IndexedBase("q")[3], "${q}_{3}$"),
        (sp.Symbol("x") ** 2, "$x^{2}$"),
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
