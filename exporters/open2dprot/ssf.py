"""Spot lists (SSF)."""

from functools import partial
from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.exporters.open2dprot import csample
from o2pdb.exporters.open2dprot.documents import (
    FORMAT_VERSION,
    Planned,
    identity_of,
    preface_of,
    read_samples,
    records,
    sample_named,
    time_text,
    with_kept,
    write_one_or_all,
)
from o2pdb.schemas.fields import Node
from o2pdb.schemas.ssf import SAMPLE_PARAMETERS, SPOT, SSF
from o2pdb.store import imports
from o2pdb.store.database import Database
from o2pdb.workspace.folder import Folder


def export(db: Database, folder: Folder, out: Path, *, sample: str | None = None) -> None:
    """`sample` may name a condition, whose Csample is then written."""
    files = planned(db)
    if sample is not None and csample.is_meant(db, sample):
        files = {0: Planned(f"{sample}-SSF", "ssf", partial(csample.as_ssf, db, sample))}
    elif sample is not None:
        wanted = sample_named(read_samples(db), sample, csample.conditions(db))
        files = {wanted: files[wanted]} if wanted in files else {}
    if not files:
        raise O2pdbError("There is no list of spots with positions to write. Do o2pdb run first.")
    write_one_or_all(db, folder, out, list(files.values()))


def planned(db: Database) -> dict[int, Planned]:
    """By sample_id. An SSF needs a position for each spot, so other samples have none."""
    listed = db.rows(
        "select sample_id from steps where stage = 'segment' and error is null "
        "union select sample_id from spots "
        "except select sample_id from spots where x is null or y is null"
    )
    return {
        sample_id: Planned(f"{sample['name']}-SSF", "ssf", partial(_document, db, sample))
        for sample_id, sample in read_samples(db).items()
        if (sample_id,) in listed
    }


def _document(db: Database, sample: Node) -> Node:
    sample_id = sample["sample_id"]
    node = imports.read_kept(db, "ssf", sample_id)
    if node is None:
        own = {
            "date": time_text(db, "segment", sample_id),
            "Open2Dprot_SSF_Version": FORMAT_VERSION,
        }
        node = {SAMPLE_PARAMETERS.name: preface_of(sample) | own}
    node[SAMPLE_PARAMETERS.name] = node.get(SAMPLE_PARAMETERS.name, {}) | identity_of(sample)
    for summary in records(db, "from segmentations where sample_id = ?", sample_id):
        node = SSF.with_columns(node, summary)
    spots = db.frame("from spots where sample_id = ? order by spot_nbr", sample_id)
    return node | {SPOT.name: with_kept(spots, node.get(SPOT.name), ["spot_nbr"])}
