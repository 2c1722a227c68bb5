"""Compute tiles on a Dask cluster. Tasks carry text and numbers, so workers need no files."""

import time
import uuid
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from hamgen.chaos_maps.extra import require
from hamgen.chaos_maps.spec import MapSpec
from hamgen.chaos_maps.storage.description import Attributes, attributes_of, spec_from
from hamgen.chaos_maps.tiles import Arrays, Tiling
from hamgen.errors import HamgenError, InputError
from hamgen.files.model import parse_model
from hamgen.runs.diagnostics import Diagnostics
from hamgen.version import __version__

_TASKS_FOR_A_THREAD = 3  # in flight, so that no worker waits for the client
_FEWEST_TASKS = 16  # a cluster that grows on demand must see some
_RECOUNT_SECONDS = 2.0


class Cluster:
    """A checked client, and the spec that its workers get."""

    def __init__(self, client: Any, spec: MapSpec) -> None:
        self._distributed = require("distributed", "client=")
        if not isinstance(client, self._distributed.Client):
            raise InputError(
                f"client is a {type(client).__name__}, but must be a distributed.Client; make one "
                "from a cluster or an address with Client(...)"
            )
        if client.asynchronous or client.status != "running":
            state = "asynchronous" if client.asynchronous else client.status
            raise InputError(
                f"the client is {state}, but must be running and blocking; make another"
            )
        self._client, self._grid, self._attributes = client, spec.grid, attributes_of(spec)

    def tiles(
        self, tiling: Tiling, numbers: Iterable[int], diagnostics: Diagnostics
    ) -> Generator[tuple[int, Arrays], None, None]:
        """The number and the arrays of each tile, as they finish."""
        numbers = iter(numbers)
        flying: dict[Any, int] = {}
        finished = self._distributed.as_completed(loop=self._client.loop)
        counted, most = -_RECOUNT_SECONDS, 0
        try:
            while True:
                if time.monotonic() - counted >= _RECOUNT_SECONDS:
                    threads = sum(self._client.nthreads().values())
                    counted, most = time.monotonic(), _TASKS_FOR_A_THREAD * threads
                for number in islice(numbers, max(0, max(most, _FEWEST_TASKS) - len(flying))):
                    future = self._submit(tiling, number)
                    flying[future] = number
                    finished.add(future)
                if not flying:
                    return
                ready = finished.next_batch()
                # If a worker dies with a result, asking for it waits until it is made again.
                results = self._client.gather(ready, errors="skip")
                if len(results) < len(ready):
                    ready.sort(key=lambda future: future.status != "finished")
                    results = (future.result() for future in ready)  # raises after the sound ones
                for future, (arrays, found) in zip(ready, results, strict=True):
                    diagnostics.absorb(found)
                    yield flying.pop(future), arrays
        except Exception as error:
            # A client that has lost its scheduler can fail in any way.
            losses = (self._distributed.KilledWorker, CancelledError, OSError)
            if self._client.status == "running" and not isinstance(error, losses):
                raise
            raise HamgenError(
                f"the cluster could not finish the map (the client is {self._client.status}, with "
                f"{type(error).__name__}); see its logs. With store=, repeating the call goes on "
                "from the finished tiles"
            ) from error
        finally:
            with suppress(Exception):  # The cluster may be gone.
                self._client.cancel(list(flying))

    def _submit(self, tiling: Tiling, number: int) -> Any:
        region = tiling.region(number)
        inputs = [a.values[part] for a, part in zip(self._grid.axes, region, strict=True)]
        inputs += [c.values[tuple(region[n] for n in c.axes)] for c in self._grid.columns]
        key = f"hamgen-tile-{uuid.uuid4().hex}"
        return self._client.submit(
            compute_tile, self._attributes, inputs, key=key, priority=-number
        )


_system_of = lru_cache(maxsize=8)(parse_model)


def compute_tile(attributes: Attributes, inputs: list[np.ndarray]) -> tuple[Arrays, Diagnostics]:
    """A task: one tile, on the one thread that Dask gave it."""
    if attributes["hamgen_version"] != __version__:
        raise InputError(
            f"a worker has hamgen {__version__}, and the client has "
            f"{attributes['hamgen_version']}; install the same version on both"
        )
    spec = spec_from(attributes, inputs, _system_of(attributes["model"]))
    run = spec.run(np.arange(np.prod(spec.grid.shape)), threads=1)
    arrays = {name: array.reshape(spec.grid.shape) for name, array in spec.measure(run).items()}
    return arrays, run.diagnostics
