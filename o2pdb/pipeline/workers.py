"""Running jobs side by side.

They run on threads, as kernels and array libraries release the GIL. That spares each worker the
imports and the compiling, and needs no `__main__` guard on Windows. Handing the GIL to and fro
still costs time, so the command starts a second process for a large first run.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any

from o2pdb.errors import warn
from o2pdb.pipeline.second_process import SecondProcess
from o2pdb.pipeline.stage import Job, Spread

_MOST_BY_DEFAULT = 8  # each holds a few copies of an image
_WORTH_A_PROCESS = 50_000_000  # bytes of input
_preloads: list[threading.Thread] = []
_second: list[SecondProcess] = []


@contextmanager
def warming_up(input_bytes: int, jobs: int) -> Iterator[None]:
    """Begin what a first run will need, while DuckDB makes the database."""
    if jobs > 1 and input_bytes >= _WORTH_A_PROCESS:
        with suppress(OSError):
            _second.append(SecondProcess())
    names = ("scipy.linalg", "scipy.sparse.csgraph", "numba")
    _preloads.append(threading.Thread(target=lambda: [import_module(name) for name in names]))
    _preloads[-1].start()
    try:
        yield
    finally:
        if _second and _second.pop().close():
            warn("A worker process died. Its work was done again, and no result is affected.")


def default_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_BY_DEFAULT)


@contextmanager
def workers(jobs: int, on_compile: Callable[[], None]) -> Iterator[Spread]:
    """Yield a function that runs jobs and gives their results in order. It starts lazily."""
    with ExitStack() as stack:
        pools: list[Executor] = []

        def spread(work: Iterable[Job]) -> Iterator[Any]:
            if not pools:
                stack.enter_context(one_blas_thread())
                stack.enter_context(on_compiling(on_compile))
                pools.append(ThreadPoolExecutor(jobs, thread_name_prefix="o2pdb"))
                stack.callback(pools[0].shutdown, wait=False, cancel_futures=True)
            if _second:
                work = (partial(_second[0].run, job) for job in work)
            return in_order(pools[0], work, ahead=2 * jobs)

        yield spread


def in_order(
    executor: Executor, work: Iterable[Job], ahead: int, watch: Callable[[], None] = lambda: None
) -> Iterator[Any]:
    """Keep only `ahead` jobs under way, so that memory does not grow with their number.

    `watch` is called now and then during a wait, and may raise.
    """
    pending: deque[Future[Any]] = deque()
    for job in work:
        pending.append(executor.submit(job))
        if len(pending) > ahead:
            yield _result(pending.popleft(), watch)
    while pending:
        yield _result(pending.popleft(), watch)


def _result(future: Future[Any], watch: Callable[[], None]) -> Any:
    # On Windows, Ctrl-C does not interrupt a wait that has no time limit.
    while not future.done():
        if not wait([future], timeout=0.2).done:
            watch()
    return future.result()


def one_blas_thread() -> AbstractContextManager[object]:
    """Jobs fill the cores already. This also makes results independent of their number."""
    while _preloads:  # two threads must not import one package by different doors
        _preloads.pop().join()
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)


@contextmanager
def on_compiling(on_compile: Callable[[], None]) -> Iterator[None]:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            on_compile()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
