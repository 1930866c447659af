"""Writing data that arrives already paired, such as a table of spots × samples."""

import hashlib
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.store import ledger
from o2pdb.store.database import Database
from o2pdb.store.imported.spot_ids import ids_by_name, with_new_ids

_INSERT = """
insert into spots by name
select sample_id, spot_nbr, x, y, area, density_prime from cells where is_spot;
insert into rspot_members by name
select sample_id, rspot_id, x, y, if(is_spot, spot_nbr, null) as spot_nbr,
    if(is_spot, 'SP', 'EP') as code
from cells;
insert into quantities by name
select sample_id, rspot_id, quantity, presence = 1 as is_present from cells
where is_judged or if(is_spot, quantity is distinct from density_prime, quantity <= 0);
delete from rspots;
insert into rspots by name
select rspot_id, median(x) as x, median(y) as y, false as is_erspot
from rspot_members group by rspot_id order by rspot_id;
delete from rspot_labels
where rspot_id in (select rspot_id from labels) or label in (select label from labels);
insert into rspot_labels by name from labels
"""
# A null in quantities stands for "not measured".
_DROP_UNMEASURED = """
delete from rspot_members where rspot_id not in (
    select rspot_id from rspot_members
    anti join (from quantities where quantity is null) using (sample_id, rspot_id)
);
delete from quantities where rspot_id not in (select rspot_id from rspot_members)
"""
_FILL_UP = """
create temp table lacking as
select sample_id, rspot_id from (select distinct sample_id from rspot_members) cross join rspots
anti join rspot_members using (sample_id, rspot_id);
insert into rspot_members by name select *, 'EP' as code from lacking;
insert into quantities by name from lacking;
drop table lacking
"""


@dataclass(frozen=True)
class PairedData:
    """The arrays are Rspots × samples, or have one column that holds for all samples."""

    source: Path
    format: str  # for the record of steps
    kind: str  # of the samples
    samples: list[str]
    labels: list[str]  # of the Rspots, all different
    quantities: np.ndarray  # the spot is absent where this is NaN or not above 0
    x: np.ndarray | None = None
    y: np.ndarray | None = None
    area: np.ndarray | None = None
    _: KW_ONLY
    density_prime: np.ndarray | None = None  # where the quantities were derived from other values
    is_full: bool = False  # every sample has every spot, whatever its quantity
    presence: np.ndarray | None = None  # 1 or 0 where it was judged, and NaN if not measured

    def spread(self, values: np.ndarray | None) -> np.ndarray:
        return np.broadcast_to(np.nan if values is None else values, self.quantities.shape)

    def content_hash(self) -> str:
        digest = hashlib.sha256(ledger.as_json([self.kind, self.samples, self.labels]).encode())
        for values in (self.quantities, self.x, self.y, self.area):
            digest.update(b"-" if values is None else np.asarray(values, float).tobytes())
        for values in (self.density_prime, self.presence):
            digest.update(b"" if values is None else values.tobytes())
        return digest.hexdigest()


def write_paired(db: Database, data: PairedData) -> bool:
    """Make `data` the composite database, and say whether that changed anything.

    The caller holds the transaction, and renormalises afterwards.
    """
    content_hash = data.content_hash()
    if db.value("select output_hash from steps where stage = 'build'") == content_hash:
        return False
    require_room(db, data)
    write_samples(db, data, with_new_ids(db, ids_by_name(db, data.labels)))
    record_build(db, data.format, data.source, content_hash)
    return True


def require_room(db: Database, data: PairedData, advice: str = "") -> None:
    other = db.value(
        "select min(name) from samples where not is_removed and kind <> ? and (file is not null "
        "or sample_id in (select sample_id from spots union select sample_id from ms_runs "
        "union select sample_id from rspot_members))",
        data.kind,
    )
    if other:
        raise O2pdbError(
            f"{data.source}: the database holds other data already (such as '{other}'), whose "
            f"spots need not be these. Import into a new project or with --csd NAME.{advice}"
        )


def write_samples(
    db: Database, data: PairedData, rspot_ids: np.ndarray, kept: Sequence[str] = ()
) -> None:
    """Put `data` in place of all samples but the `kept`.

    Where one of them lacks the row of a spot that another has, that spot is not measured.
    """
    for table in ("rspot_members", "quantities", "spots"):
        db.execute(
            f"delete from {table} where sample_id not in "
            "(select sample_id from samples where list_contains(?::varchar[], name))",
            list(kept),
        )
    labels = pd.DataFrame({"rspot_id": rspot_ids, "label": data.labels})
    with db.registered("labels", labels), db.registered("cells", _cells(db, data, rspot_ids)):
        db.execute(";".join([_DROP_UNMEASURED, _INSERT, _FILL_UP]) if kept else _INSERT)
    db.execute(
        "update csd_state set is_current = true, last_rspot_id = greatest(last_rspot_id, ?)",
        int(rspot_ids.max()),
    )


def record_build(db: Database, format: str, source: Path, content_hash: str) -> None:
    step = (format, 1, ledger.as_json({"file": source.name}), content_hash, content_hash)
    ledger.write_record(db, ledger.Record("build", ledger.ALL_SAMPLES, *step, is_imported=True))


def _cells(db: Database, data: PairedData, rspot_ids: np.ndarray) -> pd.DataFrame:
    sample_ids = _sample_ids(db, data)
    raw = data.quantities if data.density_prime is None else data.density_prime
    matrices = {
        "quantity": data.quantities,
        "x": data.spread(data.x),
        "y": data.spread(data.y),
        "area": data.spread(data.area),
        "density_prime": raw,
        "is_spot": (data.quantities > 0) | data.is_full,
        "presence": data.spread(data.presence),
    }
    keys = {
        "sample_id": np.repeat(sample_ids, len(rspot_ids)),
        "rspot_id": np.tile(rspot_ids, len(sample_ids)),
        "spot_nbr": np.tile(np.arange(1, len(rspot_ids) + 1, dtype=np.int32), len(sample_ids)),
        "is_judged": data.presence is not None,
    }
    return pd.DataFrame(keys | {name: own.T.ravel() for name, own in matrices.items()})


def _sample_ids(db: Database, data: PairedData) -> np.ndarray:
    ids = dict(db.rows("select name, sample_id from samples"))
    db.execute(
        "update samples set kind = ?, file = null, is_removed = false where list_contains(?, name)",
        data.kind,
        data.samples,
    )
    new = [name for name in data.samples if name not in ids]
    ids |= {name: id_ for id_, name in enumerate(new, start=max(ids.values(), default=0) + 1)}
    db.insert_rows("samples", ["sample_id", "name", "kind"], [(ids[n], n, data.kind) for n in new])
    return np.array([ids[name] for name in data.samples], np.int32)
