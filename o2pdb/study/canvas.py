"""The canvas and what lies on it, from and to the rows that store them."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from o2pdb.consensus import bells
from o2pdb.consensus.canvas import Canvas
from o2pdb.consensus.mesh import Mesh
from o2pdb.consensus.pattern import Pattern
from o2pdb.consensus.placement import Placement
from o2pdb.matching.pspots import NONE
from o2pdb.matching.tears import Tear
from o2pdb.store.database import Database, Tables
from o2pdb.store.spots import by_sample

Mapper = Callable[[np.ndarray], np.ndarray]  # from positions to positions

_DOUBLE, _FLOAT = "<f8", "<f4"


@dataclass(frozen=True)
class Layout:
    """How the scans lie on the canvas, by sample_id."""

    canvas: Canvas
    placements: Mapping[int, Placement]

    def mapper(self, source_id: int, target_id: int) -> Mapper:
        """From one sample's coordinates to another's."""
        source, target = (self.placements[each].mesh for each in (source_id, target_id))
        return np.asarray if source_id == target_id else partial(_across, source, target)

    def holds(self, *sample_ids: int) -> bool:
        return self.placements.keys() >= set(sample_ids)

    def doubts_on(self, target_id: int, doubts: Mapping[int, np.ndarray]) -> np.ndarray:
        """All the lines of `doubts`, as `read_doubts` gives them, in one sample's coordinates."""
        lines = [
            self.mapper(id_, target_id)(own.reshape(-1, 2)).reshape(own.shape)
            for id_, own in doubts.items()
        ]
        return np.concatenate(lines)

    def tables(self, stage: str) -> Tables:
        (height, width), sigma, gap = self.canvas.shape, self.canvas.sigma, self.canvas.gap
        canvas = {"stage": stage, "width": width, "height": height, "sigma": sigma, "gap": gap}
        rows = [
            {
                "nodes": each.mesh.nodes.astype(_DOUBLE).tobytes(),
                "doubt": each.doubt.astype(_DOUBLE).tobytes(),
                "scale": each.scale,
                "noise": each.noise,
                "strength": each.strength,
                "is_unlike": each.is_unlike,
                "tears": json.dumps([[t.line.tolist(), t.jumps.tolist()] for t in each.mesh.tears]),
            }
            for each in self.placements.values()
        ]
        placements = pd.DataFrame(rows).assign(sample_id=list(self.placements), stage=stage)
        return {"canvases": pd.DataFrame([canvas]), "placements": placements}


def read_layout(
    db: Database, sample_ids: Sequence[int] | None = None, stage: str = "build"
) -> Layout | None:
    """That of the build is the one that was measured by. Samples without a scan are left out."""
    rows = db.rows("select height, width, sigma, gap from canvases where stage = ?", stage)
    if not rows:
        return None
    height, width, sigma, gap = rows[0]
    canvas, placements = Canvas((height, width), sigma, gap), {}
    for sample_id, nodes, doubt, tears, *weights in db.rows(
        "select sample_id, nodes, doubt, coalesce(tears, '[]'), scale, noise, strength, "
        "coalesce(is_unlike, false) from placements where stage = $1 "
        "and coalesce(list_contains($2::integer[], sample_id), true) order by sample_id",
        stage,
        None if sample_ids is None else list(sample_ids),
    ):
        mesh = canvas.mesh.through(np.frombuffer(nodes, _DOUBLE))
        mesh = replace(mesh, tears=tuple(Tear(*map(np.array, t)) for t in json.loads(tears)))
        doubt = np.frombuffer(doubt, _DOUBLE).reshape(mesh.nodes.shape[:2])
        placements[sample_id] = Placement(mesh, doubt, *weights)
    return Layout(canvas, placements)


