"""Adding samples to an imported composite database, which itself stays as it is."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from o2pdb.building.places import SAME_SPOT
from o2pdb.building.transitive import report_conflicts
from o2pdb.errors import warn
from o2pdb.matching.cloud import Cloud
from o2pdb.matching.pspots import NONE
from o2pdb.matching.rspots import closest
from o2pdb.matching.spline import Warp
from o2pdb.store.database import Database, Tables
from o2pdb.store.spots import BOTH_WAYS, read_codes, read_spots

_MEMBERS = (
    "select rspot_id, spot_nbr, x, y from rspot_members where sample_id = ? and not is_joined"
)


def join_samples(db: Database, settled: Sequence[int], newcomers: Sequence[int]) -> Tables:
    """The further rows of `rspots` and `rspot_members`. The first of `settled` is the Rsample.

    Each newcomer is paired with a settled sample or with a newcomer before it.
    """
    if not newcomers:
        return {}
    rspots = db.frame("select rspot_id, x, y, is_erspot from rspots where not is_joined order by 1")
    rspots = rspots.set_index("rspot_id")
    imported = len(rspots)
    size = Cloud.of(read_spots(db, settled[0])).size
    own = {each: db.frame(_MEMBERS, each) for each in settled}
    for sample_id in newcomers:
        own[sample_id], rspots = _place(db, sample_id, own, rspots, size)
    rows = [
        _completed(own[each], rspots, rspots.index[imported if each in settled else 0 :], size)
        for each in own
    ]
    ids = dict(zip(rspots.index[imported:], _ids(db, rspots.iloc[imported:], size), strict=True))
    members = pd.concat(part.assign(sample_id=each) for each, part in zip(own, rows, strict=True))
    members["rspot_id"] = members["rspot_id"].map(ids).fillna(members["rspot_id"]).astype(int)
    if db.value("select count(*) from quantities where list_contains(?, sample_id)", settled):
        warn(
            "the imported samples have measured quantities, while those added since have their "
            "own spots' D′. Compare the two kinds with care"
        )
    return {
        "rspots": rspots.iloc[imported:].rename(index=ids).reset_index().assign(is_joined=True),
        "rspot_members": members.astype({"spot_nbr": "Int64"}).assign(is_joined=True),
    }


def _place(
    db: Database, sample_id: int, own: dict[int, pd.DataFrame], rspots: pd.DataFrame, size: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sample's spots with their Rspots, and `rspots` with new ones for those that had none."""
    spots = read_spots(db, sample_id)[["spot_nbr", "x", "y"]]
    pairs = _followed_pairs(db, sample_id, own)
    spots["rspot_id"] = spots["spot_nbr"].map(pairs.set_index("s_spot_nbr")["rspot_id"])
    spots["code"] = read_codes(db, {sample_id: spots})[sample_id]
    free = spots["rspot_id"].isna().to_numpy()
    to_rsample = _warp(spots[~free], rspots, size, back=True)
    points = to_rsample(spots[["x", "y"]].to_numpy(float)[free])
    vacant = rspots.drop(spots["rspot_id"].dropna()).dropna()
    if (pairs["rsample_id"] == next(iter(own))).any():  # its pairs rule out the Rsample's spots
        vacant = vacant[vacant["is_erspot"]]
    near = closest(vacant[["x", "y"]].to_numpy(float), points, SAME_SPOT * size)
    ids = np.append(vacant.index, 0)[near]
    is_new = near == NONE
    ids[is_new] = rspots.index.max() + 1 + np.arange(is_new.sum())
    spots.loc[free, "rspot_id"] = ids
    new = pd.DataFrame(points[is_new], pd.Index(ids[is_new], name="rspot_id"), ["x", "y"])
    return spots.astype({"rspot_id": int}), pd.concat([rspots, new.assign(is_erspot=True)])


def _followed_pairs(db: Database, sample_id: int, own: dict[int, pd.DataFrame]) -> pd.DataFrame:
    """The sample's pairs with those of `own`, each with its Rspot; none shares a spot or Rspot."""
    pairs = db.frame(
        f"select rsample_id, sample_id, r_spot_nbr, s_spot_nbr from {BOTH_WAYS} "
        "where sample_id = $1 and list_contains($2, rsample_id) and code in ('SP', 'PP', 'CP') "
        "order by list_position($2, rsample_id), code = 'PP', dp, pspot_nbr",
        sample_id,
        list(own),
    ).assign(rspot_id=np.nan)
    for partner, rows in pairs.groupby("rsample_id"):
        of_spot = own[partner].dropna(subset="spot_nbr").set_index("spot_nbr")["rspot_id"]
        pairs.loc[rows.index, "rspot_id"] = rows["r_spot_nbr"].map(of_spot).astype(float)
    pairs = pairs.dropna().drop_duplicates(["s_spot_nbr", "rspot_id"])
    refused = pairs.duplicated("s_spot_nbr") | pairs.duplicated("rspot_id")
    report_conflicts(db, pairs[refused])
    return pairs[~refused]


def _warp(members: pd.DataFrame, rspots: pd.DataFrame, size: float, back: bool = False) -> Warp:
    """From the Rsample's coordinates to those of the sample that has `members`, or back."""
    in_rsample = rspots[["x", "y"]].add_suffix("_r")
    both = members.dropna(subset="spot_nbr").join(in_rsample, "rspot_id")
    points = both[["x_r", "y_r", "x", "y"]].dropna().to_numpy(float)
    r_points, s_points = np.hsplit(points if len(points) else np.zeros((1, 4)), 2)
    return Warp(s_points, r_points, size) if back else Warp(r_points, s_points, size)


def _completed(
    members: pd.DataFrame, rspots: pd.DataFrame, wanted: pd.Index, size: float
) -> pd.DataFrame:
    """A row for each of the `wanted` Rspots: the sample's own spot, or a predicted position."""
    absent = rspots.loc[wanted.difference(members["rspot_id"])]
    x, y = _warp(members, rspots, size)(absent[["x", "y"]].to_numpy(float)).T
    predicted = pd.DataFrame({"rspot_id": absent.index, "x": x, "y": y, "code": "EP"})
    return pd.concat([members[members["rspot_id"].isin(wanted)], predicted], ignore_index=True)


def _ids(db: Database, new: pd.DataFrame, size: float) -> np.ndarray:
    """An added Rspot keeps the id that an added one had at its place before."""
    before = db.frame("select rspot_id, x, y from rspots where is_joined order by rspot_id")
    old_points, points = (each[["x", "y"]].to_numpy(float) for each in (before, new))
    near = closest(old_points, points, SAME_SPOT * size)
    ids = np.append(before["rspot_id"], 0)[near].astype(int)
    last_id = db.value(
        "select greatest(last_rspot_id, (select max(rspot_id) from rspots)) from csd_state"
    )
    ids[near == NONE] = last_id + 1 + np.arange((near == NONE).sum())
    return ids
