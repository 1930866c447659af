"""Importing the accession database."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import PureWindowsPath

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.importer import UNCHANGED, counted
from o2pdb.importers.open2dprot.intake import Intake, Source, canonical, sample_name
from o2pdb.importers.open2dprot.xml_reader import Document
from o2pdb.importers.scans.image_formats import IMAGE_SUFFIXES
from o2pdb.schemas.accession import ATTRIBUTE, SAMPLE_ENTRY, SCAN
from o2pdb.schemas.fields import LINE, OTHER, Node
from o2pdb.schemas.others import simple_elements
from o2pdb.store import design, imports, ledger
from o2pdb.store.database import Database
from o2pdb.workspace.sample_fields import WEDGE_REGION, WINDOW, parse_options

_SETTINGS = (WINDOW, WEDGE_REGION, ("wedge_cal_list", "wedge_gray_list"))


def load(intake: Intake, files: Iterable[tuple[Source, Document]]) -> Iterator[str]:
    for source, document in files:
        header, slot = dict(document.node), ("accession", 0, 0)
        entries = header.pop(SAMPLE_ENTRY.name, [])
        if not source.is_table and intake.claim(
            slot, source, ledger.hash_values(canonical(header))
        ):
            intake.record(slot, header)
        count = store_entries(intake, source, document, entries)
        yield counted(count, "sample") if count else UNCHANGED


def base_name(intake: Intake, text: str, kind: str | None = None) -> str:
    """A sample's name, also where its image's name or path stands for it.

    A table's column may be called gel.tif. Such a sample is known already, or has a kind.
    """
    path = PureWindowsPath(text)
    is_image = path.suffix.lower() in IMAGE_SUFFIXES and not kind and text not in intake.ids
    return path.stem if is_image else sample_name(text)


def store_entries(
    intake: Intake, source: Source, document: Document, entries: Sequence[Node]
) -> int:
    """Store the entries that are new or changed, and return how many those are."""
    db, earlier = intake.db, imports.read_entries(intake.db)
    fields, conditions = design.read_fields(db, "import"), design.read_conditions(db, "import")
    wedges, joining, count = {}, [], 0
    for entry in entries:
        entry["Sample"] = base_name(intake, entry["Sample"], entry.get("Sample_Kind"))
    for entry in _distinct(document, entries):
        sample_id = intake.sample_id(entry["Sample"], source.path, entry.get("Sample_Kind"))
        slot = ("accession", sample_id, 0)
        if not intake.claim(slot, source, ledger.hash_values(canonical(entry))):
            continue
        count += 1
        own, before = fields.setdefault(sample_id, {}), earlier.get(sample_id, {})
        for name in before.get("fields", []):
            own.pop(name, None)
        for name in before.get("conditions", []):
            conditions[name] = [each for each in conditions.get(name, []) if each != sample_id]
        names = _conditions(entry)
        joining += [(name, sample_id) for name in names]
        said, from_scan = _attributes(entry, intake, sample_id)
        unused = _take_unusable(said, f"{source.path}, line {entry[LINE]}")
        own |= said
        wedges[sample_id] = from_scan | said
        rsample = entry.get("Rsample") and base_name(
            intake, entry["Rsample"], entry.get("Sample_Kind")
        )
        kept = {"Rsample": rsample, OTHER: entry.get(OTHER), SCAN.name: entry.get(SCAN.name)}
        intake.record(slot, kept | {"unused": unused, "fields": sorted(said), "conditions": names})
    intake.flush()
    if count:
        design.replace_fields(db, "import", fields)
        add_to_conditions(db, conditions, joining)
        _store_wedges(db, wedges)
    return count


def add_to_conditions(
    db: Database, imported: dict[str, list[int]], joining: Iterable[tuple[str, int]]
) -> None:
    """Write `imported` and `joining`. What the user has said too stays the user's to take back."""
    said = set(
        db.rows(
            "select name, sample_id from condition_samples join conditions using (condition_id) "
            "where origin != 'import'"
        )
    )
    for name, sample_id in joining:
        if (name, sample_id) not in said and sample_id not in imported.setdefault(name, []):
            imported[name].append(sample_id)
    design.replace_conditions(db, "import", imported)


def _distinct(document: Document, entries: Sequence[Node]) -> Iterable[Node]:
    """One entry per sample. A table has a row for each condition that a sample is in."""
    by_name: dict[str, Node] = {}
    for entry in entries:
        first = by_name.setdefault(entry["Sample"], entry)
        if first is not entry:
            if canonical(first | {"Condition": None}) != canonical(entry | {"Condition": None}):
                raise document.error(
                    entry[LINE],
                    f"an earlier entry says other things of '{entry['Sample']}'. Keep one.",
                )
            first["Condition"] = first.get("Condition", []) + entry.get("Condition", [])
    return by_name.values()


def _conditions(entry: Node) -> list[str]:
    if "Sample_Kind" in entry or "Condition" in entry or "study" not in entry:
        return list(dict.fromkeys(entry.get("Condition", [])))
    return [entry["study"]]


def _attributes(
    entry: Node, intake: Intake, sample_id: int
) -> tuple[dict[str, str], dict[str, str]]:
    """What the user said of the sample, and what was read from its image."""
    scan = SCAN.take_columns(entry.get(SCAN.name, {}))
    values = SAMPLE_ENTRY.take_columns(entry)
    size = {"width": entry.get("PixWidth"), "height": entry.get("PixHeight")}
    intake.describe_scan(sample_id, scan | size | {name: values.get(name) for name in WINDOW})
    said = simple_elements(entry.get(OTHER))[0] | {name: str(v) for name, v in values.items()}
    said |= {
        each["name"]: each["value"] for each in entry.get(ATTRIBUTE.name, []) if "value" in each
    }
    read = [SAMPLE_ENTRY.child(tag) for tag in entry.get("FromScan", "").split()]
    return said, {each.name: said.pop(each.name) for each in read if each and each.name in said}


def _take_unusable(said: dict[str, str], place: str) -> dict[str, str]:
    """Remove settings that make no sense, which would stop every run although none needs them."""
    unused: dict[str, str] = {}
    for names in _SETTINGS:
        own = {name: said[name] for name in names if name in said}
        try:
            parse_options(own, place)
        except O2pdbError as error:
            warn(f"{error} Until then {', '.join(own)} are kept but not used.")
            unused |= {name: said.pop(name) for name in own}
    return unused


def _store_wedges(db: Database, attributes: Mapping[int, Mapping[str, str]]) -> None:
    """The calibrations of the samples whose image has not been read."""
    ids = sorted(attributes.keys() - ledger.read_records(db, "accession").keys())
    rows = []
    for sample_id in ids:
        lists = {k: v for k, v in attributes[sample_id].items() if k.startswith("wedge_")}
        with suppress(O2pdbError):  # lists that were read from an image are not checked before
            options = parse_options(lists, "")
            steps = zip(options.wedge_greys, options.wedge_densities, strict=False)
            rows += [(sample_id, nbr, *step) for nbr, step in enumerate(steps, start=1)]
    ledger.delete_samples(db, ["wedge_steps"], ids)
    db.insert_rows("wedge_steps", ["sample_id", "step_nbr", "grey", "density"], rows)
