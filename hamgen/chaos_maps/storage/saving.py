"""Write a map to a path, as it is computed or afterwards."""

import math
import os
import re
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from hamgen.chaos_maps.cells import Cells, HeldCells
from hamgen.chaos_maps.spec import MapSpec
from hamgen.chaos_maps.storage import description, store
from hamgen.chaos_maps.storage.datasets import NETCDF_SUFFIXES, write_netcdf
from hamgen.chaos_maps.tiles import Arrays, Tiling
from hamgen.checks import FilePath, as_path
from hamgen.errors import InputError
from hamgen.runs.diagnostics import Diagnostics
from hamgen.status import Status

MOST_HELD_CELLS = 2_000_000  # a larger stored map is not kept in memory as well
_MOST_WAITING_TILES = 16


def local_path(path: FilePath) -> Path:
    """The absolute path, which a later change of the working folder does not move."""
    if isinstance(path, str) and (not path or "\0" in path or re.match(r"\w{2,}://", path)):
        raise InputError(f"{path!r:.200} is not the path of a local file or folder; give one")
    return as_path(path).absolute()


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Word a failure to write, such as a full disk."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot write to {path}: {error.strerror or error}. Free some space or mend the path, "
            "and repeat the call: a store keeps its finished tiles"
        ) from error


class Recorder:
    """Opens or makes the store of a spec, and writes tiles on a thread of its own.

    Leaving its `with` block, even by Ctrl-C, waits for the tiles that it was given.
    """

    def __init__(self, spec: MapSpec, tiling: Tiling, given: FilePath) -> None:
        self._path = local_path(given)
        if self._path.suffix.lower() in NETCDF_SUFFIXES:
            raise InputError(
                f"store is {self._path}, but a store is a Zarr folder, such as 'map.zarr'; export "
                "netCDF afterwards, with .save"
            )
        with writing_to(self._path):
            self._store = _opened(self._path, spec, tiling)
        self.tiling = self._store.tiling
        is_small = math.prod(tiling.shape) <= MOST_HELD_CELLS
        self._held = HeldCells(self.tiling, spec.blank(tiling.shape)) if is_small else None
        self._writer = ThreadPoolExecutor(1, "hamgen-store")
        self._writes: list[Future[None]] = []

    def __enter__(self) -> "Recorder":
        return self

    def __exit__(self, error: object, *_: object) -> None:
        self._writer.shutdown()
        if error is None:
            self._settle(0)

    @property
    def cells(self) -> Cells:
        """The map, once the `with` block is left."""
        return self._held or self._store

    def unfinished(self, diagnostics: Diagnostics) -> list[int]:
        """The tiles that are missing or damaged."""
        numbers = []
        for number in range(len(self.tiling)):
            if arrays := self._store.read(number, Diagnostics()):
                failed = int(np.count_nonzero(arrays["status"] == Status.FAILED))
                diagnostics.count("FAILED in an earlier run on this store", failed)
                if self._held:
                    self._held.put(number, arrays)
            else:
                numbers.append(number)
        return numbers

    def put(self, number: int, arrays: Arrays) -> None:
        """Take a finished tile, and raise if an earlier one could not be written."""
        self._writes.append(self._writer.submit(self._store.write, number, arrays))
        if self._held:
            self._held.put(number, arrays)
        self._settle(_MOST_WAITING_TILES)

    def _settle(self, most_waiting: int) -> None:
        with writing_to(self._path):
            while self._writes and (self._writes[0].done() or len(self._writes) > most_waiting):
                self._writes.pop(0).result()


def save(spec: MapSpec, cells: Cells, given: FilePath, diagnostics: Diagnostics) -> None:
    """What `ChaosMap.save` does."""
    path = local_path(given)
    if path.suffix.lower() in NETCDF_SUFFIXES:
        with writing_to(path):
            write_netcdf(spec, cells, path, diagnostics)
        return
    with Recorder(spec, cells.tiling, path) as recorder:
        numbers = recorder.unfinished(Diagnostics())
        if numbers and recorder.tiling != cells.tiling:
            raise InputError(f"{path} holds a part of this map in other tiles; give another path")
        for number in numbers:
            arrays = cells.tile(number, diagnostics)
            if not (arrays["status"] == Status.PENDING).any():
                recorder.put(number, arrays)


def _opened(path: Path, spec: MapSpec, tiling: Tiling) -> store.Store:
    wanted = description.attributes_of(spec)
    # A link that leads nowhere yet names the place for the store.
    path = Path(os.path.realpath(path))
    store.create(path, spec, wanted, tiling)
    stored = store.read_attributes(path)
    if found := list(description.differences(stored, wanted)):
        raise InputError(
            f"{path} holds another map: {'; '.join(found)}. It is untouched; repeat the call that "
            "made it, or give another path"
        )
    try:
        description.read_inputs(stored, lambda name: store.read_input(path, name))
        return store.Store(path, spec, stored)
    except description.Damaged:
        store.mend(path, spec, stored)
        return store.Store(path, spec, stored)
