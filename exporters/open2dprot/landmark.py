"""The landmark database."""

from functools import partial
from pathlib import Path

import pandas as pd

from o2pdb.exporters.open2dprot.documents import Planned, time_text, with_kept, write_files
from o2pdb.schemas.fields import Node
from o2pdb.schemas.landmark import LANDMARK_SET
from o2pdb.store import imports
from o2pdb.store.database import Database
from o2pdb.workspace.folder import Folder


def export(db: Database, folder: Folder, out: Path) -> None:
    write_files(db, folder, {out: planned(db, folder)})


def planned(db: Database, folder: Folder) -> Planned:
    return Planned("landmark", "landmark", partial(_document, db, folder))


def read_landmarks(db: Database) -> pd.DataFrame:
    return db.frame(
        """
        select landmarks.*, s.name as "Sample", r.name as "Rsample"
        from landmarks
        join samples as s using (sample_id)
        join samples as r on r.sample_id = rsample_id
        order by sample_id, rsample_id, landmark_nbr
        """
    )


def _document(db: Database, folder: Folder) -> Node:
    header = imports.read_kept(db, "landmark")
    if header is None:
        header = {"DatabaseName": folder.root.name, "Date": time_text(db)}
    kept = [
        pd.DataFrame(own).assign(sample_id=sample_id, rsample_id=rsample_id)
        for rsample_id, sample_id in imports.read_links(db, "landmark")
        if (own := imports.read_kept(db, "landmark", sample_id, rsample_id).get(LANDMARK_SET.name))
    ]
    keys = ["sample_id", "rsample_id", "landmark_nbr"]
    rows = with_kept(read_landmarks(db), pd.concat(kept) if kept else None, keys)
    # A landmark is a given one unless it says otherwise.
    rows["is_given"] = rows["is_given"].map({False: False})
    return header | {LANDMARK_SET.name: rows}
