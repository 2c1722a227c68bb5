"""A map in a Zarr store. docs/cluster.md specifies the format, which must never change.

There are no locks. Each file is replaced whole, and a tile counts only if its flag, which is
written last, is the checksum of what is then read. So no kill, damage or second writer can give a
wrong number.
"""

import hashlib
import json
import os
import shutil
import uuid
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from hamgen.chaos_maps.extra import require
from hamgen.chaos_maps.spec import FIELDS, MapSpec
from hamgen.chaos_maps.storage import description
from hamgen.chaos_maps.storage.datasets import labels_of
from hamgen.chaos_maps.storage.description import Attributes, Damaged
from hamgen.chaos_maps.tiles import Arrays, Tiling, tiling_of
from hamgen.errors import InputError
from hamgen.files.text import decode, read_bytes
from hamgen.runs.diagnostics import Diagnostics

_ROOT = "zarr.json"
_FLAGS = "tiles/done"
_UNREADABLE = 2  # a flag that matches no tile, since checksums are odd
_MOST_ROOT_BYTES = 50_000_000
_INPUT_CHUNK = 1 << 20


class Store:
    """The tiles that a store had when it was opened, and those written through this object."""

    def __init__(self, path: Path, spec: MapSpec, attributes: Attributes) -> None:
        self._path, self._spec, self._seal = path, spec, attributes["sha256"]
        self.tiling = stored_tiling(spec, attributes, path)
        self._arrays = {name: open_array(path, name) for name in (*spec.fields, _FLAGS)}
        for name, array in self._arrays.items():
            layout = (self.tiling.shape, self.tiling.tile, FIELDS.get(name, [None])[0])
            layout = ((len(self.tiling),), (1,), np.uint64) if name == _FLAGS else layout
            if (array.shape, array.chunks, array.dtype) != layout:
                raise Damaged(f"the layout of {name} has changed")
        try:
            self._flags = self._arrays[_FLAGS][:].tolist()
        except Exception:
            self._flags = [self._flag(number) for number in range(len(self.tiling))]

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_spec": state.get("_plan")} | state)  # as the first release named it

    def __str__(self) -> str:
        done = sum(flag % 2 for flag in self._flags)
        return f"{done} of {len(self.tiling)} tiles done in {self._path}"

    def read(self, number: int, diagnostics: Diagnostics) -> Arrays | None:
        """A tile, if it is finished and sound."""
        if not self._flags[number]:
            return None
        region = self.tiling.region(number)
        try:
            arrays = {name: self._arrays[name][region] for name in self._spec.fields}
            if self._checksum(number, arrays) == self._flags[number]:
                return arrays
        except MemoryError:
            raise
        except Exception:  # Each codec has its own way to say that a chunk is bad.
            pass
        self._flags[number] = _UNREADABLE
        diagnostics.remark(
            f"Tiles of {self._path} are damaged or missing, so their cells are PENDING; repeat the "
            "chaos_map call with this store to compute them again"
        )
        return None

    def tile(self, number: int, diagnostics: Diagnostics) -> Arrays:
        """A tile, or pending cells in its place."""
        return self.read(number, diagnostics) or self._spec.blank(self.tiling.cells(number).shape)

    def write(self, number: int, arrays: Arrays) -> None:
        """Write a finished tile, and then its flag."""
        region, flag = self.tiling.region(number), self._checksum(number, arrays)
        for name in self._spec.fields:
            self._arrays[name][region] = arrays[name]
        self._arrays[_FLAGS][number : number + 1] = np.array([flag], np.uint64)
        self._flags[number] = flag

    def _flag(self, number: int) -> int:
        try:
            return int(self._arrays[_FLAGS][number])
        except Exception:
            return _UNREADABLE

    def _checksum(self, number: int, arrays: Arrays) -> int:
        digest = hashlib.sha256(f"{self._seal} {number} ".encode())
        for name in self._spec.fields:
            digest.update(description.portable_bytes(arrays[name]))
        return int.from_bytes(digest.digest()[:8], "little") | 1


def read_attributes(path: Path) -> Attributes:
    """The checked attributes of a store. Nothing else is opened until they show that it is ours."""
    root = path / _ROOT
    try:
        found = (
            json.loads(decode(read_bytes(root, _MOST_ROOT_BYTES), root)) if root.is_file() else {}
        )
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not a map that hamgen wrote, or its {_ROOT} is damaged ({error}); restore "
            "it from a copy, or give another path"
        ) from None
    return description.check_attributes(isinstance(found, dict) and found.get("attributes"), path)


