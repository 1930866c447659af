"""The one way in which a format is registered: a line in a table named `FORMATS`."""

from collections.abc import Iterator, Mapping
from pkgutil import resolve_name
from typing import TypeVar, cast

Code = TypeVar("Code")


class Formats(Mapping[str, Code]):
    """By name of format, the code that reads or writes it.

    That is given as "module:name" within `package`, and imported only when it is asked for, so
    that listing the formats or using one does not load the libraries of all.
    """

    def __init__(self, package: str, places: Mapping[str, str]) -> None:
        self._package, self._places = package, places

    def __getitem__(self, name: str) -> Code:
        return cast(Code, resolve_name(f"{self._package}.{self._places[name]}"))

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)
