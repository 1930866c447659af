"""Importing a composite sample database: its Rspots in each sample."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.importers.importer import UNCHANGED
from o2pdb.importers.open2dprot import csd_definitions
from o2pdb.importers.open2dprot.accession import store_entries
from o2pdb.importers.open2dprot.intake import (
    FILES,
    Intake,
    Source,
    kept_rows,
    plain,
    sample_name,
    unstored,
)
from o2pdb.importers.open2dprot.landmark import store_landmarks
from o2pdb.importers.open2dprot.spf import tidy_pspots
from o2pdb.importers.open2dprot.spot_lists import adopt_spots, side_of
from o2pdb.importers.open2dprot.xml_reader import Document
from o2pdb.schemas import csd
from o2pdb.schemas.accession import SAMPLE_ENTRY
from o2pdb.schemas.fields import IS_TWIN, LINE, OTHER, Node
from o2pdb.schemas.landmark import LANDMARK_SET
from o2pdb.schemas.spf import PSPOT
from o2pdb.store import imports, ledger
from o2pdb.store.annotations import MARKED
from o2pdb.store.database import Database
from o2pdb.store.invalidation import clear_rspots
from o2pdb.text.words import counted
from o2pdb.workspace.files import hash_file

SLOT = ("csd", 0, 0)
_KEYS = ["sample_id", "rspot_id"]


def load(intake: Intake, files: Iterable[tuple[Source, Document]]) -> Iterator[str]:
    first: dict[str, Source] = {}
    for source, document in files:
        content_hash = hash_file(source.path)
        first.setdefault(content_hash, source)
        if len(first) > 1:
            raise O2pdbError(
                f"{source.path} and {next(iter(first.values())).path} are two composite "
                "databases. Import each into a database of its own, with --csd NAME."
            )
        is_first = not intake.is_claimed(SLOT)
        intake.claim(SLOT, source, content_hash)
        # Another import, such as a table's, may have replaced the Rspots since.
        built = intake.db.value("select output_hash from steps where stage = 'build'")
        is_new = is_first and built != content_hash
        yield _load(intake, source, document, content_hash) if is_new else UNCHANGED


def _load(intake: Intake, source: Source, document: Document, content_hash: str) -> str:
    db, node, file = intake.db, document.node, intake.file_of(source, [SLOT])
    store_entries(intake, source, document, node.pop(SAMPLE_ENTRY.name, []))
    listed = node.get(csd.MASTER.name, {}).pop(csd.FULL_RSPOT.name, [])
    if not listed:
        raise document.error(1, "this CSD has no Rspots. Import the SSF and SPF files instead.")
    rsample_id = intake.sample_id(node["Rsample"], source.path) if "Rsample" in node else None
    rspots = _rspots(document, listed)
    rows = _pspots(intake, document, listed, rsample_id)
    intake.flush()
    _require_replaceable(intake, source, rspots, set(rows["sample_id"]))
    for sample_id, own in rows.groupby("sample_id"):
        adopt_spots(intake, document, sample_id, side_of(own, "s"), "csd")
    clear_rspots(db)
    _store_rspots(db, rspots, rows)
    ledger.write_record(db, ledger.imported("build", ledger.ALL_SAMPLES, "csd", content_hash))
    db.execute(
        "update csd_state set rsample_id = ?, last_rspot_id = greatest(last_rspot_id, ?)",
        rsample_id if rsample_id in set(rows["sample_id"]) else None,
        max(int(rspots["rspot_id"].max()), node.pop("lastRspotId", 0)),
    )
    store_landmarks(intake, source, document, _landmarks(intake, node))
    others = [each for each in intake.statements(SLOT) if each["file"] != file]
    withdrawn = [each for each in intake.statements(SLOT) if each["file"] == file]
    annotated = csd_definitions.store(
        intake, document, listed, withdrawn[0].get("annotations", []) if withdrawn else []
    )
    unused = [*unstored(PSPOT), "dp", "dl", OTHER, "Sample_other"]
    node.pop("Rsample", None)
    kept = {
        "Rspots": {str(each.pop("idNbr")): plain(each) for each in listed},
        FILES: [*others, {"file": file, "annotations": annotated}],
        "Pspots": kept_rows(rows, _KEYS, unused),
    }
    intake.record(SLOT, node | kept)
    return f"{counted(len(rspots), 'Rspot')} in {counted(rows['sample_id'].nunique(), 'sample')}"


def _rspots(document: Document, listed: Sequence[Node]) -> pd.DataFrame:
    rows = []
    for rspot in listed:
        is_extra = rspot.pop(IS_TWIN, False) | rspot.pop("eRspotFlag", False)
        own, extra = (
            [rspot.pop(f"{axis}{kind}", None) for axis in "xy"] for kind in ("Rspot", "ERspot")
        )
        place = extra if None in own or (is_extra and any(extra)) else own
        rows.append((rspot["idNbr"], *place, is_extra, rspot.get("label", ""), rspot[LINE]))
    rspots = pd.DataFrame(rows, columns=["rspot_id", "x", "y", "is_erspot", "label", LINE])
    document.refuse(
        rspots,
        rspots["rspot_id"].duplicated(),
        "an earlier Rspot has the idNbr {rspot_id}. Change one.",
    )
    return rspots.drop(columns=LINE).astype({"x": float, "y": float})


def _pspots(
    intake: Intake, document: Document, listed: Sequence[Node], rsample_id: int | None
) -> pd.DataFrame:
    """One row per Pspot, with its sample_id and rspot_id. The S side is that sample's spot."""
    rows, samples = (
        tidy_pspots(document, document.rows(csd.MEMBER)),
        document.rows(csd.MEMBER_SAMPLE),
    )
    sample_ids = _sample_ids(intake, document, samples)
    owner, rspot_ids = np.zeros(len(rows), int), np.zeros(len(rows), int)
    r_numbers = {}
    for rspot in listed:
        own, named = rspot.pop(csd.MEMBER.name, []), rspot.pop(csd.MEMBER_SAMPLE.name, [])
        if len(named) == len(own) + 1:  # the Rsample is listed, and is the R side of the others
            named = [each for each in named if sample_ids[each] != rsample_id]
        if len(named) != len(own):
            raise document.error(
                rspot[LINE],
                f"this Rspot has {len(named)} Samples for {len(own)} Pspots, so it is unclear "
                "which is whose. Give one Sample for each Pspot, in the same order.",
            )
        owner[own], rspot_ids[own] = named, rspot["idNbr"]
        rspot.pop("nSpots", None)
        if (number := rspot.pop("idRsampleSpot", 0)) > 0:
            r_numbers[rspot["idNbr"]] = number, rspot[LINE]
    rows = rows.assign(
        sample_id=sample_ids[owner],
        rspot_id=rspot_ids,
        Sample_other=samples[OTHER].to_numpy()[owner],
    )
    if rsample_id:
        rows = _with_rsample(rows, rsample_id, r_numbers)
    document.refuse(
        rows,
        rows.duplicated(_KEYS),
        "Rspot {rspot_id} has an earlier Pspot of the same sample. Keep one.",
    )
    document.refuse(
        rows,
        rows.duplicated(["sample_id", "s_spot_nbr"]) & rows["s_spot_nbr"].notna(),
        "spot {s_spot_nbr:.0f} of this sample is in an earlier Rspot too. Keep it in one.",
    )
    if rows.empty:
        raise document.error(1, "the Rspots hold no Pspots. Import the SSF and SPF files instead.")
    return rows


