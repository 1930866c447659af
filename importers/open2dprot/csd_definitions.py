"""Importing what a CSD says about its Rspots and samples: annotations, lists and the like.

What is stored in a table is taken out of the document's node. The rest is kept to be written back.
"""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from o2pdb.errors import warn
from o2pdb.importers.open2dprot.accession import add_to_conditions
from o2pdb.importers.open2dprot.csd_annotations import Cell, free_number, replace_annotations
from o2pdb.importers.open2dprot.intake import Intake
from o2pdb.importers.open2dprot.xml_reader import Document
from o2pdb.schemas import csd
from o2pdb.schemas.fields import LINE, OTHER, Node
from o2pdb.store import design
from o2pdb.store.database import Database
from o2pdb.store.normalization import METHODS, has_gel_positions
from o2pdb.text.cells import key

_PI_NAMES = {"pi", "pie", "ph", "isoelectricpoint"}
_MASS_NAMES = {"mw", "mr", "mass", "molecularweight", "molecularmass"}
_KDA = {"kda": 1.0, "kd": 1.0, "kilodalton": 1.0, "kilodaltons": 1.0}
_KDA |= dict.fromkeys(("da", "dalton", "daltons"), 1e-3)


def store(
    intake: Intake, document: Document, rspots: Sequence[Node], withdrawn: Sequence[Cell]
) -> list[Cell]:
    """`withdrawn` is what this returned for the file's earlier version: its annotations."""
    known = {rspot["idNbr"] for rspot in rspots}
    annotated = replace_annotations(intake.db, document, rspots, withdrawn)
    _conditions(intake, document)
    _condition_lists(intake.db, document)
    _rspot_lists(intake.db, document, known)
    _calibration(intake.db, document, known)
    _normalization(intake.db, document, rspots)
    excluded = {
        intake.sample_id(each["SampleName"], document.path): each.get("reason")
        for each in document.node.get("ExcludedSample", [])
    }
    intake.flush()
    reasons = dict(intake.db.rows("select sample_id, reason from excluded_samples"))
    _delete(intake.db, "excluded_samples", "sample_id", list(excluded))
    intake.db.insert_rows(
        "excluded_samples",
        ["sample_id", "reason"],
        [(sample_id, reason or reasons.get(sample_id)) for sample_id, reason in excluded.items()],
    )
    intake.db.execute("delete from rspot_labels")
    labels = [(rspot["idNbr"], rspot.pop("label")) for rspot in rspots if "label" in rspot]
    intake.db.insert_rows("rspot_labels", ["rspot_id", "label"], labels)
    return annotated


def _delete(db: Database, table: str, column: str, values: Sequence[Any]) -> None:
    if values:
        db.execute(f"delete from {table} where {column} in (select unnest(?))", list(values))


def _conditions(intake: Intake, document: Document) -> None:
    """Those at the top, those in lists of conditions, and those that Csamples stand for."""
    node, db = document.node, intake.db
    top = [c for c in node.get(csd.CONDITION.name, []) if c.get("role") != csd.ALL_SAMPLES_ROLE]
    listed = [
        c for each in node.get(csd.CONDITIONS_LIST.name, []) for c in each.get("Condition", [])
    ]
    sample_names = {
        sample["nbr"]: sample["SampleName"]
        for condition in reversed(node.get(csd.CONDITION.name, []))
        for sample in condition.get("Sample", [])
        if {"nbr", "SampleName"} <= sample.keys()
    }
    condition_names = {c["idCond"]: c["name"] for c in top if {"idCond", "name"} <= c.keys()}
    members: dict[str, list[str]] = {}
    titles: dict[str, str] = {}
    kept: dict[str, Node] = {}
    for position, condition in enumerate([*top, *listed], start=1):
        number = condition.pop("idCond", position)
        name = condition["name"] = (
            condition.get("name") or condition_names.get(number) or f"condition {number}"
        )
        samples = condition.pop("Sample", [])
        own = [each.get("SampleName") or sample_names.get(each.get("nbr")) for each in samples]
        names = [each for each in own if each]
        if len(names) < len(own):
            raise document.error(condition[LINE], f"a Sample of '{name}' has no name. Add it.")
        if names and members.get(name) and set(names) != set(members[name]):
            raise document.error(
                condition[LINE], f"an earlier Condition '{name}' has other samples. Rename one."
            )
        members[name] = names or members.get(name, [])
        titles |= {name: condition.pop("title")} if "title" in condition else {}
        rest = {k: v for k, v in condition.items() if k not in ("name", "nSamples", LINE)}
        others = {
            each["SampleName"]: each[OTHER]
            for each in samples
            if {OTHER, "SampleName"} <= each.keys()
        }
        kept[name] = kept.get(name, {}) | rest | ({"Samples": others} if others else {})
    for csample in node.get(csd.CSAMPLE.name, []):
        members.setdefault(csample["CsampleName"], csample.get("SampleName", []))
    joining = [
        (name, intake.sample_id(sample, document.path))
        for name, own in members.items()
        for sample in own
    ]
    intake.flush()
    design.condition_ids(db, list(members))
    add_to_conditions(db, design.read_conditions(db, "import"), joining)
    if titles:
        db.execute(
            "update conditions set title = said "
            "from (select unnest(?) as called, unnest(?) as said) where name = called",
            list(titles),
            list(titles.values()),
        )
    node[csd.CONDITION.name] = kept


