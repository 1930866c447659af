import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from o2pdb.matching.spline import spread_out

# A small grid of whole numbers, so that distances are exact and ties and repeats are common.
POINTS = st.lists(st.tuples(st.integers(0, 20), st.integers(0, 20)), min_size=1, max_size=40)


@given(POINTS, st.integers(1, 50), st.integers(0, 10))
def test_each_point_taken_is_the_first_of_the_farthest(points, count, least_gap):
    distances = cdist(points, points)
    expected = [0]
    while len(expected) < count and (gaps := distances[expected].min(axis=0)).max() > least_gap:
        expected.append(gaps.argmax())
    assert spread_out(np.array(points, float), count, float(least_gap)).tolist() == expected
