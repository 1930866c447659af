"""What the accession entries of several files say of one sample, each alone and together."""

from collections.abc import Sequence
from pathlib import PureWindowsPath

from o2pdb.importers.open2dprot.intake import FILES, Intake, canonical, plain, sample_name
from o2pdb.importers.open2dprot.statements import overlaid
from o2pdb.importers.scans.image_formats import IMAGE_SUFFIXES
from o2pdb.schemas.accession import ATTRIBUTE, SAMPLE_ENTRY, SCAN
from o2pdb.schemas.fields import OTHER, Node
from o2pdb.schemas.others import simple_elements
from o2pdb.store import design, ledger
from o2pdb.workspace.sample_fields import WEDGE_REGION, WINDOW

KEPT = ("Rsample", OTHER, SCAN.name)  # which have no column


def base_name(intake: Intake, text: str, kind: str | None = None) -> str:
    """A sample's name, also where its image's name or path stands for it.

    A table's column may be called gel.tif. Such a sample is known already, or has a kind.
    """
    path = PureWindowsPath(text)
    is_image = path.suffix.lower() in IMAGE_SUFFIXES and not kind and text not in intake.ids
    return path.stem if is_image else sample_name(text)


def earlier_statements(intake: Intake) -> dict[int, list[Node]]:
    slots = {slot[1]: kept for slot, kept in intake.slots("accession").items() if slot[1]}
    fields = design.read_fields(intake.db, "import")
    found = {}
    for sample_id, kept in slots.items():
        # An entry from before files were recorded.
        own = {n: v for n, v in fields.get(sample_id, {}).items() if n in kept.get("fields", [])}
        said = {name: kept.get(name) for name in (*KEPT, "conditions")}
        said["fields"] = own | kept.get("unused", {})
        unrecorded = {"file": "", "hash": intake.hashes["accession", sample_id, 0], "said": said}
        found[sample_id] = kept.get(FILES) or [plain(unrecorded)]
    return found


def with_entry(
    intake: Intake, file: str, others: list[Node], sample_id: int, entry: Node
) -> list[Node]:
    """Within one import, XML prevails over a table, and both over a CSD; equals must agree."""
    source, own_hash = intake.sources[file], ledger.hash_values(canonical(entry))
    own = plain({"file": file, "hash": own_hash, "said": _said(intake, entry)})
    others = [each for each in others if each["file"] or each["hash"] != own_hash]
    above = []
    for each in others:
        if rival := intake.sources.get(each["file"]):
            if (rival.format, rival.is_table) != (source.format, source.is_table):
                above.append(each)
            elif together([each, own], OTHER) != together([own, each], OTHER):
                raise intake.disagreement(rival, source, sample_id)
    return [*(each for each in others if each not in above), own, *above]


def together(statements: Sequence[Node], but: str = "") -> Node:
    whole: Node = {}
    for statement in statements:
        said = statement.get("said", {})
        fields, known = dict(said.get("fields", {})), whole.get("fields", {})
        for box in (WINDOW, WEDGE_REGION):  # all zeros is how Open2Dprot writes "not set"
            if box[0] in known and all(fields.get(name) == "0" for name in box):
                fields = {name: value for name, value in fields.items() if name not in box}
        whole = overlaid(whole, said | {"fields": fields})
    return {name: value for name, value in whole.items() if name != but}


def _conditions(entry: Node) -> list[str]:
    if "Sample_Kind" in entry or "Condition" in entry or "study" not in entry:
        return list(dict.fromkeys(entry.get("Condition", [])))
    return [entry["study"]]


def _said(intake: Intake, entry: Node) -> Node:
    """What the user said of the sample, and what was read from its image."""
    conditions, kind = _conditions(entry), entry.get("Sample_Kind")
    scan = SCAN.take_columns(entry.get(SCAN.name, {}))
    values = SAMPLE_ENTRY.take_columns(entry)
    scan |= {"width": entry.get("PixWidth"), "height": entry.get("PixHeight")}
    if values.get("cwx2"):
        scan |= {name: values.get(name) for name in WINDOW}
    fields = simple_elements(entry.get(OTHER))[0] | {name: str(v) for name, v in values.items()}
    fields |= {
        each["name"]: each["value"] for each in entry.get(ATTRIBUTE.name, []) if "value" in each
    }
    read = [SAMPLE_ENTRY.child(tag) for tag in entry.get("FromScan", "").split()]
    from_scan = {each.name: fields.pop(each.name) for each in read if each and each.name in fields}
    said = {"fields": fields, "from_scan": from_scan, "scan": scan, "conditions": conditions}
    rsample = entry.get("Rsample") and base_name(intake, entry["Rsample"], kind)
    return said | {name: entry.get(name) for name in KEPT} | {"Rsample": rsample}
