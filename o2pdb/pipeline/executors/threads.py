"""Running jobs on threads, as kernels and array libraries release the GIL.

That spares each worker the imports and the compiling, and needs no `__main__` guard on Windows.
"""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from o2pdb.pipeline.executors.bounded import BoundedExecutor
from o2pdb.pipeline.executors.tuning import one_blas_thread
from o2pdb.pipeline.progress import Progress

_MOST_BY_DEFAULT = 8  # each holds a few copies of an image


class _Threads(BoundedExecutor, ThreadPoolExecutor):
    def __init__(self, jobs: int, progress: Progress) -> None:
        super().__init__(jobs, thread_name_prefix="o2pdb")
        self._jobs, self._progress = jobs, progress

    def submit(self, *job: Any, **options: Any) -> Future[Any]:
        self.watch()
        return super().submit(*job, **options)

    def watch(self) -> None:
        self._progress.pulse()

    def count_workers(self) -> int:
        return self._jobs


@contextmanager
def threads(jobs: int, progress: Progress) -> Iterator[Executor]:
    """Leaving it does not wait for jobs under way, so that Ctrl-C ends a run at once."""
    from o2pdb.pipeline.executors.compiling import shared_compiling

    with one_blas_thread(), shared_compiling(jobs, progress.compiling):
        executor = _Threads(jobs, progress)
        try:
            yield executor
        finally:
            executor.shutdown(wait=False, cancel_futures=True)


def default_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_BY_DEFAULT)
