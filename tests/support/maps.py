"""Small chaos maps, and ways to compare them and their stores."""

import time

import numpy as np

import hamgen

HENON_HEILES = hamgen.models.henon_heiles()
SHELL = {"energy": 0.125, "solve_for": "px"}
ARRAYS = ("values", "status", "t_end", "energy_error", "inherited")


def centres(low, high, count):
    """The centres of equal cells."""
    return low + (np.arange(count) + 0.5) * (high - low) / count


def plane(rows=13, columns=7):
    """Axes over the upper half of the Hénon–Heiles section, with forbidden corners."""
    return {"y": centres(-0.43969, 0.67365, rows), "py": centres(0, 0.5, columns)}


def small_map(**changes):
    """91 cells, in seven tiles of which the last is cut short."""
    call = {"system": HENON_HEILES, "axes": plane(), "t": 50, "tile": 14} | SHELL
    return hamgen.chaos_map(**call | changes)


def assert_same_bits(one, other, where=...):
    for name in ARRAYS:
        first, second = getattr(one, name)[where], getattr(other, name)[where]
        assert (first.dtype, first.shape) == (second.dtype, second.shape), name
        assert first.tobytes() == second.tobytes(), name


def snapshot(folder):
    """Every file below a folder: its contents, and when it was written."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {
        path.relative_to(folder).as_posix(): (path.read_bytes(), path.stat().st_mtime_ns)
        for path in files
    }


def long_map(**changes):
    """60 tiles, which take long enough to be interrupted."""
    return small_map(axes=plane(60, 40), t=15_000, tile=40, **changes)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)
