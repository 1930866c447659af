"""Building the composite database of LC-MS runs, whose two axes have different units."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.lcms.alignment import Alignment
from o2pdb.lcms.pairing import offers, tolerances
from o2pdb.matching.pspots import NONE
from o2pdb.matching.rspots import inherit_ids
from o2pdb.store.database import Database, Tables
from o2pdb.store.names import sample_name
from o2pdb.store.spots import BOTH_WAYS, read_codes, read_direct_matches, read_spot_lists

_PLACE = ["x", "y", "charge"]

# How far a feature may have moved since the last build, and still vote for its old id.
_MOVED_SECONDS, _MOVED_PPM = 3.0, 3.0
_VOTE_OF_UNMOVED = 1e3  # where one that has moved has 1


def build_from_features(db: Database, sample_ids: Sequence[int]) -> Tables:
    """Return the rows of `rspots` and `rspot_members`. The first sample is the Rsample."""
    spot_lists = read_spot_lists(db, sample_ids)
    spots = list(spot_lists.values())
    best_codes = read_codes(db, spot_lists)
    fits = [_alignment(db, sample_ids[0], each) for each in sample_ids[1:]]
    centres, groups = _gather(db, sample_ids, spots, fits)
    ids = _ids(db, sample_ids, spots, groups, len(centres))
    places = chain([centres], (fit.to_sample(centres) for fit in fits))
    members = [
        _member_rows(sample_id, own, best_codes[sample_id], group, ids, predicted)
        for sample_id, own, group, predicted in zip(sample_ids, spots, groups, places, strict=True)
    ]
    rspots = centres.assign(rspot_id=ids, is_erspot=np.arange(len(ids)) >= len(spots[0]))
    return {"rspots": rspots.sort_values("rspot_id"), "rspot_members": pd.concat(members)}


def _gather(
    db: Database,
    sample_ids: Sequence[int],
    spots: Sequence[pd.DataFrame],
    fits: Sequence[Alignment],
) -> tuple[pd.DataFrame, list[np.ndarray]]:
    """The x and y of each Rspot, and for each run the Rspot of each of its features."""
    rsample_id, r_spots = sample_ids[0], spots[0]
    centres = r_spots[_PLACE].astype(float)
    groups = [np.arange(len(r_spots))]
    for sample_id, own, fit in zip(sample_ids[1:], spots[1:], fits, strict=True):
        placed = fit.to_rsample(own[_PLACE].astype(float))
        charges = placed["charge"].to_numpy()
        group = _paired(db, rsample_id, sample_id, r_spots, own)
        has_other_charge = np.abs(centres["charge"].to_numpy()[group] - charges) > 0
        group[has_other_charge] = NONE
        free = np.flatnonzero(group == NONE)
        limits = _limits(db, rsample_id, sample_id) or tolerances(fit, r_spots)
        found = offers(centres.iloc[len(r_spots) :], placed.iloc[free], *limits)
        group[free[found.s[found.is_taken]]] = len(r_spots) + found.r[found.is_taken]
        founders = group == NONE
        group[founders] = len(centres) + np.arange(founders.sum())
        centres = pd.concat([centres, placed[founders]], ignore_index=True)
        # An Rspot of unknown charge takes the first that is seen, so that it never holds two.
        centres["charge"] = centres["charge"].fillna(pd.Series(charges, group))
        groups.append(group)
    return centres[["x", "y"]], groups


def _member_rows(
    sample_id: int,
    spots: pd.DataFrame,
    best_codes: np.ndarray,
    group: np.ndarray,
    ids: np.ndarray,
    predicted: pd.DataFrame,
) -> pd.DataFrame:
    """A row for each Rspot: the run's own feature, or the predicted position."""
    points = predicted.to_numpy(copy=True)
    points[group] = spots[["x", "y"]]
    numbers = np.full(len(ids), np.nan)
    numbers[group] = spots["spot_nbr"]
    codes = np.full(len(ids), "EP", object)
    codes[group] = best_codes
    rows = pd.DataFrame({"rspot_id": ids, "spot_nbr": numbers, "code": codes})
    return rows.assign(sample_id=sample_id, x=points[:, 0], y=points[:, 1]).sort_values("rspot_id")


def _alignment(db: Database, rsample_id: int, sample_id: int) -> Alignment:
    matches = read_direct_matches(db, rsample_id, sample_id)
    if matches.empty:
        name = sample_name(db, sample_id)
        raise O2pdbError(
            f"No feature of the LC-MS run '{name}' is paired with one of the Rsample. Widen the "
            "tolerances under [pair], or name another Rsample with --reference."
        )
    return Alignment.through(matches)


def _limits(db: Database, rsample_id: int, sample_id: int) -> tuple[float, float] | None:
    rows = db.rows(
        "select thr_pp, mz_tolerance_ppm from pairings "
        "where rsample_id = ? and sample_id = ? and mz_tolerance_ppm is not null",
        rsample_id,
        sample_id,
    )
    return rows[0] if rows else None


def _paired(
    db: Database, rsample_id: int, sample_id: int, r_spots: pd.DataFrame, spots: pd.DataFrame
) -> np.ndarray:
    """For each spot, the row of its partner in the Rsample, or NONE."""
    pairs = db.frame(
        f"select r_spot_nbr, s_spot_nbr from {BOTH_WAYS} where rsample_id = ? and sample_id = ? "
        "and code in ('SP', 'PP', 'CP') order by dp, pspot_nbr",
        rsample_id,
        sample_id,
    )
    pairs = pairs.dropna().drop_duplicates("r_spot_nbr").drop_duplicates("s_spot_nbr")
    partners = pairs.set_index("s_spot_nbr")["r_spot_nbr"].reindex(spots["spot_nbr"]).fillna(NONE)
    return pd.Index(r_spots["spot_nbr"]).get_indexer(partners.astype(int))


def _ids(
    db: Database,
    sample_ids: Sequence[int],
    spots: Sequence[pd.DataFrame],
    groups: Sequence[np.ndarray],
    count: int,
) -> np.ndarray:
    """An Rspot keeps the id that its features had, also if they have moved a little."""
    votes = []
    for sample_id, own, group in zip(sample_ids, spots, groups, strict=True):
        before = db.frame(
            "select rspot_id, x, y, null::double as charge from rspot_members "
            "where sample_id = ? and x is not null and code is distinct from 'EP' order by "
            "rspot_id",
            sample_id,
        )
        found = offers(before, own, _MOVED_SECONDS, _MOVED_PPM)
        vote = {
            "group": group[found.s],
            "rspot_id": before["rspot_id"].to_numpy()[found.r],
            "weight": np.where(found.cost == 0, _VOTE_OF_UNMOVED, 1.0),
        }
        votes.append(pd.DataFrame(vote)[found.is_taken])
    return inherit_ids(pd.concat(votes), count, db.value("select last_rspot_id from csd_state"))
