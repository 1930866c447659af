"""Edits of how a scan is read: its computing window and its step wedge."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from o2pdb.editing.kind import Stored
from o2pdb.editing.log import Edit
from o2pdb.editing.positions import numbers
from o2pdb.errors import O2pdbError, SampleError, collect_warnings, warn
from o2pdb.store import design, names
from o2pdb.store.database import Database
from o2pdb.study.survey import survey
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.sample import Sample
from o2pdb.workspace.sample_fields import WEDGE_REGION, WINDOW, parse_options


class _Setting(Stored):
    stage = "accession"

    def put(self, db: Database, edit: Edit, state: Mapping[str, Any]) -> None:
        assert edit.sample_id
        fields = design.read_fields(db, "edit")
        own = fields.get(edit.sample_id, {}) | state["fields"]
        fields[edit.sample_id] = {name: value for name, value in own.items() if value is not None}
        design.replace_fields(db, "edit", fields)


class Window(_Setting):
    name = "window"
    corrects = "computing windows"

    def make(self, db: Database, folder: Folder, sample: str, box: object) -> Edit:
        return _setting(db, folder, sample, "computing window", _corners(WINDOW, box))


class Wedge(_Setting):
    name = "wedge"
    corrects = "wedge regions"

    def make(
        self, db: Database, folder: Folder, sample: str, box: object, densities: object = None
    ) -> Edit:
        # Grey levels from a sheet would prevail over the region.
        fields = _corners(WEDGE_REGION, box) | {"wedge_gray_list": ""}
        if densities is not None:
            is_text = isinstance(densities, str)
            words = [densities] if is_text else numbers(densities, None, "densities")
            fields["wedge_cal_list"] = " ".join(map(str, words))
        return _setting(db, folder, sample, "wedge region", fields)


KINDS = {kind.name: kind for kind in (Window(), Wedge())}


def scanned_sample(db: Database, folder: Folder, name: str, what: str) -> Sample:
    """The sample of that name, if its spots are found on its scan, so that `what` bears on them."""
    (sample_id,) = names.sample_ids(db, [name])
    study = survey(folder, db)
    sample = study.by_id.get(sample_id)
    if not sample or not sample.file or sample.kind != "gel":
        raise O2pdbError(f"'{name}' has no scan, and so no {what}.")
    if sample_id in study.settled or db.value(
        "select is_imported from steps where stage = 'segment' and sample_id = ?", sample_id
    ):
        raise O2pdbError(f"The spots of '{name}' were imported, so its {what} has no effect.")
    return sample


def _corners(fields: tuple[str, ...], box: object) -> dict[str, str]:
    corners = [round(each) for each in numbers(box, 4, "box")]
    if not any(corners):
        raise O2pdbError("The box is empty. Give its top left and bottom right corners.")
    return dict(zip(fields, map(str, corners), strict=True))


def _setting(db: Database, folder: Folder, name: str, what: str, fields: dict[str, str]) -> Edit:
    """Try the setting on the scan, so that a bad one is refused now and costs no results."""
    from o2pdb.imaging.accession import decide
    from o2pdb.importers.scans.images import read_scan

    sample = scanned_sample(db, folder, name, what)
    assert sample.file
    options = parse_options({**sample.attributes, **fields}, f"The {what} of '{name}'")
    options = replace(options, page=int(sample.attributes.get("page", 0)) or None)
    try:
        scan = read_scan(folder.root / sample.file, options.page)
        if WEDGE_REGION[0] in fields and not (options.wedge_densities or scan.wedge_densities):
            raise SampleError("the densities of the wedge's steps are not known. Give them too")
        with collect_warnings() as doubts:
            decide(scan, options)
    except SampleError as error:
        raise O2pdbError(f"The {what} of '{name}' cannot be used: {error}.") from error
    for doubt in doubts:
        warn(f"{sample.name}: {doubt}.")
    before = design.read_fields(db, "edit").get(sample.id, {})
    return Edit(
        f"Set the {what} of {sample.name} to {', '.join(list(fields.values())[:4])}",
        {"fields": fields},
        sample.id,
        previous={"fields": {field: before.get(field) for field in fields}},
    )
