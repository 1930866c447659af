"""Importing tables: sample sheets, quantities and annotations, in any files and sheets."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from o2pdb.analysis.normalization import renormalize
from o2pdb.errors import O2pdbError, collect_warnings, warn
from o2pdb.importers.importer import UNCHANGED, Imported, Importer
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables.finding import Found, find_tables, has_table
from o2pdb.importers.tables.options import Options
from o2pdb.importers.tables.sheets import sheet_import
from o2pdb.importers.tables.sheets.own_sheet import find_sheet, sheet_changes
from o2pdb.importers.tables.sheets.sample_sheet import names_in_sheet, sheet_table
from o2pdb.importers.tables.spots.annotation_table import read_annotations, says_nothing
from o2pdb.importers.tables.spots.contents import Contents, contents_of
from o2pdb.importers.tables.spots.programs import plain_own_workbook
from o2pdb.importers.tables.spots.reading import Context, SpotTable
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.store.imported import sources
from o2pdb.store.imported.paired import PairedData
from o2pdb.store.imported.tables import Part, write_tables
from o2pdb.text.words import listed
from o2pdb.workspace.folder import Folder


def _load(
    db: Database,
    folder: Folder,
    paths: Sequence[Path],
    columns: Mapping[str, str] | None = None,
    log: str | None = None,
    sheet: str | None = None,
) -> Iterator[Imported]:
    options = Options.of(columns, log, sheet)
    found = {path: _tables(path, options) for path in paths}
    sheets = [each.table for own in found.values() for each in own if each.kind == "sheet"]
    if len(sheets) > 1:
        raise O2pdbError(
            f"{sheets[0].place} and {sheets[1].place} are both sample sheets. Import one of them"
            f"{', with --sheet' * (sheets[0].path == sheets[1].path)}."
        )
    known = {name for (name,) in db.rows("select name from samples where not is_removed")}
    in_sheets = _named_in_sheets(db, folder, paths, sheets)
    context = Context(options, known | in_sheets, in_sheets)
    files = [contents_of(path, own, context) for path, own in found.items()]
    is_sure, brought = any(each.is_sure for each in files), dict[str, Path]()
    for contents in sorted(files, key=lambda each: each.priority):
        if imported := _load_file(db, folder, contents, context, is_sure, brought):
            yield imported
    options.require_used()
    now = {name for (name,) in db.rows("select name from samples where not is_removed")}
    sheet_import.apply_recalled(db, now - known)
    for table in sheets:
        if table.title and now and not sheet_import.names_any(table, now):
            warn(f"{table.place} is passed over: it names none of the samples.")
            continue
        file = sources.source_of(db, folder.root, table.path)
        yield sheet_import.import_sheet(db, folder, table, file)
    if now and (changes := sheet_changes(db, folder)):
        changes.write(db)


def _tables(path: Path, options: Options) -> list[Found]:
    found = find_tables(path)
    titles = [each.table.title for each in found]
    if options.sheet is not None and any(titles):
        title = names.choose(f"sheet with a table in {path} called", options.sheet, titles)
        return [found[titles.index(title)]]
    if not found:
        raise O2pdbError(f"{path}: found no header row with rows under it. Add them.")
    return plain_own_workbook(found)


def _named_in_sheets(
    db: Database, folder: Folder, paths: Sequence[Path], sheets: list[Table]
) -> set[str]:
    """A sheet that lies beside a table is a hint too. Its own reading gives any message."""
    named = sheet_import.recalled_names(db).union(*map(names_in_sheet, sheets))
    for root in {folder.root, *(path.parent for path in paths)}:
        with suppress(O2pdbError), collect_warnings():
            named |= names_in_sheet(sheet_table(own)) if (own := find_sheet(root)) else set()
    return named


def _load_file(
    db: Database,
    folder: Folder,
    contents: Contents,
    context: Context,
    has_rival: bool,
    brought: dict[str, Path],
) -> Imported | None:
    """`brought` gathers the file of each sample in this import."""
    path = contents.path
    file = sources.source_of(db, folder.root, path, contents.samples)
    file += f" [{contents.title}]" * bool(context.options.sheet and contents.title)
    measured, annotating = contents.read(db, file, context, has_rival)
    if not measured and not annotating:
        return None
    for name in (name for each in measured for name in each.samples):
        if (other := brought.setdefault(name, path)) != path:
            raise O2pdbError(f"{other} and {path} both have the sample '{name}'. Import one.")
    is_new, notes = _store_quantities(db, file, measured) if measured else (False, [])
    for roles in [each for each in annotating if measured and says_nothing(db, each)]:
        contents.unread.append(roles.table.title)
        annotating = [each for each in annotating if each is not roles]
    notes += [row for roles in annotating for row in read_annotations(db, roles)]
    is_new |= sources.replace_annotations(db, file, notes)
    account = [line for each in measured for line in each.account.lines(each.table.title)]
    account += [line for each in annotating for line in each.account.lines(each.table.title)]
    account += [f"Left out: the sheets {listed(contents.unread)}"] * bool(contents.unread)
    if measured:
        spots = len({label for each in measured for label in each.labels})
        format = measured[0].format
        content = f"{spots} spots in {sum(len(each.samples) for each in measured)} samples"
    else:
        distinct = {(rspot_id, *own.items()) for rspot_id, own in notes}
        format = "annotations"
        content = f"{len(distinct)} annotations of {len({each[0] for each in distinct})} Rspots"
    return Imported(path, format, content if is_new else UNCHANGED, tuple(account))


def _store_quantities(
    db: Database, file: str, tables: list[SpotTable]
) -> tuple[bool, list[tuple[int, dict[str, str]]]]:
    """Whether anything changed, and the tables' annotations by rspot_id."""
    is_first = not db.value("select count(*) from rspots")
    is_new, ids = write_tables(
        db,
        file,
        [
            Part(_paired(each), each.naming, {name for _, own in each.notes for name in own})
            for each in tables
        ],
    )
    if is_new:
        _normalize(db, tables, is_first)
    for index, each in enumerate(tables):
        is_new |= sheet_import.store_sheet(
            db, file + f" {index}" * bool(index), "groups", each.design
        )
    notes = [
        (own[spot], fields)
        for each, own in zip(tables, ids, strict=True)
        for spot, fields in each.notes
    ]
    return is_new, notes


def _normalize(db: Database, tables: list[SpotTable], is_first: bool) -> None:
    name, is_alone = tables[0].table.name, len(tables) == len(sources.samples_by_file(db)) == 1
    if is_first and is_alone and tables[0].is_normalized:
        # An export often holds only chosen spots, from which no factor can be estimated.
        db.execute("update csd_state set normalization = 'none'")
        warn(f"{name}: its normalised values are used as they are. See o2pdb normalize.")
    elif not is_alone and db.value("select normalization from csd_state") == "none":
        warn(
            f"{name} may not have been normalised together with the other samples, and the "
            "project's normalisation is none. See o2pdb normalize."
        )
    renormalize(db)


def _paired(spots: SpotTable) -> PairedData:
    format = "table" if spots.format == "spot table" else spots.format
    own = (spots.samples, spots.labels, spots.quantities, spots.x, spots.y)
    return PairedData(
        spots.table.path, format, "table", *own, density_prime=spots.raw, presence=spots.presence
    )


# Any other reader of tables knows its format better, and so is asked before. All that bring
# samples load before it too, so that a sheet finds them.
IMPORTER = Importer(has_table, _load, order=60, options=("columns", "log", "sheet"))
