"""Run a job on threads, while the calling thread stays free for Ctrl-C and a progress bar."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from hamgen.native.library import Library
from hamgen.resources import memory_limit

PROTOTYPES = (
    "int hamgen_work(Worker *, int64_t); void hamgen_release(Worker *);"
    "int hamgen_control_size(void);"
)
_UNLIMITED = 1 << 62
_POLL_SECONDS = 0.1
# A log doubles as it grows, and is then copied and sorted.
_COPIES_OF_A_LOG = 4


def run_job(
    kernel: Library,
    job: Any,
    threads: int,
    inline_rounds: int,
    report: Callable[[float], None],
    logs: list[list[np.ndarray]],
) -> None:
    """Finish the job and add to `logs`, or raise MemoryError. `report` gets the orbits done.

    `logs` has a list of flat arrays for the crossings, and then one for each observer.
    The first `inline_rounds` run in the calling thread, so that a short job starts no other.
    """
    ffi, lib, _ = kernel
    workers = [ffi.new("Worker *") for _ in range(threads)]
    for worker in workers:
        worker.job = job
        worker.most_logged = memory_limit() // (8 * _COPIES_OF_A_LOG * threads)
    try:
        unfinished = workers
        if inline_rounds:
            unfinished = [each for each in workers if not lib.hamgen_work(each, inline_rounds)]
        if unfinished:
            _on_threads(lib, job, unfinished, lambda: report(sum(w.progress for w in workers)))
        for worker in workers:
            if worker.is_out_of_memory:
                raise MemoryError
            for found, log in zip(logs, [worker.crossings, *worker.logs], strict=False):
                if log.used:
                    found.append(np.frombuffer(ffi.buffer(log.numbers, 8 * log.used)).copy())
    finally:
        for worker in workers:
            lib.hamgen_release(worker)


def _on_threads(lib: Any, job: Any, workers: list[Any], report: Callable[[], None]) -> None:
    """Return, or raise, only when no thread can touch the job's memory any more."""
    # Whoever takes a worker's lock first owns it, even if Ctrl-C falls while its thread starts.
    locks = [threading.Lock() for _ in workers]

    def work(worker: Any, lock: threading.Lock) -> None:
        with lock:
            if not job.cancelled:
                lib.hamgen_work(worker, _UNLIMITED)

    threads = [
        threading.Thread(target=work, args=pair, name="hamgen", daemon=True)
        for pair in zip(workers, locks, strict=True)
    ]
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join(_POLL_SECONDS)
            while thread.is_alive():
                report()
                thread.join(_POLL_SECONDS)
    except BaseException:
        job.cancelled = 1
        while locks:
            try:
                with locks[-1]:
                    locks.pop()
            except KeyboardInterrupt:
                pass  # The first one is on its way up already.
        raise
