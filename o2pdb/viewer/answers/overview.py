"""What every screen needs to know of the project."""

from contextlib import suppress

from o2pdb.analysis.compare import usual_requests
from o2pdb.analysis.design.question import PLAIN
from o2pdb.analysis.design.sheet import Sheet
from o2pdb.analysis.differences import TESTS
from o2pdb.editing.catalogue import applied_by
from o2pdb.editing.kinds.rspots import why_fixed
from o2pdb.editing.log import read_edits
from o2pdb.errors import O2pdbError, collect_warnings
from o2pdb.lcms import KIND
from o2pdb.store import normalization
from o2pdb.store.database import Database
from o2pdb.store.ledger import ALL_SAMPLES, hash_values
from o2pdb.study.session import opened, reading
from o2pdb.viewer.answers.results import options_of
from o2pdb.viewer.gel.waiting import waiting
from o2pdb.viewer.tables import Answer, table
from o2pdb.workspace.files import visible_files
from o2pdb.workspace.folder import Folder

# Those that show on a gel before they are applied.
_DRAWN_KINDS = applied_by("accession", "segment", "landmark", "build")
_SAMPLES = f"""
select sample_id as id, name, conditions,
    sample_id in (select sample_id from excluded_samples) as is_excluded,
    sample_id in (select sample_id from spots where x is not null)
        or width is not null as has_positions,
    samples.kind = '{KIND}' as is_lcms,
    samples.kind = 'gel' and file is not null as has_scan,
    file is not null and samples.kind in ('gel', '{KIND}') as has_file,
    version
from samples
left join accessions using (sample_id)
left join (
    select sample as name, string_agg(condition, ', ' order by condition) as conditions
    from sample_conditions group by sample
) using (name)
left join (
    select sample_id, md5(string_agg(concat(input_hash, output_hash) order by stage)) as version
    from steps where stage in ('accession', 'segment') group by sample_id
) using (sample_id)
where not is_removed order by sample_id
"""
_RSPOTS = """
from rspot_summary
left join (
    select rspot_id, count(*) filter (is_present) as n_present, avg(normalized) as mean
    from member_values where sample_id not in (select sample_id from excluded_samples) group by 1
) using (rspot_id)
order by rspot_id
"""
_OWN_PAIRS = f"""
select count(*) from steps join samples using (sample_id)
where stage = 'landmark' and not is_imported and kind <> '{KIND}'
"""
_THRESHOLD = "select (parameters ->> 'threshold')::double from steps where stage = 'build'"


def project(folder: Folder) -> Answer:
    # This has the database follow the sample sheet. The review tells what is wrong with that.
    with suppress(O2pdbError), collect_warnings(), opened(folder):
        pass
    with reading(folder) as db:
        return (
            _overview(db)
            | _design(db)
            | {"name": folder.root.resolve().name, "files": _stamp(folder)}
        )


def _overview(db: Database) -> Answer:
    rsample_id = db.value("select rsample_id from csd_state")
    return {
        "rsample_id": rsample_id,
        "is_current": db.value("select is_current from csd_state"),
        "results_at": db.value("select max(finished_at) from steps"),
        "data_version": db.value("select data_hash from data_version"),
        "drawn_edits": [edit.description for edit in read_edits(db, _DRAWN_KINDS)],
        "bands": db.rows("select x, y, mw_kda from scale_marks where pi is null order by all"),
        "waiting": [
            {"kind": edit.kind, "sample_id": edit.sample_id, **edit.parameters}
            for edit in waiting(db, applied_by("pair", "build"), "build", ALL_SAMPLES)
            if edit.rsample_id == rsample_id
        ],
        "why_fixed": why_fixed(db),
        "has_own_pairs": bool(db.value(_OWN_PAIRS)),
        "has_scans": bool(db.value("select count(file) from samples where kind = 'gel'")),
        "has_arrays": bool(db.value("select count(*) from samples where kind = 'array'")),
        "has_crosslinks": bool(db.value("select count(*) from xl_searches")),
        "has_fused_image": bool(db.value("select count(*) from fused_image")),
        "threshold": db.value(_THRESHOLD),
        "samples": table(db.frame(_SAMPLES)),
        "rspots": table(db.frame(_RSPOTS)),
        "listed": table(db.frame("select rspot_list, rspot_id from listed_rspots order by all")),
        "edits": table(db.frame("select edit_nbr, description from edit_history order by 1 desc")),
    }


def _design(db: Database) -> Answer:
    sheet, usual = Sheet(db), usual_requests(db)
    plain = [list(each.conditions) for each in usual if each.question == PLAIN]
    latest = usual and {"conditions": usual[0].conditions, "options": options_of(usual[0])}
    return {
        "conditions": [name for (name,) in db.rows("select name from conditions order by 1")],
        "columns": [
            [name, list(sheet.groups(name, own))] for name, own in sorted(sheet.values.items())
        ],
        "usual": plain[0] if plain else [],
        "latest": latest or None,
        "tests": TESTS,
        "normalization": normalization.as_text(*normalization.chosen(db)),
    }


def _stamp(folder: Folder) -> str:
    """Changes when a file comes, goes or is saved again."""
    root = folder.root
    paths = visible_files(root, [*root.glob("*"), *root.glob("ppx/**/*"), *root.glob("xml/*")])
    states = [(path, path.stat()) for path in paths if path.exists()]
    return hash_values([(ascii(path), own.st_size, own.st_mtime_ns) for path, own in states])
