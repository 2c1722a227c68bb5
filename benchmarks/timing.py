"""Timing on a noisy machine: jobs take turns, and each keeps its best time."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from benchmarks import OUTPUT


@dataclass
class Timing:
    """The least wall and CPU seconds that a job took, and what it returned."""

    wall: float = float("inf")
    cpu: float = float("inf")
    result: Any = None


def interleave(jobs: Mapping[Any, Callable[[], Any]], repeats: int) -> dict[Any, Timing]:
    """Run the jobs in turn, `repeats` times over, so that all meet the same disturbances."""
    timings: dict[Hashable, Timing] = {key: Timing() for key in jobs}
    for _ in range(repeats):
        for key, job in jobs.items():
            best = timings[key]
            cpu, wall = time.process_time(), time.perf_counter()
            best.result = job()
            best.wall = min(best.wall, time.perf_counter() - wall)
            best.cpu = min(best.cpu, time.process_time() - cpu)
    return timings


def python(*arguments: str, **environment: str) -> str:
    """Run a new interpreter in the root of the checkout, and return what it prints."""
    return subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | environment,
        cwd=OUTPUT.parents[1],
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout


def table(header: list[str], rows: Iterable[Iterable[object]]) -> str:
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"
