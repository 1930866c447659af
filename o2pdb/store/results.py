"""Keeping the results of analyses, with their parameters."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from o2pdb._version import VERSION
from o2pdb.store.database import Database, utc_now
from o2pdb.store.ledger import as_json

OVERRULED = " overruled spots"  # data_version has them under this name, which no list can have
# Keys, and what rspot_summary has.
_NOT_KEPT = ("rspot_id", "sample", "label", "protein", "pi", "mw_kda", "quadrant")


@dataclass(frozen=True)
class Result:
    kind: str
    name: str
    parameters: dict[str, Any]
    table: pd.DataFrame


def data_hash(db: Database, result: Result) -> str:
    """Stands for all that `result` rests on: the data, and each Rspot list that it used."""
    used = result.parameters
    lists = used.get("rests_on") or [
        used["filters"].get("rspots"),
        used["normalization"].partition(":")[2],
    ]
    starts = tuple(db.value("select md5(?)", name) for name in lists if name)
    ((of_data, of_lists),) = db.rows("select data_hash, list_hashes from data_version")
    return " ".join([of_data, *(own for own in of_lists.split() if own.startswith(starts))])


def is_latest(db: Database, result: Result, made_from: str) -> bool:
    """Whether the very same was the last of its kind to be stored."""
    latest = db.rows(
        "select name, parameters, data_hash, software_version from analyses where kind = ? "
        "order by analysis_id desc limit 1",
        result.kind,
    )
    return latest == [(result.name, as_json(result.parameters), made_from, VERSION)]


def store_result(db: Database, result: Result, made_from: str) -> None:
    """Add a result in place of any of its kind and name. `made_from` is the `data_hash`."""
    cells, used = _cells(db, result.table), result.parameters
    with db.transaction():
        analysis_id = db.value("select coalesce(max(analysis_id), 0) + 1 from analyses")
        drop_result(db, result.kind, result.name)
        db.execute(
            "insert into analyses values (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            analysis_id,
            result.kind,
            result.name,
            as_json(result.parameters),
            made_from,
            VERSION,
            utc_now(),
            used.get("design"),
            f"{used['effect']} ({used['unit']})" if "effect" in used else None,
        )
        db.insert("analysis_values", cells.assign(analysis_id=analysis_id))


def drop_result(db: Database, kind: str, name: str) -> None:
    own = "select analysis_id from analyses where kind = ? and name = ?"
    for table in ("analysis_values", "analyses"):
        db.execute(f"delete from {table} where analysis_id in ({own})", kind, name)


def stored_parameters(db: Database, kind: str) -> dict[str, dict[str, Any]]:
    """By name, the newest first."""
    query = "select name, parameters from analyses where kind = ? order by analysis_id desc"
    return {name: json.loads(text) for name, text in db.rows(query, kind)}


def _cells(db: Database, table: pd.DataFrame) -> pd.DataFrame:
    keys = pd.DataFrame({"row_nbr": np.arange(1, len(table) + 1)})
    if "rspot_id" in table:
        keys["rspot_id"] = table["rspot_id"].to_numpy()
    if "sample" in table:
        ids = dict(db.rows("select name, sample_id from samples"))
        keys["sample_id"] = table["sample"].map(ids).to_numpy()
    parts = []
    for name, column in table.drop(columns=list(_NOT_KEPT), errors="ignore").items():
        if column.dtype.kind in "fiub":
            part = keys.assign(name=name, number=column.to_numpy(float, na_value=np.nan))
        else:
            part = keys.assign(name=name, text=column.to_numpy(object))
        parts.append(part[column.notna().to_numpy()])
    return pd.concat(parts, ignore_index=True)
