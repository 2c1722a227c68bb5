"""The cores and the memory that this process may use."""

import contextlib
import functools
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path

if sys.platform != "win32":
    import resource

_CGROUP = Path("/sys/fs/cgroup")
_ASSUMED_MEMORY = 16 << 30


def usable_cores() -> int:
    """The cores that affinity and any container's quota leave to this process."""
    has_affinity = hasattr(os, "sched_getaffinity")
    return min(len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1, _quota())


@functools.cache
def _quota() -> int:
    with contextlib.suppress(OSError, ValueError):
        allowed, period = map(int, (_CGROUP / "cpu.max").read_text().split())
        return max(1, math.ceil(allowed / period))
    return 1 << 30


def memory_limit() -> int:
    """The most bytes that one call may ask for: three quarters of what there is."""
    return min([_installed_memory(), *_left_under_ulimits()]) * 3 // 4


def _left_under_ulimits() -> Iterator[int]:
    """What `ulimit -v` and `ulimit -d` allow beyond what the process has already mapped."""
    if sys.platform == "win32":
        return
    for kind, field in ((resource.RLIMIT_AS, 0), (resource.RLIMIT_DATA, 5)):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            pages = 0
            with contextlib.suppress(OSError):
                pages = int(Path("/proc/self/statm").read_text().split()[field])
            yield max(0, limit - pages * resource.getpagesize())


@functools.cache
def _installed_memory() -> int:
    sizes = []
    with contextlib.suppress(AttributeError, OSError, ValueError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            sizes.append(int((_CGROUP / name).read_text()))
    return min(sizes, default=_ASSUMED_MEMORY)
