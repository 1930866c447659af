"""Writing files whole or not at all, under names that every system accepts."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f]|^[. ]|[. ]$')
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_LONGEST_NAME = 180  # bytes, which leaves room for a suffix


def safe_name(name: str) -> str:
    """Return `name` if it can be a file's name anywhere, else a stand-in of its own."""
    cleaned = _UNSAFE.sub("_", name).encode()[:_LONGEST_NAME].decode(errors="ignore")
    if name and cleaned == name and not _RESERVED.match(name):
        return name
    return f"_{cleaned}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write to, which becomes `path` only if all goes well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".partial-{os.getpid()}-{path.name}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
