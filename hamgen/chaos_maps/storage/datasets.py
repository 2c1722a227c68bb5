"""A map as named, labelled arrays: for xarray, and in a netCDF file."""

import io
import math
import os
import uuid
from pathlib import Path
from typing import Any

import numpy as np

from hamgen.chaos_maps.cells import Cells, HeldCells, gathered, pending_cells
from hamgen.chaos_maps.extra import require
from hamgen.chaos_maps.spec import MapSpec
from hamgen.chaos_maps.storage import description, trial_read
from hamgen.chaos_maps.tiles import MOST_TILE_CELLS, Arrays, Tiling, tiling_of
from hamgen.checks import require_memory
from hamgen.errors import InputError
from hamgen.runs.diagnostics import Diagnostics
from hamgen.status import Status

NETCDF_SUFFIXES = (".nc", ".nc4", ".netcdf")
HDF5_MARK = b"\x89HDF"


def labels_of(spec: MapSpec, name: str) -> dict[str, Any]:
    """The attributes of one of a map's arrays."""
    if name == "values":
        return {"long_name": "log10 " * spec.traits.is_log10 + spec.indicator}
    if name == "status":
        meanings = " ".join(each.name for each in Status)
        return {"flag_values": [int(each) for each in Status], "flag_meanings": meanings}
    return {}


def dataset_of(spec: MapSpec, arrays: Arrays) -> Any:
    """What `ChaosMap.to_xarray` returns. It owns its numbers."""
    xarray, dimensions = require("xarray", "to_xarray"), description.dimensions_of(spec)
    variables = {
        name: (dimensions, arrays[name].copy(), labels_of(spec, name)) for name in spec.fields
    }
    for name, along, values, long_name in description.inputs_of(spec):
        variables[name] = along, values.copy(), {"long_name": long_name}
    return xarray.Dataset(variables, attrs=description.attributes_of(spec))


def write_netcdf(spec: MapSpec, cells: Cells, path: Path, diagnostics: Diagnostics) -> None:
    """The file appears whole, or not at all."""
    h5netcdf, attributes = require("h5netcdf", "netCDF"), description.attributes_of(spec)
    if os.path.lexists(path):
        raise InputError(
            f"{path} exists, and is never overwritten; remove it, or give another path"
        )
    size = 2 * math.prod(spec.grid.shape) * (len(spec.fields) + len(spec.grid.columns))
    require_memory(size, "the netCDF file", "save a Zarr store, and convert that with xarray")
    # HDF5 can crash the process when a write fails, as on a full disk, so it never meets a disk.
    image = io.BytesIO()
    with h5netcdf.File(image, "w") as file:
        file.attrs.update(attributes)
        _fill(file, spec, gathered(spec, cells, diagnostics))
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".hamgen-{uuid.uuid4().hex}.partial")
    try:
        draft.write_bytes(image.getbuffer())
        try:
            os.link(draft, path)  # which, unlike renaming, fails if the name has just been taken
        except OSError:
            path.touch(exist_ok=False)  # Not every file system has links.
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _fill(file: Any, spec: MapSpec, held: HeldCells) -> None:
    dimensions = description.dimensions_of(spec)
    file.dimensions = dict(zip(dimensions, spec.grid.shape, strict=True))
    for name, along, values, long_name in description.inputs_of(spec):
        file.create_variable(name, along, data=values).attrs["long_name"] = long_name
    for name in spec.fields:
        array = held.arrays[name]
        labels = labels_of(spec, name) | {"sha256": description.sha256_of(array)}
        if array.dtype == bool:  # netCDF has no such type, and this is xarray's way
            array, labels["dtype"] = array.view(np.int8), "bool"
        variable = file.create_variable(name, dimensions, data=array, chunks=held.tiling.tile)
        variable.attrs.update(labels)


def read_netcdf(path: Path) -> tuple[MapSpec, HeldCells]:
    """A map that `write_netcdf` wrote, or that xarray wrote from `dataset_of`."""
    h5netcdf = require("h5netcdf", "netCDF")
    try:
        if fault := trial_read.fault_of(path, description.FORMAT_KEY):
            raise description.Damaged(fault)
        with h5netcdf.File(path, "r") as file:
            attributes = description.check_attributes(dict(file.attrs), path)
            inputs = description.read_inputs(attributes, lambda name: file.variables[name][...])
            spec = description.spec_from(attributes, inputs)
            shape, tile = spec.grid.shape, file.variables["values"].chunks
            is_tiled = tile and np.prod(tile) <= MOST_TILE_CELLS
            tiling = Tiling(shape, tuple(tile)) if is_tiled else tiling_of(shape, MOST_TILE_CELLS)
            held = pending_cells(spec, tiling, "open it with xarray.open_dataset", is_read=True)
            for name, array in held.arrays.items():
                variable = file.variables[name]
                if list(variable.dimensions) != description.dimensions_of(spec):
                    raise description.Damaged(f"the dimensions of {name} have changed")
                array[...] = variable[...]
                if variable.attrs.get("sha256") not in (None, description.sha256_of(array)):
                    raise description.Damaged(f"the numbers in {name} have changed")
    except (OSError, LookupError, RuntimeError, TypeError, ValueError) as error:
        if type(error) is InputError:
            raise
        raise InputError(f"{path} is damaged ({error}); export the map again") from None
    return spec, held
