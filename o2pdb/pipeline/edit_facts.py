"""Edits that change what is said of a sample or an Rspot.

Each function checks the user's values and returns the state before and after. `put` writes either.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from o2pdb.errors import O2pdbError, SampleError, collect_warnings, warn
from o2pdb.folder import Folder
from o2pdb.pipeline.edit_spots import numbers
from o2pdb.pipeline.study import survey
from o2pdb.sample_fields import WEDGE_REGION, WINDOW, parse_options
from o2pdb.store import annotations, definitions, design, names
from o2pdb.store.database import Database
from o2pdb.store.edits import Edit


def window(db: Database, folder: Folder, sample: str, box: object) -> Edit:
    return _setting(db, folder, sample, "computing window", _corners(WINDOW, box))


def wedge(db: Database, folder: Folder, sample: str, box: object, densities: object = None) -> Edit:
    # Grey levels from a sheet would prevail over the region.
    fields = _corners(WEDGE_REGION, box) | {"wedge_gray_list": ""}
    if densities is not None:
        is_text = isinstance(densities, str)
        words = [densities] if is_text else numbers(densities, None, "densities")
        fields["wedge_cal_list"] = " ".join(map(str, words))
    return _setting(db, folder, sample, "wedge region", fields)


def condition(db: Database, folder: Folder, sample: str, condition: str) -> Edit:
    (sample_id,) = names.sample_ids(db, [sample])
    if condition is None or not (name := names.tidy(condition)):
        raise O2pdbError("The condition has no name. To leave a sample out, use o2pdb exclude.")
    known = design.condition_ids(db, [])
    name = next((each for each in known if each.casefold() == name.casefold()), name)
    before = [each for each, ids in design.read_conditions(db, "edit").items() if sample_id in ids]
    words = f"Put {sample} in the condition {name}"
    return Edit(words, {"conditions": [name]}, sample_id, previous={"conditions": before})


def annotate(db: Database, folder: Folder, rspot: object, fields: Mapping[str, object]) -> Edit:
    (rspot_id,) = names.rspot_ids(db, [rspot])
    if not isinstance(fields, Mapping) or not fields or not all(map(names.tidy, fields)):
        raise O2pdbError("Give the fields by name, such as {'protein': 'Actin'}.")
    after = {
        annotations.field_name(name): "" if value is None else names.tidy(value)
        for name, value in fields.items()
    }
    known = dict(
        db.rows(
            "select name, value from rspot_annotations where rspot_id = ? and annotation_nbr = 1",
            rspot_id,
        )
    )
    said = ", ".join(f"{name} = {value or 'nothing'}" for name, value in after.items())
    return Edit(
        f"Annotated {_called(db, rspot_id)}: {said}",
        {"rspot_id": rspot_id, "fields": after},
        previous={"fields": {name: known.get(name, "") for name in after}},
    )


def collect(db: Database, folder: Folder, rspot: object, name: str) -> Edit:
    return _listing(db, rspot, name, wanted=True)


def uncollect(db: Database, folder: Folder, rspot: object, name: str) -> Edit:
    return _listing(db, rspot, name, wanted=False)


def put(db: Database, kind: str, edit: Edit, state: Mapping[str, Any]) -> None:
    """Write an edit's `parameters`, or its `previous`. The log must already say which holds."""
    if kind == "annotate":
        annotations.annotate(db, edit.parameters["rspot_id"], state["fields"], 1)
    elif kind.endswith("collect"):
        _put_in_list(db, edit.parameters["name"], edit.parameters["rspot_id"], state["is_listed"])
    elif kind == "condition":
        assert edit.sample_id
        _put_conditions(db, edit.sample_id, state["conditions"])
    else:
        assert edit.sample_id
        fields = design.read_fields(db, "edit")
        own = fields.get(edit.sample_id, {}) | state["fields"]
        fields[edit.sample_id] = {name: value for name, value in own.items() if value is not None}
        design.replace_fields(db, "edit", fields)


