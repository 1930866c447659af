import tracemalloc

import numpy as np
from scipy.cluster import hierarchy

from o2pdb.analysis import ward


def test_the_tree_is_scipys_without_all_distances():
    points = np.random.default_rng(0).normal(size=(4001, 3))
    expected = hierarchy.linkage(points, "ward")
    tracemalloc.start()
    found = ward.tree(points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(found, expected)
    assert peak < 10e6


def test_equal_points_and_equal_distances(monkeypatch):
    monkeypatch.setattr(ward, "_MOST_WITH_ALL_DISTANCES", 0)
    merges = ward.tree(np.tile(np.eye(3), (20, 1)))
    labels = hierarchy.fcluster(merges, 3, "maxclust")
    assert len(set(labels)) == 3 and (labels.reshape(20, 3) == labels[:3]).all()