def _sample_ids(intake: Intake, document: Document, samples: pd.DataFrame) -> np.ndarray:
    """The sample_id of each row. A number alone is looked up wherever it has a name."""
    conditions = document.node.get(csd.CONDITION.name, [])
    described = [each for condition in conditions for each in condition.get("Sample", [])]
    known = samples[["nbr", "SampleName"]].dropna().drop_duplicates()
    by_number = {each.get("nbr"): each.get("SampleName") for each in reversed(described)}
    by_number |= dict(known.to_numpy().tolist())
    names = samples["SampleName"].astype(object)
    names = names.where(names.notna(), samples["nbr"].map(by_number))
    document.refuse(samples, names.isna(), "this Sample has no SampleName. Add it.")
    composite = {each["CsampleName"] for each in document.node.get(csd.CSAMPLE.name, [])}
    ids = {
        name: intake.sample_id(
            name, document.path, "csample" if name in composite and name not in intake.ids else None
        )
        for name in names.unique()
    }
    return np.array(names.map(ids), int)


def _with_rsample(
    rows: pd.DataFrame, rsample_id: int, numbers: dict[int, tuple[int, int]]
) -> pd.DataFrame:
    """Add a Pspot for the Rsample's spot where only the R side, or idRsampleSpot, tells of it."""
    has_own = rows.loc[rows["sample_id"] == rsample_id, "rspot_id"]
    quoting = rows[rows["r_spot_nbr"].notna() & ~rows["rspot_id"].isin(has_own)]
    rank = quoting["code"].map({"SP": 0, "CP": 1, "PP": 2, "AP": 3}).astype(float).fillna(4)
    quoting = quoting.loc[rank.sort_values(kind="stable").index].drop_duplicates("rspot_id")
    turned = {name: f"s{name[1:]}" for name in rows.columns if name.startswith("r_")}
    own = quoting[[*turned, "rspot_id", "code", LINE]].rename(columns=turned)
    own["code"] = own["code"].replace("EP", "US")
    told = set(has_own) | set(own["rspot_id"])
    bare = pd.DataFrame(
        [(rspot_id, *facts, "US") for rspot_id, facts in numbers.items() if rspot_id not in told],
        columns=["rspot_id", "s_spot_nbr", LINE, "code"],
    )
    parts = [part.assign(sample_id=rsample_id) for part in (own, bare) if len(part)]
    return pd.concat([rows, *parts], ignore_index=True)


