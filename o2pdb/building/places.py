"""When two positions on the Rsample mean one spot."""

from o2pdb.store.database import Database

# Both in SDs of the Rsample's typical spot.
SAME_SPOT = 1.5  # for positions that come from different samples or builds
SAME_PLACE = 0.75  # for those that a user has given


def lies_as_built(db: Database, sample_id: int, size: float) -> bool:
    """Whether the positions in the table `rspots` are those of the sample's spots as they are."""
    gap = db.value(
        "select median(abs(members.x - rspots.x) + abs(members.y - rspots.y)) "
        "from rspot_members as members join rspots using (rspot_id) where sample_id = ?",
        sample_id,
    )
    return gap is not None and gap < size
