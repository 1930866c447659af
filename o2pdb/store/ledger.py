"""The record of steps: what made each result, by which it is judged current or stale."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from o2pdb._version import VERSION
from o2pdb.store.database import Database

if TYPE_CHECKING:
    import pandas as pd

ALL_SAMPLES = 0  # the sample_id of a step over the whole database


@dataclass(frozen=True)
class Record:
    """A row of `steps`."""

    stage: str
    sample_id: int
    method: str
    method_version: int
    parameters: str
    input_hash: str
    output_hash: str | None = None
    error: str | None = None
    is_imported: bool = False

    def is_result_of(self, plan: Record) -> bool:
        """Whether doing `plan` would give this again."""
        return self.is_imported or astuple(self)[:6] == astuple(plan)[:6]


_COLUMNS = [field.name for field in fields(Record)]


def read_records(db: Database, stage: str) -> dict[int, Record]:
    """The steps of one stage, by sample_id."""
    rows = db.rows(f"select {', '.join(_COLUMNS)} from steps where stage = ?", stage)
    return {row[1]: Record(*row) for row in rows}


def imported(stage: str, sample_id: int, method: str, content_hash: str) -> Record:
    """The record of a result that came from a file."""
    return Record(stage, sample_id, method, 1, "{}", content_hash, content_hash, is_imported=True)


def write_record(db: Database, record: Record) -> None:
    write_records(db, [record])


def write_records(
    db: Database,
    records: Sequence[Record],
    warnings: Sequence[Sequence[str]] = (),
    is_new: bool = False,
) -> None:
    """Write steps of one stage, and the warnings of each."""
    if not is_new:
        forget(db, records[0].stage, [record.sample_id for record in records])
    now = datetime.now(UTC).replace(tzinfo=None)
    columns = [*_COLUMNS, "software_version", "finished_at"]
    db.insert_rows("steps", columns, [(*astuple(record), VERSION, now) for record in records])
    db.insert_rows(
        "step_warnings",
        ["stage", "sample_id", "warning_nbr", "message"],
        [
            (record.stage, record.sample_id, *each)
            for record, own in zip(records, warnings, strict=False)
            for each in enumerate(own, start=1)
        ],
    )


def forget(db: Database, stage: str, sample_ids: Sequence[int]) -> None:
    delete_samples(db, ["steps", "step_warnings"], sample_ids, f"stage = '{stage}'")


def delete_samples(
    db: Database, tables: Sequence[str], sample_ids: Sequence[int], condition: str = "true"
) -> None:
    """Delete these samples' rows from each table."""
    if sample_ids:
        ids = ", ".join(str(int(each)) for each in sample_ids)
        db.execute(
            "; ".join(f"delete from {t} where sample_id in ({ids}) and {condition}" for t in tables)
        )


def hash_values(*values: object) -> str:
    """A content hash of anything that JSON can hold."""
    return hashlib.sha256(as_json(values).encode()).hexdigest()


def as_json(value: object) -> str:
    return json.dumps(value, sort_keys=True, ensure_ascii=False)


def hash_tables(tables: Mapping[str, pd.DataFrame]) -> str:
    """A content hash of a step's result."""
    digest = hashlib.sha256()
    for name, frame in sorted(tables.items()):
        digest.update(as_json([name, list(frame.columns)]).encode())
        if len(frame) == 1:
            digest.update(_joined(frame.to_numpy(object)[0].tolist()))
            continue
        for _, column in frame.items():
            if column.dtype.kind in "fiub":
                digest.update(column.to_numpy(float, na_value=float("nan")).tobytes())
            elif column.dtype.name == "category":
                digest.update(column.cat.codes.to_numpy().tobytes())
            else:
                digest.update(_joined(column.tolist()))
    return digest.hexdigest()


def _joined(values: list[object]) -> bytes:
    if bytes in map(type, values):
        return b"\0".join(each if type(each) is bytes else str(each).encode() for each in values)
    return "\0".join(map(str, values)).encode()
