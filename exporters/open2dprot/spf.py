"""Lists of paired spots (SPF)."""

from functools import partial
from pathlib import Path

import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.exporters.open2dprot import csample
from o2pdb.exporters.open2dprot.documents import (
    FORMAT_VERSION,
    Planned,
    identity_of,
    preface_of,
    read_samples,
    records,
    sample_named,
    time_text,
    with_kept,
    write_one_or_all,
)
from o2pdb.schemas.fields import Node
from o2pdb.schemas.spf import (
    CODE_LETTERS,
    PAIRING_PARAMETERS,
    PAIRING_STATISTICS,
    PSPOT,
    SPF,
    SPOT_COLUMNS,
)
from o2pdb.store import imports
from o2pdb.store.database import Database
from o2pdb.workspace.folder import Folder

_PSPOTS = f"""
select pspot_nbr, code, dp, dl, landmark_nbr, landmark_nbr::varchar as "LandmarkSet",
    coalesce(pspots.r_spot_nbr, 0) as r_spot_nbr, coalesce(pspots.s_spot_nbr, 0) as s_spot_nbr,
    {", ".join(f"{side}.{column} as {side}_{column}" for side in "rs" for column in SPOT_COLUMNS)},
    r.x - marks.r_x as "R_dxLM", r.y - marks.r_y as "R_dyLM",
    s.x - marks.s_x as "S_dxLM", s.y - marks.s_y as "S_dyLM"
from pspots
left join (from landmarks where $3) as marks using (sample_id, rsample_id, landmark_nbr)
left join (from spots where sample_id = $2) as r on r.spot_nbr = pspots.r_spot_nbr
left join (from spots where sample_id = $1) as s on s.spot_nbr = pspots.s_spot_nbr
where pspots.sample_id = $1 and pspots.rsample_id = $2
order by pspot_nbr
"""
_TOTALS = {
    "NbrSpots": "sized_spots",
    "NbrSpotsPrime": "accepted_spots",
    "NbrSpotsOmitted": "omitted_spots",
    "TotSampleDensity": "sized_density",
    "TotSampleDensityPrime": "accepted_density_prime",
    "TotOmittedDensity": "omitted_density_prime",
    "TotSampleArea": "sized_area",
    "TotSampleAreaPrime": "accepted_area",
    "TotSampleAreaOmitted": "omitted_area",
}


def export(db: Database, folder: Folder, out: Path, *, sample: str | None = None) -> None:
    """`sample` may name a condition, whose Csample is then paired with the Rsample."""
    files = planned(db)
    if sample is not None and csample.is_meant(db, sample):
        files = {(0, 0): Planned(f"{sample}-SPF", "spf", partial(csample.as_spf, db, sample))}
    elif sample is not None:
        wanted = sample_named(read_samples(db), sample, csample.conditions(db))
        files = {link: file for link, file in files.items() if link[0] == wanted}
    if not files:
        raise O2pdbError(
            "There is no such list of pairs. Do o2pdb run first; the Rsample has none."
        )
    write_one_or_all(db, folder, out, list(files.values()))


def planned(db: Database) -> dict[tuple[int, int], Planned]:
    """By sample_id and rsample_id."""
    samples, files = read_samples(db), {}
    for sample_id, rsample_id, lists in db.rows(
        "select sample_id, rsample_id, count(*) over (partition by sample_id) from pairings "
        "order by all"
    ):
        if sample_id in samples and rsample_id in samples:
            sample, rsample = samples[sample_id], samples[rsample_id]
            name = sample["name"] if lists == 1 else f"{sample['name']}-{rsample['name']}"
            make = partial(_document, db, rsample, sample, f"{name}-SPF")
            files[sample_id, rsample_id] = Planned(f"{name}-SPF", "spf", make)
    return files


def _document(db: Database, rsample: Node, sample: Node, name: str) -> Node:
    """An imported list says what it said. The further fields of a computed one are derived."""
    ids = sample["sample_id"], rsample["sample_id"]
    node = imports.read_kept(db, "spf", *ids)
    rows = db.frame(_PSPOTS, *ids, node is None)
    if node is None:
        statistics = _statistics(rows)
        preface = {
            "date": time_text(db, "pair", ids[0]),
            "Open2Dprot_SPF_Version": FORMAT_VERSION,
            "Sample_Pairs_File": name,
            "nbrLandmarks": db.value(
                "select count(*) from landmarks where sample_id = ? and rsample_id = ?", *ids
            ),
            "Rsample": _side(db, rsample, "Rsample"),
            "Sample": _side(db, sample, "Sample"),
        }
        node = {PAIRING_PARAMETERS.name: preface, PAIRING_STATISTICS.name: statistics}
    preface = node.setdefault(PAIRING_PARAMETERS.name, {})
    for tag, own in (("Rsample", rsample), ("Sample", sample)):
        preface[tag] = preface.get(tag, {}) | identity_of(own)
    (summary,) = records(db, "from pairings where sample_id = ? and rsample_id = ?", *ids)
    rows = with_kept(rows, node.get(PSPOT.name), ["pspot_nbr"])
    rows["code"] = rows["code"].map(CODE_LETTERS)
    return SPF.with_columns(node, summary) | {PSPOT.name: rows}


def _side(db: Database, sample: Node, role: str) -> Node:
    side = preface_of(sample) | {
        "Sample_Type": role,
        "Sample_Pix_FileName": sample.get("file"),
        "Sample_SSF_FileName": f"xml/{sample['name']}-SSF.xml",
    }
    for summary in records(db, "from segmentations where sample_id = ?", sample["sample_id"]):
        side |= {tag: summary.get(column) for tag, column in _TOTALS.items()}
    return side


def _statistics(rows: pd.DataFrame) -> Node:
    numbers = rows[["r_spot_nbr", "s_spot_nbr"]].where(lambda own: own > 0)
    sizes = numbers.groupby(rows["landmark_nbr"]).nunique()
    landmarks = [
        {
            "Landmark_name": str(nbr),
            "Landmark_nbr": nbr,
            "Nbr_Rsample_spots": r,
            "Nbr_Sample_spots": s,
        }
        for nbr, r, s in sizes.itertuples()
    ]
    return {
        "NbrRsampleSpotsInLMS": numbers["r_spot_nbr"].nunique(),
        "NbrSampleSpotsInLMS": numbers["s_spot_nbr"].nunique(),
        "Landmark_set_sizes": {"Landmark": landmarks},
    }
