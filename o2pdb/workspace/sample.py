"""A sample, as the project folder and its sheets describe it now."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Sample:
    id: int
    name: str
    kind: str
    file: str | None  # relative to the project folder
    file_hash: str | None = None
    attributes: Mapping[str, str] = field(default_factory=dict)
