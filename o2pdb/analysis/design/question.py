"""What is asked of the samples, beyond whether some conditions differ."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from o2pdb.analysis.design.sheet import CONDITION, Sheet
from o2pdb.errors import O2pdbError
from o2pdb.store import names


@dataclass(frozen=True)
class Question:
    """Each names a column of the sample sheet."""

    by: str | None = None  # whose values are the groups, in place of the conditions
    where: Mapping[str, Any] = field(default_factory=dict)  # the value to keep, or several
    interaction: str | None = None
    trend: str | None = None

    def checked(self, sheet: Sheet) -> "Question":
        """With the columns as the sheet spells them, and the values of `where` as lists."""
        if not isinstance(self.where, Mapping):
            raise O2pdbError("Give the subset by column, such as where={'sex': 'f'}.")
        by, interaction, trend = (
            None if name is None else sheet.column(name)
            for name in (self.by, self.interaction, self.trend)
        )
        if interaction is not None and interaction in (by, trend or by or CONDITION):
            raise O2pdbError(
                f"An effect of '{interaction}' cannot differ by '{interaction}' itself. Give "
                "--interaction another column."
            )
        where: dict[str, list[str]] = {}
        for name, given in self.where.items():
            is_one = isinstance(given, str) or not isinstance(given, Iterable)
            where.setdefault(sheet.column(name), []).extend(
                map(names.tidy, [given] if is_one else given)
            )
        for name in (name for name, own in where.items() if not own):
            raise O2pdbError(f"The subset names no value of '{name}'. Give one or more.")
        return Question(by, dict(sorted(where.items())), interaction, trend)

    def options(self) -> list[str]:
        """For a result's name."""
        subset = [f"where {name}={' or '.join(own)}" for name, own in self.where.items()]
        interaction = [f"interaction with {self.interaction}"] * bool(self.interaction)
        return [f"by {self.by}"] * bool(self.by) + interaction + subset


PLAIN = Question()
