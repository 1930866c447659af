"""Importing the accession database."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.importer import UNCHANGED
from o2pdb.importers.open2dprot.entries import (
    KEPT,
    base_name,
    earlier_statements,
    together,
    with_entry,
)
from o2pdb.importers.open2dprot.intake import FILES, Intake, Source, canonical
from o2pdb.importers.open2dprot.statements import store_header
from o2pdb.importers.open2dprot.xml_reader import Document
from o2pdb.schemas.accession import SAMPLE_ENTRY
from o2pdb.schemas.fields import LINE, Node
from o2pdb.schemas.ssf import SAMPLE_PARAMETERS
from o2pdb.store import design, ledger
from o2pdb.store.database import Database
from o2pdb.text.words import counted
from o2pdb.workspace.sample_fields import WEDGE_REGION, WINDOW, parse_options

_SETTINGS = (WINDOW, WEDGE_REGION, ("wedge_cal_list", "wedge_gray_list"))


def load(intake: Intake, files: Iterable[tuple[Source, Document]]) -> Iterator[str]:
    for source, document in files:
        header = dict(document.node)
        entries = header.pop(SAMPLE_ENTRY.name, [])
        count = store_entries(intake, source, document, entries)
        store_header(intake, source, header)
        yield counted(count, "sample") if count else UNCHANGED


def store_entries(
    intake: Intake, source: Source, document: Document, entries: Sequence[Node]
) -> int:
    """Let the entries stand for all that the file says. Returns how many samples that changes."""
    for entry in entries:
        entry["Sample"] = base_name(intake, entry["Sample"], entry.get("Sample_Kind"))
    own = {
        intake.sample_id(entry["Sample"], source.path, entry.get("Sample_Kind")): entry
        for entry in _distinct(document, entries)
    }
    file = intake.file_of(source, (("accession", sample_id, 0) for sample_id in own))
    earlier = earlier_statements(intake)
    dropped = [
        sample_id
        for sample_id, listed in earlier.items()
        if sample_id not in own and any(each["file"] == file for each in listed)
    ]
    if dropped:
        warn(
            f"{source.path.name} no longer lists {', '.join(map(intake.name, dropped[:8]))}"
            f"{', ...' * (len(dropped) > 8)}, so what it said of them is taken back."
        )
    changes = {}
    for sample_id in [*own, *dropped]:
        before, entry = earlier.get(sample_id, []), own.get(sample_id, {})
        after = [each for each in before if each["file"] != file]
        if entry:
            after = with_entry(intake, file, after, sample_id, entry)
        if sorted(map(canonical, after)) != sorted(map(canonical, before)) or (
            together(after) != together(before)
        ):
            place = f"{source.path}, line {entry[LINE]}" if entry else str(source.path)
            changes[sample_id] = before, after, place
    count = _store(intake, changes) if changes else 0
    intake.flush()
    return count


def _store(intake: Intake, changes: Mapping[int, tuple[list[Node], list[Node], str]]) -> int:
    """`changes` has each sample's statements before and after, and the place of the new one."""
    db, wedges, joining, count = intake.db, {}, [], 0
    fields, conditions = design.read_fields(db, "import"), design.read_conditions(db, "import")
    for sample_id, (earlier, statements, place) in changes.items():
        slot, before, now = ("accession", sample_id, 0), together(earlier), together(statements)
        count += now != before
        said, names = dict(now.get("fields", {})), now.get("conditions", [])
        unused = _take_unusable(said, place)
        # Only what changes is written, so that a later sample sheet's word stays.
        old, own = before.get("fields", {}), fields.setdefault(sample_id, {})
        for name, _ in own.items() & (old.items() - said.items()):
            del own[name]
        own |= {n: v for n, v in said.items() if old.get(n) != v or n not in own}
        for name in before.get("conditions", []):
            conditions[name] = [each for each in conditions.get(name, []) if each != sample_id]
        joining += [(name, sample_id) for name in names]
        wedges[sample_id] = now.get("from_scan", {}) | said
        intake.describe_scan(sample_id, now.get("scan", {}), before.get("scan"))
        intake.describe_scan(
            sample_id, intake.kept(("ssf", sample_id, 0)).get(SAMPLE_PARAMETERS.name, {})
        )
        kept = {name: now.get(name) for name in KEPT} | {FILES: statements}
        kept |= {"unused": unused, "fields": sorted(said), "conditions": names}
        if statements:
            intake.record(slot, kept, statements[-1]["hash"])
        else:
            intake.forget(slot)
    intake.flush()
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
