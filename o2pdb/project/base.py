"""What all methods of a project rest on."""

from collections.abc import Iterable
from typing import Any

from o2pdb.workspace.folder import Folder


class Base:
    _folder: Folder


def as_list(given: Any) -> list[Any]:
    """One name or id, or any collection of them, as a list."""
    if given is None:
        return []
    return [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
