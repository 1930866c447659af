"""Reading spot lists, landmarks and pairs for the stages."""

from __future__ import annotations

from typing import TYPE_CHECKING

from o2pdb.store.database import Database

if TYPE_CHECKING:
    import pandas as pd

# An imported list may have either of two samples as its Rsample.
BOTH_WAYS = """(
    select rsample_id, sample_id, r_spot_nbr, s_spot_nbr, code, dp, pspot_nbr from pspots
    union all
    select sample_id, rsample_id, s_spot_nbr, r_spot_nbr, code, dp, pspot_nbr from pspots
)"""
_LANDMARKS = """(
    select rsample_id, sample_id, landmark_nbr, r_x, r_y, s_x, s_y, r_spot_nbr, s_spot_nbr, is_given
    from landmarks
    union all
    select sample_id, rsample_id, landmark_nbr, s_x, s_y, r_x, r_y, s_spot_nbr, r_spot_nbr, is_given
    from landmarks where not exists (from landmarks where rsample_id = $1 and sample_id = $2)
)"""
_BEST_FIRST = ["SP", "CP", "PP", "AP", "US"]


def read_spots(db: Database, sample_id: int) -> pd.DataFrame:
    """The features that matching uses, of the spots that have a position."""
    return db.frame(
        "select spot_nbr, x, y, area, density_prime, sx, sy, charge from spots "
        "where sample_id = ? and x is not null and y is not null order by spot_nbr",
        sample_id,
    )


def read_landmarks(db: Database, rsample_id: int, sample_id: int) -> pd.DataFrame:
    """The landmarks. Imported ones may name spots that they do not sit on; those are left out."""
    return db.frame(
        f"""
        select landmark_nbr, r_x, r_y, s_x, s_y,
            r.spot_nbr as r_spot_nbr, s.spot_nbr as s_spot_nbr, is_given
        from {_LANDMARKS} as marks
        left join (from spots where sample_id = $1) as r
            on r.spot_nbr = r_spot_nbr and abs(r.x - r_x) + abs(r.y - r_y) < 1
        left join (from spots where sample_id = $2) as s
            on s.spot_nbr = s_spot_nbr and abs(s.x - s_x) + abs(s.y - s_y) < 1
        where marks.rsample_id = $1 and marks.sample_id = $2
        order by landmark_nbr
        """,
        rsample_id,
        sample_id,
    )


def read_codes(db: Database, sample_id: int, spot_nbrs: pd.Series) -> list[str]:
    """The best code that each of these spots has in any list of pairs."""
    best = db.rows(
        f"select s_spot_nbr, arg_min(code, list_position($2, code)) as code from {BOTH_WAYS} "
        "where sample_id = $1 and s_spot_nbr is not null and code != 'EP' group by s_spot_nbr",
        sample_id,
        _BEST_FIRST,
    )
    codes = dict(best)
    return [codes.get(spot_nbr, "US") for spot_nbr in spot_nbrs.tolist()]


def read_direct_matches(db: Database, rsample_id: int, sample_id: int) -> pd.DataFrame:
    """The positions (r_x, r_y, s_x, s_y) of the sure and possible pairs and the given landmarks."""
    return db.frame(
        f"""
        select r.x as r_x, r.y as r_y, s.x as s_x, s.y as s_y
        from {BOTH_WAYS} as pairs
        join spots as r on r.sample_id = $1 and r.spot_nbr = r_spot_nbr
        join spots as s on s.sample_id = $2 and s.spot_nbr = s_spot_nbr
        where pairs.rsample_id = $1 and pairs.sample_id = $2 and code in ('SP', 'PP', 'CP')
        union
        select r_x, r_y, s_x, s_y from {_LANDMARKS}
        where rsample_id = $1 and sample_id = $2 and is_given
        order by all
        """,
        rsample_id,
        sample_id,
    )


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
