"""The stage that measures every Rspot on every image."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING

from o2pdb.building.channels import SHAPE_COLUMNS, Channel, channels_of
from o2pdb.errors import SampleError
from o2pdb.pipeline.stages.stage import Job, Stage, Step
from o2pdb.store.database import Database, Tables
from o2pdb.store.invalidation import clear_quantities
from o2pdb.store.ledger import ALL_SAMPLES, hash_values
from o2pdb.store.spots import by_sample
from o2pdb.study.links import members
from o2pdb.study.survey import Study

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from o2pdb.consensus.measure import Pattern

_PARTS = """
select sample_id, rspot_id, warp_x, warp_y, rspots.x, rspots.y,
    sx, sy, skew_x, skew_y, shear, is_rejected::integer as is_rejected
from rspot_members join rspots using (rspot_id) join rspot_shapes using (rspot_id)
where sample_id in {ids}
union all
select sample_id, coalesce(rspot_id, 0), warp_x, warp_y, x, y, sx, sy, skew_x, skew_y, shear, 0
from rspot_parts where sample_id in {ids}
order by all
"""
_STRANGERS = """
select sample_id, x, y, coalesce(sx, 0), coalesce(sy, 0) from spots
anti join rspot_members using (sample_id, spot_nbr)
anti join rspot_parts using (sample_id, spot_nbr)
where sample_id in {ids} order by sample_id, density_prime desc, spot_nbr
"""


def is_consensus(study: Study) -> bool:
    built = study.current.get(("build", ALL_SAMPLES))
    return built is not None and built.method == "consensus" and not built.is_imported


class QuantifyStage(Stage):
    name = "quantify"

    def plan(self, study: Study) -> list[Step]:
        if not is_consensus(study):
            return []
        self._channels = {each.sample_id: each for each in channels_of(study, members(study))}
        steps = []
        for sample_id, channel in self._channels.items():
            has_standard = study.gels[sample_id].has_standard
            images = [channel.content_hash, self._channels[channel.guide_id].content_hash]
            method = ("joint-fit", 1, {"ratio_to_standard": has_standard})
            inputs = hash_values(study.result("build", ALL_SAMPLES), images)
            steps.append(self.step(study.by_id[sample_id], method, inputs))
        return steps

    def fetch(self, study: Study, sample_ids: Sequence[int]) -> None:
        self._parts = by_sample(study.db, _PARTS, sample_ids)
        self._strangers = by_sample(study.db, _STRANGERS, sample_ids)

    def job(self, study: Study, step: Step, executor: Executor) -> Job:
        assert study.rsample
        channel = self._channels[step.plan.sample_id]
        gel = study.gels[step.plan.sample_id]
        standard = self._channels.get(gel.channels[0]) if gel.has_standard else None
        if gel.has_standard and standard is None:
            return partial(_without_standard, study.by_id[gel.channels[0]].name)
        r_orientation = self._channels[study.rsample.id].orientation
        parts, strangers = self._parts[channel.sample_id], self._strangers[channel.sample_id]
        return partial(_quantify, channel, standard, *_pattern(parts, strangers, r_orientation))

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        clear_quantities(db, sample_ids)


def _pattern(
    parts: pd.DataFrame, strangers: pd.DataFrame, r_orientation: str
) -> tuple[np.ndarray, np.ndarray, Pattern]:
    """For each spot to fit, its Rspot (0 if removed) and whether it gets no value."""
    from o2pdb.consensus.measure import Pattern
    from o2pdb.matching.orientation import upright

    pattern = Pattern(
        points=parts[["warp_x", "warp_y"]].to_numpy(float),
        r_points=upright(parts[["x", "y"]].to_numpy(float), r_orientation),
        shapes=parts[SHAPE_COLUMNS].to_numpy(float),
        strangers=strangers.to_numpy(float),
    )
    is_rejected = parts["is_rejected"].to_numpy(float, na_value=0) > 0
    return parts["rspot_id"].to_numpy(int), is_rejected, pattern


def _quantify(
    channel: Channel,
    standard: Channel | None,
    rspot_ids: np.ndarray,
    is_rejected: np.ndarray,
    pattern: Pattern,
) -> Tables:
    import pandas as pd

    from o2pdb.building.measured_parts import add_up_parts
    from o2pdb.consensus.measure import measure, measure_ratios

    plate = channel.plate(to_measure=True)
    if standard and standard != channel:
        columns = measure_ratios(plate, standard.plate(to_measure=True), pattern)
    else:
        columns = measure(plate, pattern)
    if standard == channel:
        columns["standard_error"] /= columns["volume"]
        columns["quantity"] /= columns["volume"]
    parts = pd.DataFrame({"rspot_id": rspot_ids, **columns})
    if is_rejected.any():
        parts.loc[is_rejected, list(columns)] = float("nan")
    return {"quantities": add_up_parts(parts, is_ratio=standard is not None)}


def _without_standard(name: str) -> Tables:
    raise SampleError(f"its internal standard '{name}' is left out. Mend that one first")
