"""Which Rspots show on one image. It is judged alone, as a blot's strengths are not its stain's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.kernels.neighbours import nearest_one
from o2pdb.store.database import Database
from o2pdb.store.names import sample_name

# A blurred image runs neighbours together, and the fit of all spots at once tells them apart.
# Lengths are in the image's spot SDs.
_BLEND_REACH = 5
_BLEND_SHARE = 0.3  # of the volume of the spot that was found
_TOO_CLOSE = 2  # for the fit to tell; then it counts only if it has pulled that spot's centre
_PULL = 0.2

_SPOTS = """
select rspot_id, own.x, own.y, warp_x, warp_y, volume, volume / standard_error as signal,
    spot_sigma, shows, own.is_present, coalesce(own.is_doubtful, false) as is_doubtful,
    is_found, is_ever_found
from (select rspot_id, bool_or(code <> 'EP') as is_ever_found from rspot_members group by all)
join (select *, code <> 'EP' as is_found from member_values where sample_id = $1) as own
    using (rspot_id)
join rspot_members using (sample_id, rspot_id)
left join quantities using (sample_id, rspot_id)
left join overruled_spots using (sample_id, rspot_id)
left join segmentations using (sample_id)
order by rspot_id
"""


@dataclass(frozen=True)
class Image:
    name: str
    spots: pd.DataFrame  # by rspot_id

    @classmethod
    def read(cls, db: Database, sample_id: int) -> "Image":
        name = sample_name(db, sample_id)
        spots = db.frame(_SPOTS, sample_id).set_index("rspot_id")
        spots = spots.astype({"shows": "boolean", "is_present": "boolean", "signal": float})
        if spots["is_present"].isna().all():
            raise O2pdbError(f"'{name}' has not been measured. o2pdb status says why.")
        return cls(name, spots.assign(is_spot=_are_spots(spots)))

    def shows(self, threshold: float) -> pd.Series:
        """Null where nothing could be measured, unless the user has said."""
        spots = self.spots
        found = spots["is_present"] & spots["is_spot"] & ~(spots["signal"] < threshold)
        return spots["shows"].fillna(found.mask(spots["is_present"].isna()))


def _are_spots(spots: pd.DataFrame) -> np.ndarray:
    """Stain at an Rspot's place is not enough: it may be a streak, or a neighbour's flank."""
    is_found, is_ever_found = (
        spots[name].to_numpy(bool, na_value=False) for name in ("is_found", "is_ever_found")
    )
    # One that no image has of its own was added by the user, or seen on the mean of the gels.
    is_spot = is_found | ~is_ever_found
    found, due = (spots[[f"{at}x", f"{at}y"]].to_numpy(float) for at in ("", "warp_"))
    volumes, sigma = spots[["volume", "spot_sigma"]].to_numpy(float).T
    is_fitted = np.isfinite(volumes + due.sum(axis=1))
    hosts = np.flatnonzero(
        is_fitted & is_found & spots["is_present"].to_numpy(bool, na_value=False)
    )
    if len(hosts) and len(rest := np.flatnonzero(is_fitted & ~is_spot)):
        gaps, host = nearest_one(found[hosts], due[rest])
        host, sigma = hosts[host], sigma[rest]
        way = due[rest] - due[host]
        pulls = ((found[host] - due[host]) * way).sum(axis=1) > _PULL * sigma * np.hypot(*way.T)
        is_spot[rest] = (
            (gaps < _BLEND_REACH * sigma)
            & (volumes[rest] > _BLEND_SHARE * volumes[host])
            & (pulls | (gaps > _TOO_CLOSE * sigma))
        )
    return is_spot
