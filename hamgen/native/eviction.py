"""Keep a cache folder under its size limit, dropping what was used least recently.

A file's date of modification is that of its last use, since many disks record no reads. A process
keeps a library that it has loaded even if the file is deleted, so no locks are needed.
"""

import contextlib
import os
import re
import time
from collections.abc import Collection, Mapping
from itertools import groupby
from pathlib import Path

from hamgen.errors import InputError

_DEFAULT_LIMIT = "250 MB"
_SIZE = re.compile(r"([0-9]{1,15}(?:\.[0-9]*)?) *([kmgt]?)(i?)(b?)")
_ABANDONED_SECONDS = 3600  # a younger draft may be one that another process is still writing


def size_limit() -> int | None:
    """The most bytes that a cache folder may hold, from HAMGEN_CACHE_SIZE."""
    setting = os.environ.get("HAMGEN_CACHE_SIZE", "").strip() or _DEFAULT_LIMIT
    if setting.lower() == "none":
        return None
    size = _SIZE.fullmatch(setting.lower())
    if size is None or not (size[2] or size[4]):
        raise InputError(
            f"HAMGEN_CACHE_SIZE is {setting!r:.40}; expected a size with its unit, such as 500MB "
            "or 2GB, or none for no limit"
        )
    return int(float(size[1]) * (1024 if size[3] else 1000) ** " kmgt".index(size[2] or " "))


def mark_used(*paths: Path) -> None:
    """Give the files one date, so that they are also dropped together."""
    now = time.time_ns()
    for path in paths:
        with contextlib.suppress(OSError):  # Read-only, or just deleted.
            os.utime(path, ns=(now, now))


def evict(files: Mapping[Path, os.stat_result], keep: Collection[Path]) -> None:
    """Delete the oldest of these files until the rest are within the limit."""
    limit = size_limit()
    if limit is None:
        return
    excess = sum(found.st_size for found in files.values()) - limit
    by_age = sorted((found.st_mtime_ns, path) for path, found in files.items() if path not in keep)
    for date, group in groupby(by_age, key=lambda entry: entry[0]):
        if excess <= 0:
            return
        is_recent = time.time() - date / 1e9 < _ABANDONED_SECONDS
        for _, path in group:
            # Another process may have used the file or deleted it, and Windows keeps a loaded one.
            with contextlib.suppress(OSError):
                if not path.exists():
                    excess -= files[path].st_size
                elif path.stat().st_mtime_ns == date and not (is_recent and path.suffix == ".part"):
                    path.unlink()
                    excess -= files[path].st_size
