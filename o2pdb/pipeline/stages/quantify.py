"""The stage that measures every Rspot on every image."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING

from o2pdb.errors import SampleError
from o2pdb.pipeline.stages.align import measured_channels
from o2pdb.pipeline.stages.stage import Job, Stage, Step
from o2pdb.store.database import Database, Tables
from o2pdb.store.invalidation import clear_quantities
from o2pdb.store.ledger import ALL_SAMPLES, hash_values
from o2pdb.store.spots import by_sample
from o2pdb.study.survey import Study

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from o2pdb.consensus.canvas import Canvas
    from o2pdb.consensus.pattern import Pattern
    from o2pdb.consensus.placement import GelScans

_MOVED = "select sample_id, part_nbr, dx, dy from moved_parts where sample_id in {ids} order by all"
_REJECTED = """
select sample_id, rspot_id from rspot_members where sample_id in {ids} and is_rejected order by all
"""


def is_consensus(study: Study) -> bool:
    built = study.current.get(("build", ALL_SAMPLES))
    return built is not None and built.method == "consensus" and not built.is_imported


class QuantifyStage(Stage):
    name = "quantify"

    def plan(self, study: Study) -> list[Step]:
        if not is_consensus(study):
            return []
        self._channels = {each.sample_id: each for each in measured_channels(study)}
        self._pattern: tuple[Pattern, np.ndarray] | None = None
        steps = []
        for sample_id, channel in self._channels.items():
            has_standard = study.gels[sample_id].has_standard
            images = [channel.content_hash, self._channels[channel.guide_id].content_hash]
            method = ("joint-fit", 2, {"ratio_to_standard": has_standard})
            inputs = hash_values(study.result("build", ALL_SAMPLES), images)
            steps.append(self.step(study.by_id[sample_id], method, inputs))
        return steps

    def fetch(self, study: Study, sample_ids: Sequence[int]) -> None:
        from o2pdb.study.canvas import read_layout, read_pattern

        ids = sorted({each for own in sample_ids for each in study.gels[own].channels})
        layout = read_layout(study.db, ids)
        assert layout
        self._layout = layout
        self._pattern = self._pattern or read_pattern(study.db, layout.canvas)
        _ = self._pattern[0].templates  # made once, and not by each job
        self._moved = by_sample(study.db, _MOVED, sample_ids)
        self._rejected = by_sample(study.db, _REJECTED, sample_ids)

    def job(self, study: Study, step: Step, executor: Executor) -> Job:
        assert self._pattern
        sample_id = step.plan.sample_id
        gel = study.gels[sample_id]
        if gel.has_standard and gel.channels[0] not in self._channels:
            return partial(_without_standard, study.by_id[gel.channels[0]].name)
        ids = dict.fromkeys([sample_id, gel.channels[0]] if gel.has_standard else [sample_id])
        images = [(self._channels[each].source, self._layout.placements[each]) for each in ids]
        edits = self._moved[sample_id], self._rejected[sample_id]["rspot_id"].tolist()
        return partial(
            _quantify, images, gel.has_standard, self._layout.canvas, *self._pattern, *edits
        )

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        clear_quantities(db, sample_ids)


def _quantify(
    images: GelScans,
    is_ratio: bool,
    canvas: Canvas,
    pattern: Pattern,
    rspot_ids: np.ndarray,
    moved: pd.DataFrame,
    rejected: list[int],
) -> Tables:
    """Measure the first of `images`. If `is_ratio`, the last is its standard."""
    from o2pdb.consensus.measure import add_up, as_ratios, measure, steps_of

    steps = steps_of(pattern, moved)
    sums = [add_up(parts, rspot_ids) for parts in measure(images, canvas, pattern, steps)]
    quantities = as_ratios(sums[0], sums[-1]) if is_ratio else sums[0]
    if rejected:
        quantities = quantities.drop(rejected).reindex(quantities.index)
    return {"quantities": quantities.reset_index()}


def _without_standard(name: str) -> Tables:
    raise SampleError(f"its internal standard '{name}' is left out. Mend that one first")
