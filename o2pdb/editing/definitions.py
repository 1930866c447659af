"""What a user defines by command. Unlike an edit, it is not logged, and a command undoes it."""

from collections.abc import Mapping, Sequence

import pandas as pd

from o2pdb.analysis.design.selection import require_rspots
from o2pdb.analysis.normalization import choose_normalization, renormalize
from o2pdb.editing.scales.marks import warn_of_conflicts
from o2pdb.errors import O2pdbError
from o2pdb.store import annotations, calibration, definitions, names, normalization
from o2pdb.study.session import editing, opened
from o2pdb.workspace.folder import Folder


def define(
    folder: Folder,
    kind: str,
    name: str,
    members: Sequence[object],
    title: str | None,
    combine: str | None,
) -> int:
    kind = definitions.kind_of(kind)
    is_of_rspots = kind in ("rspot-list", "ptm-group")
    if combine and not is_of_rspots:
        raise O2pdbError(f"Only Rspot lists can be combined, not a {kind}. Name its members.")
    with editing(folder) as db:
        members = definitions.combined(db, combine, members) if combine else members
        count = definitions.define(db, kind, name, members, title)
        if is_of_rspots and definitions.is_reference(db, name):
            renormalize(db, strict=True)
        return count


def undefine(folder: Folder, kind: str, name: str) -> None:
    with editing(folder) as db:
        definitions.undefine(db, definitions.kind_of(kind), name)


def exclude(folder: Folder, samples: Sequence[str], reason: str | None, undo: bool) -> pd.DataFrame:
    with editing(folder) if samples else opened(folder) as db:
        if samples:
            definitions.exclude(db, samples, reason, undo)
            renormalize(db)
        return db.frame(
            "select name as sample, reason from excluded_samples join samples using (sample_id) "
            "where not is_removed order by sample_id"
        )


def normalize(folder: Folder, method: str | None) -> pd.DataFrame:
    with editing(folder) if method else opened(folder) as db:
        require_rspots(db)
        if method:
            choose_normalization(db, method)
        return db.frame(
            "select name as sample, ? as normalization, factor from normalization_factors "
            "join samples using (sample_id) order by sample_id",
            normalization.as_text(*normalization.chosen(db)),
        )


def annotate(
    folder: Folder, rspot: object, fields: Mapping[str, object], number: int
) -> pd.DataFrame:
    with editing(folder) if fields else opened(folder) as db:
        (rspot_id,) = names.rspot_ids(db, [rspot])
        if fields:
            annotations.annotate(db, rspot_id, fields, number)
        return db.frame("from rspot_annotations where rspot_id = ? order by all", rspot_id)


def calibrate(
    folder: Folder, rspot: object, pi: float | None, mw_kda: float | None, undo: bool
) -> pd.DataFrame:
    with editing(folder) as db:
        (rspot_id,) = names.rspot_ids(db, [rspot])
        if undo:
            db.execute("delete from calibration_points where rspot_id = ?", rspot_id)
        else:
            calibration.calibrate(db, rspot_id, pi, mw_kda)
            warn_of_conflicts(db)
        return db.frame(
            "select rspot_id, coalesce(rspots.x, given.x) as x, coalesce(rspots.y, given.y) as y, "
            "pi, mw_kda from calibration_points as given left join rspots using (rspot_id) "
            "order by point_nbr"
        )
