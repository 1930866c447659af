"""All kinds of edit."""

from o2pdb.editing.kind import Kind
from o2pdb.editing.kinds import conditions, coverage, landmarks, masks, notes, pairs, rspots, scans

KINDS: dict[str, Kind] = {
    **scans.KINDS,
    **masks.KINDS,
    **conditions.KINDS,
    **notes.KINDS,
    **coverage.KINDS,
    **landmarks.KINDS,
    **pairs.KINDS,
    **rspots.KINDS,
}


def applied_by(*stages: str) -> list[str]:
    """The names of the kinds that take effect in one of these stages."""
    return [name for name, kind in KINDS.items() if kind.stage in stages]
