"""Every result says which method ran, in how many steps, and what went wrong."""

import json
import pickle
import shutil

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import hamgen
from hamgen.cli import main
from tests.support.indicators import HENON_HEILES, PAIR
from tests.support.maps import SHELL, small_map

FIXED = {"method": "A19", "dt": 0.25}
CALLS = {
    "rli": {},
    "zero_one": {"observable": "y", "interval": 2},
    "section": {"surface": "x"},
    "analyze": {},
}


@pytest.mark.filterwarnings("ignore::hamgen.AccuracyWarning")  # of the 0-1 test's short series
@pytest.mark.parametrize("name", CALLS)
def test_orbits(name):
    starts = [*PAIR, [np.nan] * 4, [0, 2, 0, 1]]
    result = getattr(hamgen, name)(HENON_HEILES, starts, 4096, **CALLS[name], **FIXED)
    assert result.method.tolist() == ["A19", "A19", "", "A19"]
    # RLI shortens steps to land on its samples.
    assert_array_equal(result.steps[:2] - 4 * 4096 < (400 if name == "rli" else 1), True)
    assert_array_equal(result.steps[:3] >= 4 * 4096, [True, True, False])
    assert (result.cause[0], result.cause[2]) == ("", "")
    assert "FAILED" in result.cause[3]


def test_the_0_1_test_gives_its_own_causes():
    with pytest.warns(hamgen.AccuracyWarning, match="constant"):
        result = hamgen.zero_one(HENON_HEILES, [PAIR[0], [0] * 4], 1e4, observable="y")
    assert result.cause[0] == ""
    assert "constant" in result.cause[1]


def test_a_periodic_orbit():
    orbit = hamgen.periodic_orbit(HENON_HEILES, [0, 0.3, 0.42, 0], 6, method="DOP853")
    assert (orbit.method, orbit.cause) == ("DOP853", "")
    assert orbit.steps > 10


def test_a_map_has_those_of_its_orbits():
    axes = {"y": [0.1, -0.25, 0.9, 1.6]}
    with pytest.warns(hamgen.AccuracyWarning, match="FAILED"):
        line = hamgen.chaos_map(HENON_HEILES, axes, 50, stop=None, **SHELL)
        orbits = hamgen.sali(HENON_HEILES, HENON_HEILES.state(axes, **SHELL), 50)
    for name in ("method", "steps", "cause"):
        assert_array_equal(getattr(pickle.loads(pickle.dumps(line)), name), getattr(orbits, name))
    assert line.cause[3]


def test_files_do_not_keep_them(tmp_path):
    pytest.importorskip("zarr")
    fresh = small_map(store=tmp_path / "map.zarr")
    assert_array_equal(fresh.steps, small_map().steps)
    fresh.save(tmp_path / "map.nc")
    shutil.rmtree(tmp_path / "map.zarr" / "values" / "c" / "0")
    resumed = small_map(store=tmp_path / "map.zarr")
    for each in (resumed, hamgen.load(tmp_path / "map.zarr"), hamgen.load(tmp_path / "map.nc")):
        assert (each.method, each.steps, each.cause) == (None, None, None)


@pytest.mark.parametrize("words", ["sali --at y=0,0.1", "map --axis y=0,0.1"])
def test_the_command_prints_them(words, capsys):
    command, *start = words.split()
    settings = "--energy 1/8 --solve-for px -t 10 --method A19 --dt 0.25 --json"
    assert main([command, "henon_heiles", *start, *settings.split()]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [found[key] for key in ("method", "steps", "cause")] == [["A19"] * 2, [40] * 2, [""] * 2]
