"""A second Python process that takes some of the jobs, so that they share no GIL with the rest.

It only ever saves time: whatever it is not ready for or fails at is done in the first process.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

_START = "import sys; sys.path[:] = sys.argv[1:]; from {} import serve; serve()"
_NEEDED = ("o2pdb.pipeline.scheduler", "o2pdb.importers.images", "o2pdb.imaging.segment")


class SecondProcess:
    """It starts at once, and ends when its input closes, so never outlives its parent."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START.format(__name__), *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._idle = threading.Semaphore(0)
        self._has_died = False
        self.starting = threading.Thread(target=self._await_start, daemon=True)
        self.starting.start()

    def run(self, job: Callable[[], Any]) -> Any:
        """The job's result, from there if the process is idle, and else from this thread."""
        if self._idle.acquire(blocking=False) and (answer := self._ask(job)):
            return answer[0]
        return job()

    def close(self) -> bool:
        """End the process. Returns whether it had died while it had a job."""
        has_died = self._has_died
        self._process.kill()
        self._process.wait()
        return has_died

    def _await_start(self) -> None:
        assert self._process.stdout
        if self._process.stdout.read(1):
            self._idle.release()

    def _ask(self, job: Callable[[], Any]) -> list[Any]:
        assert self._process.stdin and self._process.stdout
        answer = []
        try:
            with suppress(pickle.PickleError, AttributeError, TypeError):
                _send(self._process.stdin, job)
                answer = pickle.loads(_receive(self._process.stdout))
        except (OSError, EOFError):
            self._has_died = True
        else:
            self._idle.release()
        return answer


class _NotCompiled(BaseException):
    """Two processes that compile at once waste time, and can mix up numba's cache."""


def serve() -> None:
    """Answer each job with a list that holds its result, or with an empty one."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a job prints must not pass for an answer
    from o2pdb.pipeline.workers import on_compiling, one_blas_thread
    from o2pdb.process import tune_process

    tune_process()
    for name in _NEEDED:
        import_module(name)

    def refuse() -> None:
        raise _NotCompiled

    with one_blas_thread(), on_compiling(refuse), suppress(EOFError):
        with suppress(_NotCompiled):  # numba gets ready on its first call
            import_module("o2pdb.imaging.filters").blur([[0.0]], 1.0)
        answers.write(b"!")
        answers.flush()
        while True:
            job = _receive(sys.stdin.buffer)
            try:
                _send(answers, [pickle.loads(job)()])
            except (Exception, _NotCompiled):
                _send(answers, [])


def _send(stream: IO[bytes], value: object) -> None:
    data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    stream.write(len(data).to_bytes(8))
    stream.write(data)
    stream.flush()


def _receive(stream: IO[bytes]) -> bytes:
    size = int.from_bytes(stream.read(8))
    if not size or len(data := stream.read(size)) < size:
        raise EOFError
    return data
