"""The record of what was imported, with all that has no column of its own."""

import json
from collections.abc import Mapping
from typing import Any

from o2pdb.store.database import Database

Slot = tuple[str, int, int]  # format, sample_id and rsample_id; 0 stands for none
Links = dict[tuple[int, int], str]  # by rsample_id and sample_id, a hash of the content


def read_hashes(db: Database) -> dict[Slot, str]:
    rows = db.rows("select format, sample_id, rsample_id, content_hash from imports")
    return {(name, sample_id, rsample_id): own for name, sample_id, rsample_id, own in rows}


def read_links(db: Database, format: str) -> Links:
    """The pairs of samples that have imported landmarks, or an imported SPF."""
    return {(r, s): own for (name, s, r), own in read_hashes(db).items() if name == format and r}


def read_kept(db: Database, format: str, sample_id: int = 0, rsample_id: int = 0) -> Any:
    """What is kept of one import, or None if there was none."""
    kept = db.value(
        "select kept from imports where format = ? and sample_id = ? and rsample_id = ?",
        format,
        sample_id,
        rsample_id,
    )
    return None if kept is None else json.loads(kept)


def read_entries(db: Database) -> dict[int, dict[str, Any]]:
    """By sample_id, what is kept of each accession entry."""
    return {id_: kept for (_, id_, _), kept in read_slots(db, "accession").items() if id_}


def read_slots(db: Database, format: str) -> dict[Slot, dict[str, Any]]:
    """What is kept of each import of one format."""
    rows = db.rows("select sample_id, rsample_id, kept from imports where format = ?", format)
    return {(format, own, rsample_id): json.loads(kept) for own, rsample_id, kept in rows}


def write_imports(db: Database, imports: Mapping[Slot, tuple[str, Mapping[str, Any]]]) -> None:
    """Record each slot's content hash and what is kept of it, in place of what was there."""
    if imports:
        db.execute(
            "delete from imports where (format, sample_id, rsample_id) in "
            "(select (unnest(?), unnest(?), unnest(?)))",
            *map(list, zip(*imports, strict=True)),
        )
    db.insert_rows(
        "imports",
        ["format", "sample_id", "rsample_id", "content_hash", "kept"],
        [
            (*slot, content_hash, json.dumps(kept, ensure_ascii=False, sort_keys=True))
            for slot, (content_hash, kept) in imports.items()
        ],
    )


def not_imported(format: str) -> str:
    """An SQL condition on a table that has sample_id and rsample_id."""
    return (
        "(sample_id, rsample_id) not in "
        f"(select (sample_id, rsample_id) from imports where format = '{format}')"
    )


def has_imported_build(db: Database) -> bool:
    return bool(db.value("select is_imported from steps where stage = 'build'"))


def settled_samples(db: Database) -> frozenset[int]:
    """The samples of an imported composite database, for which nothing is left to compute."""
    if not has_imported_build(db):
        return frozenset()
    rows = db.rows("select distinct sample_id from rspot_members where not is_joined")
    return frozenset(sample_id for (sample_id,) in rows)
