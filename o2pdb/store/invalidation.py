"""Deleting a stage's results, and all that they would leave dangling.

Stages and imports both call these before they write new results. None opens a transaction.
"""

from collections.abc import Sequence

from o2pdb.store import ledger
from o2pdb.store.database import Database
from o2pdb.store.imports import has_imported_build, not_imported
from o2pdb.store.ledger import ALL_SAMPLES

_OF_SCANS = ("accessions", "wedge_steps")
_OF_RUNS = ("ms_runs", "ms_software", "spectra", "precursors", "spectrum_arrays")
_OF_SPOTS = ("segmentations", "spots", "masks", "mask_parts", "lane_bands", "tears")
_OF_BUILD = (
    *("rspot_members", "rspots", "quantities", "rspot_shapes", "rspot_parts", "rspot_outlines"),
    *("fused_image", "pattern_parts", "moved_parts", "doubtful_boxes", "smile"),
    *("former_builds", "kept_seeds", "former_places"),
)


def clear_accessions(db: Database, sample_ids: Sequence[int]) -> None:
    ledger.delete_samples(db, [*_OF_SCANS, *_OF_RUNS], sample_ids)
    ledger.forget(db, "accession", sample_ids)


def clear_spots(db: Database, sample_ids: Sequence[int]) -> None:
    """Spot numbers change, so what was computed from them goes too.

    The positions of members stay, to pass on ids.
    """
    ids = list(sample_ids)
    aligned = db.rows(
        "select sample_id from landmarks where list_contains($1, rsample_id) "
        "union select sample_id from pairings where list_contains($1, rsample_id)",
        ids,
    )
    clear_landmarks(db, [*ids, *(sample_id for (sample_id,) in aligned)])
    is_imported = has_imported_build(db)
    db.execute(
        "update rspot_members set spot_nbr = null, code = null "
        "where list_contains(?, sample_id) and (is_joined or not ?)",
        ids,
        is_imported,
    )
    ledger.forget(db, "join" if is_imported else "build", [ALL_SAMPLES])
    ledger.delete_samples(db, _OF_SPOTS, ids)
    ledger.forget(db, "segment", ids)


def clear_landmarks(db: Database, sample_ids: Sequence[int]) -> None:
    """Imported landmarks stay."""
    clear_pairs(db, sample_ids)
    ledger.delete_samples(db, ["landmarks"], sample_ids, not_imported("landmark"))
    ledger.forget(db, "landmark", sample_ids)


def clear_pairs(db: Database, sample_ids: Sequence[int]) -> None:
    """Imported pairs stay."""
    ledger.delete_samples(db, ["pairings", "pspots"], sample_ids, not_imported("spf"))
    ledger.forget(db, "pair", sample_ids)


def clear_alignment(db: Database) -> None:
    _clear_layout(db, "align")
    ledger.forget(db, "align", [ALL_SAMPLES])


def _clear_layout(db: Database, stage: str) -> None:
    for table in ("canvases", "placements"):
        db.execute(f"delete from {table} where stage = ?", stage)


def clear_rspots(db: Database) -> None:
    _clear_layout(db, "build")
    db.execute("; ".join(f"delete from {table}" for table in _OF_BUILD))
    ledger.forget(db, "quantify", list(ledger.read_records(db, "quantify")))
    ledger.forget(db, "join", [ALL_SAMPLES])
    clear_normalized(db)
    ledger.forget(db, "build", [ALL_SAMPLES])


def clear_joined(db: Database) -> None:
    """What was added to an imported composite database."""
    db.execute(
        "delete from quantities where (sample_id, rspot_id) in "
        "(select (sample_id, rspot_id) from rspot_members where is_joined); "
        "delete from rspot_members where is_joined; delete from rspots where is_joined"
    )
    clear_normalized(db)
    ledger.forget(db, "join", [ALL_SAMPLES])


def clear_quantities(db: Database, sample_ids: Sequence[int]) -> None:
    clear_normalized(db)
    ledger.delete_samples(db, ["quantities"], sample_ids)
    ledger.forget(db, "quantify", sample_ids)


def clear_normalized(db: Database) -> None:
    db.execute("delete from normalization_factors; delete from normalized_quantities")
    ledger.forget(db, "normalize", [ALL_SAMPLES])
