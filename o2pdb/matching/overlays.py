"""A quick warp through a sample's matches, to show it over the Rsample if no mesh is stored."""

import pandas as pd

from o2pdb.matching.cloud import SDS_BETWEEN_SPOTS, spacing
from o2pdb.matching.landmarks import positions
from o2pdb.matching.spline import Warp

_ENOUGH_MATCHES = 900
_KNOTS = 100


def warp_for_pictures(matches: pd.DataFrame) -> Warp:
    """From the Rsample to the sample. `matches` has the columns r_x, r_y, s_x and s_y."""
    r_points, s_points = positions(thinned(matches))
    return Warp(r_points, s_points, spot_size(spacing(s_points)), most_knots=_KNOTS)


def thinned(matches: pd.DataFrame) -> pd.DataFrame:
    return matches.iloc[:: 1 + len(matches) // _ENOUGH_MATCHES]


def spot_size(spot_spacing: float) -> float:
    return spot_spacing / SDS_BETWEEN_SPOTS
