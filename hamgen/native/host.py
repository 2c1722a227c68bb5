"""What kind of machine this is, as far as compiled code can tell."""

import functools
import platform
import sys

_CPUINFO = "/proc/cpuinfo"

# The lines of cpuinfo that decide what -march=native means: x86, Arm, POWER, RISC-V, s390.
_FIELDS = {
    *("vendor_id", "cpu family", "model", "flags"),
    *("CPU implementer", "CPU part", "Features"),
    *("cpu", "isa", "features"),
}


@functools.cache
def identity() -> tuple[str, ...]:
    """Tell apart machines that cannot share a kernel, such as unlike nodes with one home."""
    return (sys.platform, platform.machine(), _c_library(), *(_listed_cpu() or _detected_cpu()))


def _c_library() -> str:
    return " ".join(platform.libc_ver()) if sys.platform == "linux" else ""


def _listed_cpu() -> list[str]:
    found = []
    try:
        with open(_CPUINFO, encoding="utf-8", errors="replace") as lines:
            for line in lines:
                name, _, value = (part.strip() for part in line.partition(":"))
                if name in _FIELDS:
                    found.append(f"{name}: {value}")
                elif found and not name:
                    break  # Reading on through hundreds of cores is slow.
    except OSError:
        return []
    return found


def _detected_cpu() -> list[str]:
    try:
        from numpy._core._multiarray_umath import __cpu_features__ as features
    except ImportError:
        return [platform.node()]  # Knowing nothing, share with no other machine.
    return sorted(name for name, present in features.items() if present)