def _require_replaceable(
    intake: Intake, source: Source, rspots: pd.DataFrame, sample_ids: set[int]
) -> None:
    """Refuse to drop imported samples, or to let what was said of an Rspot pass to another."""
    db, remedy = intake.db, "Import it into a database of its own, with --csd NAME."
    for sample_id in sorted(imports.settled_samples(db) - sample_ids):
        raise O2pdbError(
            f"{source.path} lacks '{intake.name(sample_id)}', which is in the Rspots that were "
            f"imported before. {remedy}"
        )
    with db.registered("incoming", rspots):
        differing = db.value(
            f"select min(rspot_id) from ({MARKED}) left join rspots as old using (rspot_id) "
            "left join rspot_labels as labels using (rspot_id) "
            "left join incoming as new using (rspot_id) where old.is_erspot is not null and ("
            "new.is_erspot is null or abs(old.x - new.x) + abs(old.y - new.y) > 2 "
            "or (old.x is null) != (new.x is null) or coalesce(labels.label, '') != new.label)"
        )
    if differing is not None:
        raise O2pdbError(
            f"{source.path} has no Rspot {differing}, or has it elsewhere, and this database has "
            f"annotations or lists that name it. {remedy}"
        )


def _store_rspots(db: Database, rspots: pd.DataFrame, rows: pd.DataFrame) -> None:
    has_spot = rows["s_spot_nbr"].notna()
    # Open2Dprot fills an empty side with zeros.
    is_placed = has_spot | (rows["s_x"] != 0) | (rows["s_y"] != 0)
    members = rows[_KEYS].assign(
        spot_nbr=rows["s_spot_nbr"],
        code=rows["code"].fillna("PP").where(has_spot, "EP").astype(object),
        x=rows["X"].fillna(rows["s_x"].where(is_placed)),
        y=rows["Y"].fillna(rows["s_y"].where(is_placed)),
    )
    db.insert("rspots", rspots.drop(columns="label"))
    with db.registered("listed", members):
        db.execute(
            """
            insert into rspot_members (sample_id, rspot_id, spot_nbr, code, x, y)
            select sample_id, rspot_id, spot_nbr, coalesce(code, 'EP'),
                coalesce(listed.x, spots.x), coalesce(listed.y, spots.y)
            from (select distinct sample_id from listed) cross join rspots
            left join listed using (sample_id, rspot_id)
            left join spots using (sample_id, spot_nbr)
            order by sample_id, rspot_id
            """
        )
    columns = [field.name for field in csd.QUANTITIES]
    is_measured = (rows["isMeasured"] == 1) | rows[columns].notna().any(axis=1)
    db.insert("quantities", rows.loc[is_measured, [*_KEYS, *columns]])


def _landmarks(intake: Intake, node: Node) -> pd.DataFrame:
    """The valid landmarks of the sets that no landmark file has given."""
    rows = []
    for data in node.get(csd.LANDMARK_DB.name, {}).get("LMsetData", []):
        names = {side: data["LMset"][side] for side in ("Sample", "Rsample")}
        ids = [intake.ids.get(sample_name(name), -1) for name in names.values()]
        if ("landmark", *ids) not in intake.hashes:
            rows += [
                names | each for each in data["LMset"].get("LM", []) if each.get("useLM", True)
            ]
    columns = [field.name for field in LANDMARK_SET.fields]
    return pd.DataFrame(rows).reindex(columns=[*columns, LINE]).assign(**{OTHER: None})
