"""Open a saved or a partly finished map."""

import math
from pathlib import Path

from hamgen.chaos_maps.cells import Cells, gathered
from hamgen.chaos_maps.result import ChaosMap
from hamgen.chaos_maps.spec import MapSpec
from hamgen.checks import FilePath
from hamgen.errors import InputError
from hamgen.runs.diagnostics import Diagnostics


def load(path: FilePath) -> ChaosMap:
    """A map from a store, finished or not, or from a netCDF file that `.save` wrote.

    It changes nothing, runs nothing that the files hold, and is safe while a run is writing.

    Parameters
    ----------
    path : str or path
        What was given to `store=` or to `.save`.

    Returns
    -------
    ChaosMap
        The map as it is now. Unfinished cells are NaN, with `Status.PENDING`.

    Warns
    -----
    AccuracyWarning
        If tiles are damaged. Their cells are pending too.

    Examples
    --------
    >>> import hamgen, tempfile
    >>> system, axes = hamgen.models.standard_map(), {"x": [1, 2, 3], "K": [0.5, 5]}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = hamgen.chaos_map(system, axes, t=100, store=f"{folder}/scan.zarr")
    ...     hamgen.load(f"{folder}/scan.zarr")
    ChaosMap(sali over 3 x × 2 K, t=100, 6 OK)
    """
    from hamgen.chaos_maps.storage.datasets import HDF5_MARK, read_netcdf
    from hamgen.chaos_maps.storage.saving import local_path

    path, diagnostics = local_path(path), Diagnostics()
    try:
        if path.is_file():
            with path.open("rb") as file:
                if file.read(len(HDF5_MARK)) == HDF5_MARK:
                    return ChaosMap(*read_netcdf(path))
        path.stat()
        found = ChaosMap(*_read_store(path, diagnostics))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None
    diagnostics.warn()
    return found


def _read_store(path: Path, diagnostics: Diagnostics) -> tuple[MapSpec, Cells]:
    from hamgen.chaos_maps.storage import description, saving, store

    attributes = store.read_attributes(path)
    try:
        inputs = description.read_inputs(attributes, lambda name: store.read_input(path, name))
        spec = description.spec_from(attributes, inputs)
        stored = store.Store(path, spec, attributes)
    except description.Damaged as error:
        raise InputError(
            f"{path} is damaged ({error}); repeat the chaos_map call with this store, which mends "
            "it and keeps the finished tiles"
        ) from None
    if math.prod(spec.grid.shape) > saving.MOST_HELD_CELLS:
        return spec, stored
    return spec, gathered(spec, stored, diagnostics)
