"""Between the canvas and the members of a build, whether or not they have a scan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from o2pdb.building.members import Member
from o2pdb.consensus.alignment.landmarks import through_landmarks
from o2pdb.matching.landmarks import positions
from o2pdb.store.database import Database
from o2pdb.store.spots import read_landmarks
from o2pdb.study.canvas import Layout

_DECIMALS = 3  # so that copies of one scan get the very same positions


@dataclass(frozen=True)
class Geometry:
    layout: Layout
    members: Sequence[Member]  # the first is the Rsample

    def has_scan(self, member: Member) -> bool:
        return member.sample_id in self.layout.placements

    def from_canvas(self, member: Member, points: np.ndarray) -> np.ndarray:
        if self.has_scan(member):
            return self.layout.placements[member.sample_id].mesh(points).round(_DECIMALS)
        return member.from_rsample(self._link.to_rsample(self.from_canvas(self._link, points)))

    def to_canvas(self, member: Member, points: np.ndarray) -> np.ndarray:
        if not len(points):
            return points
        if self.has_scan(member):
            return self.layout.placements[member.sample_id].mesh.back(points).round(_DECIMALS)
        return self.to_canvas(self._link, self._link.from_rsample(member.to_rsample(points)))

    @property
    def _link(self) -> Member:
        """Through which a member without a scan is tied to the canvas."""
        return next(filter(self.has_scan, self.members))


def with_landmarks(db: Database, layout: Layout, rsample_id: int) -> tuple[Layout, np.ndarray]:
    """The layout that meets the given landmarks, and at which nodes any mesh has changed."""
    placements = dict(layout.placements)
    is_changed = np.zeros(layout.canvas.mesh.nodes.shape[:2], bool)
    if rsample_id not in placements:
        return layout, is_changed
    for sample_id, marks in read_landmarks(db, rsample_id, list(placements)).items():
        on_rsample, on_gel = positions(marks[marks["is_given"].to_numpy(bool)])
        if len(on_gel):
            was, on_canvas = placements[sample_id], placements[rsample_id].mesh.back(on_rsample)
            mesh, is_sure = through_landmarks(was.mesh, on_canvas, on_gel, layout.canvas.sigma)
            placements[sample_id] = replace(was, mesh=mesh, doubt=np.where(is_sure, -1, was.doubt))
            is_changed |= (mesh.nodes != was.mesh.nodes).any(axis=2)
    return Layout(layout.canvas, placements), is_changed
