"""The pictures in tmp/ by which a user checks a run."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from o2pdb.lcms import KIND
from o2pdb.pipeline.stages.stage import Job, Results, Stage, Step
from o2pdb.store.database import Database, Tables
from o2pdb.store.ledger import forget, hash_values
from o2pdb.store.spots import by_sample, read_match_lists, read_matches, read_spots
from o2pdb.study.images import ImageSource, image_sources
from o2pdb.study.survey import Study
from o2pdb.workspace.files import replacing, safe_name
from o2pdb.workspace.folder import Folder

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from o2pdb.imaging.pictures import Preview


class PictureStage(Stage):
    name = "picture"
    bears_on_values = False

    def plan(self, study: Study) -> list[Step]:
        self._folder, self._sources = study.folder, image_sources(study)
        self._r_source = self._sources.get(study.rsample.id) if study.rsample else None
        self._r_preview: Preview | None = None
        steps = []
        for sample in study.samples:
            if (source := self._sources.get(sample.id)) and study.result("segment", sample.id):
                inputs = [source.content_hash, study.result("segment", sample.id)]
                if self._r_source and (pairs := study.result("pair", sample.id)):
                    inputs += [self._r_source.content_hash, pairs]
                files = _paths(study.folder, sample.name)[: len(inputs) // 2]
                intact = all(file.exists() for file in files)
                steps.append(self.step(sample, ("png", 1, {}), hash_values(inputs), intact))
            elif sample.kind == KIND and (spots := study.result("segment", sample.id)):
                inputs = [spots, study.result("accession", sample.id)]
                intact = _virtual_path(study.folder, sample.name).exists()
                steps.append(self.step(sample, ("png", 1, {}), hash_values(inputs), intact))
        return steps

    def fetch(self, study: Study, sample_ids: Sequence[int]) -> None:
        gels = [each for each in sample_ids if each in self._sources]
        self._outlines = by_sample(
            study.db,
            "select sample_id, boundary, mer_x1, mer_y1 from spots where sample_id in {ids} "
            "and regexp_full_match(boundary, '[0-7]+') and mer_x1 + mer_y1 is not null "
            "order by sample_id",
            gels,
        )
        self._matches = read_match_lists(study.db, study.rsample.id, gels) if study.rsample else {}

    def job(self, study: Study, step: Step, executor: Executor) -> Job:
        from o2pdb.imaging.pictures import Preview

        sample = step.sample
        assert sample
        if sample.kind == KIND:
            from o2pdb.study.virtual_image import virtual_image

            image, extent = virtual_image(study.db, sample.id)
            return partial(_draw_run, image, extent, read_spots(study.db, sample.id))
        under = None
        if study.rsample and self._r_source and study.result("pair", sample.id):
            self._r_preview = self._r_preview or Preview.of(self._r_source.load())
            if (matches := self._matches[sample.id]).empty:
                matches = read_matches(study.db, study.rsample.id, sample.id)
            under = self._r_preview, matches
        return partial(_draw, self._sources[sample.id], self._outlines[sample.id], under)

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        names = db.rows("select name from samples where list_contains(?, sample_id)", sample_ids)
        for (name,) in names:
            for path in [*_paths(self._folder, name), _virtual_path(self._folder, name)]:
                path.unlink(missing_ok=True)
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


def _draw(
    source: ImageSource, spots: pd.DataFrame, under: tuple[Preview, pd.DataFrame] | None
) -> Tables:
    import pandas as pd

    from o2pdb.imaging import pictures
    from o2pdb.matching.overlays import warp_for_pictures

    preview = pictures.Preview.of(source.load())
    drawn = [pictures.outlines(preview, spots)]
    if under:
        r_preview, matches = under
        drawn.append(pictures.overlay(r_preview, preview, warp_for_pictures(matches)))
    return {"files": pd.DataFrame({"png": list(map(pictures.as_png, drawn))}, dtype=object)}
