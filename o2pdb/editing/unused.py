"""Telling the user of edits that no stage applies any more."""

from o2pdb.editing.catalogue import KINDS
from o2pdb.editing.kind import Replayed
from o2pdb.editing.log import Edit, moved_samples, read_log
from o2pdb.errors import warn
from o2pdb.store.imports import has_imported_build
from o2pdb.study.survey import Study


def warn_of_unused_edits(study: Study) -> None:
    edits = [edit for edit in read_log(study.db) if isinstance(KINDS[edit.kind], Replayed)]
    moved = moved_samples(study.db, edits)
    for edit in edits:
        why = _why_unused(study, edit)
        if sample := study.by_id.get(moved.get(edit.number, 0)):
            why = f"the spots of {sample.name} have moved since. Undo it, and make it again"
        if why:
            warn(f"The edit '{edit.description}' is not applied: {why}.")


def _why_unused(study: Study, edit: Edit) -> str | None:
    stage = KINDS[edit.kind].stage
    assert stage
    if stage == "build":
        return "the Rspots were imported" if has_imported_build(study.db) else None
    if study.rsample is None or edit.sample_id not in study.by_id:
        return None
    if stage == "landmark":
        r_ids = set(study.gels[study.rsample.id].channels)
    elif edit.rsample_id == study.rsample.id or study.settled:
        r_ids = {edit.rsample_id or 0}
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
