"""Reading a table that has a row per spot, once its columns have their roles."""

from dataclasses import replace
from functools import partial

import numpy as np

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.spots import naming
from o2pdb.importers.tables.spots.measures import take_measures
from o2pdb.importers.tables.spots.notes import notes_of
from o2pdb.importers.tables.spots.programs import program_of
from o2pdb.importers.tables.spots.reading import Context, SpotTable
from o2pdb.importers.tables.spots.roles import Roles
from o2pdb.text.numbers import is_number
from o2pdb.text.words import listed


def read_wide(roles: Roles, context: Context) -> SpotTable:
    table, account, samples = roles.table, roles.account, list(roles.samples)
    if roles.doubtful:
        first = table.header[roles.doubtful[0]]
        raise O2pdbError(
            f"{table.place}: {listed(table.header[each] for each in roles.doubtful)} may be "
            "samples or not: the heading and the values disagree. Import the table with its "
            f'sample sheet, or add --column "{first}=annotation" or =sample.'
        )
    labels = naming.labels_of(table, roles.spot)
    kept, spot_of = _first_rows(roles, labels)
    account.samples = listed(samples)
    spots = SpotTable(
        table,
        program_of(table.header, roles.blocks) or "spot table",
        [labels[row] for row in kept],
        naming.naming_of(table, roles.spot),
        samples,
        account,
        design=_groups(roles),
    )
    if roles.axes:
        spots.x, spots.y = (own[kept] for own in position_of(roles))
    measures = {
        name: partial(_matrix, roles, [own[each] for each in samples], kept)
        for name, own in roles.blocks.items()
        if own.keys() >= set(samples)
    }
    if lacking := [name for name in roles.blocks if name not in measures]:
        account.left_out.append(f"{listed(lacking)}, which some samples lack")
    take_measures(spots, measures, roles.best, context.options)
    spots.notes = list(zip(spot_of, notes_of(table, roles.annotations, account), strict=True))
    _warn_of_guesses(roles, context)
    return spots


def position_of(roles: Roles) -> list[np.ndarray]:
    table = roles.table
    if [len(own) for own in roles.axes.values()] != [1, 1]:
        found = listed(table.header[each] for own in roles.axes.values() for each in own)
        raise O2pdbError(
            f"{table.place}: a position needs one column x and one column y, but there is {found}. "
            'Complete it, or say which is which, as in --column "NAME=x" or =sample.'
        )
    roles.account.positions += [table.header[roles.axes[axis][0]] for axis in "xy"]
    return [table.numbers(roles.axes[axis][0])[:, None] for axis in "xy"]


def _matrix(roles: Roles, columns: list[int], rows: list[int]) -> np.ndarray:
    return np.column_stack([roles.table.numbers(column) for column in columns])[rows]


def _first_rows(roles: Roles, labels: list[str]) -> tuple[list[int], list[int]]:
    """Each spot's first row, and each row's spot. A spot may have a row for each protein."""
    table, columns = roles.table, list(roles.samples.values())
    firsts: dict[str, int] = {}
    for row, label in enumerate(labels):
        first = firsts.setdefault(label, row)
        cells = [table.rows[row][column] for column in columns] if first != row else []
        if any(cells) and cells != [table.rows[first][column] for column in columns]:
            raise table.error(
                row,
                roles.spot or 0,
                f"'{label}' is on line {table.lines[first]} too, with other quantities. Give each "
                'spot one row or, if another column names the spots, add --column "NAME=id".',
            )
    spots = {label: index for index, label in enumerate(firsts)}
    return list(firsts.values()), [spots[label] for label in labels]


def _groups(roles: Roles) -> Table | None:
    rows = [[name, roles.groups[c]] for name, c in roles.samples.items() if c in roles.groups]
    sheet = replace(roles.table, header=["sample", "condition"], rows=rows, lines=[2] * len(rows))
    return sheet if rows else None


def _warn_of_guesses(roles: Roles, context: Context) -> None:
    table = roles.table
    numeric = [
        table.header[column]
        for column in roles.annotations
        if any(map(is_number, table.texts(column)))
        and not headings.is_identifier(table.header[column])
        and not context.options.role(table.header[column])
    ]
    if numeric and len(roles.blocks) == 1 and not program_of(table.header, roles.blocks):
        warn(f"{table.name}: kept as annotations, not samples: {listed(numeric, 30)}.")
    named = context.surest(context.named_samples(names := list(roles.samples)))
    unnamed = [n for i, n in enumerate(names) if i not in named and not context.options.role(n)]
    if named and unnamed and context.in_sheets:
        warn(
            f"{table.name}: {listed(unnamed)} is not in the sample sheet, but looks like a sample "
            f'and is taken for one. If it is none, add --column "{unnamed[0]}=annotation".'
        )