def _headers(
    db: Database, document: Document, table: str, lists: Sequence[Node], id_tag: str
) -> list[tuple[int, str, str | None, datetime | None]]:
    """The id, name, title and time of each list. Stored lists of these names are deleted."""
    column = f"{table[:-1]}_id"
    stored = dict(db.rows(f"select name, {column} from {table}"))
    taken, rows = set(stored.values()), {}
    for each in lists:
        wanted = each.pop(id_tag, None)
        number = stored.get(each.get("name")) or free_number(wanted, taken)
        name = each.setdefault("name", f"list {number}")
        if name in rows:
            raise document.error(each[LINE], f"an earlier list is called '{name}'. Rename one.")
        rows[name] = (number, name, each.pop("title", None), _take_time(each))
    for own in (table, f"{table[:-1]}_members"):
        _delete(db, own, column, [row[0] for row in rows.values()])
    return list(rows.values())


def _take_time(node: Node) -> datetime | None:
    """A time stamp in ISO form. Any other stays in the node, as text."""
    try:
        time = datetime.fromisoformat(node.get("timeStamp", ""))
    except ValueError:
        return None
    del node["timeStamp"]
    return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time


def _condition_lists(db: Database, document: Document) -> None:
    lists, ids = document.node.get(csd.CONDITIONS_LIST.name, []), design.condition_ids(db, [])
    headers = _headers(db, document, "condition_lists", lists, "idCondList")
    db.insert_rows("condition_lists", ["condition_list_id", "name", "title", "defined_at"], headers)
    db.insert_rows(
        "condition_list_members",
        ["condition_list_id", "position", "condition_id"],
        [
            (header[0], position, ids[condition["name"]])
            for header, each in zip(headers, lists, strict=True)
            for position, condition in enumerate(each.pop("Condition", []), start=1)
        ],
    )


def _rspot_lists(db: Database, document: Document, known: set[int]) -> None:
    kinds = [
        (kind, each)
        for kind, record in csd.RSPOT_LISTS.items()
        for each in document.node.get(record.name, [])
    ]
    headers = _headers(db, document, "rspot_lists", [each for _, each in kinds], "idRSL")
    rows = []
    for header, (_, each) in zip(headers, kinds, strict=True):
        listed = {rspot["idNbr"]: rspot for rspot in each.pop("Rspot", [])}
        for position, (rspot_id, rspot) in enumerate(listed.items(), start=1):
            _require_rspot(document, rspot, rspot_id, known)
            rows.append((header[0], rspot_id, position))
        each["Rspots"] = {str(own): rspot.get(OTHER) for own, rspot in listed.items()}
    db.insert_rows(
        "rspot_lists",
        ["rspot_list_id", "name", "title", "defined_at", "kind"],
        [(*header, kind) for header, (kind, _) in zip(headers, kinds, strict=True)],
    )
    db.insert_rows("rspot_list_members", ["rspot_list_id", "rspot_id", "position"], rows)


def _require_rspot(document: Document, node: Node, rspot_id: int, known: set[int]) -> None:
    if rspot_id not in known:
        raise document.error(
            node[LINE], f"the master list has no Rspot {rspot_id}. Correct or remove the number."
        )


def _calibration(db: Database, document: Document, known: set[int]) -> None:
    """Use the first calibration in pI and molecular weight. Others are only kept."""
    for calibration in document.node.get(csd.CALIBRATION.name, []):
        x_name, y_name, units = (key(calibration.get(t, "")) for t in ("xName", "yName", "yUnits"))
        is_usable = x_name in _PI_NAMES and y_name in _MASS_NAMES and units in _KDA
        if is_usable and calibration.get("useCalibFlag", True):
            break
    else:
        if document.node.get(csd.CALIBRATION.name):
            warn(
                f"{document.path.name} has no calibration in use with xName pI, yName MW and "
                "yUnits kDa or Da. Its calibrations are kept, but give the Rspots no pI or mass."
            )
        return
    point, taken = csd.CALIBRATION.record("CalibPoint"), set[int]()
    columns, rows = list(point.columns()), []
    for each in calibration.get(point.name, []):
        values = point.take_columns(each)
        values["point_nbr"] = each["point_nbr"] = free_number(values.get("point_nbr"), taken)
        values["mw_kda"] = values["mw_kda"] * _KDA[units] if values.get("mw_kda", 0) > 0 else None
        if "rspot_id" in values:
            _require_rspot(document, each, values["rspot_id"], known)
            values |= {"x": None, "y": None}
        rows.append(list(map(values.get, columns)))
    calibration |= {"is_stored": True, "yUnits": "kDa"}
    db.execute("delete from calibration_points")
    db.insert_rows("calibration_points", columns, rows)


def _normalization(db: Database, document: Document, rspots: Sequence[Node]) -> None:
    """Take over the method if it is one of ours. The factors follow from it."""
    tag = csd.NORMALIZATION.name
    said = document.node.get(tag) or [each for rspot in rspots for each in rspot.get(tag, [])]
    said = [each for each in said if "factor" in each] or said  # o2pdb's own, if it wrote the file
    named = {each["curNormMethod"] for each in said if "curNormMethod" in each}
    ours = {key(method): method for method in METHODS if method != "local" or has_gel_positions(db)}
    method = ours.get(key(min(named))) if len(named) == 1 else None
    listed = said[0].get("RspotListName") if method == "reference" else None
    if method and (method != "reference" or db.rows("from rspot_lists where name = ?", listed)):
        db.execute(
            "update csd_state set normalization = ?, normalization_list = ?",
            method,
            listed,
        )
        document.node[tag] = [each for each in document.node.get(tag, []) if "factor" not in each]
    elif named:
        warn(
            f"{document.path.name} is normalised by '{', '.join(sorted(named))}', which o2pdb does "
            f"not have. It uses {db.value('select normalization from csd_state')} instead."
        )
