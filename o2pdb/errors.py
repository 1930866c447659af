"""The errors that a user can mend, and warnings."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches

_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


class O2pdbError(Exception):
    """A fault in the user's files or request. The message gives the place, cause and remedy."""


class SampleError(O2pdbError):
    """A fault that stops one sample. A run reports it and goes on with the others."""


class O2pdbWarning(UserWarning):
    """Something doubtful in the user's data, which did not stop the work."""


def warn(message: str) -> None:
    """Tell the user: through the step that is running, if any, else as a Python warning."""
    if (collected := _collector.get()) is not None:
        collected.append(message)
    else:
        warnings.warn(message, O2pdbWarning, stacklevel=2)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather this thread's calls of `warn`, which `warnings.catch_warnings` cannot do."""
    collected: list[str] = []
    token = _collector.set(collected)
    try:
        yield collected
    finally:
        _collector.reset(token)


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name, or lists them if none is near."""
    by_folded = {choice.casefold(): choice for choice in known}
    if nearest := get_close_matches(name.casefold(), by_folded, n=1):
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    choices = sorted(by_folded.values())
    if not choices:
        return "There are none yet."
    return f"Choose from: {', '.join(choices[:12])}{', ...' if len(choices) > 12 else ''}."
