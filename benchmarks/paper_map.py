"""The paper's Hénon–Heiles map, for the benchmarks of maps and of stores."""

from pathlib import Path
from typing import Any

import numpy as np

import hamgen
from benchmarks.timing import python

SYSTEM = hamgen.models.henon_heiles()
SHELL = {"energy": 0.125, "solve_for": "px"}

# getrusage would report the parent's peak if that were higher.
_PEAK_MEMORY = """
from benchmarks.paper_map import paper_map
{}
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def axes(rows: int, columns: int = 375) -> dict[str, np.ndarray]:
    """The paper has 750 rows."""
    return {"y": np.linspace(-0.5, 0.7, rows), "py": np.linspace(0, 0.5, columns)}


def paper_map(rows: int, t: float, columns: int = 375, **keywords: Any) -> Any:
    """SALI over the upper half of the section x = 0, without painting."""
    return hamgen.chaos_map(SYSTEM, axes(rows, columns), t, progress=False, **SHELL, **keywords)


def peak_memory(statements: str) -> str:
    """The peak resident size of a new process that runs them."""
    if not Path("/proc/self/status").exists():
        return "SKIPPED: it is read from Linux's /proc"
    kibibytes = int(python("-c", _PEAK_MEMORY.format(statements), MPLBACKEND="Agg"))
    return f"{kibibytes * 1024 / 1e6:.0f} MB"
