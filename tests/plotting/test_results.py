"""Plots of made-up results, so that nothing is compiled."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import hamgen
from hamgen import plotting
from hamgen.runs.results import Result

FLOW = hamgen.Flow({"theta": "omega", "omega": "-theta", "z": "0"})
LINE = hamgen.Flow({"u": "-u"})
LOGISTIC = hamgen.Map({"u": "4*u*(1 - u)"})
TIMES = np.linspace(0, 1000, 201)


def made_up(shape, t, system=FLOW, t0=0.0, **fields):
    t = np.asarray(t, float)
    usual = {
        "x": np.random.default_rng(0).normal(size=(*shape, *t.shape, system.dim)),
        "t_end": np.full(shape, t.flat[-1]),
        "energy_error": np.zeros(shape),
        "status": np.zeros(shape, np.int32),
    }
    return Result(system=system, t0=t0, t=t[()], **usual | fields)


def new_axes():
    return Figure().add_subplot()


def drawn(ax):
    """The finite points of all lines and markers that are in data coordinates."""
    own = [line.get_xydata() for line in ax.lines if line.get_transform() == ax.transData]
    points = np.concatenate([np.empty((0, 2)), *own])
    return points[np.isfinite(points).all(axis=1)]


@pytest.mark.parametrize("shape", [(), (0,), (3,), (70,), (4, 3), (2, 0), (2, 2, 2)])
@pytest.mark.parametrize("t", [5.0, [-1.0], TIMES[::40]])
def test_every_value_is_drawn(shape, t):
    result = made_up(shape, t)
    values = result.x[..., 0]
    ax = plotting.indicator(result, values, "$v$", new_axes())
    shown = ax.images[0].get_array() if ax.images else drawn(ax)[:, 1]
    assert sorted(np.ravel(shown)) == sorted(values.ravel())
    ax = plotting.exponents(result, result.x, new_axes())
    assert sorted(drawn(ax)[:, 1]) == sorted(result.x.ravel())
    ax = plotting.orbits(result, new_axes())
    assert sorted(drawn(ax).tolist()) == sorted(result.x[..., :2].reshape(-1, 2).tolist())
    assert (ax.get_xlabel(), ax.get_ylabel()) == (r"$\theta$", r"$\omega$")


@pytest.mark.parametrize("fill", [np.nan, -np.inf, 0.0])
@pytest.mark.parametrize(("shape", "t"), [((), 1), ((3, 3), 1), ((2,), TIMES)])
def test_values_that_no_axis_can_show(fill, shape, t):
    result = made_up(shape, t)
    values = np.full(result.x.shape[:-1], fill)
    ax = plotting.indicator(result, values, "v", new_axes(), log_time=True, log_values=True)
    ax.figure.draw_without_rendering()
    assert ax.get_yscale() == "linear"


def test_an_infinity_is_marked_where_it_begins():
    values = np.where(TIMES < 500, 1.0, -np.inf)
    ax = plotting.indicator(made_up((), TIMES), values, "v", new_axes())
    assert ax.lines[-1].get_xdata().tolist() == [500]
    assert ax.get_legend().get_texts()[0].get_text() == "−∞"


def test_a_stopped_orbit_ends_where_it_stopped():
    result = made_up((2,), -TIMES, t_end=np.array([-1000, -333.0]))
    ax = plotting.indicator(result, result.x[..., 0], "v", new_axes())
    assert [line.get_xdata().min() for line in ax.lines] == [-1000, -333]


def test_logarithmic_time_counts_from_the_start():
    result = made_up((), 7 - TIMES, t0=7.0)
    ax = plotting.indicator(result, result.x[..., 0], "v", new_axes(), log_time=True)
    assert (ax.get_xscale(), ax.get_xlabel()) == ("log", "|$t$ − $t_0$|")
    assert drawn(ax)[:, 0].tolist() == TIMES[1:].tolist()


def test_an_image_has_the_first_axis_across_and_sets_escapes_apart():
    status = np.array([[0, 2, 0], [0, 0, 0]])
    values = np.array([[1, 99, -np.inf], [4, np.nan, 6]])
    ax = plotting.indicator(made_up((2, 3), 1, status=status), values, "v", new_axes())
    assert ax.images[0].get_array().tolist() == [[1, 4], [None, None], [1, 6]]
    assert ax.images[0].colorbar.ax.get_ylabel() == "v"
    assert ax.images[1].get_array().count() == 1


@pytest.mark.parametrize(("system", "xlabel"), [(LINE, "$t$"), (LOGISTIC, "iteration")])
def test_one_variable_is_drawn_against_time(system, xlabel):
    result = made_up((), TIMES, system)
    ax = plotting.orbits(result, new_axes())
    assert (ax.get_xlabel(), ax.get_ylabel()) == (xlabel, "$u$")
    assert (ax.lines[0].get_linestyle() == "None") == (system is LOGISTIC)
    np.testing.assert_array_equal(drawn(ax), np.c_[TIMES, result.x])


def test_two_results_on_one_axes_differ_in_colour():
    ax = plotting.curves([1, 2], [[1, 2], [2, 3]], "x", "y", new_axes(), labels=["a", "b"])
    plotting.curves([1, 2], [0, 1], "x", "y", ax, steps=True)
    assert len({line.get_color() for line in ax.lines}) == 3
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["a", "b"]
