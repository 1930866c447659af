"""What exists, what is stale and what looks wrong, sample by sample."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from o2pdb.pipeline.assumed import assumptions
from o2pdb.pipeline.scheduler import STAGE_NAMES
from o2pdb.pipeline.stages.quantify import is_consensus
from o2pdb.pipeline.upgrade import forecast
from o2pdb.store import design
from o2pdb.store.ledger import ALL_SAMPLES
from o2pdb.study.survey import Study
from o2pdb.workspace.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

_OVER_ALL = ("build", "join", "normalize")
_NO_DATA = "it has neither a scan nor a spot list, and is not in the Rspots"
_COUNTS = """
select
    sample_id,
    (select nullif(count(*), 0) from spots where spots.sample_id = samples.sample_id),
    (select nullif(count(*), 0) from landmarks where landmarks.sample_id = samples.sample_id),
    (
        select nullif(count(*), 0) from pspots
        where pspots.sample_id = samples.sample_id and code in ('SP', 'PP')
    )
from samples
"""
# Two scans of one gel never have the very same spots.
_TWINS = """
select sample_id, first(name) over (partition by prints order by sample_id) as twin
from samples
join (
    select sample_id, bit_xor(hash(x, y, density_prime)) as prints from spots group by sample_id
) using (sample_id)
where kind = 'gel' and file is not null and not is_removed
qualify twin <> name
"""


def status_frame(study: Study) -> pd.DataFrame:
    """One row per sample, after the scheduler has run or assessed the study."""
    import pandas as pd

    db = study.db
    counts = {sample_id: values for sample_id, *values in db.rows(_COUNTS)}
    recorded = set(db.rows("select stage, sample_id from steps"))
    warnings: dict[int, list[str]] = {}
    if upgrade := forecast(study):
        warnings[(study.rsample or study.samples[0]).id] = [upgrade]
    for stage, sample_id, message in db.rows(
        "select stage, sample_id, message from step_warnings order by all"
    ):
        if (stage, sample_id) in study.current:
            # What concerns all samples is shown beside the Rsample.
            shown_with = sample_id or (study.rsample or study.samples[0]).id
            warnings.setdefault(shown_with, []).append(message)
    for sample_id, message in db.rows(
        "select sample_id, message from sample_warnings join samples on name = sample "
        "order by sample_id, message"
    ):
        warnings.setdefault(sample_id, []).append(message)
    for sample_id, twin in db.rows(_TWINS):
        message = f"it is the same scan as {twin}, and so no replicate. Remove one of them"
        warnings.setdefault(sample_id, []).append(message)
    conditions: dict[int, dict[str, None]] = {}
    layers = [study.sheet_conditions, *(design.read_conditions(db, o) for o in ("import", "edit"))]
    edited = design.samples_with_edited_condition(db)  # which replaces what the sheet says
    corrected = design.contradicted(layers[1], layers[0])
    for layer in layers:
        for name, sample_ids in layer.items():
            for sample_id in sample_ids:
                if layer is layers[-1] or not (
                    sample_id in edited or (name, sample_id) in corrected
                ):
                    conditions.setdefault(sample_id, {})[name] = None

    rows = []
    for sample in study.samples:
        row: dict[str, Any] = {
            "sample": sample.name,
            "condition": ", ".join(conditions.get(sample.id, {})) or None,
            "is_rsample": sample == study.rsample,
        }
        row["state"], row["stage"] = _state(study, sample, recorded)
        if row["stage"] == "segment" and sample.file is None:
            warnings.setdefault(sample.id, []).append(_NO_DATA)
        row["spots"], row["landmarks"], row["pairs"] = counts.get(sample.id, [None] * 3)
        row["problem"] = study.error(sample.id, *STAGE_NAMES)
        row["warnings"] = "; ".join(warnings.get(sample.id, [])) or None
        rows.append(row)
    status = pd.DataFrame(rows).astype(dict.fromkeys(["spots", "landmarks", "pairs"], "Int64"))
    status.attrs["assumptions"] = assumptions(db)
    return status


def _state(study: Study, sample: Sample, recorded: set[tuple[Any, ...]]) -> tuple[str, str | None]:
    """The first stage that is not up to date, and why: failed, stale or missing."""
    if study.has_waiting_files:
        return "stale", "import"
    for stage in STAGE_NAMES:
        if study.error(sample.id, stage):
            return "failed", stage
        key = (stage, ALL_SAMPLES if stage in _OVER_ALL else sample.id)
        if key not in study.current and _needs(study, sample, stage):
            return "stale" if key in recorded else "missing", stage
    return "done", None


def _needs(study: Study, sample: Sample, stage: str) -> bool:
    if stage == "accession":
        return sample.file is not None
    if sample.id in study.settled:
        return stage == "normalize"
    if stage == "landmark" and ("pair", sample.id) in study.current:
        return False
    if stage == "align":  # a build that waits for it says so
        return False
    if stage == "quantify":
        return is_consensus(study) and sample.file is not None
    if stage == "join":
        return bool(study.settled)
    return stage not in ("landmark", "pair") or sample != study.rsample
