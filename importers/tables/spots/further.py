"""What a table is to the quantities that are there already."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.spots.derived import is_derived
from o2pdb.importers.tables.spots.likeness import rough_numbers
from o2pdb.importers.tables.spots.roles import Roles
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.store.imported import sources, witnesses
from o2pdb.store.imported.identity import AS_ANNOTATIONS
from o2pdb.store.matrix import read_matrix
from o2pdb.text.spot_names import plain_name
from o2pdb.text.words import listed


def continues(db: Database, roles: Roles, before: Sequence[Roles], has_rival: bool) -> bool:
    """Whether columns that no sheet names are further samples, after a table or the database's.

    They are if the same spots are strong in them, and they were not computed from the others.
    """
    if not before and not sources.samples_by_file(db):
        return not roles.names_proteins and not has_rival  # which gets its refusal when stored
    known, own = _frame(before[0]) if before else _stored(db), _frame(roles)
    if roles.spot is None:  # its positions tell
        return not has_rival
    shared = known.reindex(own.index)
    first = own.iloc[:, 0].to_numpy()
    if is_derived(first, shared.to_numpy(), list(known)):
        return False
    level = np.log(own.where(own > 0)).mean(axis=1)
    likeness = witnesses.likeness(witnesses.levels(known), level)
    if roles.names_proteins:  # a list of hits is short, and may have a score that goes with volume
        return own.shape[1] > 1 and len(own) > len(known) / 2 and likeness > 0.6
    return not has_rival if np.isnan(likeness) else likeness > 0.4


def unrelated(roles: Roles) -> O2pdbError:
    return O2pdbError(
        f"{roles.table.place}: the database holds other data already, and "
        f"{listed(roles.samples, 4)} have unrelated quantities or were computed from it. Import "
        f"other samples into a new project or with --csd NAME.{AS_ANNOTATIONS}"
    )


def is_excerpt(db: Database, table: Table, samples: Collection[str], spots: Sequence[str]) -> bool:
    """Whether it repeats a few spots of another file's samples, to name their proteins."""
    held = {name for own in sources.samples_by_file(db).values() for name in own}
    count = db.value("select count(*) from rspots")
    if not samples or not held.issuperset(samples) or len(set(spots)) >= count / 2:
        return False
    if not any(map(headings.names_protein, table.header[1:])):
        raise O2pdbError(
            f"{table.place} has only {len(set(spots))} of the {count} spots, and would replace the "
            "quantities of its samples. If it is to, save it over the file that has them now. "
            "Else import it with --csd NAME."
        )
    return True


def _frame(roles: Roles) -> pd.DataFrame:
    labels = list(map(plain_name, roles.table.texts(roles.spot or 0)))
    values = pd.DataFrame(
        rough_numbers(roles.table, roles.samples.values()), labels, list(roles.samples)
    )
    return values[~values.index.duplicated()]


def _stored(db: Database) -> pd.DataFrame:
    called = {id_: plain_name(name) for name, id_ in names.rspots_by_name(db).items()}
    values = read_matrix(db, "quantity").frame().rename(index=called)
    return values[~values.index.duplicated()]
