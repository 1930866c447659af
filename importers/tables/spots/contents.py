"""Which of a file's tables about spots hold samples, and which only annotate."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.finding import Found
from o2pdb.importers.tables.spots import further, naming
from o2pdb.importers.tables.spots.blocks import with_groups_in_names
from o2pdb.importers.tables.spots.long import read_long
from o2pdb.importers.tables.spots.long_keys import keys_of
from o2pdb.importers.tables.spots.programs import plain_delta2d
from o2pdb.importers.tables.spots.reading import Context, SpotTable
from o2pdb.importers.tables.spots.roles import Roles, assign_roles
from o2pdb.importers.tables.spots.wide import position_of, read_wide
from o2pdb.store.database import Database
from o2pdb.store.imported import sources
from o2pdb.text.spot_names import plain_name
from o2pdb.text.words import listed

_UNRANKED = 99


@dataclass
class Contents:
    path: Path
    title: str = ""  # of its last sheet
    long: list[SpotTable] = field(default_factory=list)
    wide: list[Roles] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # the titles of sheets

    @property
    def is_sure(self) -> bool:
        """That it has samples."""
        return bool(self.long) or any(each.is_sure for each in self.wide)

    @property
    def samples(self) -> list[str]:
        named = [*(each.samples for each in self.long), *(each.samples for each in self.wide)]
        return [name for own in named for name in own]

    @property
    def priority(self) -> int:
        """The surest of having samples come first, and the others are judged against them."""
        return 0 if self.is_sure else min(map(_priority, self.wide), default=3)

    def read(
        self, db: Database, file: str, context: Context, has_rival: bool
    ) -> tuple[list[SpotTable], list[Roles]]:
        """Its quantities, and its tables of annotations. A rival is a file that has samples."""
        chosen: list[Roles] = []
        is_first = file in sources.samples_by_file(db) or not db.value(
            "select count(*) from rspots"
        )
        long = [
            each
            for each in self.long
            if is_first or not further.is_excerpt(db, each.table, each.samples, each.labels)
        ]
        annotating = [
            _as_annotations(each.table, context) for each in self.long if each not in long
        ]
        for roles in sorted(self.wide, key=_priority):
            is_alone = is_first and not (chosen or long)
            labels = roles.table.texts(roles.spot or 0)
            if not is_first and further.is_excerpt(db, roles.table, roles.samples, labels):
                roles.account.left_out.append(listed(roles.samples))
                roles.blocks = {}
            if not roles.samples:
                annotating.append(roles)
            elif roles.is_sure or is_alone or further.continues(db, roles, chosen[:1], has_rival):
                chosen.append(roles)
            elif roles.names_proteins:
                annotating.append(roles)
            elif has_rival or chosen or long:
                self.pass_over(roles.table, "its numbers seem to be no further samples")
            else:
                raise further.unrelated(roles)
        measured = [*long, *(read_wide(each, context) for each in self._one_of_each(chosen))]
        for spots in (each for each in measured if each.x is None):
            _take_positions(spots, annotating)
        return measured, annotating

    def pass_over(self, table: Table, why: str) -> None:
        self.unread += [table.title] * bool(table.title)
        warn(f"{table.place} is passed over: {why}.")

    def _one_of_each(self, tables: list[Roles]) -> list[Roles]:
        """Sheets of the same samples are different measures, of which a title may name the best."""
        kept: list[Roles] = []
        for roles in sorted(tables, key=_rank):
            twin = next((each for each in kept if each.samples.keys() & roles.samples.keys()), None)
            if twin and _rank(roles) in (_rank(twin), _UNRANKED):
                raise O2pdbError(
                    f"{self.path}: the sheets {listed([twin.table.title, roles.table.title])} have "
                    "the same samples. Choose one with --sheet."
                )
            kept += [roles] * (not twin)
            self.unread += [roles.table.title] * bool(twin)
        return kept


def contents_of(path: Path, tables: list[Found], context: Context) -> Contents:
    contents = Contents(path)
    for found in _named_after_sheets([each for each in tables if each.kind != "sheet"]):
        table = found.table
        contents.title = table.title
        if found.kind == "unknown" and tables[1:]:
            contents.unread.append(table.title)
        elif keys := keys_of(table, context):
            contents.long.append(read_long(table, keys, context))
        else:
            contents.wide.append(assign_roles(with_groups_in_names(plain_delta2d(found)), context))
    return contents


def _named_after_sheets(tables: list[Found]) -> list[Found]:
    """Sheets that are alike, with a spot and its volume, are each the sample that its title is."""
    header = tables[0].table.header if tables else []
    is_alike = len(tables) > 1 and all(each.table.header == header for each in tables)
    if not is_alike or len(header) != 2 or headings.measure_rank(header[1]) is None:
        return tables
    return [replace(f, table=replace(f.table, header=[header[0], f.table.title])) for f in tables]


def _as_annotations(table: Table, context: Context) -> Roles:
    options = replace(context.options, columns=context.options.columns | {"*": "annotation"})
    return assign_roles(Found(table, "spots", []), replace(context, options=options))


def _priority(roles: Roles) -> int:
    return 0 if roles.is_sure else 3 if not roles.samples else 2 if roles.names_proteins else 1


def _rank(roles: Roles) -> int:
    rank = headings.measure_rank(roles.table.title)
    return _UNRANKED if rank is None else rank


def _take_positions(spots: SpotTable, others: list[Roles]) -> None:
    """From another sheet of the workbook."""
    for roles in (each for each in others if len(each.axes) == 2 and each.spot is not None):
        labels = map(plain_name, naming.labels_of(roles.table, roles.spot))
        places = pd.DataFrame(np.hstack(position_of(roles)), labels).groupby(level=0).first()
        found = places.reindex(list(map(plain_name, spots.labels))).to_numpy()
        spots.x, spots.y = found[:, :1], found[:, 1:]
