"""A project as it is now: its files and sheets, set against its database."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property

from o2pdb.errors import O2pdbError, suggest, warn
from o2pdb.importers.inputs import InputFile, find_inputs, known_samples, require_inputs
from o2pdb.importers.tables.sheets.own_sheet import SheetChanges
from o2pdb.importers.tables.sheets.sample_sheet import SampleSheet, read_sample_sheet
from o2pdb.lcms import KIND
from o2pdb.store import design, imports
from o2pdb.store.database import Database
from o2pdb.store.imported.ratios import are_ratios_current
from o2pdb.store.ledger import Record
from o2pdb.store.wide import renew_expression_matrix
from o2pdb.study.pickup import pick_up
from o2pdb.workspace.dige import Gel, gels_of
from o2pdb.workspace.files import hash_file
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.methods import Choice
from o2pdb.workspace.sample import Sample
from o2pdb.workspace.settings import Settings, read_settings

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")


@dataclass
class Study:
    """All that planning needs."""

    folder: Folder
    db: Database
    settings: Settings
    samples: list[Sample]  # in the order of their ids
    sheet_fields: dict[int, dict[str, str]]
    sheet_conditions: dict[str, list[int]]
    given_landmarks: dict[tuple[str, str], list[list[float]]]
    rsample: Sample | None = None
    imported_landmarks: imports.Links = field(default_factory=dict)
    imported_pairs: imports.Links = field(default_factory=dict)
    settled: frozenset[int] = frozenset()  # the samples of an imported composite database
    has_waiting_files: bool = False  # in xml/
    # By stage and sample_id, the steps known to be up to date. The scheduler fills it in.
    current: dict[tuple[str, int], Record] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.gels: dict[int, Gel] = gels_of(self.samples)  # by sample_id

    @cached_property
    def by_id(self) -> dict[int, Sample]:
        return {sample.id: sample for sample in self.samples}

    def method(self, stage: str) -> Choice:
        return self.settings.methods[stage]

    def guide(self, sample: Sample) -> Sample:
        """The channel that aligns the sample's gel: its standard, or the first with spots."""
        usable = (id_ for id_ in self.gels[sample.id].channels if self.result("segment", id_))
        return self.by_id[next(usable, sample.id)]

    def result(self, stage: str, sample_id: int) -> str | None:
        """The hash of a result that is up to date and did not fail."""
        record = self.current.get((stage, sample_id))
        return record.output_hash if record else None

    def error(self, sample_id: int, *stages: str) -> str | None:
        """Why the sample failed at one of `stages`, if it did."""
        records = (self.current.get((stage, sample_id)) for stage in stages)
        return next((record.error for record in records if record and record.error), None)

    def sample(self, name: str) -> Sample:
        for sample in self.samples:
            if name in (sample.name, sample.file, (sample.file or "").rpartition("/")[2]):
                return sample
        names = [sample.name for sample in self.samples]
        raise O2pdbError(f"There is no sample '{name}'. {suggest(name, names)}")


def survey(folder: Folder, db: Database) -> Study:
    """Read the project. All that this writes is the import of new files in xml/, if it may."""
    has_waiting_files = pick_up(folder, db)
    samples = _samples(folder, db)
    settings = read_settings(folder, _are_lcms(samples))
    ids = {sample.name: sample.id for sample in samples}
    sheet_path = folder.find("samples", *TABLE_SUFFIXES)
    sheet = read_sample_sheet(sheet_path, ids) if sheet_path else SampleSheet()
    sheet_fields = {ids[name]: fields for name, fields in sheet.attributes.items() if fields}
    layers = [design.read_fields(db, "import"), sheet_fields, design.read_fields(db, "edit")]
    with ThreadPoolExecutor(4) as pool:
        hashes = list(pool.map(lambda s: s.file and hash_file(folder.root / s.file), samples))
    for index, sample in enumerate(samples):
        attributes = dict(settings.accession)
        for layer in layers:
            attributes |= layer.get(sample.id, {})
        attributes.pop("page", None)
        attributes |= sample.attributes  # the pages of one file are one gel, whatever it is called
        samples[index] = Sample(
            sample.id, sample.name, sample.kind, sample.file, hashes[index], attributes
        )
    conditions = {name: sorted(map(ids.__getitem__, own)) for name, own in sheet.conditions.items()}
    given = {}
    if landmarks_path := folder.find("landmarks", *TABLE_SUFFIXES):
        from o2pdb.importers.tables.landmark_table import read_landmark_table

        given = read_landmark_table(landmarks_path, ids)
    rsample_id = db.value("select rsample_id from csd_state")
    rsample = next((sample for sample in samples if sample.id == rsample_id), None)
    return Study(
        folder,
        db,
        settings,
        samples,
        sheet_fields,
        conditions,
        given,
        rsample,
        imports.read_links(db, "landmark"),
        imports.read_links(db, "spf"),
        imports.settled_samples(db),
        has_waiting_files,
    )