def _called(db: Database, rspot_id: int) -> str:
    """As the viewer names it: by its label in an imported table, if it has one."""
    label = db.value("select label from rspot_labels where rspot_id = ?", rspot_id)
    return f"Rspot {label or rspot_id}"


def _corners(fields: tuple[str, ...], box: object) -> dict[str, str]:
    corners = [round(each) for each in numbers(box, 4, "box")]
    if not any(corners):
        raise O2pdbError("The box is empty. Give its top left and bottom right corners.")
    return dict(zip(fields, map(str, corners), strict=True))


def _setting(db: Database, folder: Folder, name: str, what: str, fields: dict[str, str]) -> Edit:
    """Try the setting on the scan, so that a bad one is refused now and costs no results."""
    from o2pdb.imaging.accession import decide
    from o2pdb.importers.images import read_scan

    (sample_id,) = names.sample_ids(db, [name])
    study = survey(folder, db)
    sample = study.by_id.get(sample_id)
    if not sample or not sample.file or sample.kind != "gel":
        raise O2pdbError(f"'{name}' has no scan, and so no {what}.")
    if sample_id in study.settled or db.value(
        "select is_imported from steps where stage = 'segment' and sample_id = ?", sample_id
    ):
        raise O2pdbError(f"The spots of '{name}' were imported, so its {what} has no effect.")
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
    before = design.read_fields(db, "edit").get(sample_id, {})
    return Edit(
        f"Set the {what} of {sample.name} to {', '.join(list(fields.values())[:4])}",
        {"fields": fields},
        sample_id,
        previous={"fields": {field: before.get(field) for field in fields}},
    )


def _put_conditions(db: Database, sample_id: int, conditions: list[str]) -> None:
    for origin in design.ORIGINS:
        members = design.read_conditions(db, origin)
        if origin == "edit":
            members = {name: [i for i in ids if i != sample_id] for name, ids in members.items()}
            members |= {name: [*members.get(name, []), sample_id] for name in conditions}
        design.replace_conditions(db, origin, members)


def _listed(db: Database, name: str) -> list[int]:
    rows = db.rows(
        "select rspot_id from rspot_list_members join rspot_lists using (rspot_list_id) "
        "where name = ? order by position",
        name,
    )
    return [rspot_id for (rspot_id,) in rows]


def _listing(db: Database, rspot: object, name: str, wanted: bool) -> Edit:
    (rspot_id,), name = names.rspot_ids(db, [rspot]), names.tidy(name)
    if (rspot_id in _listed(db, name)) == wanted:
        state = "already" if wanted else "not"
        raise O2pdbError(f"{_called(db, rspot_id)} is {state} in the list '{name}'.")
    words = f"Put {_called(db, rspot_id)} in" if wanted else f"Took {_called(db, rspot_id)} off"
    return Edit(
        f"{words} the list {name}",
        {"rspot_id": rspot_id, "name": name, "is_listed": wanted},
        previous={"is_listed": not wanted},
    )


def _put_in_list(db: Database, name: str, rspot_id: int, is_listed: bool) -> None:
    """Row by row, since a list may hold Rspots that an edit has taken away for now."""
    listed = _listed(db, name)
    if (rspot_id in listed) == is_listed:
        return
    found = db.rows("select rspot_list_id, kind from rspot_lists where name = ?", name)
    if not found:
        definitions.define(db, "rspot-list", name, [rspot_id])
    elif is_listed:
        db.execute(
            "insert into rspot_list_members select $1, $2, coalesce(max(position), 0) + 1 "
            "from rspot_list_members where rspot_list_id = $1",
            found[0][0],
            rspot_id,
        )
    elif listed == [rspot_id]:
        definitions.undefine(db, "ptm-group" if found[0][1] == "ptm" else "rspot-list", name)
    else:
        db.execute(
            "delete from rspot_list_members where rspot_list_id = ? and rspot_id = ?",
            found[0][0],
            rspot_id,
        )
