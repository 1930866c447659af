"""What a build on images takes over from those before it: Rspots that live on, and ids.

Builds that differ only in their edits of Rspots and landmarks have one basis, and so one canvas.
Places are remembered exactly for the latest bases, which is what lets an undo, also of a mask or of
a scan that was left out, bring back every Rspot and id.
"""

import numpy as np
import pandas as pd

from o2pdb.building.geometry import Geometry
from o2pdb.building.places import SAME_PLACE, SAME_SPOT
from o2pdb.kernels.neighbours import nearest_one
from o2pdb.matching.pspots import NONE
from o2pdb.matching.rspots import closest
from o2pdb.store.annotations import MARKED
from o2pdb.store.database import Database, Tables

_MOST_BASES = 20
# Each on the gel that shows it best, since the others may lie differently now.
_EARLIER = f"""
select sample_id, rspot_id, coalesce(warp_x, x) as at_x, coalesce(warp_y, y) as at_y
from (
    select sample_id, rspot_id, x, y, warp_x, warp_y, 0 as part_nbr
    from rspot_members left join rspot_shapes using (rspot_id) where is_placed is not true
    union all
    select sample_id, coalesce(rspot_id, 0), x, y, warp_x, warp_y, part_nbr
    from rspot_parts where not is_placed
)
left join quantities using (sample_id, rspot_id)
where x is not null and list_contains($1, sample_id) and ($2 or rspot_id in ({MARKED}))
qualify row_number() over (partition by rspot_id, part_nbr order by volume desc, sample_id) = 1
order by rspot_id, part_nbr
"""


class Earlier:
    def __init__(self, db: Database, basis: str) -> None:
        self._db, self._basis = db, basis
        self._bases = [
            own for (own,) in db.rows("select basis from former_builds order by build_nbr")
        ]
        self._seeds = db.frame("from kept_seeds order by basis, seed_nbr")
        self._kept = self._seeds.loc[self._seeds["basis"] == basis, ["x", "y"]].to_numpy(float)
        self._places = db.frame("from former_places")

    def lost_seeds(self, geometry: Geometry, found: np.ndarray) -> np.ndarray:
        """Where on the canvas Rspots must live on, though they are not among the `found`.

        That is all earlier ones if samples were only added, and else those that the user has
        marked. Those that the user placed come from the edits alone, and so go with an undo.
        """
        sigma = geometry.layout.canvas.sigma
        lost = _missing(self._kept, found, sigma)
        last, _ = self._of_last_build(geometry, all_if_grown=self._basis not in self._bases)
        newly = _missing(last, np.vstack([found, lost]), sigma)
        self._kept = np.vstack([self._kept, newly])
        return np.vstack([lost, newly])

    def ids_at(self, geometry: Geometry, points: np.ndarray) -> np.ndarray:
        """The id that an Rspot had at exactly each point of the canvas, or 0."""
        places = pd.DataFrame(points, columns=["x", "y"]).merge(self._places, how="left")
        ids = places["rspot_id"].fillna(0).to_numpy(int, copy=True)
        if self._basis in self._bases[1:]:  # what was marked since then keeps its newer id
            marked, marked_ids = self._of_last_build(geometry, all_if_grown=False)
            newer = marked[~np.isin(marked_ids, ids)]
            heirs = closest(points, newer, SAME_SPOT * geometry.layout.canvas.sigma)
            ids[heirs[heirs != NONE]] = 0
        return ids

    def tables(self, points: np.ndarray, rspot_ids: np.ndarray) -> Tables:
        """For the next build, once this one has these Rspots."""
        bases = list(dict.fromkeys([self._basis, *self._bases]))[:_MOST_BASES]

        def with_earlier(now: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
            now, earlier = now.assign(basis=self._basis), earlier[earlier["basis"].isin(bases)]
            return pd.concat([each for each in (now, earlier) if len(each)] or [now])

        seeds = pd.DataFrame(self._kept, columns=["x", "y"])
        seeds = with_earlier(seeds.assign(seed_nbr=seeds.index + 1), self._seeds)
        places = pd.DataFrame(points, columns=["x", "y"]).assign(rspot_id=rspot_ids)
        places = with_earlier(places, self._places)
        return {
            "former_builds": pd.DataFrame({"basis": bases, "build_nbr": range(1, len(bases) + 1)}),
            "kept_seeds": seeds.drop_duplicates(["basis", "seed_nbr"]),
            "former_places": places.drop_duplicates(["x", "y"]).sort_values(["y", "x"]),
        }

    def _of_last_build(
        self, geometry: Geometry, all_if_grown: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """Its marked Rspots, or all: their places on today's canvas, and their ids."""
        members = {member.sample_id: member for member in geometry.members}
        query = "select sample_id, bool_and(code is not null) from rspot_members group by 1"
        before = dict(self._db.rows(query))
        intact = [each for each in members if before.get(each)]
        witnesses = intact or [each for each in members if each in before]
        if not witnesses:
            return np.zeros((0, 2)), np.zeros(0, int)
        has_grown = len(intact) == len(before) < len(members)
        rows = self._db.frame(_EARLIER, witnesses, has_grown and all_if_grown)
        points = rows[["at_x", "at_y"]].to_numpy(float, copy=True)
        for sample_id, own in rows.groupby("sample_id").indices.items():
            points[own] = geometry.to_canvas(members[sample_id], points[own])
        return points, rows["rspot_id"].to_numpy(int)


def _missing(earlier: np.ndarray, found: np.ndarray, sigma: float) -> np.ndarray:
    """Two earlier Rspots that have come to lie on one spot are one, or they would share it."""
    missing = earlier[closest(found, earlier, SAME_SPOT * sigma) == NONE]
    if len(found) and len(missing):
        missing = missing[nearest_one(found, missing)[0] > SAME_PLACE * sigma]
    return missing
