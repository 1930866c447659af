"""The role of each column of a table that has a row per spot.

The user's options decide first, then the sample sheet, then the heading and the values.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.finding import Found
from o2pdb.importers.tables.spots import likeness, naming
from o2pdb.importers.tables.spots.measures import Blocks, best_measure, blocks_of, twice
from o2pdb.importers.tables.spots.other_rows import leave_out, summing_rows, without_other_rows
from o2pdb.importers.tables.spots.reading import Account, Context
from o2pdb.text.cells import is_blank, key, unguarded
from o2pdb.text.numbers import is_number

_PROBABILITY = re.compile(r"0?([.,]\d*)?|1([.,]0*)?|.*[eE]-\d+")


@dataclass
class Roles:
    """Columns are indices into the header of `table`, which has only the rows that are spots."""

    table: Table
    spot: int | None
    account: Account
    blocks: Blocks  # a table with one measure has it under ""
    best: str = ""  # the measure that is the quantity
    groups: dict[int, str] = field(default_factory=dict)
    axes: dict[str, list[int]] = field(default_factory=dict)
    annotations: list[int] = field(default_factory=list)
    doubtful: list[int] = field(default_factory=list)  # may be samples or not
    is_sure: bool = False  # that it has samples: the user, a sheet or a program says so
    _numbers: dict[int, np.ndarray | None] = field(default_factory=dict)

    @property
    def samples(self) -> dict[str, int]:
        return self.blocks.get(self.best, {})

    @property
    def names_proteins(self) -> bool:
        return any(headings.names_protein(self.table.header[each]) for each in self.annotations)

    def numbers(self, columns: list[int]) -> np.ndarray:
        """Refuses a cell that is no number."""
        known = (self._try(column) for column in columns)
        own = zip(columns, known, strict=True)
        return np.column_stack([self.table.numbers(c) if v is None else v for c, v in own])

    def rough_numbers(self, columns: list[int]) -> np.ndarray:
        """To judge by: a cell that is no number is NaN, and any comma is a decimal mark."""

        def rough(column: int) -> np.ndarray:
            texts = pd.Series(self.table.texts(column)).str.replace(",", ".")
            return pd.to_numeric(texts, errors="coerce").to_numpy(float)

        return np.column_stack([rough(c) if (v := self._try(c)) is None else v for c in columns])

    def _try(self, column: int) -> np.ndarray | None:
        if column not in self._numbers:
            self._numbers[column] = None
            with suppress(O2pdbError):
                self._numbers[column] = self.table.numbers(column)
        return self._numbers[column]


def assign_roles(found: Found, context: Context) -> Roles:
    table, options, account = found.table, context.options, Account()
    blocks, groups = blocks_of(found, context)
    in_blocks = {column for own in blocks.values() for column in own.values()}
    named = {} if blocks else context.named_samples(table.header)
    spot = naming.id_column(table, {*in_blocks, *named, *_alike(table)}, options)
    naming.require_spots_in_rows(table, spot, context.expected)
    if spot is not None and not named and all(map(is_number, table.header)):
        raise O2pdbError(
            f"{table.place}: the first row holds numbers, not names. Add a header row that begins "
            "with 'spot' and goes on with the samples' names."
        )
    table = without_other_rows(table, spot or 0, account)
    roles = Roles(table, spot, account, blocks, groups=groups, is_sure=bool(blocks))
    rest = [c for c in range(len(table.header)) if c != spot and c not in in_blocks]
    numeric = _sort_columns(roles, rest, named, context)
    if blocks:
        roles.annotations += numeric
        _choose_block(roles, context)
    elif numeric:
        _choose_samples(roles, numeric, named, context)
    roles.annotations.sort()
    if roles.samples:
        values = roles.rough_numbers(list(roles.samples.values()))
        if sums := summing_rows(
            values, table.texts(spot or 0) if spot is not None else [""] * len(values)
        ):
            roles.table = leave_out(table, sums, spot or 0, account)
            roles._numbers.clear()
    return roles


def _alike(table: Table) -> list[int]:
    """The first column, if it is a sample like the next ones: by its name, or by its values."""
    first, *others = table.header
    if not first or headings.id_rank(first) is not None or headings.is_identifier(first):
        return []
    if sum(map(is_number, table.texts(0))) <= len(table.rows) / 2:
        return []
    if headings.family(first) in map(headings.family, others):
        return [0]
    values = Roles(table, None, Account(), {}).rough_numbers(list(range(len(table.header))[:8]))
    return [0] if likeness.is_like_the_rest(values) else []


def _sort_columns(
    roles: Roles, columns: list[int], named: dict[int, str], context: Context
) -> list[int]:
    """Put each column in its place, and return those that may be samples."""
    table, numeric, unused = roles.table, [], {"empty": list[str](), "as asked": []}
    for column in columns:
        heading, texts = table.header[column], table.texts(column)
        role = context.options.role(heading) or ("sample" if column in named else None)
        filled = [] if role else [text for text in texts if not is_blank(text)]
        if not heading:
            if (
                column
                and len(filled) > len(texts) / 2
                and roles.spot is not None
                and column > roles.spot
            ):
                raise O2pdbError(
                    f"{table.place}: column {column + 1} has no name. Name or remove it."
                )
            roles.account.left_out.append(f"column {column + 1}, which has no heading")
        elif role == "ignore" or not (role or filled):
            unused["as asked" if role else "empty"].append(f"'{heading}'")
        elif (axis := role or headings.axis_of(heading)) in ("x", "y"):
            roles.axes.setdefault(axis, []).append(column)
        elif role in ("sample", "quantity") or (not role and _may_be_sample(table, column, filled)):
            numeric.append(column)
        else:
            roles.annotations.append(column)
    roles.account.left_out += [f"{', '.join(own)} ({why})" for why, own in unused.items() if own]
    for axis in "xy":  # one that the user has named goes before one that only seems so
        if chosen := context.options.columns_of(table.header, axis):
            roles.annotations += [c for c in roles.axes.get(axis, ()) if c not in chosen]
            roles.axes[axis] = chosen
    return numeric


def _may_be_sample(table: Table, column: int, filled: list[str]) -> bool:
    heading = table.header[column]
    numbers = list(filter(is_number, filled[:200]))
    if key(heading) in ("p", "q") and all(map(_PROBABILITY.fullmatch, numbers)):
        return False  # though samples may be named by letters
    if headings.describes_spot(heading) or headings.is_identifier(heading):
        return False
    if headings.id_rank(heading) is not None or any(re.fullmatch(r"0\d+", n) for n in numbers):
        return False
    # Beside its replicates, a column with text in it is a sample with a mistake.
    kin = [headings.family(name) for name in table.header].count(headings.family(heading))
    return len(numbers) >= len(filled[:200]) / 2 or (bool(numbers) and kin > 1)


def _choose_samples(
    roles: Roles, columns: list[int], named: dict[int, str], context: Context
) -> None:
    header = roles.table.header
    is_sure = np.array([c in named or bool(context.options.role(header[c])) for c in columns])
    names = [named.get(column) or unguarded(header[column]) for column in columns]
    found = likeness.verdicts(roles.rough_numbers(columns), names, is_sure)
    roles.is_sure = bool(is_sure.any())
    samples, first = roles.blocks.setdefault("", {}), dict[str, int]()
    for column, name, verdict in zip(columns, names, found, strict=True):
        if verdict != "sample":
            (roles.doubtful if verdict == "doubtful" else roles.annotations).append(column)
        elif first.setdefault(name.casefold(), column) != column:
            raise twice(roles.table, first[name.casefold()], column, name)
        else:
            samples[name] = column


def _choose_block(roles: Roles, context: Context) -> None:
    """A sheet may name the samples by the whole headings of one measure."""
    header, blocks = roles.table.header, roles.blocks
    whole = context.named_samples(header)
    by_sheet = [
        m for m, own in blocks.items() if any(c in whole and header[c] != s for s, c in own.items())
    ]
    roles.best = best_measure(roles.table, by_sheet or blocks, context.options)
    own = list(roles.samples)
    names = context.named_samples(own)
    renamed = {
        name: header[c] if by_sheet else names.get(i, name)
        for i, (name, c) in enumerate(roles.samples.items())
    }
    roles.blocks = {m: {renamed.get(s, s): c for s, c in its.items()} for m, its in blocks.items()}
