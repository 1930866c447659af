"""Why DuckDB could not open or use a file, and what the user can do about it.

Its messages are its own English words, followed by the system's, which are in the user's language.
"""

import ctypes
import errno
import os
import re
import sys
from pathlib import Path

import duckdb

from o2pdb.errors import O2pdbError

_SHARING_VIOLATIONS, _DENIALS = (32, 33), (5, 19)  # Windows' codes
_IN_SESSION = re.compile("different configuration|file handle conflict")
_LOCKED = re.compile("Could not set lock|already open in")
_NOT_OPENED = re.compile("Cannot open file")
_NOT_WRITTEN = re.compile("Could not (write|flush)|fsync|SetEndOfFile|Could not truncate")
_DAMAGED = re.compile(
    "not a valid DuckDB|Corrupt|Could not read (enough|all) bytes|replaying WAL|Serialization Error"
)


def may_pass(error: duckdb.Error) -> bool:
    """Whether someone else may be holding the file, so that waiting could help."""
    said = str(error)
    is_held = any(each.search(said) for each in (_IN_SESSION, _LOCKED, _NOT_OPENED))
    return is_held and not _is_denied(said)


def not_opened(path: Path, error: duckdb.Error, write: bool) -> O2pdbError:
    said = str(error).replace(str(path), path.name)
    if _is_denied(said):
        return O2pdbError(
            f"{path} may not be {'written' if write else 'read'}. Check its permissions, or work "
            "on a copy of the project."
        )
    if _IN_SESSION.search(said):
        return O2pdbError(
            f"{path} is in use by another connection of this Python session, such as one from "
            "engine().connect() or duckdb.connect(). Call its close(), and try again."
        )
    if _LOCKED.search(said) or any(each in said for each in _windows_words(_SHARING_VIOLATIONS)):
        return O2pdbError(
            f"{path} is in use by another program. Wait for it to finish, or close its "
            "connection, and try again."
        )
    return O2pdbError(f"{path} cannot be opened ({_one_line(said)}). {_remedy(said)}")


def failed(path: Path, error: duckdb.Error) -> O2pdbError:
    """For a fault of the open database, or of another file that it reads or writes."""
    said = str(error)
    return O2pdbError(f"The work on {path} failed ({_one_line(said)}). {_remedy(said)}")


def is_of_a_file(error: duckdb.Error) -> bool:
    """A transaction also fails through a fault of the program."""
    if isinstance(error, duckdb.TransactionException):
        return any(each.search(str(error)) for each in (_NOT_WRITTEN, _NOT_OPENED))
    return isinstance(error, duckdb.IOException | duckdb.FatalException)


def _remedy(said: str) -> str:
    """Only proof of damage justifies giving up a database."""
    said = re.sub('"[^"]*"', "", said)  # a path may hold any word
    if _NOT_WRITTEN.search(said):
        return "Free some space on its disk and try again: what was finished is kept."
    if _DAMAGED.search(said):
        return "It is damaged. Restore it from a backup, or move it away and run again."
    return (
        "The file may be in use by another program: close that. Else check its permissions and "
        "those of its folder, and that its drive is connected."
    )


def _is_denied(said: str) -> bool:
    codes = (errno.EACCES, errno.EPERM, errno.EROFS)
    words = [*map(os.strerror, codes), *_windows_words(_DENIALS)]
    return not _LOCKED.search(said) and any(each in said for each in words)


def _windows_words(codes: tuple[int, ...]) -> list[str]:
    """From the same call as DuckDB's, and so in the same language."""
    if sys.platform == "win32":
        return [ctypes.FormatError(code) for code in codes]
    return []


def _one_line(said: str) -> str:
    return said.strip().splitlines()[0].strip().removesuffix(".")
