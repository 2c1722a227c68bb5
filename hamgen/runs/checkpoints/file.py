"""A checkpoint on disk: a NumPy archive of named arrays, one of which is a header in JSON."""

import glob
import json
import os
import shutil
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from hamgen.checks import FilePath, as_path
from hamgen.errors import InputError

FORMAT = 1
_KIND = "hamgen checkpoint"


def checked_path(given: FilePath) -> Path:
    """One that holds a plain file, or nothing. It is absolute, in case the folder changes."""
    path = as_path(given)
    if "\0" in str(path) or (os.path.exists(path) and not os.path.isfile(path)):
        raise InputError(f"checkpoint is {os.fspath(given)!r}, but must be the path of a file")
    return path.absolute()


def write(path: Path, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
    """Replace the file at one stroke, so that a kill or a power cut leaves the old or the new."""
    real = Path(os.path.realpath(path))
    draft = real.with_name(f".{real.name}.{os.urandom(4).hex()}.part")
    header = {"kind": _KIND, "format": FORMAT, "arrays": sorted(arrays), **header}
    members: Any = {"header": np.array(json.dumps(header)), **arrays}
    try:
        with suppress(FileExistsError):
            real.parent.mkdir(parents=True)
        with draft.open("xb") as file:
            np.savez(file, **members)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(real, draft)
        os.replace(draft, real)
    finally:
        with suppress(OSError):
            draft.unlink()


def remove_drafts(path: Path) -> None:
    """Those of runs that were killed as they wrote."""
    real = Path(os.path.realpath(path))
    for draft in real.parent.glob(f".{glob.escape(real.name)}.{'[0-9a-f]' * 8}.part"):
        with suppress(OSError):
            draft.unlink()


def read(path: Path) -> tuple[dict[str, Any], dict[str, np.ndarray]] | None:
    """The header and the arrays, or None if there is no file, or an empty one."""
    if not (os.path.exists(path) and os.path.getsize(path)):
        return None
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read the checkpoint {path}: {error.strerror}") from None
    try:
        with file, zipfile.ZipFile(file) as archive:
            if archive.testzip():
                raise ValueError("a checksum is wrong")
            header = json.loads(_array(archive, "header").item())
            if header["kind"] != _KIND:
                raise ValueError("it is of another kind")
            if header["format"] <= FORMAT:
                return header, {name: _array(archive, name) for name in header["arrays"]}
    except MemoryError:
        raise
    except Exception as error:  # Damage can raise nearly anything, from zipfile, zlib or NumPy.
        raise damaged(path) from error
    raise InputError(
        f"the checkpoint {path} has format {header['format']}, and this hamgen reads {FORMAT}; "
        "upgrade hamgen"
    )


def damaged(path: Path) -> InputError:
    """The error for a file that makes no sense."""
    return InputError(
        f"{path} is damaged, or is not a checkpoint, and was left as it is; restore a copy, or "
        "delete it or choose another path to start again"
    )


def _array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    with archive.open(f"{name}.npy") as member:
        return np.lib.format.read_array(member, allow_pickle=False)