def pattern_tables(pattern: Pattern, rspot_ids: np.ndarray, basis: str) -> Tables:
    """`rspot_ids` is by part, with 0 for none."""
    from o2pdb.consensus.outlines import outlines

    parts = pd.DataFrame(pattern.bells, columns=bells.COLUMNS)
    parts["part_nbr"] = parts.index + 1
    parts["rspot_id"] = pd.arrays.IntegerArray(rspot_ids, rspot_ids == 0)
    parts["whole_nbr"] = pd.arrays.IntegerArray(pattern.wholes + 1, pattern.wholes == NONE)
    ids, lines = outlines(pattern, rspot_ids)
    points = [line.astype(_FLOAT).tobytes() for line in lines]
    line_nbrs = 1 + np.arange(len(ids)) - np.searchsorted(ids, ids)
    pixels = pattern.flat.astype(_FLOAT).tobytes()
    return {
        "fused_image": pd.DataFrame([{"basis": basis, "pixels": pixels, "noise": pattern.noise}]),
        "pattern_parts": parts,
        "rspot_outlines": pd.DataFrame({"rspot_id": ids, "line_nbr": line_nbrs, "points": points}),
    }


def read_pattern(db: Database, canvas: Canvas) -> tuple[Pattern, np.ndarray]:
    """Also returns each part's Rspot, or 0."""
    ((pixels, noise),) = db.rows("select pixels, noise from fused_image")
    parts = db.frame(
        f"select {', '.join(bells.COLUMNS)}, coalesce(rspot_id, 0) as rspot_id, "
        f"coalesce(whole_nbr - 1, {NONE}) as whole from pattern_parts order by part_nbr"
    )
    flat = np.frombuffer(pixels, _FLOAT).reshape(canvas.shape).astype(np.float32)
    shapes = np.ascontiguousarray(parts[bells.COLUMNS], float)
    pattern = Pattern(flat, noise, canvas.sigma, shapes, parts["whole"].to_numpy(int))
    return pattern, parts["rspot_id"].to_numpy(int)


@dataclass(frozen=True)
class Outlines:
    """Closed lines, whose last points repeat their first."""

    rspot_ids: np.ndarray  # of each line
    points: np.ndarray  # of all of them, on the canvas
    lines: np.ndarray  # for each point, the index of its line

    def on(self, db: Database, sample_id: int, placement: Placement) -> np.ndarray:
        """The `points` in a sample's coordinates, where they were measured."""
        return placement.mesh(self.moved(read_moves(db, [sample_id])[sample_id]).points)

    def moved(self, moves: pd.DataFrame) -> "Outlines":
        """Still on the canvas, but where one sample's `read_moves` puts them."""
        if moves.empty:
            return self
        steps = moves.set_index("rspot_id").reindex(self.rspot_ids, fill_value=0).to_numpy(float)
        return replace(self, points=self.points + steps[self.lines])


def read_moves(db: Database, sample_ids: Sequence[int]) -> dict[int, pd.DataFrame]:
    """By sample_id, how far a user's pairs have moved Rspots on the canvas."""
    return by_sample(
        db,
        "select sample_id, rspot_id, arg_min(dx, part_nbr), arg_min(dy, part_nbr) from moved_parts "
        "join pattern_parts using (part_nbr) where sample_id in {ids} and rspot_id is not null "
        "group by all order by sample_id",
        sample_ids,
    )


def read_outlines(db: Database, rspot_ids: Sequence[int] | None = None) -> Outlines:
    rows = db.frame(
        "select rspot_id, points from rspot_outlines "
        "where coalesce(list_contains(?::integer[], rspot_id), true) order by rspot_id, line_nbr",
        None if rspot_ids is None else list(rspot_ids),
    )
    points = np.frombuffer(b"".join(rows["points"]), _FLOAT).reshape(-1, 2)
    counts = rows["points"].map(len).to_numpy(int) // (2 * points.itemsize)
    return Outlines(rows["rspot_id"].to_numpy(int), points, np.repeat(np.arange(len(rows)), counts))


def read_doubts(db: Database, sample_ids: Sequence[int]) -> dict[int, np.ndarray]:
    """By sample_id, a closed line around each doubtful region: (regions, points, 2)."""
    found = by_sample(
        db,
        "select sample_id, x1, y1, x2, y1, x2, y2, x1, y2, x1, y1 from doubtful_boxes "
        "where sample_id in {ids} order by sample_id, region_nbr",
        sample_ids,
    )
    return {id_: rows.to_numpy(float).reshape(-1, 5, 2) for id_, rows in found.items()}


def _across(source: Mesh, target: Mesh, points: np.ndarray) -> np.ndarray:
    return target(source.back(points))
