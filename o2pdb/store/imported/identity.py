"""Which of the database's Rspots the rows of a table are.

A spot is known by what its table calls it. Its position and its quantities are witnesses: they
find a spot that has no name or a new one, and show when a name has passed to another spot.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError, warn
from o2pdb.store.database import Database
from o2pdb.store.imported import spot_ids, witnesses
from o2pdb.store.imported.paired import PairedData
from o2pdb.store.matrix import read_matrix
from o2pdb.text.spot_names import spot_number
from o2pdb.text.words import listed

Naming = Literal["names", "ids", "rows"]  # what a table's labels are

AS_ANNOTATIONS = ' If its columns of numbers are no samples, add --column "*=annotation".'


def _stored_spots(db: Database, samples: Sequence[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By rspot_id: x, y and the level in `samples` or in all; and every sample's quantities."""
    quantities = read_matrix(db, "quantity").frame()
    spots = db.frame("select rspot_id, x, y from rspots order by 1").set_index("rspot_id")
    chosen = quantities[quantities.columns.intersection(samples)] if samples else quantities
    return spots.assign(level=witnesses.levels(chosen)), quantities


def identify(
    db: Database, data: PairedData, naming: Naming, kept: Sequence[str]
) -> tuple[np.ndarray, list[str]]:
    """The rspot_id and label of each row. `kept` are the samples that stay beside these.

    If the spots were numbered anew, what is stored about each is moved to its new id.
    """
    called = dict(db.rows("select rspot_id, label from rspot_labels"))
    named = spot_ids.ids_by_name(db, data.labels)
    if naming == "ids":
        given = zip(map(spot_number, data.labels), named, strict=True)
        named = [number if number in called else id_ for number, id_ in given]
    stored, quantities = _stored_spots(db, kept)
    if stored.empty:
        return spot_ids.with_new_ids(db, named), data.labels
    own = pd.DataFrame(data.quantities, columns=data.samples)
    if len(own) >= witnesses.FEWEST_TO_JUDGE and (
        copied := witnesses.copy(quantities[list(kept)], own)
    ):
        raise O2pdbError(
            f"{data.source}: '{copied[0]}' has the very quantities of '{copied[1]}', which the "
            "database has already. To rename samples, save the table over the file that had them."
        )
    rows = witnesses.profile(data.quantities, data.x, data.y)
    placed = witnesses.by_place(stored, rows)
    measured = witnesses.by_quantities(quantities, own)
    if naming == "rows" and (placed or measured):
        named = [None] * len(named)
    elif naming == "rows" and kept:
        raise _not_these(data, kept, "have no names, and are not at the same positions")
    ids = spot_ids.with_new_ids(db, _completed(named, placed, measured))
    doubted = {row: id_ for row, id_ in (placed or measured).items() if id_ != ids[row]}
    if placed:  # a name stands if the quantities bear it out
        doubted = {row: id_ for row, id_ in doubted.items() if measured.get(row) != ids[row]}
    # Under the very same names, quantities that have changed rows may have been corrected.
    is_renumbered = bool(doubted) and (bool(placed) or set(ids) != set(stored.index))
    why = witnesses.disagreement(stored, rows.set_axis(ids))
    if kept and np.isin(ids, stored.index).sum() < min(len(ids), len(stored)) / 2:
        raise _not_these(data, kept, "have other names")
    if kept and (is_renumbered or why):
        raise _not_these(data, kept, why or "have other numbers at the same positions")
    if not is_renumbered and (why or doubted) and spot_ids.stored_about(db):
        warn(
            f"{data.source.name}: its spots {why or 'have exchanged quantities'}, against those of "
            "the same names before. Annotations and lists go by name, so check them if the spots "
            "were numbered anew."
        )
    if naming != "names":
        return ids, [called.get(id_, str(id_)) for id_ in ids.tolist()]
    rows_of = {id_: row for row, id_ in enumerate(ids.tolist())}  # by the id that a spot had
    if is_renumbered:
        rows_of = {id_: row for id_, row in rows_of.items() if row not in doubted}
        rows_of |= {id_: row for row, id_ in doubted.items()}
    numbers = [spot_number(label) for label in data.labels]
    if None in named and not kept and len(set(numbers) - {None}) == len(numbers):
        ids = np.array(numbers, np.int32)  # so that no number is one spot's id and another's name
    _follow(db, data, rows_of, ids, called)
    return ids, data.labels


def _completed(named: Sequence[int | None], *witnessed: dict[int, int]) -> list[int | None]:
    """A row with a new name, or none, takes the id of its witness if no other row has that."""
    ids, taken = list(named), set(named)
    for row, id_ in (pair for own in witnessed for pair in own.items()):
        if ids[row] is None and id_ not in taken:
            ids[row] = id_
            taken.add(id_)
    return ids


def _not_these(data: PairedData, kept: Sequence[str], why: str) -> O2pdbError:
    return O2pdbError(
        f"{data.source}: the database holds other data already (such as '{kept[0]}'), and these "
        f"spots {why}. Import into a new project or with --csd NAME or, if they are the same "
        f"spots, put all samples in one table.{AS_ANNOTATIONS}"
    )


def _follow(
    db: Database, data: PairedData, rows_of: dict[int, int], ids: np.ndarray, called: dict[int, str]
) -> None:
    """Move what is stored to the new ids. A lost spot whose id is taken gets a new one."""
    moves = {old: int(ids[row]) for old, row in rows_of.items() if old != ids[row]}
    if not moves:
        return
    about = spot_ids.stored_about(db)
    displaced = sorted(about.intersection(ids.tolist()) - rows_of.keys())
    aside = spot_ids.with_new_ids(db, [*ids.tolist(), *[None] * len(displaced)])[len(ids) :]
    spot_ids.renumber(db, moves | dict(zip(displaced, aside.tolist(), strict=True)))
    db.execute(
        "update csd_state set last_rspot_id = greatest(last_rspot_id, ?)", int(aside.max(initial=0))
    )
    labels = [
        (id_, f"former {called.get(old, old)}")
        for old, id_ in zip(displaced, aside.tolist(), strict=True)
    ]
    db.insert_rows("rspot_labels", ["rspot_id", "label"], labels)
    if followed := sorted(about & moves.keys()):
        changes = (f"{called.get(old, old)} is now {data.labels[rows_of[old]]}" for old in followed)
        warn(
            f"{data.source.name} numbers its spots anew. Annotations and lists have followed each "
            f"spot: {listed(changes, 5, '')}."
        )
