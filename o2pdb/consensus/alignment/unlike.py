"""Gels whose images are too unlike the others' to be aligned by them, as a blot is unlike a stain.

Their matched spots tell: their strengths are unrelated, or a spline through most of them finds the
rest better than the mesh does.
"""

from dataclasses import replace

import numpy as np

from o2pdb.consensus.alignment.poses import Pose
from o2pdb.consensus.canvas import Canvas
from o2pdb.consensus.mesh import Mesh
from o2pdb.consensus.placement import Placement
from o2pdb.kernels.neighbours import nearest_one
from o2pdb.matching.alignment import align
from o2pdb.matching.cloud import Cloud
from o2pdb.matching.spline import Warp, spans_plane

_FOLDS = 5
_LEAST_MATCHES = 20
_NEGLIGIBLE = 0.01  # of the matches, missed by more than a spot's SD
_WORSE = 1.5  # the mesh misses so many times as many as the spline
_RELATED = 0.62  # a correlation; real gels of other patients or labs have 0.75 and more
_SPARSER, _WIDE_DOUBT = 2, 0.15  # times fewer spots; a share of the mesh
_LEAST_EVIDENCE = 10  # of grown matches, over chance
_REGROWN = (0.15, 0.3, 0.05)  # the shares of the matches that are dropped, and sought again
_LOST = 0.25  # with fewer matches among a spot and its neighbours, the alignment is in doubt


def is_unlike(
    clouds: tuple[Cloud, Cloud],
    placed: tuple[Placement, Placement],
    matches: tuple[np.ndarray, np.ndarray],
) -> bool:
    """Each pair is of the base and of the gel, after both were aligned by their images."""
    base, own = placed
    return (
        _are_unrelated(clouds, *matches)
        or _is_lost_among(clouds, (base.doubt, own.doubt))
        or _is_misled((base.mesh, own.mesh), *matches, clouds[0].size)
    )


def _is_misled(
    meshes: tuple[Mesh, Mesh], on_base: np.ndarray, on_gel: np.ndarray, sd: float
) -> bool:
    """Whether the meshes of a base and a gel fit their matches badly. `sd`: of the base's spots."""

    def missed(found: np.ndarray) -> float:
        return float(np.mean(np.hypot(*(found - on_base).T) > sd))

    base, own = (replace(mesh, tears=()) for mesh in meshes)
    if len(on_gel) < _LEAST_MATCHES or (by_mesh := missed(base(own.back(on_gel)))) <= _NEGLIGIBLE:
        return False
    found, folds = np.empty_like(on_base), np.arange(len(on_gel)) % _FOLDS
    for is_held in folds == np.arange(_FOLDS)[:, None]:
        found[is_held] = Warp(on_gel[~is_held], on_base[~is_held], sd)(on_gel[is_held])
    return by_mesh > _WORSE * missed(found)


def _are_unrelated(clouds: tuple[Cloud, Cloud], on_base: np.ndarray, on_gel: np.ndarray) -> bool:
    """Whether the strengths of the matched spots on a gel say little of those on the base."""
    if len(on_gel) < _LEAST_MATCHES:
        return False
    ends = zip(clouds, (on_base, on_gel), strict=True)
    a, b = (cloud.level[nearest_one(cloud.points, at)[1]] for cloud, at in ends)
    return bool(np.cov(a, b, bias=True)[0, 1] < _RELATED * a.std() * b.std())


def _is_lost_among(clouds: tuple[Cloud, Cloud], doubts: tuple[np.ndarray, np.ndarray]) -> bool:
    """Whether a gel has far fewer spots than the base, and its image mostly fails to meet that.

    It has too few matches for `_is_misled` to tell, and its image draws it onto any strong spot.
    """
    base, own = clouds
    return _SPARSER * len(own) < len(base) and np.mean(np.maximum(*doubts) > 0) > _WIDE_DOUBT


def grown(
    base: Cloud, own: Cloud, on_base: np.ndarray, on_gel: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """All the matches that follow from some, as indices into `base` and `own`."""
    seeds = nearest_one(base.points, on_base)[1], nearest_one(own.points, on_gel)[1]
    if len(own) > len(base):  # each spot of the sparser list can expect a partner
        return grown(own, base, on_gel, on_base)[::-1]
    if not spans_plane(own.points[seeds[1]]):
        return seeds
    found = align(base, own, *seeds)
    # A train that has slipped by one spot backs itself, but leaves those around it unmatched.
    for share in _REGROWN:
        support = np.isin(own.neighbours, found.s_matched).mean(axis=1)
        support = support[own.neighbours].mean(axis=1)[found.s_matched]
        kept = support >= np.quantile(support, share) if len(support) else support > 0
        if spans_plane(own.points[found.s_matched[kept]]):
            again = align(base, own, found.r_matched[kept], found.s_matched[kept])
            found = max(found, again, key=lambda each: each.evidence)
    return (found.r_matched, found.s_matched) if found.evidence > _LEAST_EVIDENCE else seeds


def by_spots(
    pose: Pose,
    canvas: Canvas,
    base_mesh: Mesh,
    clouds: tuple[Cloud, Cloud],
    matches: tuple[np.ndarray, np.ndarray],
) -> tuple[Pose, np.ndarray]:
    """The pose that lays a gel's spots on those of the base, and the doubt at its nodes."""
    (base, own), (of_base, of_own) = clouds, matches
    nodes = base_mesh.nodes.reshape(-1, 2)
    laid = Warp(base.points[of_base], own.points[of_own], own.size)(nodes)
    sparser, matched, at = (own, of_own, laid) if len(own) < len(base) else (base, of_base, nodes)
    is_lost = np.isin(sparser.neighbours, matched).mean(axis=1) < _LOST
    doubt = np.full(len(nodes), -1.0)
    doubt[nearest_one(at, sparser.points[is_lost])[1]] = 1
    return pose.through(laid, canvas), doubt.reshape(pose.moves.shape[:2])
