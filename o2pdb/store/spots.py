"""Reading spot lists, landmarks and pairs for the stages."""

from __future__ import annotations

from typing import TYPE_CHECKING

from o2pdb.store.database import Database

if TYPE_CHECKING:
    import pandas as pd


def read_spots(db: Database, sample_id: int) -> pd.DataFrame:
    """The features that matching uses, of the spots that have a position."""
    return db.frame(
        "select spot_nbr, x, y, area, density_prime, sx, sy from spots "
        "where sample_id = ? and x is not null and y is not null order by spot_nbr",
        sample_id,
    )


def read_landmarks(db: Database, rsample_id: int, sample_id: int) -> pd.DataFrame:
    return db.frame(
        "select * exclude (rsample_id, sample_id) from landmarks "
        "where rsample_id = ? and sample_id = ? order by landmark_nbr",
        rsample_id,
        sample_id,
    )


def read_matches(db: Database, rsample_id: int, sample_id: int) -> pd.DataFrame:
    """The positions (r_x, r_y, s_x, s_y) of the sure and possible pairs and the given landmarks."""
    return db.frame(
        """
        select r.x as r_x, r.y as r_y, s.x as s_x, s.y as s_y
        from pspots
        join spots as r on r.sample_id = $1 and r.spot_nbr = r_spot_nbr
        join spots as s on s.sample_id = $2 and s.spot_nbr = s_spot_nbr
        where pspots.rsample_id = $1 and pspots.sample_id = $2 and code in ('SP', 'PP')
        union
        select r_x, r_y, s_x, s_y from landmarks
        where rsample_id = $1 and sample_id = $2 and is_given
        order by all
        """,
        rsample_id,
        sample_id,
    )
