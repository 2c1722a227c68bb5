"""Read an HDF5 file once in another process, since HDF5 can loop or crash on a damaged one.

That process runs this file as a script, so it imports nothing of hamgen.
"""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

_SECONDS, _BYTES_A_SECOND = 2, 2_000_000  # of the processor; a sound file needs a fiftieth
_PATIENCE = 30  # how much longer that may take by the clock, on a busy machine or a slow disk
_BEGUN = "reading\n"


def fault_of(path: Path, key: str) -> str | None:
    """Why the file cannot be read. One that lacks the attribute `key` is only opened."""
    seconds = _SECONDS + path.stat().st_size // _BYTES_A_SECOND
    folders = os.pathsep.join(filter(None, map(str, sys.path)))
    try:
        trial = subprocess.run(
            [sys.executable, "-P", __file__, str(path), key, str(seconds)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            env=os.environ | {"PYTHONPATH": folders, "OPENBLAS_NUM_THREADS": "1"},
            timeout=_PATIENCE * seconds,
        )
    except subprocess.TimeoutExpired:
        return "HDF5 does not finish reading it"
    except OSError:
        return None  # An embedded Python may have no interpreter to start.
    if trial.returncode == 0 or not trial.stdout.startswith(_BEGUN):
        return None
    return trial.stdout.removeprefix(_BEGUN).strip() or "HDF5 hangs or crashes on it"


def _read(path: str, key: str, seconds: int) -> None:
    import h5py

    def visit(_: str, item: h5py.HLObject) -> None:
        dict(item.attrs)
        if isinstance(item, h5py.Dataset) and item.size:
            for region in item.iter_chunks() if item.chunks else [()]:
                item[region]

    with suppress(ImportError, ValueError):  # Windows has only the limit by the clock.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (round(time.process_time()) + seconds,) * 2)
    print(_BEGUN, end="", flush=True)
    try:
        with h5py.File(path, "r") as file:
            if key in dict(file.attrs):
                file.visititems(visit)
    except Exception as error:
        print(ascii(str(error))[1:-1][:200])
        sys.exit(1)


if __name__ == "__main__":
    _read(sys.argv[1], sys.argv[2], int(sys.argv[3]))
