"""The ids of imported spots, and what is stored under them."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np
import pandas as pd

from o2pdb.store.database import Database
from o2pdb.store.ledger import as_json
from o2pdb.text.spot_names import plain_name, spot_number

# What a user has stored about an Rspot, apart from the edits that made some of it.
_ABOUT_RSPOTS = (
    *("annotations", "annotation_fields", "file_annotations", "rspot_list_members"),
    *("calibration_points", "identifications", "xl_searches", "reference_rspots"),
    "overruled_spots",
)

Key = TypeVar("Key")


def ids_by_name(db: Database, labels: Sequence[str]) -> list[int | None]:
    """A name keeps its id, however it is spelt. Else a number is its own id, if that is free."""
    known = dict(db.rows("select label, rspot_id from rspot_labels"))
    ids = [known.get(label) for label in labels]
    unclaimed = {label: known[label] for label in known.keys() - set(labels)}
    respelled = unique((plain_name(label), id_) for label, id_ in unclaimed.items())
    taken = set(known.values())
    for row in sorted(range(len(ids)), key=lambda row: len(labels[row])):  # 7 before 007
        if ids[row] is None:
            ids[row] = respelled.pop(plain_name(labels[row]), None)
        if ids[row] is None and (number := spot_number(labels[row])) is not None:
            ids[row] = None if number in taken else number
            taken.add(number)
    return ids


def with_new_ids(db: Database, ids: Sequence[int | None]) -> np.ndarray:
    """Number those that have none, from an id that was never used."""
    last = max([db.value("select last_rspot_id from csd_state"), *filter(None, ids)])
    new = iter(range(last + 1, last + 1 + len(ids)))
    return np.array([next(new) if each is None else each for each in ids], np.int32)


def stored_about(db: Database) -> set[int]:
    """The Rspots that have an annotation, are in a list, and so on."""
    query = " union ".join(f"select rspot_id from {table}" for table in _ABOUT_RSPOTS)
    return {each for (each,) in db.rows(query) if each is not None}


def renumber(db: Database, moves: Mapping[int, int]) -> None:
    """Hand what is stored about each Rspot to its new id."""
    pairs = pd.DataFrame(list(moves.items()), columns=["rspot_id", "new_id"])
    with db.registered("moves", pairs):
        for table in (*_ABOUT_RSPOTS, "analysis_values"):
            # An update would trip over the keys that it is about to free.
            db.execute(
                f"create or replace temp table moved as select {table}.* "
                f"replace (new_id as rspot_id) from {table} join moves using (rspot_id); "
                f"delete from {table} where rspot_id in (select rspot_id from moves); "
                f"insert into {table} from moved; drop table moved"
            )
    for number, text in db.rows("select edit_nbr, parameters from edits"):
        if (own := json.loads(text)).get("rspot_id") in moves:
            moved = as_json(own | {"rspot_id": moves[own["rspot_id"]]})
            db.execute("update edits set parameters = ? where edit_nbr = ?", moved, number)


def unique(pairs: Iterable[tuple[Key, int]]) -> dict[Key, int]:
    """Those whose key comes once."""
    listed = list(pairs)
    counts = Counter(key for key, _ in listed)
    return {key: value for key, value in listed if counts[key] == 1}
