"""Taking annotations from another database, such as a lab's annotated map, by aligning the two."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from o2pdb.errors import O2pdbError, SampleError, warn
from o2pdb.importers.importer import Imported, Importer
from o2pdb.lcms import KIND
from o2pdb.store.annotations import add_annotations, annotate
from o2pdb.store.database import Database, open_database
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.methods import choose
from o2pdb.workspace.sample_fields import choice
from o2pdb.workspace.settings import read_settings

_ORIGIN = "transferred_from"
_RSPOTS = """
select rspot_id as spot_nbr, any_value(rspots.x) as x, any_value(rspots.y) as y,
    coalesce(median(density_prime), 0) as density_prime, median(area) as area,
    median(sx) as sx, median(sy) as sy, max(charge) as charge
from rspots
join rspot_members using (rspot_id)
left join spots using (sample_id, spot_nbr)
where rspots.x + rspots.y is not null
group by rspot_id order by rspot_id
"""


@dataclass(frozen=True)
class _Map:
    spots: pd.DataFrame  # the Rspots, upright
    is_lcms: bool


def _load(db: Database, folder: Folder, paths: Sequence[Path]) -> Iterator[Imported]:
    for path in paths:
        if path.samefile(folder.database):
            raise O2pdbError(
                f"{path} is this project's own database. Name that of the reference map."
            )
        own = _read_map(db, folder, folder.database)
        home = Folder(path.resolve().parent.parent, path.stem)
        with open_database(path) as other:
            theirs = _read_map(other, home, path)
            said = other.rows(
                "select rspot_id, map(list(name), list(value)) from rspot_annotations "
                "group by rspot_id, annotation_nbr order by rspot_id, annotation_nbr"
            )
            described = other.frame(
                "select rspot_id as reference_rspot_id, x, y, protein, uniprot_id from "
                "rspot_summary"
            )
        name = (
            f"{home.root.name}/{path.stem}" if path.resolve().parent.name == "rdbms" else path.stem
        )
        links = _align(own, theirs, path)
        db.execute("delete from reference_rspots where reference = ?", name)
        db.insert("reference_rspots", described.merge(links, "left").assign(reference=name))
        sure = links[links["code"] == "SP"]
        count = _transfer(
            db, name, dict(zip(sure["reference_rspot_id"], sure["rspot_id"], strict=True)), said
        )
        content = (
            f"{len(sure)} of {len(described)} Rspots surely paired, "
            f"{count} of {len(said)} annotations transferred"
        )
        yield Imported(path, "reference map", content)


def _read_map(db: Database, folder: Folder, path: Path) -> _Map:
    from o2pdb.matching.orientation import turn_spots

    spots = db.frame(_RSPOTS)
    if spots.empty:
        raise O2pdbError(
            f"{path} has no Rspots with positions to align. Use o2pdb run on it first."
        )
    is_lcms = bool(db.value("select bool_or(kind = ?) from samples where not is_removed", KIND))
    attributes = db.rows(
        "select sample_attributes.name, value from sample_attributes "
        "join samples on samples.name = sample join csd_state on rsample_id = sample_id"
    )
    shared = read_settings(folder, is_lcms).accession
    return _Map(turn_spots(spots, choice({**shared, **dict(attributes)}, "orientation")), is_lcms)


def _align(own: _Map, theirs: _Map, path: Path) -> pd.DataFrame:
    if own.is_lcms != theirs.is_lcms:
        raise O2pdbError(
            f"{path}: gels and LC-MS runs cannot be aligned. Name a map of the same kind."
        )
    find, pair = (choose(stage, {}, "", own.is_lcms) for stage in ("landmark", "pair"))
    given = pd.DataFrame(columns=["r_x", "r_y", "s_x", "s_y"], dtype=float)
    try:
        pspots, _ = pair(own.spots, theirs.spots, find(own.spots, theirs.spots, given))
    except SampleError as error:
        raise O2pdbError(
            f"{path} cannot be aligned with this project: their patterns of spots differ too much. "
            "Check that both show the same kind of sample, the same way up."
        ) from error
    links = pspots.loc[pspots["code"].isin(["SP", "PP"]), ["r_spot_nbr", "s_spot_nbr", "code"]]
    return links.set_axis(["rspot_id", "reference_rspot_id", "code"], axis="columns")


def _transfer(
    db: Database, name: str, partners: dict[int, int], said: Sequence[tuple[int, dict[str, str]]]
) -> int:
    """Replace what this map gave before. An Rspot that was identified here keeps just that."""
    for table in ("annotations", "annotation_fields"):
        db.execute(
            f"delete from {table} where (rspot_id, annotation_nbr) in (select (rspot_id, "
            "annotation_nbr) from annotation_fields where name = ? and starts_with(value, ?))",
            _ORIGIN,
            f"{name}, Rspot ",
        )
    known = db.rows(
        "select rspot_id from rspot_summary where coalesce(protein, uniprot_id) is not null"
    )
    identified = {rspot_id for (rspot_id,) in known}
    rows = [
        (int(partners[theirs]), fields | {_ORIGIN: f"{name}, Rspot {theirs}"})
        for theirs, fields in said
        if theirs in partners
    ]
    if kept := {rspot_id for rspot_id, _ in rows} & identified:
        warn(
            f"{len(kept)} Rspots have a protein already, and keep it. The table "
            "reference_rspots has the map's."
        )
    rows = [row for row in rows if row[0] not in identified]
    # Added apart from the Rspot's other notes, so that taking it back leaves those.
    last = dict(db.rows("select rspot_id, max(annotation_nbr) from annotations group by rspot_id"))
    for rspot_id, fields in (row for row in rows if row[0] in last):
        last[rspot_id] += 1
        annotate(db, rspot_id, fields, last[rspot_id])
    add_annotations(db, (row for row in rows if row[0] not in last))
    return len(rows)


IMPORTER = Importer(lambda _, head: head[8:12] == b"DUCK", _load, order=80)