def stored_tiling(spec: MapSpec, attributes: Attributes, path: Path) -> Tiling:
    """The tiles that a store was made with."""
    tile, shape = attributes.get("tile_shape"), spec.grid.shape
    is_listed = isinstance(tile, list) and len(tile) == len(shape)
    if not (is_listed and all(type(side) is int and side > 0 for side in tile or ())):
        raise InputError(f"tile_shape in {path / _ROOT} is damaged; restore it from a copy")
    return Tiling(shape, tuple(tile or ()))


def open_array(path: Path, name: str) -> Any:
    """One of a store's arrays. Opening it changes nothing."""
    zarr = require("zarr", "a store")
    try:
        array = zarr.open_array(zarr.storage.LocalStore(path), path=name, mode="r+", zarr_format=3)
    except Exception as error:
        raise Damaged(f"{name} cannot be opened: {type(error).__name__}") from None
    # Zarr would drop a chunk that holds only its fill value, and NaN has many bit patterns.
    config = {"write_empty_chunks": True}
    return zarr.Array(zarr.AsyncArray(array.metadata, array.store_path, config=config))


def read_input(path: Path, name: str) -> np.ndarray:
    """An axis, or a column of the starts."""
    array = open_array(path, name)
    try:
        return array[...]
    except Exception as error:
        raise Damaged(f"{name} cannot be read: {error}") from None


def create(path: Path, spec: MapSpec, attributes: Attributes, tiling: Tiling) -> None:
    """Make a store with no tiles if the path is new or an empty folder. Else do nothing."""
    is_new = not os.path.lexists(path)
    if not (is_new or (path.is_dir() and next(path.iterdir(), None) is None)):
        return
    files = _skeleton(spec, attributes, tiling)
    if is_new:  # It appears whole, and of two runs only one can give it its name.
        draft = path.with_name(f".hamgen-{uuid.uuid4().hex}.partial")
        try:
            _write_files(draft, files)
            draft.rename(path)
        except OSError:
            if not os.path.lexists(path):
                raise
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        return
    # The user's folder stays, as it may be a mount point. `mend` adds the other files.
    try:
        with (path / _ROOT).open("xb") as root:
            root.write(files[_ROOT])
    except FileExistsError:
        pass
    except OSError:
        (path / _ROOT).unlink(missing_ok=True)
        raise


def mend(path: Path, spec: MapSpec, attributes: Attributes) -> None:
    """Write again all that follows from the spec and the root: every file but the tiles."""
    files = _skeleton(spec, attributes, stored_tiling(spec, attributes, path))
    _write_files(path, {name: data for name, data in files.items() if name != _ROOT})


def _write_files(folder: Path, files: dict[str, bytes]) -> None:
    for name, data in files.items():
        draft = (folder / name).with_name(f"{uuid.uuid4().hex}.partial")
        draft.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(data)
            if name == _ROOT:  # the one file that cannot be made again after a power cut
                file.flush()
                os.fsync(file.fileno())
        draft.replace(folder / name)


def _skeleton(spec: MapSpec, attributes: Attributes, tiling: Tiling) -> dict[str, bytes]:
    zarr, dimensions = require("zarr", "a store"), description.dimensions_of(spec)
    files: dict[str, Any] = {}
    memory = zarr.storage.MemoryStore(files)
    attributes = {**attributes, "tile_shape": list(tiling.tile)}
    group = zarr.create_group(memory, zarr_format=3, attributes=attributes)
    checked = [zarr.codecs.Crc32cCodec()]

    def add(name: str, names: list[str], dtype: type, fill: Any, **layout: Any) -> Any:
        layout = {"compressors": [zarr.codecs.ZstdCodec(level=1), *checked]} | layout
        return group.create_array(
            name, dimension_names=names, dtype=dtype, fill_value=fill, **layout
        )

    for name, along, values, long_name in description.inputs_of(spec):
        layout: dict[str, Any] = {"attributes": {"long_name": long_name}}
        layout |= {"shape": values.shape, "chunks": tiling_of(values.shape, _INPUT_CHUNK).tile}
        add(name, along, np.float64, np.nan, **layout)[...] = values
    for name in spec.fields:
        layout = {"shape": tiling.shape, "chunks": tiling.tile, "attributes": labels_of(spec, name)}
        add(name, dimensions, *FIELDS[name], **layout)
    add(_FLAGS, ["tile"], np.uint64, 0, shape=(len(tiling),), chunks=(1,), compressors=checked)
    with warnings.catch_warnings():  # xarray warns without this, and Zarr warns with it
        warnings.filterwarnings("ignore", "Consolidated metadata")
        zarr.consolidate_metadata(memory)
    return {name: data.to_bytes() for name, data in files.items()}
