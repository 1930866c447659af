"""The pictures in tmp/ by which a user checks a run."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from o2pdb.lcms import KIND
from o2pdb.pipeline.shown import marked
from o2pdb.pipeline.stages.align import measured_channels
from o2pdb.pipeline.stages.quantify import is_consensus
from o2pdb.pipeline.stages.stage import Job, Results, Stage, Step
from o2pdb.store.database import Database, Tables
from o2pdb.store.ledger import ALL_SAMPLES, forget, hash_values
from o2pdb.store.spots import by_sample, read_match_lists, read_matches, read_spots
from o2pdb.study.images import ImageSource, image_sources
from o2pdb.study.survey import Study
from o2pdb.workspace.files import remove, replacing, safe_name
from o2pdb.workspace.folder import Folder

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from o2pdb.consensus.mesh import Mesh
    from o2pdb.imaging.pictures import Preview
    from o2pdb.study.canvas import Layout, Mapper, Outlines

    # Both are left to the job, so that the thread that writes does not wait for them.
    Lines = Callable[[], tuple[np.ndarray, np.ndarray]]  # points, and the line of each
    Alignment = Callable[[], tuple[Mapper, np.ndarray | None]]  # the warp, and where it is in doubt

_METHOD: tuple[str, int, dict[str, object]] = ("png", 3, {})
_BOUNDARIES = """
select sample_id, boundary, mer_x1, mer_y1 from spots
where sample_id in {ids} and regexp_full_match(boundary, '[0-7]+') and mer_x1 + mer_y1 is not null
order by sample_id
"""


class PictureStage(Stage):
    name = "picture"
    bears_on_values = False

    def plan(self, study: Study) -> list[Step]:
        self._folder, self._sources = study.folder, image_sources(study)
        self._r_source = self._sources.get(study.rsample.id) if study.rsample else None
        self._r_preview: Preview | None = None
        self._outlines: Outlines | None = None
        channels = measured_channels(study) if is_consensus(study) else []
        self._placed = {channel.sample_id for channel in channels}
        r_inputs = None
        if study.rsample and self._r_source:
            r_mask = study.result("segment", study.rsample.id)
            r_inputs = hash_values(self._r_source.content_hash, r_mask)
        steps = []
        for sample in study.samples:
            if (source := self._sources.get(sample.id)) and study.result("segment", sample.id):
                inputs = [source.content_hash, study.result("segment", sample.id)]
                if r_inputs and (pairs := study.result("pair", sample.id)):
                    inputs += [r_inputs, pairs]
                files = _paths(study.folder, sample.name)[: len(inputs) // 2]
                intact = all(file.exists() for file in files)
                if sample.id in self._placed:
                    inputs.append(study.result("build", ALL_SAMPLES))
                steps.append(self.step(sample, _METHOD, hash_values(inputs), intact))
            elif sample.kind == KIND and (spots := study.result("segment", sample.id)):
                inputs = [spots, study.result("accession", sample.id)]
                intact = _virtual_path(study.folder, sample.name).exists()
                steps.append(self.step(sample, ("png", 1, {}), hash_values(inputs), intact))
        return steps

    def fetch(self, study: Study, sample_ids: Sequence[int]) -> None:
        from o2pdb.study.canvas import read_doubts, read_layout, read_moves, read_outlines

        db, rsample = study.db, study.rsample
        gels = [each for each in sample_ids if each in self._sources]
        self._layout: Layout | None = None
        if rsample and self._placed:
            self._layout = read_layout(db, [rsample.id, *gels])
            self._doubts = read_doubts(db, [rsample.id, *gels])
            self._moves = read_moves(db, gels)
            self._outlines = self._outlines or read_outlines(db)
        unplaced = [each for each in gels if each not in self._placed]
        self._spots = by_sample(db, _BOUNDARIES, unplaced) if unplaced else {}
        if rsample and (by_pairs := unplaced if rsample.id in self._placed else gels):
            self._matches = read_match_lists(db, rsample.id, by_pairs)

    def job(self, study: Study, step: Step, executor: Executor) -> Job:
        sample = step.sample
        assert sample
        if sample.kind == KIND:
            from o2pdb.study.virtual_image import virtual_image

            image, extent = virtual_image(study.db, sample.id)
            return partial(_draw_run, image, extent, read_spots(study.db, sample.id))
        under = None
        if study.rsample and self._r_source and study.result("pair", sample.id):
            self._r_preview = self._r_preview or _preview(self._r_source)
            under = self._r_preview, self._alignment(study.db, study.rsample.id, sample.id)
        return partial(_draw, self._sources[sample.id], self._lines(sample.id), under)

    def _lines(self, sample_id: int) -> Lines:
        from o2pdb.imaging.pictures import boundaries

        if self._layout and self._outlines and sample_id in self._placed:
            mesh = self._layout.placements[sample_id].mesh
            return partial(_through, mesh, self._outlines.moved(self._moves[sample_id]))
        return partial(boundaries, self._spots[sample_id])

    def _alignment(self, db: Database, rsample_id: int, sample_id: int) -> Alignment:
        if self._layout and self._placed >= {rsample_id, sample_id}:
            doubts = {each: self._doubts[each] for each in (rsample_id, sample_id)}
            return partial(_by_meshes, self._layout, rsample_id, sample_id, doubts)
        if (matches := self._matches[sample_id]).empty:
            matches = read_matches(db, rsample_id, sample_id)
        return partial(_by_pairs, matches)

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        names = db.rows("select name from samples where list_contains(?, sample_id)", sample_ids)
        for (name,) in names:
            for path in [*_paths(self._folder, name), _virtual_path(self._folder, name)]:
                remove(path)
        forget(db, self.name, sample_ids)

    def store(self, study: Study, results: Results) -> None:
        for step, tables in results:
            assert step.sample
            paths = _paths(study.folder, step.sample.name)
            if step.sample.kind == KIND:
                paths = [_virtual_path(study.folder, step.sample.name)]
            for path, png in zip(paths, tables["files"]["png"], strict=False):
                with replacing(path) as partial_path:
                    partial_path.write_bytes(png)


def _paths(folder: Folder, sample: str) -> list[Path]:
    return [folder.pictures / f"{safe_name(sample)}-{kind}.png" for kind in ("outlines", "overlay")]


def _virtual_path(folder: Folder, sample: str) -> Path:
    return folder.pictures / f"{safe_name(sample)}-virtual.png"


def _draw_run(image: np.ndarray, extent: tuple[float, ...], spots: pd.DataFrame) -> Tables:
    import pandas as pd

    from o2pdb.lcms.picture import run_picture

    return {"files": pd.DataFrame({"png": [run_picture(image, extent, spots)]}, dtype=object)}


def _through(mesh: Mesh, outlines: Outlines) -> tuple[np.ndarray, np.ndarray]:
    return mesh(outlines.points), outlines.lines


def _by_meshes(
    layout: Layout, rsample_id: int, sample_id: int, doubts: dict[int, np.ndarray]
) -> tuple[Mapper, np.ndarray]:
    return layout.mapper(rsample_id, sample_id), layout.doubts_on(rsample_id, doubts)


def _by_pairs(matches: pd.DataFrame) -> tuple[Mapper, None]:
    from o2pdb.matching.overlays import warp_for_pictures

    return warp_for_pictures(matches), None


def _preview(source: ImageSource) -> Preview:
    from o2pdb.imaging.pictures import Preview

    return Preview.of(marked(source.load_unmasked(), source.mask))


def _draw(source: ImageSource, lines: Lines, under: tuple[Preview, Alignment] | None) -> Tables:
    import pandas as pd

    from o2pdb.imaging import pictures

    preview = _preview(source)
    drawn = [pictures.outlines(preview, *lines())]
    if under:
        r_preview, alignment = under
        drawn.append(pictures.overlay(r_preview, preview, *alignment()))
    return {"files": pd.DataFrame({"png": list(map(pictures.as_png, drawn))}, dtype=object)}
