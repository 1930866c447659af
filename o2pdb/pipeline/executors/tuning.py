"""Settings of the whole process that suit its jobs."""

import ctypes
import gc
import sys
from contextlib import AbstractContextManager


def one_blas_thread() -> AbstractContextManager[object]:
    """Jobs fill the cores already. This also makes results independent of their number."""
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)


def tune_process() -> None:
    """This is never undone, so only our own commands call it."""
    _keep_freed_memory()
    # The libraries make a million objects that live to the end: looking through them is wasted.
    gc.set_threshold(200_000, 20, 100)


def _keep_freed_memory() -> None:
    """Have glibc reuse image-sized blocks, instead of asking the system for fresh pages each time.

    That is a fifth of a run's time.
    """
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "mallopt"):
        trim_threshold, top_pad, mmap_threshold, arena_max = -1, -2, -3, -8
        libc.mallopt(arena_max, 1)  # a thread's own arena gives its blocks back regardless
        libc.mallopt(mmap_threshold, 32 << 20)
        libc.mallopt(trim_threshold, 512 << 20)
        libc.mallopt(top_pad, 64 << 20)
