"""The cases of figures 3 and 4 in the CmpSpots manual.

Landmarks 1 and 2 lie at (0, 0) and (100, 0) in the Rsample, so both radii are 50 unless the
sample has them closer. The sample lies 1000 to the right.
"""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from o2pdb.matching import cmpspots
from o2pdb.matching.pspots import epilogue
from support.spots import spot_list


def pair(r, s, second=(100, 0), **options):
    landmarks = pd.DataFrame(
        [(1, 0, 0, 1000, 0), (2, 100, 0, 1000 + second[0], second[1])],
        columns=["landmark_nbr", "r_x", "r_y", "s_x", "s_y"],
    )
    r_spots, s_spots = spot_list(r), spot_list(np.add(s, [1000, 0]))
    pspots, summary = cmpspots.pair(r_spots, s_spots, landmarks, **options)
    return pspots.fillna({"r_spot_nbr": 0, "s_spot_nbr": 0}), epilogue(
        r_spots, s_spots, pspots, summary
    )


def rows(pspots):
    return sorted(zip(pspots["r_spot_nbr"], pspots["s_spot_nbr"], pspots["code"], strict=True))


@pytest.mark.parametrize(
    ("r", "s", "expected"),
    [
        pytest.param([(0, 20)], [(0, 31)], [(0, 1, "US"), (1, 0, "US")], id="1 no partner"),
        pytest.param([(0, 20)], [(3, 24)], [(1, 1, "SP")], id="2 inside, within thrSP"),
        pytest.param([(0, 70)], [(0, 78)], [(1, 1, "PP")], id="3 outside, within thrPP"),
        pytest.param([(0, 20)], [(6, 28)], [(1, 1, "PP")], id="4 inside, within thrPP"),
        pytest.param([(0, 70)], [(0, 71)], [(1, 1, "PP")], id="5 outside, within thrSP"),
        pytest.param([(0, 70)], [(0, 76), (0, 62)], [(1, 1, "PP"), (1, 2, "AP")], id="6 1:N"),
        pytest.param([(0, 76), (0, 62)], [(0, 70)], [(1, 1, "PP"), (2, 1, "AP")], id="6 N:1"),
        pytest.param([(0, 53)], [(0, 50)], [(1, 1, "SP")], id="dL is the smaller distance"),
    ],
)
def test_primary_pairing(r, s, expected):
    assert rows(pair(r, s)[0]) == expected


def test_distances_and_statistics():
    pspots, summary = pair([(0, 20), (100, 70), (0, -40)], [(3, 24), (100, 77)])
    np.testing.assert_allclose(pspots[["dp", "dl"]], [[5, 20], [np.nan, 40], [7, 70]])
    assert pspots["landmark_nbr"].tolist() == [1, 1, 2]
    assert (summary["secondary_pair_rate"], summary["mean_dp"]) == (80, 6)


def test_the_radius_is_the_smaller_of_the_two_samples():
    marks = np.array([[(0, 0), (100, 0), (100, 30)], [(0, 0), (80, 0), (80, 40)]], float)
    assert cmpspots.effective_radii(marks).tolist() == [40, 15, 15]
    assert rows(pair([(0, 45)], [(0, 45)], second=(80, 0))[0]) == [(1, 1, "PP")]


# Spot 1 of each list lies just across the border of the two sets from the other.
@pytest.mark.parametrize(
    ("r_more", "s_more", "primary_ap", "primary_us"),
    [
        pytest.param([], [], 0, 2, id="a US and US"),
        pytest.param([(42, 0), (58, 0)], [(42, 0), (58, 0)], 2, 0, id="b AP and AP"),
        pytest.param([(42, 0)], [(42, 0)], 1, 1, id="c AP and US"),
        pytest.param([(58, 0)], [(58, 0)], 1, 1, id="d US and AP"),
    ],
)
def test_secondary_pairing(r_more, s_more, primary_ap, primary_us):
    pspots, summary = pair([(49, 0), *r_more], [(52, 0), *s_more])
    assert (summary["primary_ap"], summary["primary_us"]) == (primary_ap, primary_us)
    assert rows(pspots) == [(n, n, "SP") for n in range(1, len(r_more) + 2)]
    upgraded = pspots[pspots["r_spot_nbr"] == 1].iloc[0]
    assert (upgraded["landmark_nbr"], upgraded["dl"], upgraded["dp"]) == (2, 48, 3)


def test_without_alternate_landmarks_the_border_is_not_crossed():
    pspots, _ = pair([(49, 0)], [(52, 0)], alternate_landmarks=0)
    assert rows(pspots) == [(0, 1, "US"), (1, 0, "US")]


points = st.lists(st.tuples(st.integers(20, 80), st.integers(0, 40)), min_size=1, max_size=25)


@given(points, points)
def test_every_spot_is_listed_and_none_is_paired_twice(r, s):
    pspots, _ = pair(r, s, second=(104, 3))
    paired = pspots[pspots["code"].isin(["SP", "PP"])]
    for column, spots in (("r_spot_nbr", r), ("s_spot_nbr", s)):
        assert set(pspots[column]) - {0} == set(range(1, len(spots) + 1))
        assert paired[column].is_unique
    assert (pspots["dp"][pspots["code"] != "US"] <= 10).all()
