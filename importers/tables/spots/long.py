"""Reading a table that has a row per spot and sample."""

from copy import deepcopy
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.options import Options
from o2pdb.importers.tables.spots import naming
from o2pdb.importers.tables.spots.long_keys import UNMATCHED, Keys, is_measure
from o2pdb.importers.tables.spots.measures import best_measure, take_measures
from o2pdb.importers.tables.spots.notes import notes_of
from o2pdb.importers.tables.spots.other_rows import leave_out, rows_by_values, without_other_rows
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
_SPAN_OF_VOLUMES = 1.2  # as the SD of their log2
_FEWEST_TO_TELL = 20  # spots


def read_long(table: Table, keys: Keys, context: Context) -> SpotTable:
    account = Account()
    table = without_other_rows(_without_unmatched(table, keys, account), keys.spot, account)
    return _read(table, keys, context, account)


def _read(table: Table, keys: Keys, context: Context, given: Account) -> SpotTable:
    header, options, spot, account = table.header, context.options, keys.spot, deepcopy(given)
    names = pd.Series(naming.labels_of(table, spot))
    rows, labels = pd.factorize(names.str.replace(r"(?i)^SSP\s*", "", regex=True))
    columns, found = pd.factorize(_sample_names(table, keys))
    named = context.named_samples(list(found))
    samples = [named.get(index, name) for index, name in enumerate(found)]
    cells = _Cells(table, spot, rows, columns)
    per_spot, per_sample, measures = cells.sorted_columns(
        {spot, *keys.sample[: len(keys.sample) == 1]}, options, account
    )
    candidates = [
        name
        for name, column in measures.items()
        if not (headings.axis_of(name) or headings.names_spot(name))
        and any(map(is_number, table.texts(column)))
    ]
    account.ids = naming.described(table, spot)
    account.samples = f"{listed(samples)}, from {listed(header[column] for column in keys.sample)}"
    program = program_of(header, ()) or "long table"
    spots = SpotTable(table, program, list(labels), naming.naming_of(table, spot), samples, account)
    matrices = {name: partial(cells.matrix, column) for name, column in measures.items()}
    best = best_measure(table, candidates, options)
    if sums := rows_by_values(matrices[best](), list(labels)):
        others = np.flatnonzero(np.isin(rows, sums)).tolist()
        return _read(leave_out(table, others, spot, given), keys, context, given)
    take_measures(spots, matrices, best, options)
    if headings.id_rank(header[spot]) != headings.MATCH_ID and not options.role(header[spot]):
        _require_matched(spots, header[spot])
    notes = notes_of(table, per_spot, account)
    spots.notes = [(int(row), own) for row, own in zip(rows, notes, strict=True) if own]
    spots.design = _design(table, per_sample, columns, samples, account)
    return spots


class _Cells:
    """Where each row of the table lies in the matrix of spots × samples."""

    def __init__(self, table: Table, spot: int, rows: np.ndarray, columns: np.ndarray) -> None:
        """A match may hold several spots of a gel, and a spot may have a row for each protein."""
        self._table, self._rows, self._columns = table, rows, columns
        named = list(enumerate(table.header))
        own = {c: table.texts(c) for c, name in named if headings.id_rank(name) == headings.SPOT_ID}
        keys = pd.DataFrame({"row": rows, "column": columns} | own)
        self._is_first = ~keys.duplicated().to_numpy()
        if not self._is_first.all():
            rest = {c: table.texts(c) for c, name in named if is_measure(name)}
            is_repeat = keys.join(pd.DataFrame(rest).add_prefix("of")).duplicated().to_numpy()
            for row in np.flatnonzero(~self._is_first & ~(is_repeat & bool(rest)))[:1]:
                raise table.error(
                    int(row),
                    spot,
                    "this spot and sample have come before. Give them one row, or name the "
                    'columns that tell the samples apart, with --column "NAME=sample-name".',
                )

    def sorted_columns(
        self, keys: set[int], options: Options, account: Account
    ) -> tuple[list[int], list[int], dict[str, int]]:
        """Those that describe a spot, those that describe a sample, and the measures by name."""
        per_spot, per_sample, measures = [], [], dict[str, int]()
        for column, name in enumerate(self._table.header):
            role = options.role(name) or ("annotation" if headings.names_protein(name) else None)
            may_describe = not (role or is_measure(name))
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
        grouped = values.where(self._is_first).groupby([self._rows, self._columns])
        merged = (
            grouped.mean() if headings.axis_of(table.header[column]) else grouped.sum(min_count=1)
        )
        return merged.unstack().to_numpy(float)


def _without_unmatched(table: Table, keys: Keys, account: Account) -> Table:
    """Sums over the samples go, and spots that the program has put in no match."""
    gels, matches = table.texts(keys.sample[0]), table.texts(keys.spot)
    sums = {name for name in set(gels) if is_summary(name) and len(name.split()) == 1}
    none = {text for text in set(matches) if is_blank(text) or text == "-1"}
    none |= {"0"} if matches.count("0") > 2 * len(set(gels)) else set()
    is_match = headings.id_rank(table.header[keys.spot]) == headings.MATCH_ID
    unmatched = [row for row, text in enumerate(matches) if is_match and text in none]
    account.left_out += [f"spots that are in no match: {len(unmatched)}"] * bool(unmatched)
    account.left_out += [f"the rows of {listed(sorted(sums))}"] * bool(sums)
    table = table.without([*unmatched, *(row for row, text in enumerate(gels) if text in sums)])
    if not table.rows:
        raise O2pdbError(f"{table.place}: no spot is in a match. Match the gels, and export again.")
    return table


def _sample_names(table: Table, keys: Keys) -> pd.Series:
    first, *more = (pd.Series(table.texts(column)) for column in keys.sample)
    for row in np.flatnonzero(first == "")[:1]:
        raise table.error(int(row), keys.sample[0], "the sample's name is empty. Fill it in.")
    names = first.str.cat(more, sep="-") if more else first
    return names.map({name: unguarded(name) for name in names.unique()})


def _require_matched(spots: SpotTable, heading: str) -> None:
    """A program also numbers each gel's spots by themselves, and those numbers join nothing."""

    def gel(column: int) -> pd.DataFrame:
        x, y = (None if own is None else own[:, [column]] for own in (spots.x, spots.y))
        logs = np.log2(pd.Series(spots.quantities[:, column]).where(lambda own: own > 0))
        # Ratios agree on nothing, and span far less than volumes do.
        has_pattern = logs.std() > _SPAN_OF_VOLUMES and logs.count() >= _FEWEST_TO_TELL
        return witnesses.profile(spots.quantities[:, [column]], x, y).assign(
            level=logs if has_pattern else np.nan
        )

    gels = [gel(column) for column in range(min(len(spots.samples), 8))]
    reasons = [witnesses.disagreement(one, other) for one, other in pairwise(gels)]
    if len(said := list(filter(None, reasons))) >= max(len(reasons) / 2, 1):
        raise O2pdbError(
            f"{spots.table.place}: from gel to gel, the spots of one '{heading}' {said[0]}. "
            f'Export the number of their match too, or insist with --column "{heading}=id". '
            f"{UNMATCHED}"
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
