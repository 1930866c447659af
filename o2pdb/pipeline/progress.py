"""Telling the user how a run is going, on standard error."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from o2pdb.text.words import counted


class Progress:
    """Says nothing. `ConsoleProgress` does."""

    @contextmanager
    def stage(self, name: str, steps: int) -> Iterator[Callable[[], None]]:
        """Yield a function to call after each step."""
        yield lambda: None

    def compiling(self) -> None:
        """Numba has begun to compile a kernel."""

    def pulse(self) -> None:
        """Called often while a stage runs, so that raising here ends the run soon."""


Listener = Callable[[str, int, int], object]  # of the stage, the steps done, and all its steps


class ReportedProgress(Progress):
    """Tells a function of the caller's."""

    def __init__(self, listener: Listener) -> None:
        self._listener, self._stage, self._done, self._steps = listener, "", 0, 0

    @contextmanager
    def stage(self, name: str, steps: int) -> Iterator[Callable[[], None]]:
        self._stage, self._done, self._steps = name, 0, steps
        self.pulse()
        yield self._advance

    def pulse(self) -> None:
        if self._stage:
            self._listener(self._stage, self._done, self._steps)

    def _advance(self) -> None:
        self._done += 1
        self.pulse()


class ConsoleProgress(Progress):
    """A bar while a stage runs, if there is a terminal, and a line when it ends."""

    def __init__(self) -> None:
        from rich.console import Console

        self._console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
        self._explained = threading.Lock()

    @contextmanager
    def stage(self, name: str, steps: int) -> Iterator[Callable[[], None]]:
        from rich.progress import Progress as Bars

        start = time.perf_counter()
        with Bars(
            console=self._console, transient=True, disable=not self._console.is_terminal
        ) as bars:
            bar = bars.add_task(f"{name:<10}", total=steps if steps > 1 else None)
            yield lambda: bars.advance(bar)
        count = counted(steps, "step")
        self._console.print(f"{name:<10}{count:>10}{time.perf_counter() - start:7.1f} s")

    def compiling(self) -> None:
        if self._explained.acquire(blocking=False):
            self._console.print(
                "Compiling the numerical kernels for this computer. This takes up to a minute, "
                "and only the first time."
            )
