"""Laying all gels on their common mean.

A few founders take turns at moving towards the mean of the others. Each further gel is then laid
on the founders' mean by itself, so that memory does not grow with the study.
"""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import add, call

import numpy as np

from o2pdb.consensus.alignment.agreement import Agreement
from o2pdb.consensus.alignment.guides import COARSE, FINE, FINEST, Guides, factor_of, sizes_of
from o2pdb.consensus.alignment.poses import Pose
from o2pdb.consensus.alignment.refine import refined
from o2pdb.consensus.alignment.search import far_steps
from o2pdb.consensus.canvas import Canvas
from o2pdb.consensus.placement import Placement
from o2pdb.consensus.plate import Plate, lay
from o2pdb.imaging.scan import Source

Levels = dict[int, np.ndarray]  # guides on the canvas

_MOST_FOUNDERS = 8
_MOST_TURNS = 4  # founders that share a turn move at once

# The levels at which a gel is moved, in order.
_FAR = -1
_NEAR = (COARSE, COARSE, COARSE, FINE, FINE)
_AFTER_FAR = (COARSE, COARSE, FINE, FINE)
_LAST = (FINE, FINEST, FINEST)
_OF_CHANNELS = (FINE, FINE, FINE, FINEST, FINEST)

# The cost of bending. A suppler warp follows chance, and differs between two scans of one gel.
_STIFFNESS = 900.0
_CHANNEL_STIFFNESS = 1e6


@dataclass(frozen=True)
class _Gel:
    """A gel on its way."""

    source: Source
    canvas: Canvas
    pose: Pose
    plate: Plate
    guides: Guides
    has_jumped: bool = False

    @classmethod
    def of(cls, source: Source, canvas: Canvas, pose: Pose) -> "_Gel":
        plate = Plate.of(source.load(), canvas, pose.scale).closed(pose.tears)
        return cls(source, canvas, pose, plate, Guides.of(plate, canvas))

    def laid(self, level: int) -> np.ndarray:
        return self.guides.laid(self.pose.mesh(self.canvas), self.canvas, level)

    def laid_at(self, levels: Iterable[int]) -> Levels:
        return {level: self.laid(level) for level in levels}

    def moved(self, level: int, laid: np.ndarray, fixed: np.ndarray) -> "_Gel":
        """After one step towards `fixed`. That and `laid`, its own, are guides of the `level`."""
        factor = factor_of(self.canvas, level)
        moves = refined(self.pose.moves, self.canvas.gap, laid, fixed, factor, _STIFFNESS)
        return replace(self, pose=replace(self.pose, moves=moves))

    def jumped(self, fixed: Levels) -> "_Gel":
        """After the far moves that bring stray spots to partners."""
        agreement = Agreement.of(self.laid(FINE), fixed[FINE], self.canvas)
        if not agreement.has_strays:
            return self
        steps = far_steps(self.laid(COARSE), fixed[COARSE], agreement, self.canvas)
        pose = self.pose.after(steps, self.canvas)
        return replace(self, pose=pose, has_jumped=bool(steps.any()))

    def placement(self, doubt: np.ndarray) -> Placement:
        mesh = self.pose.mesh(self.canvas)
        laid = lay(self.source, self.canvas, self.pose.scale, mesh, plate=self.plate)
        sigma = self.canvas.sigma
        noise = laid.grain(sigma, self.plate.pixel_noise)
        return Placement(mesh, doubt, self.pose.scale, noise, max(laid.strength(sigma), noise))


def align(
    canvas: Canvas, poses: Sequence[Pose], gels: Sequence[Sequence[Source]], executor: Executor
) -> list[list[Placement]]:
    """Place each image of each gel. A gel's first image aligns it; others are further channels."""
    chosen = np.unique(np.linspace(0, len(gels) - 1, _MOST_FOUNDERS).round().astype(int)).tolist()
    starts = (partial(_Gel.of, gels[each][0], canvas, poses[each]) for each in chosen)
    founders = _Founders(list(executor.map(call, starts)), executor)
    founders.settle()
    levels = range(len(sizes_of(canvas)))
    founders.lay(levels)
    mean = {level: founders.mean_without(None, level) for level in levels}

    def job(index: int) -> partial[list[Placement]]:
        first, *further = gels[index]
        if index not in chosen:
            return partial(_follow, first, further, canvas, poses[index], mean)
        own = chosen.index(index)
        return partial(_finish, founders.gels[own], further, founders.mean_without(own, FINE))

    return list(executor.map(call, map(job, range(len(gels)))))


