"""The align stage's work: laying every scan on the common mean of all.

It starts from matches with a gel of its own choosing, so the Rsample plays no part in it, unless
a gel is tied to the others only by the user's landmarks.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from operator import call

import numpy as np

from o2pdb.building.channels import Channel, by_gel
from o2pdb.consensus.alignment.poses import Pose, Slab, first_poses
from o2pdb.consensus.alignment.together import align, place
from o2pdb.consensus.alignment.unlike import by_spots, grown, is_unlike
from o2pdb.consensus.canvas import Canvas
from o2pdb.consensus.placement import Placement
from o2pdb.imaging.scan import Source
from o2pdb.matching.cloud import Cloud
from o2pdb.matching.landmarks import positions, search
from o2pdb.matching.mending import Torn, mended
from o2pdb.matching.spline import Warp
from o2pdb.matching.tears import closed
from o2pdb.store.database import Database, Tables
from o2pdb.store.spots import read_landmarks, read_spot_lists, read_spots
from o2pdb.study.canvas import Layout
from o2pdb.study.masks import read_tears

Matches = tuple[np.ndarray, np.ndarray]  # positions on two gels that correspond
Pairs = Sequence[tuple[int, int]]  # of gels

# The anchor is rich in spots, and matches its rivals about as well as any of them does.
_RICHER_ONE_IN = 5  # of the gels are passed over: the very richest may be dirty
_RIVALS = 3
_NEARLY = 0.85


def align_channels(
    db: Database,
    channels: Sequence[Channel],
    rsample_id: int,
    by_hand: Collection[int],
    executor: Executor,
) -> Tables:
    """The samples `by_hand` start from their given landmarks."""
    gels = by_gel(channels)
    guides = [gel[0] for gel in gels]
    torn = _mended(db, guides, executor)
    clouds = [each.whole for each in torn]
    is_found = [guide.sample_id not in by_hand for guide in guides]

    def matched(pairs: Pairs) -> Iterator[Matches | None]:
        jobs = (
            partial(_searched, clouds[a], clouds[b], guides[a].orientation, guides[b].orientation)
            for a, b in pairs
        )
        return executor.map(call, jobs)

    def ties(own: int) -> Matches:
        on_rsample, on_gel = _ties_to_rsample(db, rsample_id, guides[own].sample_id)
        whole = closed(torn[own].tears, on_gel)
        return whole if guides[own].sample_id == rsample_id else on_rsample, whole

    slabs = [
        Slab(each.source.reading.window, each.orientation, each.sigma, own.tears)
        for each, own in zip(guides, torn, strict=True)
    ]
    sources = [[channel.source for channel in gel] for gel in gels]

    def by_images(anchor: int) -> _Laid:
        base = clouds[anchor]
        sought = [own for own in range(len(guides)) if own != anchor and is_found[own]]
        found = dict(zip(sought, matched([(anchor, own) for own in sought]), strict=True))
        found[anchor] = base.points, base.points
        matches = [
            found.get(own) or _chained(ties(anchor), ties(own), base.size)
            for own in range(len(guides))
        ]
        canvas, poses = first_poses(slabs, anchor, matches)
        return _Laid(
            anchor, clouds, matches, canvas, poses, align(canvas, poses, sources, executor)
        )

    laid = by_images(_anchor(clouds, is_found, matched))
    if unlike := laid.misled(executor):
        # Blots have few spots in common with each other, and many with their stain.
        richest = max([laid.anchor, *unlike], key=lambda own: len(clouds[own]))
        if richest != laid.anchor:
            laid = by_images(richest)
            unlike = laid.misled(executor)
        laid = laid.by_spots(unlike, sources, executor)
    placements = (each for gel in laid.placements for each in gel)
    sample_ids = (channel.sample_id for gel in gels for channel in gel)
    return Layout(laid.canvas, dict(zip(sample_ids, placements, strict=True))).tables("align")


@dataclass(frozen=True)
class _Laid:
    """All gels on a canvas. The lists are by gel, and the matches are with the anchor."""

    anchor: int
    clouds: Sequence[Cloud]
    matches: Sequence[Matches]
    canvas: Canvas
    poses: Sequence[Pose]  # the first guesses
    placements: Sequence[Sequence[Placement]]

    def misled(self, executor: Executor) -> list[int]:
        others = [own for own in range(len(self.clouds)) if own != self.anchor]
        verdicts = executor.map(call, map(self._trial, others))
        return [own for own, is_so in zip(others, verdicts, strict=True) if is_so]

    def _trial(self, own: int) -> Callable[[], bool]:
        clouds = self.clouds[self.anchor], self.clouds[own]
        placed = self.placements[self.anchor][0], self.placements[own][0]
        return partial(is_unlike, clouds, placed, self.matches[own])

    def by_spots(
        self, unlike: Sequence[int], sources: Sequence[Sequence[Source]], executor: Executor
    ) -> "_Laid":
        """The others are aligned again without these, which then follow the anchor's spots."""
        like = [own for own in range(len(sources)) if own not in unlike]
        again = align(
            self.canvas, [self.poses[n] for n in like], [sources[n] for n in like], executor
        )
        placed = dict(zip(like, again, strict=True))
        base, mesh = self.clouds[self.anchor], placed[self.anchor][0].mesh
        jobs = []
        for own in unlike:
            clouds = base, self.clouds[own]
            matches = grown(*clouds, *self.matches[own])
            pose, doubt = by_spots(self.poses[own], self.canvas, mesh, clouds, matches)
            jobs.append(partial(place, self.canvas, pose, doubt, sources[own]))
        placed |= zip(unlike, executor.map(call, jobs), strict=True)
        return replace(self, placements=[placed[own] for own in range(len(sources))])


