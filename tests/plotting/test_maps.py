"""A map's picture shows each cell in its place and colour."""

import numpy as np
import pytest
from matplotlib.colors import to_rgb

import hamgen
from hamgen import Status
from tests.support.maps import centres, plane, small_map

STANDARD_MAP = hamgen.models.standard_map()


def colours_at(ax, points):
    ax.figure.canvas.draw()
    image = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, :3] / 255
    columns, rows = ax.transData.transform(points).astype(int).T
    return image[rows, columns]


def test_each_cell_has_its_colour_whatever_the_order_of_the_axes():
    axes = {"y": plane()["y"][::-1], "py": plane()["py"][[3, 0, 1, 6, 2, 5, 4]]}
    found = small_map(axes=axes, t=300, escape="x^2 + y^2 > 0.4")
    ax = found.plot()
    points = np.stack(np.meshgrid(*axes.values(), indexing="ij"), axis=-1).reshape(-1, 2)
    drawn, mesh = colours_at(ax, points), ax.images[0]
    expected = mesh.cmap(mesh.norm(np.nan_to_num(found.values.ravel())))[:, :3]
    legend = ax.get_legend()
    assert [text.get_text() for text in legend.texts] == ["forbidden", "escaped"]
    for status, patch in zip((Status.FORBIDDEN, Status.ESCAPED), legend.get_patches(), strict=True):
        expected[found.status.ravel() == status] = to_rgb(patch.get_facecolor())
    np.testing.assert_allclose(drawn, expected, atol=0.01)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$y$", "$py$")
    assert "SALI" in mesh.colorbar.ax.get_ylabel()


def test_a_large_map_is_thinned_in_place(monkeypatch):
    monkeypatch.setattr("hamgen.chaos_maps.slices._MOST_SHOWN", 100)
    axes = {"x": np.arange(40) / 8, "p": np.arange(10) / 8}
    found = hamgen.chaos_map(STANDARD_MAP, axes, 3, tile=7)
    (image,) = found.plot().images
    np.testing.assert_array_equal(image.get_array().T, found.values[::4])
    assert image.get_extent() == pytest.approx(np.array([-2, 38, -0.5, 9.5]) / 8)


def test_a_line_and_slices():
    axes = {"x": centres(0, 6, 5), "p": centres(0, 6, 4), "K": np.geomspace(0.1, 10, 3)}
    found = hamgen.chaos_map(STANDARD_MAP, axes, 5, tile=7)
    ax = found.plot()
    np.testing.assert_array_equal(ax.images[0].get_array().T, found.values[..., 1])
    assert ax.get_title(loc="left") == "$K$ = 1"
    ax = found.plot(at={"x": 4})
    np.testing.assert_array_equal(ax.collections[0].get_array().T, found.values[3])
    assert (ax.get_ylabel(), ax.get_yscale(), ax.get_xscale()) == ("$K$", "log", "linear")
    (line,) = found.plot(at={"x": 0, "K": 8}).lines
    np.testing.assert_array_equal(line.get_xydata().T, [axes["p"], found.values[0, :, 2]])
    for at, words in (({"q": 0}, "axes are x, p, K"), (dict.fromkeys(axes, 0), "nothing is left")):
        with pytest.raises(hamgen.InputError, match=words):
            found.plot(at=at)


@pytest.mark.parametrize(
    "axes",
    [{"y": [0.1]}, {"y": [0.1], "py": [0, 0.1]}, {"y": [2, 3], "py": [2, 3]}, {"py": [2, 2]}],
)
def test_single_cells_and_maps_with_no_values_can_be_drawn(axes):
    ax = small_map(axes=axes).plot()
    ax.figure.canvas.draw()
    assert ax.get_xlim()[0] < ax.get_xlim()[1]
