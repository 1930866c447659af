"""The samples of a build: each one's spots, and how it lies on the Rsample."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from operator import call

import numpy as np
import pandas as pd

from o2pdb.building.places import SAME_SPOT
from o2pdb.building.transitive import gather_linked, link_spots
from o2pdb.errors import warn
from o2pdb.matching.cloud import Cloud
from o2pdb.matching.landmarks import positions
from o2pdb.matching.pspots import AP, CODES, NONE
from o2pdb.matching.rspots import Placed
from o2pdb.matching.spline import Warp
from o2pdb.store.database import Database
from o2pdb.store.names import sample_name
from o2pdb.store.spots import read_codes, read_direct_matches, read_match_lists, read_spot_lists
from o2pdb.study.canvas import Layout, Mapper

EP = len(CODES)
MEMBER_CODES = [*CODES, "EP", "CP"]
BATCH = 24  # samples whose rows are read at once


@dataclass(frozen=True)
class Member:
    """One sample's spots, and how it lies on the Rsample."""

    sample_id: int
    spot_nbrs: np.ndarray
    points: np.ndarray  # in its own coordinates
    size: float  # SD of its typical spot
    sizes: np.ndarray  # SD of each
    codes: np.ndarray  # the best of each spot
    placed: Placed
    to_rsample: Mapper  # the two warps, each fitted once for the whole build
    from_rsample: Mapper
    labels: np.ndarray  # spots that pairs connect, in any samples, have the same
    is_direct: bool  # it is the Rsample, or was paired with it


def read_members(
    db: Database, sample_ids: Sequence[int], executor: Executor, layout: Layout | None = None
) -> list[Member]:
    """The first is the Rsample, and each other is paired with one before it.

    Their warps come from the `layout` as far as it goes, and else from their pairs.
    """
    spots = list(read_spot_lists(db, sample_ids).values())
    labels, lost = link_spots(db, sample_ids, [own["spot_nbr"].to_numpy() for own in spots])
    r = Cloud.of(spots[0])
    parents = _parents(db, sample_ids)
    members: list[Member] = []

    def job(row: int, best: np.ndarray, pairs: pd.DataFrame) -> partial[Member]:
        codes = np.where(lost[row], AP, pd.Index(MEMBER_CODES).get_indexer(best)).astype(np.int8)
        ends = sample_ids[row], sample_ids[0]
        warps: Callable[[Cloud], tuple[Mapper, Mapper]] = partial(_known, unmoved, unmoved)
        if row and layout and layout.placements.keys() >= set(ends):
            warps = partial(_known, layout.mapper(*ends), layout.mapper(*ends[::-1]))
        elif row:
            r_points, s_points = _positions(db, sample_ids[row], pairs)
            if parents[row]:
                r_points = members[parents[row]].to_rsample(r_points)
            warps = partial(_fitted, r_points, s_points, r.size)
        is_direct = not parents[row]
        return partial(
            _member, sample_ids[row], spots[row], codes, labels[row], warps, is_direct, r
        )

    def direct_jobs() -> Iterator[partial[Member]]:
        for start in range(0, direct, BATCH):
            rows = {sample_ids[row]: row for row in range(start, min(start + BATCH, direct))}
            codes = read_codes(db, {each: spots[row] for each, row in rows.items()})
            pairs = read_match_lists(db, sample_ids[0], list(rows))
            yield from (job(row, codes[each], pairs[each]) for each, row in rows.items())

    direct = parents.count(0)
    members += executor.map(call, direct_jobs())
    for row, sample_id in list(enumerate(sample_ids))[direct:]:
        best = read_codes(db, {sample_id: spots[row]})[sample_id]
        pairs = read_direct_matches(db, sample_ids[parents[row]], sample_id)
        members.append(job(row, best, pairs)())
    return members


def gather_members(members: Sequence[Member]) -> tuple[np.ndarray, list[np.ndarray]]:
    """The position of each Rspot, and for each member the Rspot of each of its spots."""
    return gather_linked(
        [member.placed for member in members],
        [member.labels for member in members],
        [member.is_direct for member in members],
    )


def on_rsample(
    points: np.ndarray, sample_id: int | None, members: Sequence[Member]
) -> np.ndarray | None:
    """Positions on a sample that was the Rsample once, if it is still a member."""
    member = next((each for each in members if each.sample_id == sample_id), None)
    if member is None:
        return None
    return member.to_rsample(points) if len(points) else points


def unmoved(points: np.ndarray) -> np.ndarray:
    """The warp of the Rsample onto itself."""
    return points


def _parents(db: Database, sample_ids: Sequence[int]) -> list[int]:
    """For each sample, the position of the first that it is paired with; 0 for the Rsample."""
    rows = {sample_id: row for row, sample_id in enumerate(sample_ids)}
    parents = list(range(len(rows)))
    for link in db.rows("select rsample_id, sample_id from pairings"):
        if rows.keys() >= set(link):
            first, second = sorted(rows[each] for each in link)
            parents[second] = min(parents[second], first)
    return parents


def _positions(
    db: Database, sample_id: int, matches: pd.DataFrame
) -> tuple[np.ndarray, np.ndarray]:
    if matches.empty:
        name = sample_name(db, sample_id)
        warn(f"the list of pairs of '{name}' pairs no spot, so its positions are taken as they are")
        return np.zeros((1, 2)), np.zeros((1, 2))
    return positions(matches)


def _known(to_rsample: Mapper, from_rsample: Mapper, _: Cloud) -> tuple[Mapper, Mapper]:
    return to_rsample, from_rsample


def _fitted(
    r_points: np.ndarray, s_points: np.ndarray, r_size: float, s: Cloud
) -> tuple[Mapper, Mapper]:
    return Warp(s_points, r_points, r_size), Warp(r_points, s_points, s.size)


def _member(
    sample_id: int,
    spots: pd.DataFrame,
    codes: np.ndarray,
    labels: np.ndarray,
    warps: Callable[[Cloud], tuple[Mapper, Mapper]],
    is_direct: bool,
    r: Cloud,
) -> Member:
    """`warps` gives those to the Rsample and back, for the sample's spots."""
    s = Cloud.of(spots)
    to_rsample, from_rsample = warps(s)
    r_partners = np.where(labels < len(r), labels, NONE)
    return Member(
        sample_id=sample_id,
        spot_nbrs=spots["spot_nbr"].to_numpy(),
        points=s.points,
        size=s.size,
        sizes=s.sizes,
        codes=codes,
        placed=Placed(to_rsample(s.points), r_partners, SAME_SPOT * r.size),
        to_rsample=to_rsample,
        from_rsample=from_rsample,
        labels=labels,
        is_direct=is_direct,
    )
