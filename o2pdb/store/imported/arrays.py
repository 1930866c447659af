"""Protein arrays: a frame of features per sample, all with one layout."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.store.annotations import add_annotations
from o2pdb.store.database import Database
from o2pdb.store.imported.paired import PairedData, write_paired
from o2pdb.store.matrix import Matrix

PLACE = ["block_nbr", "row_nbr", "column_nbr"]

NOT_FOUND = -50  # GenePix's flag for a feature that it cannot tell from the background

_LEAST_SIGNAL = 1  # count of the scanner. Less has no logarithm, and would drop out of the tests.
_TEXTS = ["name", "id", "description"]
_EMPTY = r"[<(]?(empty|blank|buffer)([ _-]?(\d+|only|spot|well))?[>)]?(~n/a)?"


def read_features(db: Database) -> dict[str, pd.DataFrame]:
    rows = db.frame(
        """
        select samples.name as sample, block_nbr, row_nbr, column_nbr, features.name, id,
            description, mark is not distinct from 'control' as is_control,
            flag::double as flag, foreground, features.background, density_prime as quantity,
            members.x, members.y, area
        from array_features as features
        join samples using (sample_id)
        join rspot_members as members using (sample_id, rspot_id)
        join spots using (sample_id, spot_nbr)
        order by sample_id
        """
    )
    rows[_TEXTS] = rows[_TEXTS].astype(object).fillna("")
    by_sample = rows.groupby("sample", sort=False)
    return {name: own.drop(columns="sample").reset_index(drop=True) for name, own in by_sample}


def write_features(db: Database, source: Path, slides: Mapping[str, pd.DataFrame]) -> bool:
    """Make `slides` the composite database, and say whether that changed anything."""
    slides = {name: own.sort_values(PLACE, ignore_index=True) for name, own in slides.items()}
    layout = _one_layout(slides)
    labels = [f"B{b}R{r}C{c}" for b, r, c in layout[PLACE].itertuples(index=False)]
    values = (
        np.column_stack([own[column] for own in slides.values()])
        for column in ("quantity", "x", "y", "area")
    )
    data = PairedData(source, "genepix", "array", list(slides), labels, *values, is_full=True)
    earlier, before = _annotated(db), db.frame("from array_features order by all")
    is_new = write_paired(db, data)
    rspot_ids = pd.Series(labels).map(dict(db.rows("select label, rspot_id from rspot_labels")))
    sample_ids = dict(db.rows("select name, sample_id from samples"))
    printed = layout[_TEXTS].replace("", None).astype("string")
    words = layout[["name", "id"]].map(str.casefold)
    # Results that were made without a GAL file name nothing, and are not all empty for that.
    is_empty = words.apply(lambda own: own.str.fullmatch(_EMPTY)).any(axis=1) | (
        words.eq("").all(axis=1) & words.ne("").any(axis=None)
    )
    db.execute("delete from array_features")
    for name, own in slides.items():
        reasons = [is_empty, layout["is_control"], (own["flag"] < 0) & (own["flag"] != NOT_FOUND)]
        mark = pd.Series(np.select(reasons, ["empty", "control", "flagged"], ""), dtype="string")
        rows = own[[*PLACE, "flag", "foreground", "background"]].join(printed)
        rows = rows.assign(
            sample_id=sample_ids[name], rspot_id=rspot_ids, mark=mark.mask(mark == "")
        )
        db.insert("array_features", rows)
    _write_not_found(db)
    if not is_new:
        if before.equals(db.frame("from array_features order by all")):
            return False
        db.execute("update analyses set data_hash = 'other marks'")  # their hash is of values only
    if earlier != (now := _annotated(db)):
        _annotate(db, earlier, now)
    return True


def by_protein(db: Database, matrix: Matrix) -> Matrix:
    """The median of each protein's usable features, under the id of its first feature."""
    firsts = dict(
        db.rows(
            "select distinct rspot_id, min(rspot_id) over (partition by coalesce(name, id)) "
            "from array_features where coalesce(name, id) is not null "
            "and coalesce(mark, 'flagged') = 'flagged'"
        )
    )
    if not firsts:
        raise O2pdbError("Only named features of protein arrays have replicates to summarise.")
    usable = pd.DataFrame(np.where(matrix.present | matrix.absent, matrix.values, np.nan))
    proteins = pd.Series(matrix.rspot_ids).map(firsts)
    medians = usable.groupby(proteins).median()
    ids, values = medians.index.to_numpy(np.int32), medians.to_numpy()
    votes = pd.DataFrame(matrix.present.astype(int) - matrix.absent).groupby(proteins).sum()
    present = (values > 0) & (votes.to_numpy() >= 0)
    absent = ~present & ~np.isnan(values)
    return replace(matrix, rspot_ids=ids, values=values, present=present, absent=absent)


