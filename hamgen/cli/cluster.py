"""The Dask client behind --scheduler and --workers."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from hamgen.chaos_maps.extra import require
from hamgen.errors import InputError
from hamgen.resources import usable_cores

_CONNECT_SECONDS = 10
_MOST_WORKERS_A_CORE = 8


@contextmanager
def client_for(scheduler: str | None, workers: int | None, threads: int | None) -> Iterator[Any]:
    """A client that is closed afterwards, or None. `threads` is for each local worker."""
    if scheduler is None and workers is None:
        yield None
        return
    if scheduler is not None and workers is not None:
        raise InputError("--scheduler joins a cluster and --workers starts one; keep one")
    most = _MOST_WORKERS_A_CORE * usable_cores()
    if workers is not None and workers > most:
        raise InputError(f"--workers is {workers}, and the limit here is {most}; use one a core")
    distributed = require("distributed", "a Dask cluster")
    if workers is None:
        with _connected(distributed, str(scheduler)) as client:
            yield client
        return
    with (
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=threads or max(1, usable_cores() // workers),
            host="127.0.0.1",
            # Given no address, Dask still takes port 8787, which may be another cluster's.
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.ERROR,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        # Dask has no setting that keeps its web servers from starting.
        client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.http_server.stop())
        client.run(lambda dask_worker: dask_worker.http_server.stop())
        yield client


def _connected(distributed: Any, address: str) -> Any:
    # Given no address, Dask would start a cluster of its own.
    if not address.strip():
        raise InputError("--scheduler is empty; expected an address, such as tcp://HOST:8786")
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address!r:.100} ({error!s:.200}); "
            "expected an address such as tcp://HOST:8786"
        ) from None
