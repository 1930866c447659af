"""Writing files whole or not at all, under names that every system accepts."""

import hashlib
import os
import re
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from o2pdb.errors import O2pdbError

BUSY_WAIT_SECONDS = 1.0
_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f]|^[. ]|[. ]$')
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_LITTER = {"thumbs.db", "desktop.ini", "__macosx"}
_LONGEST_NAME = 180  # bytes, which leaves room for a suffix


def safe_name(name: str) -> str:
    """Return `name` if it can be a file's name anywhere, else a stand-in of its own."""
    cleaned = _UNSAFE.sub("_", name).encode()[:_LONGEST_NAME].decode(errors="ignore")
    if name and cleaned == name and not _RESERVED.match(name):
        return name
    return f"_{cleaned}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def visible_files(root: Path, paths: Iterable[Path]) -> Iterator[Path]:
    """The files among `paths`, in order, without what systems and editors leave lying about."""
    for path in sorted(paths):
        parts = path.relative_to(root).parts
        hidden = any(part.startswith((".", "~$")) or part.lower() in _LITTER for part in parts)
        if not hidden and (path.is_file() or not path.exists()):
            yield path


@contextmanager
def replacing(path: Path, overwrite: bool = True) -> Iterator[Path]:
    """Yield a path to write to, which becomes `path` only if all goes well."""
    if path.is_dir():
        raise O2pdbError(f"{path} is a folder. Name a file to write.")
    path.parent.mkdir(parents=True, exist_ok=True)
    if overwrite and path.exists():
        # This changes nothing, but fails as replacing would: before a set of files is half new.
        _when_free(path, lambda: path.rename(path))
    partial = path.with_name(f".partial-{os.getpid()}-{path.name}")
    try:
        yield partial
        if overwrite or not path.exists():  # else another process was quicker
            _when_free(path, lambda: partial.replace(path))
    finally:
        with suppress(OSError):
            partial.unlink()


def remove(path: Path) -> None:
    """Delete the file, if it is there."""
    _when_free(path, lambda: path.unlink(missing_ok=True))


def _when_free(path: Path, change: Callable[[], object]) -> None:
    """Windows changes no file that is open. Virus scanners soon let go of one; Excel does not."""
    deadline = time.monotonic() + BUSY_WAIT_SECONDS
    while True:
        try:
            change()
            return
        except PermissionError as error:
            if time.monotonic() >= deadline:
                raise O2pdbError(
                    f"{path} cannot be replaced: it is open in another program, such as Excel, or "
                    "is read-only. Close it there, or check its permissions, and try again."
                ) from error
            time.sleep(0.1)


_UNREADABLE = "unreadable"


def hash_file(path: Path) -> str:
    """SHA-256 of the content. A file that cannot be read is left for its stage to report."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return _UNREADABLE