def register(study: Study) -> None:
    """Write the samples, their fields and their conditions, as far as they have changed."""
    db = study.db
    present = {(s.id, s.name, s.kind, s.file) for s in study.samples}
    stored = set(db.rows("select sample_id, name, kind, file from samples where not is_removed"))
    new_fields = study.sheet_fields != design.read_fields(db, "sheet")
    new_conditions = study.sheet_conditions != design.read_conditions(db, "sheet")
    if present == stored and not new_fields and not new_conditions and are_ratios_current(db):
        return
    with db.transaction():
        if present != stored:
            _write_samples(db, sorted(present))
        SheetChanges(study.sheet_fields, study.sheet_conditions).write(db)
    design.drop_empty_conditions(db)
    for name in sorted(row[1] for row in stored if row[0] not in study.by_id):
        warn(f"The file of '{name}' is gone, so the sample has left the analysis.")


def _samples(folder: Folder, db: Database) -> list[Sample]:
    """The samples that have a file now, or that were imported and need none."""
    stored = db.rows(
        "select sample_id, name, kind, "
        "(file is null or sample_id in (select sample_id from steps where is_imported)) "
        "and not (is_removed and kind = 'table') "
        "from samples"
    )
    ids = {name: sample_id for sample_id, name, _, _ in stored}
    samples = {name: Sample(id_, name, kind, None) for id_, name, kind, kept in stored if kept}
    last_id = max(ids.values(), default=0)
    imported = {name.casefold(): name for name in samples}
    inputs = find_inputs(folder.root, known_samples(db))
    ids |= _renamed(folder, db, inputs)
    for found in inputs:
        name = found.name if found.name in ids else imported.get(found.name.casefold(), found.name)
        if name not in ids:
            ids[name] = last_id = last_id + 1
        of_page = {"gel": found.file, "page": str(found.page)} if found.page else {}
        samples[name] = Sample(ids[name], name, found.kind, found.file, attributes=of_page)
    if not samples:
        require_inputs(folder.root, xml_counts=False)
    return sorted(samples.values(), key=lambda sample: sample.id)


def _are_lcms(samples: list[Sample]) -> bool:
    names = {sample.kind == KIND: sample.name for sample in reversed(samples)}
    if len(names) > 1:
        raise O2pdbError(
            f"'{names[True]}' is an LC-MS run and '{names[False]}' is not, so their spots "
            "cannot be "
            "paired. Keep each kind in a project of its own."
        )
    return True in names


def _renamed(folder: Folder, db: Database, inputs: list[InputFile]) -> dict[str, int]:
    """By new name, the sample_id of each file that is gone but whose content has come back."""
    rows = db.rows(
        "select name, sample_id, file, input_hash from samples left join "
        "(from steps where stage = 'accession' and not is_imported) using (sample_id)"
    )
    known, present = {row[0] for row in rows}, {found.name for found in inputs}
    gone: dict[str, list[int]] = {}
    for name, sample_id, file, content in sorted(rows, key=lambda row: row[1]):
        if file and content and name not in present:
            gone.setdefault(content, []).append(sample_id)
    new = [found for found in inputs if found.name not in known] if gone else []
    twins = {found.name: gone.get(hash_file(folder.root / found.file), []) for found in new}
    return {name: ids.pop(0) for name, ids in twins.items() if ids}


def _write_samples(db: Database, rows: list[tuple[int, str, str, str | None]]) -> None:
    known = {sample_id for (sample_id,) in db.rows("select sample_id from samples")}
    columns = ["sample_id", "name", "kind", "file"]
    db.insert_rows("samples", columns, [row for row in rows if row[0] not in known])
    ids, names, kinds, files = map(list, zip(*rows, strict=True))
    db.execute("update samples set is_removed = not list_contains(?, sample_id)", ids)
    db.execute(
        "update samples set name = now.name, kind = now.kind, file = now.file "
        "from (select unnest(?) as id, unnest(?) as name, unnest(?) as kind, "
        "unnest(?::varchar[]) as file) as now "
        "where sample_id = now.id",
        ids,
        names,
        kinds,
        files,
    )
    db.execute("update csd_state set is_current = false")
    renew_expression_matrix(db.connection)