def describe_marks(db: Database) -> str:
    """Sentences on the features that do not count as plain values, or nothing."""
    rows = db.rows(
        "select count(*), mark from array_features where mark is not null group by mark order by 2"
    )
    marks = ", ".join(f"{count} {mark}" for count, mark in rows)
    low = db.value("select count(*) from array_features where flag = ? and mark is null", NOT_FOUND)
    return f"Left out of the statistics, over all samples: {marks} features. " * bool(
        rows
    ) + f"Features that GenePix did not find count as low values: {low}. " * bool(low)


def _write_not_found(db: Database) -> None:
    """Like a spot that a gel lacks, such a feature is absent but has a value for the tests."""
    db.execute("delete from quantities where sample_id in (select sample_id from array_features)")
    db.execute(
        """
        insert into quantities by name
        select sample_id, rspot_id, greatest(density_prime, ?) as quantity, false as is_present
        from array_features
        join rspot_members using (sample_id, rspot_id)
        join spots using (sample_id, spot_nbr)
        where flag = ? and mark is null and density_prime is not null
        """,
        _LEAST_SIGNAL,
        NOT_FOUND,
    )


def _one_layout(slides: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """That of the slide that names most. One that names nothing is taken to be alike."""
    printed = {n: own["name"].where(own["name"] != "", own["id"]) for n, own in slides.items()}
    first = max(slides, key=lambda name: printed[name].ne("").sum())
    layout = slides[first]
    for name, own in slides.items():
        problem = None
        if not np.array_equal(own[PLACE], layout[PLACE]):
            problem = f"their {len(layout)} and {len(own)} features are not at the same positions"
        elif printed[name].ne("").any() and len(
            rows := np.flatnonzero(printed[name] != printed[first])
        ):
            problem = "block {}, row {}, column {} holds '{}' and '{}'".format(
                *layout[PLACE].iloc[rows[0]], printed[first][rows[0]], printed[name][rows[0]]
            )
        if problem:
            raise O2pdbError(
                f"The arrays '{first}' and '{name}' have different layouts: {problem}. Import each "
                "layout with a --csd NAME of its own or, if they are alike, with their GAL file."
            )
    return layout.assign(is_control=np.any([own["is_control"] for own in slides.values()], axis=0))


def _annotated(db: Database) -> list[tuple[int, dict[str, str]]]:
    rows = db.rows(
        "select distinct rspot_id, coalesce(name, id), id, description from array_features "
        "where mark is distinct from 'empty' order by all"
    )
    fields = ("protein", "array_id", "description")
    return [(id_, {n: v for n, v in zip(fields, own, strict=True) if v}) for id_, *own in rows]


def _annotate(
    db: Database, earlier: list[tuple[int, dict[str, str]]], now: list[tuple[int, dict[str, str]]]
) -> None:
    """Take back what an earlier layout said, but nothing that a user has added."""
    said = [(rspot_id, *item) for rspot_id, fields in earlier for item in fields.items()]
    if said:
        db.execute(
            "delete from annotation_fields where (rspot_id, name, value) in "
            "(select (unnest(?), unnest(?), unnest(?)))",
            *map(list, zip(*said, strict=True)),
        )
    add_annotations(db, now)
