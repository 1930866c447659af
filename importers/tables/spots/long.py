"""Reading a table that has a row per spot and sample."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.spots import naming
from o2pdb.importers.tables.spots.measures import best_measure, with_measures
from o2pdb.importers.tables.spots.notes import notes_of
from o2pdb.importers.tables.spots.other_rows import without_other_rows
from o2pdb.importers.tables.spots.programs import PLAIN, program_of
from o2pdb.importers.tables.spots.reading import Account, Context, SpotTable
from o2pdb.store.imported import witnesses
from o2pdb.text.cells import is_blank, key, unguarded
from o2pdb.text.numbers import is_number
from o2pdb.text.summaries import is_summary
from o2pdb.text.words import listed
from o2pdb.workspace.sample_fields import FIELD_BY_KEY, SETTINGS

_CONDITION = ("condition", "group", "replicategroup", "class")
_DYE = ("dye", "channel")


def sample_column(table: Table, context: Context) -> int | None:
    """The one whose cells are the samples' names, by the user's word or the sample sheet's."""
    for column in context.options.columns_of(table.header, "sample-name"):
        return column
    for column in range(min(len(table.header), 30)):
        if context.has_sheet and not is_number(table.rows[0][column] if table.rows else "0"):
            names = sorted(set(table.texts(column)))
            is_repeated = 1 < len(names) <= len(table.rows) / 2 and len(names) <= 2 * len(
                context.expected
            )
            if (
                is_repeated
                and len(context.named_samples(names)) > len(names) / 2
                and not context.named_samples(table.header)
            ):
                return column
    return None


def read_long(table: Table, context: Context) -> SpotTable:
    header, options, account = table.header, context.options, Account()
    ranked = sorted(
        (r, c) for c, name in enumerate(header) if (r := headings.sample_rank(name)) is not None
    )
    gel = next(c for c in (sample_column(table, context), *(c for _, c in ranked)) if c is not None)
    spot = _spot_column(table, gel, context)
    table = _without_unmatched(without_other_rows(table, spot, account), spot, gel, account)
    rows, labels = pd.factorize(pd.Series(naming.labels_of(table, spot)))
    columns, found = pd.factorize(_sample_names(table, gel, rows))
    named = context.named_samples(list(found))
    samples = [named.get(index, name) for index, name in enumerate(found)]
    cells = _Cells(table, rows, columns)
    cells.require_distinct(spot)

    per_spot, per_sample, measures = [], [], {}
    for column, name in enumerate(header):
        role = options.role(name)
        if column in (spot, gel) or not name or role == "ignore" or not any(table.texts(column)):
            account.left_out += [f"'{name}'"] * bool(name and column not in (spot, gel))
        elif (
            role == "annotation" or (not role and not _is_measure(name) and cells.is_by(rows, column))
        ):
            per_spot.append(column)
        elif not role and not _is_measure(name) and cells.is_by(columns, column):
            per_sample.append(column)
        else:
            measures[name] = column
    numeric = [name for name, c in measures.items() if any(map(is_number, table.texts(c)))]
    candidates = [n for n in numeric if not headings.axis_of(n) and headings.id_rank(n) is None]
    best = best_measure(table, candidates, options)

    account.ids = f"'{header[spot]}'"
    account.samples = f"{listed(samples)}, from the column '{header[gel]}'"
    format = program_of(header, ()).replace(PLAIN, "long table")
    spots = SpotTable(
        table, format, list(labels), naming.naming_of(table, spot), samples, np.empty(0), account
    )
    matrices = {name: partial(cells.matrix, column) for name, column in measures.items()}
    spots = with_measures(spots, {**matrices}, best, options)
    if headings.id_rank(header[spot]) == headings.SPOT_ID and format != "PDQuest":
        _require_matched(spots, header[spot])
    notes = notes_of(table, per_spot, account)
    spots.notes = [(int(row), own) for row, own in zip(rows, notes, strict=True) if own]
    spots.design = _design(table, per_sample, columns, samples, account)
    return spots


class _Cells:
    """Where each row of the table lies in the matrix of spots × samples."""

    def __init__(self, table: Table, rows: np.ndarray, columns: np.ndarray) -> None:
        self._table, self._rows, self._columns = table, rows, columns

    def require_distinct(self, spot: int) -> None:
        """Several spots of one gel may be in one match, if they have ids of their own."""
        table = self._table
        own = [
            c for c, name in enumerate(table.header) if headings.id_rank(name) == headings.SPOT_ID
        ]
        keys = pd.DataFrame(
            {"row": self._rows, "column": self._columns} | {c: table.texts(c) for c in own}
        )
        for row in np.flatnonzero(keys.duplicated())[:1]:
            problem = "this spot and sample have come before. Give them one row."
            raise table.error(int(row), spot, problem)

    def is_by(self, groups: np.ndarray, column: int) -> bool:
        """Whether the column has one value in each group, and some group has several rows."""
        texts = pd.Series(self._table.texts(column))
        counts = texts.where(texts != "").groupby(groups).nunique()
        return bool(counts.max() <= 1 and len(counts) < len(texts))

    def matrix(self, column: int) -> np.ndarray:
        """The spots of one match add up, and lie at their mean position."""
        table = self._table
        if table.header[column] == "is_present":
            values = pd.Series(table.texts(column)).str.lower().map({"true": 1.0, "false": 0.0})
        else:
            values = pd.Series(table.numbers(column))
        grouped = values.groupby([self._rows, self._columns])
        merged = (
            grouped.mean() if headings.axis_of(table.header[column]) else grouped.sum(min_count=1)
        )
        return merged.unstack().to_numpy(float)


