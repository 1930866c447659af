"""Adding samples that need no file in the project."""

from collections.abc import Sequence
from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.lcms import KIND
from o2pdb.store import imports
from o2pdb.store.database import Database


def add_unpaired(db: Database, names: Sequence[str], kind: str, source: Path) -> list[int]:
    """The ids of samples whose spots a run will pair, after adding those that are new."""
    stored = db.rows("select name, sample_id, kind, is_removed from samples")
    settled = imports.settled_samples(db)
    for name, sample_id, own, is_removed in stored:
        is_other = (own == KIND) != (kind == KIND) or own in ("table", "array")
        is_fixed = sample_id in settled and (kind == KIND or name in names)
        if not is_removed and (is_other or is_fixed):
            raise O2pdbError(
                f"{source}: the database holds '{name}' ({own}), and these spots cannot be "
                "paired with it. Import into a new project, or with --csd NAME."
            )
    ids = {name.casefold(): sample_id for name, sample_id, _, _ in stored}
    new = [name for name in dict.fromkeys(names) if name.casefold() not in ids]
    rows = [(id_, name, kind) for id_, name in enumerate(new, max(ids.values(), default=0) + 1)]
    db.insert_rows("samples", ["sample_id", "name", "kind"], rows)
    ids |= {name.casefold(): id_ for id_, name, _ in rows}
    wanted = [ids[name.casefold()] for name in names]
    db.execute(
        "update samples set kind = ?, file = null, is_removed = false "
        "where is_removed and list_contains(?, sample_id)",
        kind,
        wanted,
    )
    return wanted
