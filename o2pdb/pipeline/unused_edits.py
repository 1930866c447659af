"""Telling the user of edits that no stage applies any more."""

from o2pdb.errors import warn
from o2pdb.pipeline.study import Study
from o2pdb.store.edits import LANDMARK_KINDS, REPLAYED_KINDS, RSPOT_KINDS, Edit, read_edits
from o2pdb.store.imports import has_imported_build


def warn_of_unused_edits(study: Study) -> None:
    for edit in read_edits(study.db, REPLAYED_KINDS):
        if why := _why_unused(study, edit):
            warn(f"The edit '{edit.description}' is not applied: {why}.")


def _why_unused(study: Study, edit: Edit) -> str | None:
    if edit.kind in RSPOT_KINDS:
        return "the Rspots were imported" if has_imported_build(study.db) else None
    if study.rsample is None or edit.sample_id not in study.by_id:
        return None
    stage, r_ids = "pair", {study.rsample.id}
    if edit.kind in LANDMARK_KINDS:
        stage, r_ids = "landmark", set(study.gels[study.rsample.id].channels)
    others = {edit.rsample_id or 0, edit.sample_id} - r_ids
    if len(others) != 1:
        return f"it was made with another Rsample than {study.rsample.name}"
    (other,) = others
    records = (study.current.get((each, other)) for each in (stage, "pair"))
    return "imported data prevails" if any(each and each.is_imported for each in records) else None
