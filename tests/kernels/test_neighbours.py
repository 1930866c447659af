import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse, spatial

from o2pdb.kernels.neighbours import close_pairs, linked_groups, medians_among, nearest

# Whole numbers give ties, lines and twins; the others give outliers.
coordinates = st.one_of(st.integers(0, 30), st.floats(-1e6, 1e6, width=32))
clouds = arrays(float, st.tuples(st.integers(0, 80), st.just(2)), elements=coordinates)


@given(clouds, clouds, st.integers(1, 12))
def test_nearest_are_those_of_all_distances(targets, points, count):
    everything = spatial.distance.cdist(points, targets)
    distances, indices = nearest(targets, points, count)
    np.testing.assert_allclose(distances, np.sort(everything, axis=1)[:, :count])
    np.testing.assert_allclose(np.take_along_axis(everything, indices, axis=1), distances)
    assert all(len(set(row)) == len(row) for row in indices)


@given(clouds, st.floats(0.1, 20))
def test_close_pairs_are_those_of_all_distances(points, limit):
    distances = spatial.distance.cdist(points, points)
    found = np.zeros(distances.shape, int)
    np.add.at(found, tuple(close_pairs(points, limit)), 1)
    is_clear = ~np.isclose(distances, limit)
    np.testing.assert_array_equal(found[is_clear], np.triu(distances < limit, 1)[is_clear])


def test_nearest_among_many_clustered_points_are_those_of_a_tree():
    random = np.random.default_rng(0)
    targets = np.vstack([random.normal(0, scale, (1000, 2)) for scale in (1, 30, 900)])
    points = random.normal(0, 1, (500, 2)) * random.lognormal(3, 3, (500, 1))
    expected = spatial.KDTree(targets).query(points, k=9)[1]
    np.testing.assert_array_equal(nearest(targets, points, 9)[1], expected)


@given(arrays(int, st.tuples(st.just(2), st.integers(0, 40)), elements=st.integers(0, 29)))
def test_linked_groups_are_scipys_components(pairs):
    graph = sparse.coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(30, 30))
    expected = sparse.csgraph.connected_components(graph, directed=False)[1]
    np.testing.assert_array_equal(linked_groups(30, pairs), expected)


@given(arrays(int, (6, 5), elements=st.integers(0, 9)), st.sampled_from([(10,), (10, 3)]))
def test_medians_among_neighbours_are_numpys(near, shape):
    values = np.random.default_rng(0).normal(size=shape)
    np.testing.assert_array_equal(medians_among(values, near), np.median(values[near], axis=1))