def place(canvas: Canvas, pose: Pose, doubt: np.ndarray, gel: Sequence[Source]) -> list[Placement]:
    """The same for a gel that is unlike the others, and whose pose its spots have given."""
    first, *further = gel
    placed = _with_channels(_Gel.of(first, canvas, pose), further, doubt)
    return [replace(each, is_unlike=True) for each in placed]


class _Founders:
    def __init__(self, gels: list[_Gel], executor: Executor) -> None:
        self.gels, self._executor = gels, executor
        self._laid: list[Levels] = [{} for _ in gels]  # as far as they are up to date

    def lay(self, levels: Sequence[int]) -> None:
        """Have the guides of these levels at hand."""
        if missing := [level for level in levels if level not in self._laid[0]]:
            laid = self._executor.map(partial(_Gel.laid_at, levels=missing), self.gels)
            self._laid = [own | more for own, more in zip(self._laid, laid, strict=True)]

    def settle(self) -> None:
        if len(self.gels) > 1:
            self._take((*_NEAR, _FAR))
            self._take(_AFTER_FAR if any(gel.has_jumped for gel in self.gels) else ())
            self._take(_LAST)

    def mean_without(self, own: int | None, level: int) -> np.ndarray:
        """The mean guide. A lone gel is its own."""
        others = [each for n, each in enumerate(self._laid) if n != own] or self._laid
        return reduce(add, (each[level] for each in others)) / len(others)

    def _take(self, steps: Sequence[int]) -> None:
        for step in _possible(steps, self.gels[0].canvas):
            levels = (COARSE, FINE) if step == _FAR else (step,)
            self.lay(levels)
            for turn in range(_MOST_TURNS):
                movers = range(turn, len(self.gels), _MOST_TURNS)
                fixed = [{level: self.mean_without(n, level) for level in levels} for n in movers]
                jobs = [
                    partial(_step, self.gels[n], step, self._laid[n], own)
                    for n, own in zip(movers, fixed, strict=True)
                ]
                for n, moved in zip(movers, self._executor.map(call, jobs), strict=True):
                    self.gels[n], self._laid[n] = moved


def _possible(steps: Sequence[int], canvas: Canvas) -> list[int]:
    return [step for step in steps if step < len(sizes_of(canvas))]


def _step(gel: _Gel, step: int, laid: Levels, fixed: Levels) -> tuple[_Gel, Levels]:
    gel = gel.jumped(fixed) if step == _FAR else gel.moved(step, laid[step], fixed[step])
    return gel, gel.laid_at(fixed)


def _follow(
    source: Source,
    further: Sequence[Source],
    canvas: Canvas,
    pose: Pose,
    mean: Levels,
) -> list[Placement]:
    def take(gel: _Gel, steps: Sequence[int]) -> _Gel:
        for step in _possible(steps, canvas):
            gel = gel.moved(step, gel.laid(step), mean[step])
        return gel

    gel = take(_Gel.of(source, canvas, pose), _NEAR).jumped(mean)
    gel = take(gel, (*_AFTER_FAR, *_LAST) if gel.has_jumped else _LAST)
    return _finish(gel, further, mean[FINE])


def _finish(gel: _Gel, further: Sequence[Source], others: np.ndarray) -> list[Placement]:
    agreement = Agreement.of(gel.laid(FINE), others, gel.canvas)
    doubt = agreement.doubt_at(gel.canvas.mesh.points).reshape(gel.pose.moves.shape[:2])
    return _with_channels(gel, further, doubt)


def _with_channels(gel: _Gel, further: Sequence[Source], doubt: np.ndarray) -> list[Placement]:
    return [each.placement(doubt) for each in (gel, *(_beside(gel, source) for source in further))]


def _beside(gel: _Gel, source: Source) -> _Gel:
    """Another channel of the gel. A scanner's channels may lie a pixel or two apart."""
    canvas, fixed = gel.canvas, gel.laid_at(range(len(gel.guides.details)))
    channel, steps = _Gel.of(source, canvas, gel.pose), np.zeros_like(gel.pose.moves)
    for level in _possible(_OF_CHANNELS, canvas):
        guides = channel.laid(level), fixed[level]
        steps = refined(steps, canvas.gap, *guides, factor_of(canvas, level), _CHANNEL_STIFFNESS)
        channel = replace(channel, pose=gel.pose.after(steps, canvas))
    return channel
