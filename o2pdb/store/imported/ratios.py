"""DIGE tables: each channel's quantities as ratios to the internal standard on its gel."""

import json
from dataclasses import replace

from o2pdb.store import ledger
from o2pdb.store.database import Database
from o2pdb.workspace.dige import gels_of, has_standards
from o2pdb.workspace.sample import Sample

# The table's own value is kept as `volume`. Without the standard's, a value is not measured.
_DIVIDE = """
create temp table ratios as
select own.sample_id, rspot_id, own.quantity as volume, kept.is_present,
    if(standard.quantity > 0, own.quantity / standard.quantity, null) as quantity
from (select unnest($1) as sample_id, unnest($2) as standard_id) as gels
join member_values as own using (sample_id)
join member_values as standard using (rspot_id)
left join quantities as kept on (kept.sample_id, kept.rspot_id) = (own.sample_id, own.rspot_id)
where standard.sample_id = standard_id and own.quantity > 0
"""
_STORE = """
delete from quantities where (sample_id, rspot_id) in (select (sample_id, rspot_id) from ratios);
insert into quantities by name from ratios;
drop table ratios
"""


def are_ratios_current(db: Database) -> bool:
    return _standards(db) == _applied(db)


def update_ratios(db: Database) -> bool:
    """Follow the samples' fields, and say whether that changed anything."""
    if (standards := _standards(db)) == _applied(db):
        return False
    undo_ratios(db)
    if standards:
        db.execute(_DIVIDE, *map(list, zip(*standards, strict=True)))
        db.execute(_STORE)
        _record(db, standards)
    return True


def undo_ratios(db: Database) -> None:
    if _applied(db):
        db.execute(
            "update quantities set quantity = volume, volume = null where volume is not null"
        )
        _record(db, [])


def _standards(db: Database) -> list[list[int]]:
    """The sample_id of each channel, and of its standard."""
    rows = db.rows(
        "select sample_id, sample, map(list(fields.name), list(value)) "
        "from sample_attributes as fields join samples on sample = samples.name "
        "where kind = 'table' and sample_id in (select sample_id from rspot_members) "
        "and exists (from sample_fields where name = 'standard') group by all order by 1"
    )
    samples = [Sample(id_, name, "table", None, attributes=own) for id_, name, own in rows]
    gels = gels_of(samples) if _is_from_tables(db) and has_standards(samples) else {}
    return [[id_, gel.channels[0]] for id_, gel in sorted(gels.items()) if gel.has_standard]


def _is_from_tables(db: Database) -> bool:
    """And not from an export, whose quantities are ratios already."""
    return "file" in _parameters(db)


def _parameters(db: Database) -> dict:
    return json.loads(db.value("select parameters from steps where stage = 'build'") or "{}")


def _applied(db: Database) -> list[list[int]]:
    return _parameters(db).get("standards", [])


def _record(db: Database, standards: list[list[int]]) -> None:
    built = ledger.read_records(db, "build")[ledger.ALL_SAMPLES]
    parameters = {"file": _parameters(db)["file"]} | ({"standards": standards} if standards else {})
    output = ledger.hash_values(built.input_hash, standards) if standards else built.input_hash
    ledger.write_record(
        db, replace(built, parameters=ledger.as_json(parameters), output_hash=output)
    )
