"""The accession database."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from o2pdb.exporters.open2dprot.documents import Planned, read_samples, time_text, write_files
from o2pdb.schemas.accession import ATTRIBUTE, SAMPLE_ENTRY, SCAN
from o2pdb.schemas.fields import OTHER, Node
from o2pdb.schemas.others import simple_elements
from o2pdb.store import imports
from o2pdb.store.database import Database
from o2pdb.store.names import rsample_name
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.sample_fields import WINDOW
from o2pdb.workspace.settings import read_settings


def export(db: Database, folder: Folder, out: Path) -> None:
    write_files(db, folder, {out: planned(db, folder)})


def planned(db: Database, folder: Folder) -> Planned:
    return Planned("accession", "accession", partial(_document, db, folder))


def read_attributes(db: Database, folder: Folder) -> dict[str, dict[str, str]]:
    """By sample, all that is said of it, in o2pdb.toml too."""
    common = read_settings(folder).accession
    said = {name: dict(common) for (name,) in db.rows("select name from samples")}
    for sample, name, value in db.rows(
        "select sample, name, value from sample_attributes order by all"
    ):
        said[sample][name] = value
    return said


def read_conditions(db: Database) -> dict[int, list[str]]:
    """By sample_id, the conditions that it is in."""
    return dict(
        db.rows(
            "select sample_id, list(name order by condition_id) "
            "from (select distinct condition_id, sample_id from condition_samples) "
            "join conditions using (condition_id) group by sample_id"
        )
    )


def entries(db: Database, folder: Folder) -> list[Node]:
    attributes, conditions = read_attributes(db, folder), read_conditions(db)
    kept = imports.read_entries(db)
    rsample = rsample_name(db)
    wedges = {
        sample_id: {"wedge_cal_list": _listed(densities), "wedge_gray_list": _listed(greys)}
        for sample_id, densities, greys in db.rows(
            "select sample_id, list(density order by step_nbr), list(grey order by step_nbr) "
            "from wedge_steps group by sample_id"
        )
    }
    return [
        _entry(sample | wedges.get(own, {}), attributes[sample["name"]], kept.get(own, {}))
        | {"Rsample": kept.get(own, {}).get("Rsample", rsample), "Condition": conditions.get(own)}
        for own, sample in read_samples(db).items()
    ]


def _document(db: Database, folder: Folder) -> Node:
    header = imports.read_kept(db, "accession")
    if header is None:
        header = {"DatabaseName": folder.root.name, "Date": time_text(db)}
    return header | {SAMPLE_ENTRY.name: entries(db, folder)}


def _entry(sample: Node, attributes: Mapping[str, str], kept: Node) -> Node:
    entry: Node = {}
    rest, from_scan = kept.get("unused", {}) | dict(attributes), []
    for field in SAMPLE_ENTRY.fields:
        if field.column in rest and field.kind == "text":
            entry[field.name] = rest.pop(field.name)
        elif field.column in rest:
            with suppress(ValueError, OverflowError):
                entry[field.name] = round(float(rest[field.name].replace(",", ".")))
                del rest[field.name]
        elif (
            field.column in (*WINDOW, "wedge_cal_list", "wedge_gray_list") and field.name in sample
        ):
            entry[field.name] = sample[field.name]
            from_scan.append(field.tag)
    in_others = simple_elements(kept.get(OTHER))[0]
    return entry | {
        "Sample": sample["name"],
        "PixWidth": sample.get("width"),
        "PixHeight": sample.get("height"),
        "Sample_Kind": sample["kind"],
        ATTRIBUTE.name: [
            {"name": name, "value": value}
            for name, value in rest.items()
            if in_others.get(name) != value
        ],
        "FromScan": " ".join(from_scan),
        SCAN.name: SCAN.with_columns(kept.get(SCAN.name, {}), sample) or None,
        OTHER: kept.get(OTHER),
    }


def _listed(values: list[float]) -> str:
    return " ".join(repr(value).removesuffix(".0") for value in values)
