"""The composite sample database."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from o2pdb._version import VERSION
from o2pdb.errors import O2pdbError
from o2pdb.exporters.open2dprot import accession, csd_definitions, csd_summaries
from o2pdb.exporters.open2dprot.documents import (
    Planned,
    read_samples,
    records,
    time_text,
    with_kept,
    write_files,
)
from o2pdb.exporters.open2dprot.xml_writer import rendered
from o2pdb.schemas import csd
from o2pdb.schemas.accession import SAMPLE_ENTRY
from o2pdb.schemas.fields import IS_TWIN, OTHER, Node
from o2pdb.schemas.spf import CODE_LETTERS, SPOT_COLUMNS
from o2pdb.store import imports
from o2pdb.store.database import Database
from o2pdb.workspace.folder import Folder

_BATCH_MEMBERS = 50_000
_MEMBER_DEPTH = 3
_MEMBERS = f"""
select rspot_id, sample_id, name as "SampleName", sample_id as nbr, code,
    coalesce(spot_nbr, 0) as s_spot_nbr,
    {", ".join(f"spots.{c} as s_{c}" for c in SPOT_COLUMNS if c not in ("x", "y"))},
    -- Zeros on an empty side would be read as no position.
    spot_nbr is null and (members.x != 0 or members.y != 0) as is_plain_ep,
    if(spot_nbr is null, members.x, spots.x) as s_x,
    if(spot_nbr is null, members.y, spots.y) as s_y,
    if(is_plain_ep, null, nullif(members.x, spots.x)) as X,
    if(is_plain_ep, null, nullif(members.y, spots.y)) as Y,
    nullif(quantities.rspot_id is not null and quantity is null, false) as "isMeasured",
    {", ".join(f"quantities.{field.name}" for field in csd.QUANTITIES)}
from rspot_members as members
join samples using (sample_id)
left join spots using (sample_id, spot_nbr)
left join quantities using (sample_id, rspot_id)
where rspot_id in (select unnest(?))
order by rspot_id, sample_id
"""


def export(db: Database, folder: Folder, out: Path) -> None:
    if not db.value("select count(*) from rspots"):
        raise O2pdbError(f'There are no Rspots yet. Make them with: o2pdb run "{folder.root}"')
    write_files(db, folder, {out: planned(db, folder)})


def planned(db: Database, folder: Folder) -> Planned:
    return Planned(f"{folder.csd}-CSD", "csd", partial(_document, db, folder))


def _document(db: Database, folder: Folder) -> Node:
    if db.value("select count(*) from rspot_members where code is null"):
        raise O2pdbError(
            f'The Rspots wait to be rebuilt. Do that first, with: o2pdb run "{folder.root}"'
        )
    is_imported = db.value("select method = 'csd' from steps where stage = 'build'")
    kept, samples = imports.read_kept(db, "csd") if is_imported else None, read_samples(db)
    (state,) = records(db, "from csd_state")
    node = dict(kept or {})
    if kept is None:
        node = {
            "CSD_name": folder.csd,
            "CreationDate": f"{state['created_at']:%Y-%m-%dT%H:%M:%S}Z",
            "CSD_version": f"o2pdb {VERSION}",
            "AccessionDB": "accession.xml",
        }
    if kept is None or db.value("select bool_or(is_joined) from rspot_members"):
        node |= {"EditDate": time_text(db)}
        node[csd.TOTALS.name] = node.get(csd.TOTALS.name, {}) | csd_summaries.totals(db)
        node[csd.SIZES.name] = node.get(csd.SIZES.name, {}) | csd_summaries.sizes(db)
    rspots = records(
        db,
        "select rspots.*, spot_nbr, label from rspots left join rspot_labels using (rspot_id) "
        "left join (from rspot_members where sample_id = ?) using (rspot_id) "
        "order by is_erspot, rspot_id",
        state.get("rsample_id"),
    )
    master = {"idRSL": 0, "name": "master"} | node.get(csd.MASTER.name, {})
    master |= csd_definitions.counts([rspot["is_erspot"] for rspot in rspots])
    master[csd.FULL_RSPOT.name] = _full_rspots(db, rspots, node, len(samples))
    return (
        node
        | csd_definitions.definitions(db, node, samples)
        | {
            "Rsample": samples.get(state.get("rsample_id", 0), {}).get("name"),
            csd.LANDMARK_DB.name: csd_summaries.landmark_db(db, node.get(csd.LANDMARK_DB.name, {})),
            csd.MASTER.name: master,
            "lastRspotId": max(state["last_rspot_id"], *(rspot["rspot_id"] for rspot in rspots)),
            SAMPLE_ENTRY.name: accession.entries(db, folder),
        }
    )


def _full_rspots(db: Database, rspots: list[Node], kept: Node, samples: int) -> Iterator[Node]:
    annotations = csd_definitions.annotations(db, kept.get("Rspots", {}))
    kept_pspots = pd.DataFrame(kept.get("Pspots", {}))
    step = max(1, _BATCH_MEMBERS // samples)
    for start in range(0, len(rspots), step):
        batch = rspots[start : start + step]
        rows = db.frame(_MEMBERS, [rspot["rspot_id"] for rspot in batch])
        rows = with_kept(rows, kept_pspots, ["sample_id", "rspot_id"])
        r_numbers = {rspot["rspot_id"]: rspot.get("spot_nbr", 0) for rspot in batch}
        rows = rows.assign(
            code=rows["code"].map(CODE_LETTERS), r_spot_nbr=rows["rspot_id"].map(r_numbers)
        )
        pspots = rendered(csd.MEMBER, rows, _MEMBER_DEPTH)
        names = rendered(
            csd.MEMBER_SAMPLE, rows.assign(**{OTHER: rows.get("Sample_other")}), _MEMBER_DEPTH
        )
        for rspot in batch:
            rspot_id, kind = rspot["rspot_id"], "ERspot" if rspot["is_erspot"] else "Rspot"
            own = slice(*np.searchsorted(rows["rspot_id"].to_numpy(), [rspot_id, rspot_id + 1]))
            yield kept.get("Rspots", {}).get(str(rspot_id), {}) | {
                IS_TWIN: rspot["is_erspot"],
                "idNbr": rspot_id,
                "idRsampleSpot": r_numbers[rspot_id],
                **{f"{axis}{tag}": rspot.get(axis) for axis in "xy" for tag in ("Rspot", kind)},
                "eRspotFlag": rspot["is_erspot"],
                "label": rspot.get("label"),
                csd.ANNOTATION.name: annotations.get(rspot_id),
                csd.MEMBER_SAMPLE.name: names[own],
                "nSpots": len(pspots[own]),
                csd.MEMBER.name: pspots[own],
            }
