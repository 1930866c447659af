"""Reading spot lists, landmarks and pairs for the stages.

A query costs about the same for one sample as for a dozen, so most read several at once and
return a frame for each, by sample_id.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from o2pdb.store.database import Database

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

# An imported list may have either of two samples as its Rsample.
BOTH_WAYS = """(
    select rsample_id, sample_id, r_spot_nbr, s_spot_nbr, code, dp, pspot_nbr from pspots
    union all
    select sample_id, rsample_id, s_spot_nbr, r_spot_nbr, code, dp, pspot_nbr from pspots
)"""
_LANDMARKS = """(
    select sample_id, landmark_nbr, r_x, r_y, s_x, s_y, r_spot_nbr, s_spot_nbr, is_given
    from landmarks where rsample_id = $1 and sample_id in {ids}
    union all
    select rsample_id, landmark_nbr, s_x, s_y, r_x, r_y, s_spot_nbr, r_spot_nbr, is_given
    from landmarks
    where sample_id = $1 and rsample_id in {ids}
        and rsample_id not in (select sample_id from landmarks where rsample_id = $1)
)"""
_BEST_FIRST = ["SP", "CP", "PP", "AP", "US"]


def by_sample(
    db: Database, sql: str, sample_ids: Sequence[int], *parameters: object
) -> dict[int, pd.DataFrame]:
    """Split the rows of `sql`, whose first column is the sample_id that they are sorted by.

    In it, `{ids}` stands for the list of `sample_ids`.
    """
    ids = ", ".join(str(int(each)) for each in sample_ids) or "null"
    rows = db.frame(sql.replace("{ids}", f"({ids})"), *parameters)
    owners = rows.pop(rows.columns[0]).to_numpy()
    starts, ends = (owners.searchsorted(sample_ids, side) for side in ("left", "right"))
    return {
        sample_id: rows.iloc[start:end].reset_index(drop=True)
        for sample_id, start, end in zip(sample_ids, starts, ends, strict=True)
    }


def read_spot_lists(db: Database, sample_ids: Sequence[int]) -> dict[int, pd.DataFrame]:
    """The features that matching uses, of the spots that have a position."""
    return by_sample(
        db,
        "select sample_id, spot_nbr, x, y, area, density_prime, sx, sy, charge from spots "
        "where sample_id in {ids} and x is not null and y is not null order by sample_id, spot_nbr",
        sample_ids,
    )


def read_spots(db: Database, sample_id: int) -> pd.DataFrame:
    return read_spot_lists(db, [sample_id])[sample_id]


def read_landmarks(
    db: Database, rsample_id: int, sample_ids: Sequence[int]
) -> dict[int, pd.DataFrame]:
    """The landmarks. Imported ones may name spots that they do not sit on; those are left out."""
    return by_sample(
        db,
        f"""
        select marks.sample_id, landmark_nbr, r_x, r_y, s_x, s_y,
            if(abs(r.x - r_x) + abs(r.y - r_y) < 1, r_spot_nbr, null) as r_spot_nbr,
            if(abs(s.x - s_x) + abs(s.y - s_y) < 1, s_spot_nbr, null) as s_spot_nbr,
            is_given
        from {_LANDMARKS} as marks
        left join (select spot_nbr, x, y from spots where sample_id = $1) as r
            on r.spot_nbr = marks.r_spot_nbr
        left join (select sample_id, spot_nbr, x, y from spots where sample_id in {{ids}}) as s
            on s.sample_id = marks.sample_id and s.spot_nbr = marks.s_spot_nbr
        order by marks.sample_id, landmark_nbr
        """,
        sample_ids,
        rsample_id,
    )


def read_codes(db: Database, spot_lists: dict[int, pd.DataFrame]) -> dict[int, np.ndarray]:
    """The best code that each spot has in any list of pairs."""
    import numpy as np
    import pandas as pd

    found = by_sample(
        db,
        f"select sample_id, s_spot_nbr, min(list_position($1, code)) - 1 as best from {BOTH_WAYS} "
        "where sample_id in {ids} and s_spot_nbr is not null and code != 'EP' "
        "group by all order by sample_id",
        list(spot_lists),
        _BEST_FIRST,
    )
    codes = {}
    for sample_id, own in found.items():
        rows = pd.Index(own["s_spot_nbr"]).get_indexer(spot_lists[sample_id]["spot_nbr"])
        ranks = np.append(own["best"].to_numpy(int), _BEST_FIRST.index("US"))
        codes[sample_id] = np.array(_BEST_FIRST)[ranks[rows]]
    return codes


def read_match_lists(
    db: Database, rsample_id: int, sample_ids: Sequence[int]
) -> dict[int, pd.DataFrame]:
    """The positions (r_x, r_y, s_x, s_y) of the sure and possible pairs and the given landmarks."""
    return by_sample(
        db,
        f"""
        select s.sample_id, r.x as r_x, r.y as r_y, s.x as s_x, s.y as s_y
        from {BOTH_WAYS} as pairs
        join spots as r on r.sample_id = $1 and r.spot_nbr = r_spot_nbr
        join spots as s on s.sample_id = pairs.sample_id and s.spot_nbr = s_spot_nbr
        where pairs.rsample_id = $1 and pairs.sample_id in {{ids}} and s.sample_id in {{ids}}
            and code in ('SP', 'PP', 'CP')
        union
        select sample_id, r_x, r_y, s_x, s_y from {_LANDMARKS} where is_given
        order by all
        """,
        sample_ids,
        rsample_id,
    )


def read_direct_matches(db: Database, rsample_id: int, sample_id: int) -> pd.DataFrame:
    return read_match_lists(db, rsample_id, [sample_id])[sample_id]


def read_matches(db: Database, rsample_id: int, sample_id: int) -> pd.DataFrame:
    """The direct matches, or else the positions of the spots that share an Rspot. Never empty."""
    matches = read_direct_matches(db, rsample_id, sample_id)
    if matches.empty:
        matches = db.frame(
            "select r.x as r_x, r.y as r_y, s.x as s_x, s.y as s_y "
            "from rspot_members as r join rspot_members as s using (rspot_id) "
            "where r.sample_id = ? and s.sample_id = ? "
            "and r.spot_nbr + s.spot_nbr + r.x + r.y + s.x + s.y is not null order by all",
            rsample_id,
            sample_id,
        )
    return matches if len(matches) else matches.reindex([0], fill_value=0.0)
