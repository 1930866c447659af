"""Doing a later stage's first jobs on the side, while a step that uses one core runs."""

import os
import sys
import threading
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from o2pdb.pipeline.stage import Job


class HeadStart:
    """Jobs that one extra thread works through, until their own stage comes."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "o2pdb-ahead", _give_way)
        self._begun: list[tuple[Job, Future[Any]]] = []

    def begin(self, jobs: Iterable[Job]) -> None:
        self._begun = [(job, self._thread.submit(job)) for job in jobs]

    def hand_over(self) -> list[Job]:
        """The same jobs, of which those that were begun only fetch their result."""
        self.close()
        return [job if own.cancelled() else own.result for job, own in self._begun]

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)


def _give_way() -> None:
    """Run only when a core is idle. Elsewhere than on Linux, the call would slow every thread."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 19)
