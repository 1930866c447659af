"""Writing data that arrives already paired, such as a table of spots × samples."""

import hashlib
import re
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError, warn
from o2pdb.store import ledger
from o2pdb.store.database import Database

_WHOLE = re.compile(r"0*([0-9]{1,9})")  # nine digits fit an integer column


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

    def spread(self, values: np.ndarray | None) -> np.ndarray:
        return np.broadcast_to(np.nan if values is None else values, self.quantities.shape)

    def content_hash(self) -> str:
        digest = hashlib.sha256(ledger.as_json([self.kind, self.samples, self.labels]).encode())
        for values in (self.quantities, self.x, self.y, self.area):
            digest.update(b"-" if values is None else np.asarray(values, float).tobytes())
        if self.density_prime is not None:
            digest.update(self.density_prime.tobytes())
        return digest.hexdigest()


def write_paired(db: Database, data: PairedData) -> bool:
    """Make `data` the composite database, and say whether that changed anything.

    It may replace earlier data of its kind whose samples it all has. The caller holds the
    transaction, and renormalises afterwards.
    """
    content_hash = data.content_hash()
    if db.value("select output_hash from steps where stage = 'build'") == content_hash:
        return False
    _make_room(db, data)
    sample_ids, rspot_ids = _sample_ids(db, data), _rspot_ids(db, data.labels)
    x, y = data.spread(data.x), data.spread(data.y)
    db.insert(
        "rspots",
        pd.DataFrame(
            {"rspot_id": rspot_ids, "x": _centres(x), "y": _centres(y), "is_erspot": False}
        ),
    )
    db.insert("rspot_labels", pd.DataFrame({"rspot_id": rspot_ids, "label": data.labels}))
    cells = {
        "sample_id": np.repeat(sample_ids, len(rspot_ids)),
        "rspot_id": np.tile(rspot_ids, len(sample_ids)),
        "spot_nbr": np.tile(np.arange(1, len(rspot_ids) + 1, dtype=np.int32), len(sample_ids)),
        "quantity": data.quantities.T.ravel(),
        "x": x.T.ravel(),
        "y": y.T.ravel(),
        "area": data.spread(data.area).T.ravel(),
        "density_prime": (
            data.quantities if data.density_prime is None else data.density_prime
        ).T.ravel(),
        "is_spot": (data.quantities > 0).T.ravel() | data.is_full,
    }
    with db.registered("cells", pd.DataFrame(cells)):
        db.execute(
            """
            insert into spots by name
            select sample_id, spot_nbr, x, y, area, density_prime from cells where is_spot;
            insert into rspot_members by name
            select sample_id, rspot_id, x, y, if(is_spot, spot_nbr, null) as spot_nbr,
                if(is_spot, 'SP', 'EP') as code
            from cells;
            insert into quantities by name
            select sample_id, rspot_id, quantity from cells
            where if(is_spot, quantity is distinct from density_prime, quantity <= 0)
            """
        )
    db.execute(
        "update csd_state set is_current = true, last_rspot_id = greatest(last_rspot_id, ?)",
        int(rspot_ids.max()),
    )
    step = (data.format, 1, ledger.as_json({"file": data.source.name}), content_hash, content_hash)
    ledger.write_record(db, ledger.Record("build", ledger.ALL_SAMPLES, *step, is_imported=True))
    return True


def _make_room(db: Database, data: PairedData) -> None:
    earlier = db.rows(
        "select name, kind from samples where not is_removed and (file is not null or sample_id in "
        "(select sample_id from spots union select sample_id from ms_runs "
        "union select sample_id from rspot_members)) order by name"
    )
    if not earlier:
        return
    if others := [name for name, kind in earlier if kind != data.kind or name not in data.samples]:
        raise O2pdbError(
            f"{data.source}: the database holds other data already (such as '{others[0]}'), whose "
            "spots need not be these. Import into a new project or with --csd NAME, or put all "
            "samples in one table."
        )
    if not data.is_full:  # arrays are added to
        warn(f"{data.source.name} replaces the quantities that were imported before.")
    db.execute("delete from rspot_members; delete from quantities; delete from spots")
    db.execute("delete from rspots")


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


def _rspot_ids(db: Database, labels: list[str]) -> np.ndarray:
    """A label keeps the id that it had. Else a whole number is its own id, if that is free."""
    ids = dict(db.rows("select label, rspot_id from rspot_labels"))
    taken = set(ids.values())
    for label in sorted(labels, key=len):  # so that 7 has its id before 007
        if label not in ids and (whole := _WHOLE.fullmatch(label)) and int(whole[1]) not in taken:
            ids[label] = int(whole[1])
            taken.add(ids[label])
    last = max([db.value("select last_rspot_id from csd_state"), *taken])
    rest = [label for label in labels if label not in ids]
    ids |= {label: id_ for id_, label in enumerate(rest, start=last + 1)}
    db.execute("delete from rspot_labels where list_contains(?, label)", labels)
    return np.array([ids[label] for label in labels], np.int32)


def _centres(positions: np.ndarray) -> np.ndarray:
    return pd.DataFrame(positions).median(axis=1).to_numpy()
