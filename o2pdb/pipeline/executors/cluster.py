"""Running jobs on a Dask cluster. Its workers must see the project folder at the same path."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from o2pdb._version import VERSION
from o2pdb.errors import O2pdbError
from o2pdb.pipeline.executors.bounded import BoundedExecutor
from o2pdb.pipeline.executors.tuning import one_blas_thread

PATIENCE_SECONDS = 20.0  # for the scheduler to answer, and for a worker to be there


@contextmanager
def cluster(address: str, root: Path) -> Iterator[Executor]:
    """An executor on the cluster whose scheduler is at `address`."""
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
    for name in ("distributed", "distributed.client"):  # or each logs tracebacks of its own
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with client, one_blas_thread():
        try:
            yield _Cluster(client, address, root)
        except distributed.KilledWorker as error:
            raise O2pdbError(
                f"Several workers died on one sample, the last at {error.last_worker.address}. "
                "Give the workers more memory and run again. What was finished is kept."
            ) from error
        except Exception as error:
            # Jobs under way are cancelled. A client that has given up fails in any manner.
            is_lost = isinstance(error, CancelledError | distributed.comm.CommClosedError)
            if not is_lost and client.status == "running":
                raise
            raise O2pdbError(
                f"The scheduler at {address} was lost. Run again: what was finished is kept."
            ) from error


class _Cluster(BoundedExecutor):
    def __init__(self, client: Any, address: str, root: Path) -> None:
        self._client, self._address, self._root = client, address, root
        self._executor: Executor = client.get_executor(pure=False)
        self._worker_last_seen = time.monotonic()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        # As one callable, since Dask would look into the arguments for tasks of its own.
        job = partial(fn, *args, **kwargs)
        return self._executor.submit(partial(_on_worker, job, self._root, VERSION))

    def count_workers(self) -> int:
        return max(sum(self._client.nthreads().values()), 1)

    def watch(self) -> None:
        """Dask would wait for a worker for ever."""
        if self._client.nthreads():
            self._worker_last_seen = time.monotonic()
        elif time.monotonic() - self._worker_last_seen > PATIENCE_SECONDS:
            raise O2pdbError(
                f"The cluster at {self._address} has no worker. Start one with: "
                f"dask worker {self._address}"
            )


def _on_worker(job: Callable[[], Any], root: Path, version: str) -> Any:
    if version != VERSION:
        raise O2pdbError(f"A worker has o2pdb {VERSION}, not {version}. Install the same on all.")
    if not root.is_dir():
        raise O2pdbError(f"A worker cannot see {root}. Put the project on a shared drive.")
    one_blas_thread()  # and left so: the worker's other threads share the setting
    return job()
