"""Ward's hierarchical clustering, in memory that grows only with the number of points."""

import numpy as np

_MOST_WITH_ALL_DISTANCES = 4000  # scipy is quicker, and its two copies of them then take 128 MB


def tree(points: np.ndarray) -> np.ndarray:
    """The clustering of the rows, as scipy's linkage matrix. A gap counts as 0."""
    from scipy.cluster import hierarchy
    from scipy.spatial import distance

    points = np.nan_to_num(points)
    if len(points) <= _MOST_WITH_ALL_DISTANCES:
        return hierarchy.linkage(distance.pdist(points), "ward")
    return _as_linkage(_merges(points))


def _merges(points: np.ndarray) -> list[tuple[int, int, float]]:
    """A point of each of two clusters, and the height at which these join, in no order.

    Ward's distance needs only the clusters' centres and sizes. A chain goes from each cluster to
    its nearest, until two are each other's; joining those leaves the rest of the chain valid.
    """
    from scipy.spatial.distance import cdist

    centres, count = np.array(points, float, order="C"), len(points)
    sizes, members = np.ones(count), np.arange(count)
    chain: list[int] = []
    merges = []
    while count > 1:
        chain = chain or [0]
        own = chain[-1]
        costs = cdist(centres[own : own + 1], centres[:count], "sqeuclidean")[0]
        costs *= sizes[:count] * sizes[own] / (sizes[:count] + sizes[own])
        costs[[*chain[:-2], own]] = np.inf  # rounding must not close a circle
        nearest = int(costs.argmin())
        if len(chain) == 1 or costs[nearest] < costs[chain[-2]]:
            chain.append(nearest)
            continue
        height = float(np.sqrt(2 * costs[chain[-2]]))
        kept, gone = sorted((chain.pop(), chain.pop()))
        merges.append((int(members[kept]), int(members[gone]), height))
        sizes[kept] += sizes[gone]
        centres[kept] += (centres[gone] - centres[kept]) * (sizes[gone] / sizes[kept])
        count -= 1  # the last cluster moves into the gap
        centres[gone], sizes[gone], members[gone] = centres[count], sizes[count], members[count]
        chain = [gone if each == count else each for each in chain]
    return merges


def _as_linkage(merges: list[tuple[int, int, float]]) -> np.ndarray:
    """Lowest first, with each new cluster numbered on from the points."""
    from scipy.cluster.hierarchy import DisjointSet

    count = len(merges) + 1
    clusters, numbers, rows = DisjointSet(range(count)), list(range(count)), []
    for number, (one, other, height) in enumerate(sorted(merges, key=lambda each: each[2]), count):
        joined = sorted((numbers[clusters[one]], numbers[clusters[other]]))
        clusters.merge(one, other)
        numbers[clusters[one]] = number
        rows.append((*joined, height, clusters.subset_size(one)))
    return np.array(rows, float)
