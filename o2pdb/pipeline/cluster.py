"""Running jobs on a Dask cluster. Its workers must see the project folder at the same path."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from o2pdb._version import VERSION
from o2pdb.errors import O2pdbError
from o2pdb.pipeline.stage import Job, Spread
from o2pdb.pipeline.workers import in_order, one_blas_thread

PATIENCE_SECONDS = 20.0  # for the scheduler to answer, and for a worker to be there


@contextmanager
def cluster(address: str, root: Path) -> Iterator[Spread]:
    """As `workers.workers`, on the cluster whose scheduler is at `address`."""
    try:
        import distributed
    except ImportError as error:
        raise O2pdbError(
            '--scheduler needs Dask. Install the extra, in a clone: pip install ".[cluster]"'
        ) from error
    try:
        client = distributed.Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise O2pdbError(
            f"No Dask scheduler answers at {address} ({error}). Start one with: dask scheduler"
        ) from error
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with client, one_blas_thread():
        executor, watch = client.get_executor(pure=False), _watchdog(client, address)

        def spread(work: Iterable[Job]) -> Iterator[Any]:
            ahead = 2 * max(sum(client.nthreads().values()), 1)
            jobs = (partial(_on_worker, job, root, VERSION) for job in work)
            try:
                yield from in_order(executor, jobs, ahead, watch)
            except distributed.KilledWorker as error:
                raise O2pdbError(
                    f"Several workers died on one sample, the last at {error.last_worker.address}. "
                    "Give the workers more memory and run again. What was finished is kept."
                ) from error
            except (
                distributed.client.FutureCancelledError,
                distributed.comm.CommClosedError,
            ) as error:
                raise O2pdbError(
                    f"The scheduler at {address} was lost. Run again: what was finished is kept."
                ) from error

        yield spread


def _watchdog(client: Any, address: str) -> Callable[[], None]:
    """Dask waits for a worker for ever. The function returned gives up after a while."""
    last_seen = time.monotonic()

    def watch() -> None:
        nonlocal last_seen
        if client.status == "running" and client.nthreads():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > PATIENCE_SECONDS:
            raise O2pdbError(
                f"The cluster at {address} has no worker. Start one with: dask worker {address}"
            )

    return watch


def _on_worker(job: Job, root: Path, version: str) -> Any:
    if version != VERSION:
        raise O2pdbError(f"A worker has o2pdb {VERSION}, not {version}. Install the same on all.")
    if not root.is_dir():
        raise O2pdbError(f"A worker cannot see {root}. Put the project on a shared drive.")
    one_blas_thread()  # and left so: the worker's other threads share the setting
    return job()
