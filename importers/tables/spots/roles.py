"""The role of each column of a table that has a row per spot.

The user's options decide first, then the sample sheet, then the heading and the values.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.finding import Found
from o2pdb.importers.tables.spots import likeness, naming
from o2pdb.importers.tables.spots.blocks import Blocks, blocks_of, rows_above, twice
from o2pdb.importers.tables.spots.measures import best_measure
from o2pdb.importers.tables.spots.other_rows import leave_out, rows_by_values, without_other_rows
from o2pdb.importers.tables.spots.reading import Account, Context
from o2pdb.text.cells import is_blank, key, unguarded
from o2pdb.text.numbers import is_number
from o2pdb.text.summaries import is_summary
from o2pdb.text.words import listed

_ENOUGH_COLUMNS = 8  # to judge a row or another column by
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

    @property
    def samples(self) -> dict[str, int]:
        return self.blocks.get(self.best, {})

    @property
    def names_proteins(self) -> bool:
        return any(headings.names_protein(self.table.header[each]) for each in self.annotations)


def assign_roles(found: Found, context: Context) -> Roles:
    table, options, account = found.table, context.options, Account()
    blocks, (measures, groups) = blocks_of(found, context), rows_above(found)
    in_blocks = {column for own in blocks.values() for column in own.values()}
    named = {} if blocks else context.named_samples(table.header)
    spot = naming.id_column(table, {*in_blocks, *named, *_alike(table)}, options)
    naming.require_layout(table, spot, named, context.expected)
    account.ids = naming.described(table, spot)
    table = without_other_rows(table, spot or 0, account)
    roles = Roles(
        table,
        spot,
        account,
        blocks,
        groups={c: name for c, name in enumerate(groups) if name},
        is_sure=bool(blocks),
    )
    rest = [c for c in range(len(table.header)) if c != spot and c not in in_blocks]
    numeric = _sort_columns(roles, rest, named, context)
    if blocks:
        roles.annotations += numeric
        _choose_block(roles, context)
    elif numeric:
        _choose_samples(roles, numeric, named, context)
        _doubt_abbreviations(roles, context)
        said = {measures[column] for column in roles.samples.values()}
        if len(said) == 1 and headings.measure_rank(measure := said.pop()) is not None:
            roles.blocks, roles.best, roles.is_sure = {measure: roles.samples}, measure, True
    roles.annotations.sort()
    if roles.samples:
        values = likeness.rough_numbers(table, list(roles.samples.values())[:_ENOUGH_COLUMNS])
        labels = [""] * len(values) if spot is None else table.texts(spot)
        roles.table = leave_out(table, rows_by_values(values, labels), spot or 0, account)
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
    values = likeness.rough_numbers(table, range(min(len(table.header), _ENOUGH_COLUMNS)))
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
            if len(filled) > len(texts) / 2 and column > (roles.spot or 0):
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
    if len(numbers) >= len(filled[:200]) / 2:
        return True
    # Beside its replicates, a column with much text is a sample with mistakes.
    families = list(map(headings.family, table.header))
    return bool(numbers) and families.count(families[column]) > 1


def _choose_samples(
    roles: Roles, columns: list[int], named: dict[int, str], context: Context
) -> None:
    header = roles.table.header
    names = [named.get(column) or unguarded(header[column]) for column in columns]
    asked = [bool(context.options.role(header[column])) for column in columns]
    found = _verdicts(roles.table, columns, names, context.surest(named), asked)
    roles.is_sure = bool(named.keys() & columns) or any(asked)
    samples, first = roles.blocks.setdefault("", {}), dict[str, int]()
    for column, name, verdict in zip(columns, names, found, strict=True):
        if verdict != "sample":
            (roles.doubtful if verdict == "doubtful" else roles.annotations).append(column)
        elif first.setdefault(name.casefold(), column) != column:
            raise twice(roles.table, first[name.casefold()], column, name)
        else:
            samples[name] = column


def _doubt_abbreviations(roles: Roles, context: Context) -> None:
    """RT may be a retention time or room temperature. Without a sheet, its values tell."""
    table, samples = roles.table, list(roles.samples.values())[:_ENOUGH_COLUMNS]
    for column in list(roles.annotations) * (not roles.is_sure):
        name = table.header[column]
        if len(name) <= 4 and not (is_summary(name) or context.options.role(name)):
            values = likeness.rough_numbers(table, [column, *samples])
            if headings.measure_rank(name) is None and likeness.is_like_the_rest(values):
                roles.annotations.remove(column)
                roles.doubtful.append(column)


def _choose_block(roles: Roles, context: Context) -> None:
    """A sheet may name the samples by the whole headings of one measure."""
    header, blocks = roles.table.header, roles.blocks
    whole = context.named_samples(header)
    by_sheet = [
        m for m, own in blocks.items() if any(c in whole and header[c] != s for s, c in own.items())
    ]
    most = max(map(len, blocks.values()))
    complete = [measure for measure, own in blocks.items() if len(own) == most]
    roles.best = best_measure(roles.table, by_sheet or complete, context.options)
    own = list(roles.samples)
    names = context.named_samples(own)
    renamed = {
        name: header[c] if by_sheet else names.get(i, name)
        for i, (name, c) in enumerate(roles.samples.items())
    }
    roles.blocks = {m: {renamed.get(s, s): c for s, c in its.items()} for m, its in blocks.items()}
    _drop_summaries(roles, context)


def _drop_summaries(roles: Roles, context: Context) -> None:
    """A program gives a measure's totals and means as if they were samples."""
    names, columns = list(roles.samples), list(roles.samples.values())
    sure = [columns[index] for index in context.surest(context.named_samples(names))]
    asked = [context.options.role(name) == "sample" for name in names]
    found = _verdicts(roles.table, columns, names, sure, asked)
    if others := [name for name, own in zip(names, found, strict=True) if own == "annotation"]:
        warn(f"{roles.table.name}: left out as no samples, by their values: {listed(others)}.")
        roles.account.left_out.append(listed(others))
        roles.blocks[roles.best] = {n: c for n, c in roles.samples.items() if n not in others}


def _verdicts(
    table: Table, columns: list[int], names: list[str], sure: Collection[int], asked: list[bool]
) -> list[likeness.Verdict]:
    """A sample that the user insists on may be a failed gel, and is no model for the others."""
    found = likeness.verdicts(
        likeness.rough_numbers(table, columns), names, np.isin(columns, list(sure))
    )
    return ["sample" if is_asked else own for own, is_asked in zip(found, asked, strict=True)]
