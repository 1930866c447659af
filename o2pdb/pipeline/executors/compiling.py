"""Compiling all the kernels for gels in the first run, on every core.

Numba compiles one kernel at a time in a process. So further processes fill its cache on disk,
from the last stage backwards, and the run finds there what it has not compiled by then. It needs
none of them: if one fails, the run does that work itself.
"""

import os
import pkgutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from numba.core import event

from o2pdb.kernels.jit import DECLARED
from o2pdb.pipeline.executors.tuning import tune_process

_FOR_GELS = ("o2pdb.consensus", "o2pdb.masking", "o2pdb.imaging")
_LAST_FIRST = ("o2pdb.consensus", "o2pdb.matching", "o2pdb.imaging", "o2pdb.masking")
_MOST_HELPERS = 3  # each spends seconds on its imports, and a third of a GiB


class _Listener(event.Listener):
    def __init__(self, helpers: int, on_compile: Callable[[], None]) -> None:
        self._unstarted, self._on_compile = helpers, on_compile
        self.helpers: list[subprocess.Popen[bytes]] = []

    def on_start(self, happening: event.Event) -> None:
        self._on_compile()
        if happening.data["dispatcher"].py_func.__module__.startswith(_FOR_GELS):
            count, self._unstarted = self._unstarted, 0
            with suppress(OSError):
                self.helpers.extend(_start_helper(share, count) for share in range(count))

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def shared_compiling(cores: int, on_compile: Callable[[], None]) -> Iterator[None]:
    listener = _Listener(min(cores - 1, _MOST_HELPERS), on_compile)
    try:
        with event.install_listener("numba:compile", listener):
            yield
        for helper in listener.helpers:
            helper.wait()  # for the kernels that only other scans need
    finally:
        for helper in listener.helpers:
            helper.kill()
            helper.wait()


def gel_kernels() -> list[Any]:
    """About in the reverse of the order in which a run needs them."""
    found = []
    for package in _LAST_FIRST:
        modules = pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
        for name in sorted((module.name for module in modules), reverse=True):
            import_module(name)
            found += [each for each in DECLARED if each.py_func.__module__ == name]
    return list(dict.fromkeys([*found, *DECLARED]))


def _start_helper(share: int, shares: int) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, str(share), str(shares)],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},  # so that it finds this o2pdb
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _help(share: int, shares: int) -> None:
    tune_process()
    for kernel in gel_kernels()[share::shares]:
        kernel.compile(DECLARED[kernel])


if __name__ == "__main__":
    _help(*map(int, sys.argv[1:]))
