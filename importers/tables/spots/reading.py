"""What the readers of wide and long tables are given, and the one form that both return."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables.options import Options
from o2pdb.store.imported.identity import Naming
from o2pdb.text.cells import unguarded
from o2pdb.text.sample_names import loosely_alike, without_path
from o2pdb.text.words import listed

Measures = Mapping[str, Callable[[], np.ndarray]]  # by name, each a matrix of spots × samples


@dataclass(frozen=True)
class Context:
    options: Options
    expected: Collection[str] = ()  # the samples that a sheet or the database names
    in_sheets: Collection[str] = ()  # those that a sheet names

    def surest(self, named: Mapping[int, str]) -> Collection[int]:
        """Of `named_samples`, the sheet's. The database may have taken any number for a sample."""
        found = replace(self, expected=self.in_sheets).named_samples(list(named.values()))
        return [column for index, column in enumerate(named) if index in found] or list(named)

    def named_samples(self, header: list[str]) -> dict[int, str]:
        """By column, the expected sample that it is. R and others respell names, or add paths."""
        spelled = {form: name for name in self.expected for form in (without_path(name), name)}
        exact = {form.casefold(): name for form, name in spelled.items()}
        texts = list(map(unguarded, header))
        found = {c: text for c, text in enumerate(texts) if text and text.casefold() in exact}
        free = set(self.expected).difference(exact[text.casefold()] for text in found.values())
        alike = loosely_alike((text for c, text in enumerate(texts) if c not in found), free)
        return found | {column: alike[text] for column, text in enumerate(texts) if text in alike}


@dataclass
class Account:
    """What was taken for what."""

    ids: str = ""
    samples: str = ""
    quantities: list[str] = field(default_factory=list)
    positions: list[str] = field(default_factory=list)
    annotations: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)

    def lines(self, title: str) -> list[str]:
        said = {
            "Spot ids": self.ids,
            "Samples": self.samples,
            "Quantities": ", ".join(self.quantities),
            "Positions": listed(self.positions) or "none" * bool(self.samples),
            "Annotations": listed(self.annotations, 30) or "none",
            "Left out": "; ".join(self.left_out) or "nothing",
        }
        lines = [f"{what}: {text}" for what, text in said.items() if text]
        return [f"Sheet '{title}':", *(f"  {line}" for line in lines)] if title else lines


@dataclass(eq=False)
class SpotTable:
    """The arrays are spots × samples, or have one column that holds for all samples."""

    table: Table
    format: str
    labels: list[str]
    naming: Naming
    samples: list[str]
    account: Account
    quantities: np.ndarray = field(init=False)
    raw: np.ndarray | None = None
    x: np.ndarray | None = None
    y: np.ndarray | None = None
    presence: np.ndarray | None = None
    is_normalized: bool = False
    notes: list[tuple[int, dict[str, str]]] = field(default_factory=list)  # by index of the spot
    design: Table | None = None  # what it says of its samples, as a sample sheet would
