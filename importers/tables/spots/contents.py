"""Which of a file's tables about spots hold samples, and which only annotate."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.finding import Found
from o2pdb.importers.tables.spots import naming
from o2pdb.importers.tables.spots.likeness import rough_numbers
from o2pdb.importers.tables.spots.long import read_long, sample_column
from o2pdb.importers.tables.spots.programs import plain_delta2d
from o2pdb.importers.tables.spots.reading import Context, SpotTable
from o2pdb.importers.tables.spots.roles import Roles, assign_roles
from o2pdb.importers.tables.spots.wide import position_of, read_wide
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.store.imported import sources, witnesses
from o2pdb.store.imported.identity import stored_spots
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
        return [name for each in self.long for name in each.samples] + [
            name for each in self.wide for name in each.samples
        ]

    @property
    def priority(self) -> int:
        """The surest of having samples come first, and the others are judged against them."""
        return 0 if self.is_sure else min(map(_priority, self.wide), default=3)

    def read(
        self, db: Database, file: str, context: Context, has_rival: bool
    ) -> tuple[list[SpotTable], list[Roles]]:
        """Its quantities, and its tables of annotations. A rival is a file that has samples."""
        chosen: list[Roles] = []
        annotating = []
        is_first = file in sources.samples_by_file(db) or not db.value(
            "select count(*) from rspots"
        )
        for roles in sorted(self.wide, key=_priority):
            is_alone = is_first and not (chosen or self.long)
            if roles.samples and (roles.is_sure or is_alone or _continues(db, roles, chosen)):
                chosen.append(roles)
            elif not roles.samples or roles.names_proteins:
                annotating.append(roles)
            elif has_rival or chosen:
                self.unread += [roles.table.title] * bool(roles.table.title)
                warn(f"{roles.table.place} has none of the study's samples, and is passed over.")
            else:  # whether its spots are the project's is seen when it is stored
                chosen.append(roles)
        measured = [*self.long, *(read_wide(each, context) for each in self._one_of_each(chosen))]
        for spots in (each for each in measured if each.x is None):
            _take_positions(spots, annotating)
        return measured, annotating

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
    for found in (each for each in tables if each.kind != "sheet"):
        table = found.table
        contents.title = table.title
        if found.kind == "unknown" and tables[1:]:
            contents.unread.append(table.title)
        elif (gel := sample_column(table, context)) is not None:
            contents.long.append(read_long(table, gel, context))
        else:
            contents.wide.append(assign_roles(plain_delta2d(found), context))
    return contents


def _priority(roles: Roles) -> int:
    return 0 if roles.is_sure else 3 if not roles.samples else 2 if roles.names_proteins else 1


def _rank(roles: Roles) -> int:
    rank = headings.measure_rank(roles.table.title)
    return _UNRANKED if rank is None else rank


def _levels(roles: Roles) -> pd.Series:
    labels = roles.table.texts(roles.spot or 0)
    values = pd.DataFrame(
        rough_numbers(roles.table, roles.samples.values()), map(plain_name, labels)
    )
    return witnesses.levels(values[~values.index.duplicated()])


def _continues(db: Database, roles: Roles, chosen: list[Roles]) -> bool:
    """Whether it has further samples: most of the spots there are, and as strong or as weak."""
    if chosen:
        known = _levels(chosen[0])
    elif sources.samples_by_file(db):
        by_name, levels = names.rspots_by_name(db), stored_spots(db)[0]["level"]
        known = pd.Series(by_name).map(levels)
    else:
        return False
    own = _levels(roles)
    count = len(known) if chosen else db.value("select count(*) from rspots")
    is_most = own.index.isin(known.index).sum() > 0.8 * count or not roles.names_proteins
    return len(roles.samples) > 1 and is_most and witnesses.likeness(known, own) > 0.6


def _take_positions(spots: SpotTable, others: list[Roles]) -> None:
    """From another sheet of the workbook."""
    for roles in (each for each in others if len(each.axes) == 2 and each.spot is not None):
        labels = map(plain_name, naming.labels_of(roles.table, roles.spot))
        places = pd.DataFrame(np.hstack(position_of(roles)), labels).groupby(level=0).first()
        found = places.reindex(list(map(plain_name, spots.labels))).to_numpy()
        spots.x, spots.y = found[:, :1], found[:, 1:]
