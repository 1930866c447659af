"""An executor whose `map` takes up work only as fast as the results are used."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from typing import Any, TypeVar

Result = TypeVar("Result")

_JOBS_PER_WORKER = 2  # one at work, and one ready
_WAKE_SECONDS = 0.2  # on Windows, Ctrl-C does not interrupt a wait that has no time limit


class BoundedExecutor(Executor):
    """The standard `map` submits all at once, so that memory would grow with the samples."""

    def count_workers(self) -> int:
        raise NotImplementedError

    def watch(self) -> None:
        """Called now and then during a wait, which it may end by raising."""

    def map(
        self, fn: Callable[..., Result], *iterables: Iterable[Any], **_: Any
    ) -> Iterator[Result]:
        """The results in order. Nothing is submitted before the first is asked for."""
        ahead = _JOBS_PER_WORKER * self.count_workers()
        pending: deque[Future[Result]] = deque()
        for arguments in zip(*iterables, strict=False):
            pending.append(self.submit(fn, *arguments))
            if len(pending) > ahead:
                yield self._result(pending.popleft())
        while pending:
            yield self._result(pending.popleft())

    def _result(self, future: Future[Result]) -> Result:
        while not future.done():
            if not wait([future], timeout=_WAKE_SECONDS).done:
                self.watch()
        return future.result()