def _is_measure(heading: str) -> bool:
    is_own = heading in (
        "is_present",
        "code",
        "spot_nbr",
        "quality",
        "saturated_share",
        "is_doubtful",
        "is_masked",
    )
    return is_own or headings.measure_rank(heading) is not None or bool(headings.axis_of(heading))


def _spot_column(table: Table, gel: int, context: Context) -> int:
    for column in context.options.columns_of(table.header, "id"):
        return column
    others = [(headings.id_rank(n), c) for c, n in enumerate(table.header) if c != gel and n]
    ranked = sorted((rank, c) for rank, c in others if rank is not None and rank <= headings.ANY_ID)
    proteins = [c for _, c in others if headings.names_protein(table.header[c])]
    plain = [c for _, c in others if not _is_measure(table.header[c])]
    for column in [c for _, c in ranked] or proteins[:1] or plain[:1] * (len(plain) == 1):
        return column
    raise O2pdbError(
        f"{table.place} has a row per spot and sample, but no column that says which spots are "
        'one. Name it with --column "NAME=id". If they are not matched yet, import each gel\'s '
        "spots as a file of their own."
    )


def _without_unmatched(table: Table, spot: int, gel: int, account: Account) -> Table:
    """Sums over the samples go, and spots that the program has put in no match."""
    is_match = headings.id_rank(table.header[spot]) == 1
    names = set(table.texts(gel))
    sums = {name for name in names if is_summary(name) and len(name.split()) == 1}
    unmatched = [
        r
        for r, text in enumerate(table.texts(spot))
        if is_match and (is_blank(text) or text == "-1")
    ]
    account.left_out += [f"{len(unmatched)} spots that are in no match"] * bool(unmatched)
    account.left_out += [f"the rows of {listed(sorted(sums))}"] * bool(sums)
    table = table.without(
        [*unmatched, *(r for r, text in enumerate(table.texts(gel)) if text in sums)]
    )
    if not table.rows:
        raise O2pdbError(f"{table.place}: no spot is in a match. Match the gels, and export again.")
    return table


def _sample_names(table: Table, gel: int, rows: np.ndarray) -> pd.Series:
    """On a DIGE gel, each dye is a sample."""
    names = pd.Series(list(map(unguarded, table.texts(gel))))
    for row in np.flatnonzero(names == "")[:1]:
        raise table.error(int(row), gel, "the sample's name is empty. Fill it in.")
    dyes = [column for column, name in enumerate(table.header) if key(name) in _DYE]
    if dyes and pd.Series(table.texts(dyes[0])).groupby(names).nunique().max() > 1:
        return names + "-" + pd.Series(table.texts(dyes[0]))
    return names


def _require_matched(spots: SpotTable, heading: str) -> None:
    """A program also numbers each gel's spots by themselves, and those numbers join nothing."""
    if spots.x is None or spots.y is None:
        return
    first, *others = (
        witnesses.profile(*(own[:, [c]] for own in (spots.quantities, spots.x, spots.y)))
        for c in range(min(len(spots.samples), 8))
    )
    if (
        others
        and sum(bool(witnesses.disagreement(first, other)) for other in others) > len(others) / 2
    ):
        raise O2pdbError(
            f"{spots.table.place}: spots of one '{heading}' lie at unrelated positions on the gels, "
            "so they are not matched. Export the number of the match too, or import each gel's "
            "spots as a file of their own and let o2pdb run pair them."
        )


def _design(
    table: Table, fields: list[int], columns: np.ndarray, samples: list[str], account: Account
) -> Table | None:
    """What is the same in all rows of a sample, as a sample sheet."""
    names: dict[int, str] = {}
    for column in fields:
        name = key(heading := table.header[column])
        if name in _CONDITION and "condition" not in names.values():
            names[column] = "condition"
        elif name in _DYE:
            names[column] = "dye"
        elif FIELD_BY_KEY.get(name) not in SETTINGS and headings.sample_rank(heading) != 0:
            names[column] = heading
    if not names:
        return None
    account.samples += f", each with its {listed(table.header[column] for column in names)}"
    texts = pd.DataFrame({column: table.texts(column) for column in names})
    values = texts.groupby(columns).max().to_numpy().tolist()
    rows = [[sample, *own] for sample, own in zip(samples, values, strict=True)]
    lines = [table.lines[row] for row in np.unique(columns, return_index=True)[1]]
    return replace(table, header=["sample", *names.values()], rows=rows, lines=lines)
