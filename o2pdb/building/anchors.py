"""Keeping Rspot ids on their proteins when scans are replaced.

Ids pass from one build to the next by position. After a scan was cropped, turned or made again,
the old positions point elsewhere, so they are checked first, and moved or dropped.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from o2pdb.errors import warn
from o2pdb.kernels.neighbours import nearest_one
from o2pdb.matching.cloud import Cloud
from o2pdb.matching.landmarks import search
from o2pdb.matching.orientation import ORIENTATIONS, upright
from o2pdb.matching.spline import Warp
from o2pdb.store.annotations import MARKED
from o2pdb.store.database import Database
from o2pdb.store.ledger import delete_samples
from o2pdb.store.spots import read_spots

_PROBES = 100  # the strongest spots, which tell whether a sample has moved
_MOST_GAP = 0.7  # their median distance from the old positions if it has not, in spot SDs

_OLD = """
select rspot_id, x, y, quantity as density_prime
from rspot_members left join quantities using (sample_id, rspot_id)
where sample_id = ? and x is not null and y is not null order by rspot_id
"""
_MARKED = f"select count(*) from ({MARKED}) semi join rspots using (rspot_id)"


def check_old_positions(db: Database, sample_ids: Sequence[int]) -> None:
    """Call this before a build of `sample_ids`, the first of which is the Rsample."""
    intact = dict(
        db.rows("select sample_id, bool_and(code is not null) from rspot_members group by 1")
    )
    moved = [each for each in sample_ids if intact.get(each) is False and not _still_fits(db, each)]
    if not intact or any(each in intact and each not in moved for each in sample_ids):
        with db.transaction():
            delete_samples(db, ["rspot_members", "rspot_parts"], moved)
        return
    rsample_id = sample_ids[0]
    old = db.frame(_OLD, rsample_id if rsample_id in intact else min(intact))
    points = _follow(Cloud.of(old), Cloud.of(read_spots(db, rsample_id)))
    with db.transaction():
        delete_samples(db, ["rspot_members", "rspot_parts"], moved)
        if points is not None:
            rows = pd.DataFrame({"rspot_id": old["rspot_id"], "x": points[:, 0], "y": points[:, 1]})
            db.insert("rspot_members", rows.assign(sample_id=rsample_id))
    if points is None and (marked := db.value(_MARKED)):
        warn(
            f"the new spots match none of the earlier ones, so all Rspots have new ids, and the "
            f"annotations and lists of {marked} old ones no longer apply"
        )


def _still_fits(db: Database, sample_id: int) -> bool:
    """Whether most of the sample's strong spots lie where Rspots lay before."""
    old, own = Cloud.of(db.frame(_OLD, sample_id)), Cloud.of(read_spots(db, sample_id))
    if not len(old) or not len(own):
        return False
    probes = own.strongest(min(_PROBES, len(old)))
    gaps, _ = nearest_one(old.points, own.points[probes])
    return bool(np.median(gaps) < _MOST_GAP * own.size)


def _follow(old: Cloud, new: Cloud) -> np.ndarray | None:
    """Where the old points lie now, if their pattern can be found."""
    for orientation in ORIENTATIONS:
        if (matches := search(new, old.turned(orientation))) is not None:
            turned = upright(old.points, orientation)
            new_rows, old_rows = matches.T
            return Warp(turned[old_rows], new.points[new_rows], new.size)(turned)
    return None
