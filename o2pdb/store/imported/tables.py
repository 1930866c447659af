"""Tables of quantities: each file brings samples, and replaces those that it brought before."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import pandas as pd

from o2pdb.errors import O2pdbError, warn
from o2pdb.store import ledger
from o2pdb.store.database import Database
from o2pdb.store.imported import sources
from o2pdb.store.imported.identity import AS_ANNOTATIONS, Naming, identify
from o2pdb.store.imported.paired import PairedData, record_build, require_room, write_samples
from o2pdb.store.imported.ratios import undo_ratios
from o2pdb.store.imported.spot_ids import ids_by_name, stored_about
from o2pdb.store.imported.witnesses import copy
from o2pdb.store.matrix import read_matrix
from o2pdb.text.words import listed

_HELD = "select name from samples semi join rspot_members using (sample_id) order by sample_id"


@dataclass(frozen=True)
class Part:
    """A table, which may be one sheet of its file."""

    data: PairedData
    naming: Naming
    fields: Collection[str] = ()  # of its annotations


def write_tables(db: Database, file: str, parts: Sequence[Part]) -> tuple[bool, list[list[int]]]:
    """Say whether anything changed, and give the rspot_id of each part's rows.

    The caller holds the transaction, and renormalises afterwards.
    """
    said, first = sources.read_quantities(db), parts[0].data
    hashes = [part.data.content_hash() for part in parts]
    content_hash = _joint(hashes)
    if said.get(file, {}).get("hash") == content_hash:
        return False, said[file].get("ids") or [ids_by_name(db, first.labels)]
    require_room(db, first, AS_ANNOTATIONS)
    undo_ratios(db)
    before = [name for (name,) in db.rows(_HELD)]
    spelled = {name.casefold(): name for name in before}
    earlier = said.pop(file, {"samples": []})["samples"]
    _require_same_file(db, parts, earlier)
    brought: list[str] = []
    ids = []
    for part in parts:
        samples = [spelled.get(name.casefold(), name) for name in part.data.samples]
        _require_clear_overlap(part.data, samples, earlier, said)
        kept = [name for name in before if name not in {*earlier, *samples}] + brought
        data = replace(part.data, samples=samples)
        own, labels = identify(db, data, part.naming, kept)
        write_samples(db, replace(data, labels=labels), own, kept)
        brought += samples
        ids.append(own.tolist())
    db.execute("delete from file_statements where topic = 'quantities'")
    for other, its in said.items():
        rest = [name for name in its["samples"] if name not in brought]
        if rest != its["samples"]:
            its |= {"samples": rest, "hash": ledger.hash_values(its["hash"], rest)}
        if rest:
            sources.write_said(db, other, "quantities", its)
        else:
            sources.succeed(db, file, other, [name for part in parts for name in part.fields])
    sources.write_said(
        db, file, "quantities", {"samples": brought, "hash": content_hash, "ids": ids}
    )
    others = [own["hash"] for own in said.values() if own["samples"]]
    record_build(db, first.format, first.source, _joint([content_hash, *others]))
    _settle_samples(db, first.source.name, before, brought)
    _warn_of_lost_spots(db, file, first.source.name)
    return True, ids


def _joint(hashes: list[str]) -> str:
    return hashes[0] if len(hashes) == 1 else ledger.hash_values(sorted(hashes))


def _require_same_file(db: Database, parts: Sequence[Part], earlier: list[str]) -> None:
    """It has a sample that it had before, if renamed. Else another export has taken its name."""
    names = {name.casefold() for part in parts for name in part.data.samples}
    if not earlier or names.intersection(map(str.casefold, earlier)):
        return
    old = read_matrix(db, "quantity").frame()[earlier]
    if not any(copy(old, pd.DataFrame(part.data.quantities)) for part in parts):
        raise O2pdbError(
            f"{parts[0].data.source}: the database holds other data already from this file "
            f"({listed(earlier, 4)}), and the file has none of that now. Rename the file to add "
            "its samples, or import it into a new project or with --csd NAME."
        )


def _require_clear_overlap(
    data: PairedData, samples: list[str], earlier: list[str], others: dict[str, dict]
) -> None:
    """A table may correct some of another's samples, or take its place; not mingle with it."""
    for file, own in others.items():
        theirs = set(own["samples"])
        if (shared := theirs & {*samples}) and theirs - shared and {*samples} - shared - {*earlier}:
            raise O2pdbError(
                f"{data.source} has further samples, but also {listed(sorted(shared))} of "
                f"{PurePosixPath(file).name}. Rename these if they are other gels, and else leave "
                'them out with --column "NAME=ignore".'
            )


def _settle_samples(db: Database, name: str, before: list[str], brought: list[str]) -> None:
    """Take out the samples that are gone, and say what has become of all."""
    now = [sample for (sample,) in db.rows(_HELD)]
    gone = [sample for sample in before if sample not in now]
    which = "sample_id in (select sample_id from samples where list_contains(?::varchar[], name))"
    db.execute(f"update samples set is_removed = true where {which}", gone)
    for table in ("condition_samples", "overridden_conditions", "sample_fields"):
        db.execute(f"delete from {table} where origin = 'import' and {which}", gone)
    if replaced := [sample for sample in before if sample in brought or sample in gone]:
        stay = [sample for sample in before if sample not in replaced]
        warn(
            f"{name} replaces the quantities that were imported before"
            + (f" for {listed(replaced)}. Those of {listed(stay)} stay." if stay else ".")
            + (f" It no longer has {listed(gone)}, which leaves the project." if gone else "")
        )


def _warn_of_lost_spots(db: Database, file: str, name: str) -> None:
    own = db.rows("select distinct rspot_id from file_annotations where file = ?", file)
    lacking = db.rows(
        "select coalesce(label, rspot_id::varchar) from (select unnest(?::integer[]) as rspot_id) "
        "anti join rspots using (rspot_id) left join rspot_labels using (rspot_id) order by 1",
        list(stored_about(db) - {each for (each,) in own}),
    )
    if lacking:
        warn(
            f"{name} lacks the spots {listed(each for (each,) in lacking)}. Their annotations and "
            "places in lists are kept, in case they come back."
        )
