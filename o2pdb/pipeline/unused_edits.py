"""Telling the user of edits that no stage applies any more."""

from o2pdb.errors import warn
from o2pdb.pipeline.study import Study
from o2pdb.store.edits import (
    LANDMARK_KINDS,
    REPLAYED_KINDS,
    RSPOT_KINDS,
    Edit,
    moved_samples,
    read_log,
)
from o2pdb.store.imports import has_imported_build


def warn_of_unused_edits(study: Study) -> None:
    edits = [edit for edit in read_log(study.db) if edit.kind in REPLAYED_KINDS]
    moved = moved_samples(study.db, edits)
    for edit in edits:
        why = _why_unused(study, edit)
        if sample := study.by_id.get(moved.get(edit.number, 0)):
            why = f"the spots of {sample.name} have moved since. Undo it, and make it again"
        if why:
            warn(f"The edit '{edit.description}' is not applied: {why}.")


def _why_unused(study: Study, edit: Edit) -> str | None:
    if edit.kind in RSPOT_KINDS:
        return "the Rspots were imported" if has_imported_build(study.db) else None
    if study.rsample is None or edit.sample_id not in study.by_id:
        return None
    if edit.kind in LANDMARK_KINDS:
        stage, r_ids = "landmark", set(study.gels[study.rsample.id].channels)
    elif edit.rsample_id == study.rsample.id or study.settled:
        stage, r_ids = "pair", {edit.rsample_id or 0}
    else:
        return None  # the build follows it
    others = {edit.rsample_id or 0, edit.sample_id} - r_ids
    if len(others) != 1:
        return (
            f"it was made with another Rsample than {study.rsample.name}. Undo it, and make it "
            "again if the sample still needs it"
        )
    (other,) = others
    records = (study.current.get((each, other)) for each in (stage, "pair"))
    return "imported data prevails" if any(each and each.is_imported for each in records) else None
