"""What the user says of a table, which overrides all that would be inferred."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from o2pdb.errors import O2pdbError, suggest
from o2pdb.store import names

ROLES = ("id", "sample", "x", "y", "annotation", "ignore", "quantity", "sample-name")
LOG_BASES = ("2", "10", "e", "none")


@dataclass
class Options:
    columns: dict[str, str] = field(default_factory=dict)  # roles, by heading or pattern with *
    log: str | None = None
    sheet: str | None = None
    seen: set[str] = field(default_factory=set)  # all that a role was asked for

    @classmethod
    def of(cls, columns: Mapping[str, str] | None, log: object, sheet: str | None) -> "Options":
        if not isinstance(columns, Mapping | None):
            raise O2pdbError("Give the columns' roles by name, such as {'Hits': 'annotation'}.")
        roles = {
            names.tidy(name): names.choose("role of a column", str(role).replace("_", "-"), ROLES)
            for name, role in (columns or {}).items()
        }
        base = None if log is None else names.choose("base for --log", log, LOG_BASES)
        return cls(roles, base, sheet)

    def role(self, heading: str, by_pattern: bool = True) -> str | None:
        """A whole name goes before a pattern, and an earlier pattern before a later one."""
        self.seen.add(heading)
        fitting = [name for name in self.columns if _fits(name, heading)]
        whole = [name for name in fitting if name.casefold() == heading.casefold()]
        return next((self.columns[name] for name in whole or fitting * by_pattern), None)

    def columns_of(self, header: Collection[str], role: str) -> list[int]:
        return [column for column, heading in enumerate(header) if self.role(heading) == role]

    def require_used(self) -> None:
        for name in self.columns:
            if not any(_fits(name, heading) for heading in self.seen):
                raise O2pdbError(
                    f"No table about spots has a column '{name}'. {suggest(name, self.seen - {''})}"
                )


def _fits(pattern: str, heading: str) -> bool:
    parts = map(re.escape, pattern.casefold().split("*"))
    return bool(re.fullmatch(".*".join(parts), heading.casefold(), re.DOTALL))
