"""Storing imported spots, and making sure that all files mean the same spots by their numbers."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.open2dprot.intake import SAME_PLACE, Intake
from o2pdb.importers.open2dprot.xml_reader import Document
from o2pdb.schemas.fields import LINE
from o2pdb.schemas.spf import SPOT_COLUMNS
from o2pdb.store import imports, ledger
from o2pdb.store.invalidation import clear_spots

_QUOTING = ("spf", "csd")  # the formats that only repeat some features of some spots


def with_density_prime(spots: pd.DataFrame) -> pd.DataFrame:
    """Where D′ is absent, it is D less whatever background is given."""
    background = spots["area"] * spots["mean_background"]
    if "background" in spots:
        background = spots["background"].fillna(background)
    derived = spots["density"] - background.fillna(0)
    return spots.assign(density_prime=spots["density_prime"].fillna(derived))


def replace_spots(
    intake: Intake, spots: pd.DataFrame, origins: Mapping[int, tuple[Path, str, str]]
) -> None:
    """Make `spots` the lists of some samples. `origins` has each one's file, format and hash."""
    db, ids = intake.db, list(origins)
    old = db.frame(
        "select sample_id, spot_nbr, x, y from spots where list_contains(?, sample_id)", ids
    )
    if len(old):
        both = old.merge(
            spots, "left", on=["sample_id", "spot_nbr"], suffixes=("_old", ""), indicator=True
        )
        for sample_id, own in both[(both["_merge"] != "both") | _is_elsewhere(both)].groupby(
            "sample_id"
        ):
            intake.moved[sample_id] = origins[sample_id][0], own["spot_nbr"].tolist()
    clear_spots(db, ids)
    db.insert("spots", spots)
    records = [ledger.imported("segment", each, *origin[1:]) for each, origin in origins.items()]
    ledger.write_records(db, records)


def side_of(pspots: pd.DataFrame, side: str) -> pd.DataFrame:
    """The spots on one side ("r" or "s") of Pspots, with the columns of `spots`."""
    names = {f"{side}_{column}": column for column in ("spot_nbr", *SPOT_COLUMNS)}
    return pspots[[*names, LINE]].rename(columns=names).dropna(subset="spot_nbr")


def adopt_spots(
    intake: Intake, document: Document, sample_id: int, quoted: pd.DataFrame, format: str
) -> None:
    """Take the spots that an SPF or CSD repeats: check those that are known, and add the rest."""
    db, name = intake.db, intake.name(sample_id).replace("{", "{{").replace("}", "}}")
    quoted = quoted.astype({"spot_nbr": int})
    first = quoted.groupby("spot_nbr")[["x", "y"]].transform("first").add_suffix("_old")
    document.refuse(
        quoted,
        _is_elsewhere(quoted.join(first)),
        f"spot {{spot_nbr:.0f}} of '{name}' lies elsewhere in an earlier Pspot. Correct one.",
    )
    quoted = with_density_prime(quoted.groupby("spot_nbr", as_index=False).first())
    stored = db.frame("select * from spots where sample_id = ? order by spot_nbr", sample_id)
    both = quoted.merge(stored, "left", on="spot_nbr", suffixes=("", "_old"))
    is_new, is_elsewhere = both["sample_id"].isna(), _is_elsewhere(both)
    step = ledger.read_records(db, "segment").get(sample_id)
    if step and not step.is_imported:
        if step.error is None and not (is_new | is_elsewhere).any():
            db.execute(
                "update steps set is_imported = true where stage = 'segment' and sample_id = ?",
                sample_id,
            )
            return
        warn(
            f"The spots of {document.path.name} replace those found in '{intake.name(sample_id)}'."
        )
        stored, step, is_new = stored.iloc[:0], None, is_new | True
    is_complete = step is not None and step.method not in _QUOTING
    document.refuse(
        both,
        (is_elsewhere & ~is_new) | (is_new & is_complete),
        f"the spot list of '{name}' has no spot {{spot_nbr:.0f}} at this position. Import files "
        "that were made from the same spot lists, or use another database (--csd NAME).",
    )
    if is_complete:
        _warn_of_other_densities(document, intake.name(sample_id), both)
        return
    if format == "spf":
        document.refuse(
            both,
            is_new & (both["x"] + both["y"]).isna(),
            f"spot {{spot_nbr:.0f}} of '{name}' has no position. Import that sample's SSF too.",
        )
    own, before = (
        each.set_index("spot_nbr")[list(SPOT_COLUMNS)].astype(float) for each in (quoted, stored)
    )
    # A CSD's values are exact, and an SPF's may be rounded.
    prevails = not (step and step.method == "csd" and format == "spf")
    merged = own.combine_first(before) if prevails else before.combine_first(own)
    origin = (
        format if prevails else "csd",
        ledger.hash_tables({"": merged.reset_index()}),
    )
    if step is None or step.method != origin[0] or not merged.equals(before):
        merged = merged.reset_index().assign(sample_id=sample_id)
        replace_spots(intake, merged, {sample_id: (document.path, *origin)})


def require_unmoved(intake: Intake) -> None:
    """Refuse new spot lists that leave earlier imports naming other spots than they meant."""
    db = intake.db
    for sample_id, (path, spot_nbrs) in intake.moved.items():
        lists = db.rows(
            "select distinct 'spf', sample_id, rsample_id from pspots "
            "where (sample_id = $1 and s_spot_nbr in (select unnest($2))) "
            "or (rsample_id = $1 and r_spot_nbr in (select unnest($2))) "
            "union select 'csd', 0, 0 from rspot_members "
            "where sample_id = $1 and spot_nbr in (select unnest($2))",
            sample_id,
            spot_nbrs,
        )
        for slot in sorted(set(lists) - intake.written):
            if slot[0] == "spf" or imports.has_imported_build(db):
                earlier = f"SPF of '{intake.name(slot[1])}'" if slot[1] else "composite database"
                raise O2pdbError(
                    f"{path}: spot {spot_nbrs[0]} is absent or not where the {earlier} that was "
                    "imported before has it. Import the files that were made together in one "
                    "command, or use another database (--csd NAME)."
                )


def _is_elsewhere(both: pd.DataFrame) -> pd.Series:
    """Whether each row has a position, and one that is not (x_old, y_old)."""
    gaps = np.maximum((both["x"] - both["x_old"]).abs(), (both["y"] - both["y_old"]).abs())
    return (both["x"] + both["y"]).notna() & ~(gaps <= SAME_PLACE)


def _warn_of_other_densities(document: Document, name: str, both: pd.DataFrame) -> None:
    gaps = (both["density_prime"] - both["density_prime_old"]).abs()
    if count := (gaps > 0.051 + 0.01 * both["density_prime_old"].abs()).sum():
        warn(
            f"{document.path.name} gives {count} of the spots of '{name}' another D′ than that "
            "sample's spot list, whose values are used."
        )