def _mended(db: Database, guides: Sequence[Channel], executor: Executor) -> list[Torn]:
    """Each tear is measured against another gel that is rich in spots, and if possible whole."""
    tears, lists = read_tears(db), read_spot_lists(db, [each.sample_id for each in guides])
    gels = [
        Torn(Cloud.of(lists[each.sample_id]), tears.get(each.sample_id, ()), each.orientation)
        for each in guides
    ]
    best = sorted(range(len(gels)), key=lambda n: (len(gels[n].tears), -len(gels[n].spots)))[:2]
    partners = (gels[best[-1] if n == best[0] else best[0]] for n in range(len(gels)))
    return [own for _, own in executor.map(mended, partners, gels)] if tears else gels


def _anchor(
    clouds: Sequence[Cloud],
    is_found: Sequence[bool],
    matched: Callable[[Pairs], Iterator[Matches | None]],
) -> int:
    able = np.flatnonzero(is_found) if any(is_found) else np.arange(len(clouds))
    richest = np.argsort([-len(clouds[each]) for each in able.tolist()], kind="stable")
    rivals = able[richest[len(able) // _RICHER_ONE_IN :][:_RIVALS]].tolist()
    pairs, shared = list(combinations(rivals, 2)), np.zeros(len(clouds))
    for pair, matches in zip(pairs, matched(pairs), strict=True):
        shared[list(pair)] += len(matches[0]) if matches else 0
    return int(next(each for each in rivals if shared[each] >= _NEARLY * shared.max()))


def _searched(one: Cloud, other: Cloud, *orientations: str) -> Matches | None:
    rows = search(one.turned(orientations[0]), other.turned(orientations[1]))
    return None if rows is None else (one.points[rows[:, 0]], other.points[rows[:, 1]])


def _ties_to_rsample(db: Database, rsample_id: int, sample_id: int) -> Matches:
    if sample_id == rsample_id:
        points = Cloud.of(read_spots(db, sample_id)).points
        return points, points
    return positions(read_landmarks(db, rsample_id, [sample_id])[sample_id])


def _chained(of_anchor: Matches, of_gel: Matches, spot_size: float) -> Matches:
    """Matches between the anchor and a gel, from those of each with the Rsample."""
    on_rsample, on_gel = of_gel
    if np.array_equal(on_rsample, on_gel):  # it is the Rsample
        return of_anchor[1], of_anchor[0]
    return Warp(*of_anchor, spot_size)(on_rsample), on_gel
