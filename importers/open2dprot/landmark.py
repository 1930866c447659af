"""Importing the landmark database."""

from collections.abc import Iterable, Iterator

import pandas as pd

from o2pdb.importers.importer import UNCHANGED, counted
from o2pdb.importers.open2dprot.accession import base_name
from o2pdb.importers.open2dprot.intake import Intake, Source, canonical, kept_rows
from o2pdb.importers.open2dprot.xml_reader import Document
from o2pdb.schemas.fields import LINE, OTHER
from o2pdb.schemas.landmark import LANDMARK_SET
from o2pdb.store import ledger
from o2pdb.store.invalidation import clear_landmarks


def load(intake: Intake, files: Iterable[tuple[Source, Document]]) -> Iterator[str]:
    for source, document in files:
        header, slot = document.node | {LANDMARK_SET.name: None}, ("landmark", 0, 0)
        if not source.is_table and intake.claim(
            slot, source, ledger.hash_values(canonical(header))
        ):
            intake.record(slot, header)
        count = store_landmarks(intake, source, document, document.rows(LANDMARK_SET))
        yield counted(count, "landmark") if count else UNCHANGED


def store_landmarks(intake: Intake, source: Source, document: Document, rows: pd.DataFrame) -> int:
    """Store the sets in `rows` that are new or changed, and return their number of landmarks."""
    if rows.empty:
        return 0
    names = dict.fromkeys(rows[["Rsample", "Sample"]].to_numpy().ravel())
    ids = {name: intake.sample_id(base_name(intake, name), source.path) for name in names}
    rows = rows.assign(sample_id=rows["Sample"].map(ids), rsample_id=rows["Rsample"].map(ids))
    keys = ["sample_id", "rsample_id"]
    rows["landmark_nbr"] = rows["landmark_nbr"].fillna(rows.groupby(keys).cumcount() + 1)
    rows["is_given"] = rows["is_given"].fillna(1).astype(bool)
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
    columns, changed = list(LANDMARK_SET.columns()), {}
    for (sample_id, rsample_id), own in rows.sort_values("landmark_nbr").groupby(keys):
        slot = ("landmark", int(sample_id), int(rsample_id))
        others = kept_rows(own, ["landmark_nbr"], [OTHER])
        content_hash = ledger.hash_values(own[columns].to_numpy(float).tolist(), others)
        if intake.claim(slot, source, content_hash):
            intake.record(slot, {LANDMARK_SET.name: others})
            changed[slot[1:]] = own[[*keys, *columns]]
    if changed:
        sample_ids, rsample_ids = map(list, zip(*changed, strict=True))
        clear_landmarks(intake.db, sample_ids)
        intake.flush()
        intake.db.execute(
            "delete from landmarks where (sample_id, rsample_id) "
            "in (select (unnest(?), unnest(?)))",
            sample_ids,
            rsample_ids,
        )
        intake.db.insert("landmarks", pd.concat(changed.values()))
    return sum(map(len, changed.values()))
