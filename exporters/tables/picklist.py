"""A list of places for a spot cutter, in the pixels of the gel that is to be cut."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from o2pdb.errors import O2pdbError, warn
from o2pdb.exporters.tables.markers import Point, checked_markers, marker_reach
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.workspace.files import replacing
from o2pdb.workspace.folder import Folder

_TABS = "Spot\tCoords (Pixels)\tComment", "{}\t{} , {}\t{}"
_CSV = "Spot,X,Y,Comment", "{},{},{},{}"
_PLACES = """
select rspot_id, x, y, code = 'EP',
    coalesce(x between cwx1 - 0.5 and cwx2 + 0.5 and y between cwy1 - 0.5 and cwy2 + 0.5, true)
from rspot_members
left join accessions using (sample_id)
where sample_id = ? and x + y is not null
order by rspot_id
"""


def export(
    db: Database,
    folder: Folder,
    out: Path,
    *,
    sample: str | None = None,
    rspots: str | None = None,
    markers: Sequence[Point] = (),
) -> None:
    """`rspots` names an Rspot list, and `markers` are the cutter's reference marks on the scan."""
    if sample is None:
        raise O2pdbError("A pick list is for one gel. Name it with --sample.")
    if not db.value("select is_current from csd_state"):
        raise O2pdbError("A pick list must not rest on outdated positions. Use o2pdb run first.")
    (sample_id,) = names.sample_ids(db, [sample])
    places = {row[0]: row[1:4] for row in db.rows(_PLACES, sample_id) if row[4]}
    everything = [rspot_id for (rspot_id,) in db.rows("select rspot_id from rspots order by 1")]
    wanted = names.listed_rspots(db, rspots) if rspots else everything
    placed = [each for each in wanted if each in places]
    if not placed:
        raise O2pdbError(f"None of these Rspots has a position on '{sample}'. See o2pdb status.")
    markers = checked_markers(db, sample_id, markers)
    picked = _clear_of(markers, marker_reach(db, sample_id), {n: places[n][:2] for n in placed})
    if lacking := [str(each) for each in wanted if each not in places]:
        warn(
            f"{len(lacking)} Rspots lie outside '{sample}', and are left out: "
            f"{', '.join(lacking[:12])}."
        )
    if predicted := sum(places[each][2] for each in picked):
        warn(
            f"{predicted} Rspots have no peak of their own on '{sample}', so their place is "
            "predicted from the alignment."
        )
    masked = db.rows("select rspot_id from quantities where sample_id = ? and is_masked", sample_id)
    if hidden := sorted({each for (each,) in masked} & set(picked)):
        warn(
            f"{len(hidden)} Rspots lie under the mask of '{sample}', so look before you cut: "
            f"{', '.join(map(str, hidden[:12]))}."
        )
    if db.value("select kind from samples where sample_id = ?", sample_id) == "table":
        warn(f"The positions are the imported table's. They fit '{sample}' only if it gave them.")
    rows = [(0, x, y, f"IR{number}") for number, (x, y) in enumerate(markers, start=1)]
    rows += [(each, x, y, "predicted" * ep) for each in picked for x, y, ep in [places[each]]]
    header, form = _CSV if out.suffix.lower() == ".csv" else _TABS
    lines = [form.format(id_, round(x), round(y), comment) for id_, x, y, comment in rows]
    with replacing(out) as partial:
        partial.write_text("\n".join([header, *lines, ""]), encoding="ascii", newline="\r\n")


def _clear_of(markers: Sequence[Point], reach: float, places: Mapping[int, Point]) -> list[int]:
    """A marker that shows on the scan is found as a spot, and the cutter would cut into it."""
    near = [n for n, at in places.items() if any(math.dist(at, own) <= reach for own in markers)]
    where = f"within {reach:.0f} pixels of a reference marker"
    if len(near) == len(places):
        raise O2pdbError(f"All of these Rspots lie {where}. Check --marker and --rspots.")
    if near:
        warn(f"{len(near)} Rspots lie {where}, and are left out: {', '.join(map(str, near[:12]))}.")
    return [each for each in places if each not in near]
