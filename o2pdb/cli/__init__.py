"""The `o2pdb` command. Each command calls one method of a project and shows the result."""

import ctypes
import gc
import os
import pkgutil
import sys
from importlib import import_module

from o2pdb.cli.app import INTERRUPTED, app

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")  # each registers its commands


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows gives a pipe its local code page, which cannot hold every sample's name.
            stream.reconfigure(encoding="utf-8", errors="replace")
    _keep_freed_memory()
    # The libraries make a million objects that live to the end: looking through them is wasted.
    gc.set_threshold(200_000, 20, 100)
    try:
        app(prog_name="o2pdb", windows_expand_args=False)
    except SystemExit as stop:
        if stop.code == INTERRUPTED:  # the database is closed, so do not wait for jobs under way
            sys.stdout.flush()
            os._exit(INTERRUPTED)
        raise
    finally:
        gc.freeze()


def _keep_freed_memory() -> None:
    """Have glibc reuse image-sized blocks, instead of asking the system for fresh pages each time.

    That is a fifth of a run's time. It changes the whole process, so only the command does it.
    """
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "mallopt"):
        trim_threshold, top_pad, mmap_threshold, arena_max = -1, -2, -3, -8
        libc.mallopt(arena_max, 1)  # a thread's own arena gives its blocks back regardless
        libc.mallopt(mmap_threshold, 32 << 20)
        libc.mallopt(trim_threshold, 512 << 20)
        libc.mallopt(top_pad, 64 << 20)
