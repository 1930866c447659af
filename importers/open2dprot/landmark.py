"""Importing the landmark database."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import pandas as pd

from o2pdb.errors import warn
from o2pdb.importers.importer import UNCHANGED
from o2pdb.importers.open2dprot.entries import base_name
from o2pdb.importers.open2dprot.intake import Intake, Source, kept_rows
from o2pdb.importers.open2dprot.statements import (
    Listing,
    RowsOf,
    completed,
    store_header,
    with_kept,
)
from o2pdb.importers.open2dprot.xml_reader import Document
from o2pdb.schemas.fields import LINE, OTHER, Node
from o2pdb.schemas.landmark import LANDMARK_SET
from o2pdb.store import ledger
from o2pdb.store.database import Database
from o2pdb.store.imports import Slot
from o2pdb.store.invalidation import clear_landmarks
from o2pdb.text.words import counted

_ROWS = RowsOf(["r_x", "r_y", "s_x", "s_y"], ["r_spot_nbr", "s_spot_nbr", "is_given", OTHER])


def load(intake: Intake, files: Iterable[tuple[Source, Document]]) -> Iterator[str]:
    for source, document in files:
        count = store_landmarks(intake, source, document, document.rows(LANDMARK_SET))
        store_header(intake, source, document.node | {LANDMARK_SET.name: None})
        yield counted(count, "landmark") if count else UNCHANGED
    _take_back_unlisted(intake)


def store_landmarks(intake: Intake, source: Source, document: Document, rows: pd.DataFrame) -> int:
    """Store the sets in `rows` that are new or changed, and return their number of landmarks."""
    if rows.empty:
        return 0
    names = dict.fromkeys(rows[["Rsample", "Sample"]].to_numpy().ravel())
    ids = {name: intake.sample_id(base_name(intake, name), source.path) for name in names}
    rows = rows.assign(sample_id=rows["Sample"].map(ids), rsample_id=rows["Rsample"].map(ids))
    keys = ["sample_id", "rsample_id"]
    rows["landmark_nbr"] = rows["landmark_nbr"].fillna(rows.groupby(keys).cumcount() + 1)
    document.refuse(
        rows,
        rows["sample_id"] == rows["rsample_id"],
        "this landmark is between '{Sample}' and itself. Name two different samples.",
    )
    rows = rows.drop_duplicates(rows.columns.difference([LINE]))
    document.refuse(
        rows,
        rows.duplicated([*keys, "landmark_nbr"]),
        "an earlier landmark of '{Sample}' has the number {landmark_nbr:.0f}. Change one.",
    )
    intake.file_of(source, {("landmark", s, r) for s, r in rows[keys].to_numpy().tolist()})
    columns, changed = list(LANDMARK_SET.columns()), {}
    for (sample_id, rsample_id), own in rows.sort_values("landmark_nbr").groupby(keys):
        slot = ("landmark", int(sample_id), int(rsample_id))
        others = kept_rows(own, ["landmark_nbr"], [OTHER])
        values = own[columns].fillna({"is_given": 1}).to_numpy(float).tolist()
        if intake.claim(slot, source, ledger.hash_values(values, others)):
            stored = partial(_stored, intake.db, slot)
            node, own = completed(intake, slot, source, ({}, own), stored, _ROWS)
            intake.record(
                slot, node | {LANDMARK_SET.name: kept_rows(own, ["landmark_nbr"], [OTHER])}
            )
            changed[slot] = own[[*keys, *columns]].assign(is_given=own["is_given"] != 0)
    if changed:
        _delete(intake, list(changed))
        intake.db.insert("landmarks", pd.concat(changed.values()))
    return sum(map(len, changed.values()))


def _stored(db: Database, slot: Slot, kept: Node) -> Listing:
    rows = db.frame("from landmarks where sample_id = ? and rsample_id = ?", *slot[1:])
    return {}, with_kept(rows, kept.get(LANDMARK_SET.name), "landmark_nbr")


def _take_back_unlisted(intake: Intake) -> None:
    """The sets that only files of this import had given, and that none of them gives now."""
    slots = [
        slot
        for slot in intake.slots("landmark")
        if slot[1]
        and not intake.is_claimed(slot)
        and all(each["file"] in intake.sources for each in intake.statements(slot))
    ]
    for slot in slots:
        warn(
            f"{intake.sources[intake.statements(slot)[-1]['file']].path.name} no longer has "
            f"landmarks of '{intake.name(slot[1])}', so those that it gave are taken back."
        )
        intake.forget(slot)
    if slots:
        _delete(intake, slots)


def _delete(intake: Intake, slots: Sequence[Slot]) -> None:
    _, sample_ids, rsample_ids = map(list, zip(*slots, strict=True))
    clear_landmarks(intake.db, sample_ids)
    intake.flush()
    intake.db.execute(
        "delete from landmarks where (sample_id, rsample_id) in (select (unnest(?), unnest(?)))",
        sample_ids,
        rsample_ids,
    )
