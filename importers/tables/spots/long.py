"""Reading a table that has a row per spot and sample."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.options import Options
from o2pdb.importers.tables.spots import naming
from o2pdb.importers.tables.spots.measures import best_measure, take_measures
from o2pdb.importers.tables.spots.notes import notes_of
from o2pdb.importers.tables.spots.other_rows import without_other_rows
from o2pdb.importers.tables.spots.programs import program_of
from o2pdb.importers.tables.spots.reading import Account, Context, SpotTable
from o2pdb.store.imported import witnesses
from o2pdb.text.cells import is_blank, key, unguarded
from o2pdb.text.numbers import is_number
from o2pdb.text.summaries import is_summary
from o2pdb.text.words import listed
from o2pdb.workspace.sample_fields import FIELD_BY_KEY, SETTINGS

_CONDITION = ("condition", "group", "replicategroup", "class")
_DYE = ("dye", "channel")
_UNMATCHED = "If they are not matched yet, import each gel's spots as a file of their own."
_OWN_MEASURES = (
    "code",
    "spot_nbr",
    "quality",
    "saturated_share",
    "is_present",
    "is_doubtful",
    "is_masked",
)


def sample_column(table: Table, context: Context) -> int | None:
    """If the table is long, the column that names the samples.

    Annotations may say which gel each spot was cut from, and have no spot twice for that.
    """
    header = table.header
    for column in context.options.columns_of(header, "sample-name"):
        return column
    if context.named_samples(header) or not table.rows:
        return None
    gel = next(_named_by_sheet(table, context), headings.best(header, headings.sample_rank))
    if gel is None or (spot := _spot_column(table, gel, context)) is None:
        return (
            gel if gel is not None and len(set(table.texts(gel))) <= len(table.rows) / 4 else None
        )
    pairs = set(zip(table.texts(spot), table.texts(gel), strict=True))
    spots, gels = (len(set(table.texts(column))) for column in (spot, gel))
    if any(map(headings.names_protein, header)):
        return gel if len(pairs) > 1.5 * spots else None
    is_measured = headings.best(header, headings.measure_rank) is not None
    return gel if len(pairs) > spots or (gels == 1 and is_measured) else None


def read_long(table: Table, gel: int, context: Context) -> SpotTable:
    header, options, account = table.header, context.options, Account()
    if (spot := _spot_column(table, gel, context)) is None:
        raise O2pdbError(
            f"{table.place} has a row per spot and sample, but no column that says which spots "
            f'are one. Name it with --column "NAME=id". {_UNMATCHED}'
        )
    table = without_other_rows(_without_unmatched(table, spot, gel, account), spot, account)
    rows, labels = pd.factorize(pd.Series(naming.labels_of(table, spot)))
    columns, found = pd.factorize(_sample_names(table, gel))
    named = context.named_samples(list(found))
    samples = [named.get(index, name) for index, name in enumerate(found)]
    cells = _Cells(table, rows, columns)
    cells.require_distinct(spot)
    per_spot, per_sample, measures = cells.sorted_columns({spot, gel}, options, account)
    candidates = [
        name
        for name, column in measures.items()
        if not (headings.axis_of(name) or headings.names_spot(name))
        and any(map(is_number, table.texts(column)))
    ]
    account.ids = naming.described(table, spot)
    account.samples = f"{listed(samples)}, from the column '{header[gel]}'"
    program = program_of(header, ()) or "long table"
    spots = SpotTable(table, program, list(labels), naming.naming_of(table, spot), samples, account)
    matrices = {name: partial(cells.matrix, column) for name, column in measures.items()}
    take_measures(spots, matrices, best_measure(table, candidates, options), options)
    if headings.id_rank(header[spot]) != headings.MATCH_ID and not options.role(header[spot]):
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

    def sorted_columns(
        self, keys: set[int], options: Options, account: Account
    ) -> tuple[list[int], list[int], dict[str, int]]:
        """Those that describe a spot, those that describe a sample, and the measures by name."""
        per_spot, per_sample, measures = [], [], dict[str, int]()
        for column, name in enumerate(self._table.header):
            role = options.role(name)
            may_describe = not (role or _is_measure(name))
            if column in keys or not name:
                continue
            if role == "ignore" or not any(self._table.texts(column)):
                account.left_out.append(f"'{name}'")
            elif role == "annotation" or (may_describe and self._is_by(self._rows, column)):
                per_spot.append(column)
            elif may_describe and self._is_by(self._columns, column):
                per_sample.append(column)
            elif measures.setdefault(name, column) != column:
                raise O2pdbError(f"{self._table.place}: two columns are called '{name}'. Keep one.")
        return per_spot, per_sample, measures

    def _is_by(self, groups: np.ndarray, column: int) -> bool:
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
    is_known = headings.measure_rank(heading) is not None or headings.axis_of(heading)
    return bool(is_known or headings.names_spot(heading) or heading in _OWN_MEASURES)


def _named_by_sheet(table: Table, context: Context) -> Iterator[int]:
    """The columns in which the names of the sheet's samples come again and again."""
    most = min(len(table.rows) / 2, 2 * len(context.expected))
    for column, cell in enumerate(table.rows[0]):
        names = [] if is_number(cell) or not context.has_sheet else sorted({*table.texts(column)})
        if 1 < len(names) <= most and len(context.named_samples(names)) > len(names) / 2:
            yield column


def _spot_column(table: Table, gel: int, context: Context) -> int | None:
    header = ["" if column == gel else name for column, name in enumerate(table.header)]
    named = headings.best(header, headings.id_rank)
    is_id = named is not None and headings.id_rank(header[named]) in range(headings.ANY_ID + 1)
    proteins = [column for column, name in enumerate(header) if headings.names_protein(name)]
    for column in (*context.options.columns_of(header, "id"), *[named] * is_id, *proteins):
        return column
    # Else the first whose values come again, but never twice in one sample.
    for column in (c for c, name in enumerate(header) if name and not _is_measure(name)):
        texts = table.texts(column)
        pairs = set(zip(texts, table.texts(gel), strict=True))
        if len(pairs) == len(texts) > 1.5 * len(set(texts)):
            return column
    return None


def _without_unmatched(table: Table, spot: int, gel: int, account: Account) -> Table:
    """Sums over the samples go, and spots that the program has put in no match."""
    is_match = headings.id_rank(table.header[spot]) == headings.MATCH_ID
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


def _sample_names(table: Table, gel: int) -> pd.Series:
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
    if sum(bool(witnesses.disagreement(first, other)) for other in others) > len(others) / 2:
        raise O2pdbError(
            f"{spots.table.place}: spots of one '{heading}' lie at unrelated positions on the "
            f"gels. Export the number of their match too. {_UNMATCHED}"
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
