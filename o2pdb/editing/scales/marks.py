"""What strips and ladders share. Their marks are kept by place, and so outlive any run."""

import math
from collections.abc import Iterable, Sequence

from o2pdb.errors import O2pdbError, warn
from o2pdb.store.calibration import warn_of_departures
from o2pdb.store.database import Database
from o2pdb.text.words import listed

Mark = tuple[float, float, float]  # its value, x and y
STRIP = 0  # its scale_nbr


def store(
    db: Database, sample_id: int, scale_nbr: int, marks: Sequence[Mark], is_assumed: bool = False
) -> None:
    file_hash = db.value(
        "select max(input_hash) from steps where stage = 'accession' and sample_id = ?", sample_id
    )
    what, value = ("strip", "pi") if scale_nbr == STRIP else ("ladder", "mw_kda")
    db.insert_rows(
        "scale_marks",
        ["sample_id", "scale_nbr", "mark_nbr", value, "x", "y", "file_hash", "is_assumed"],
        [
            (sample_id, scale_nbr, n, *mark, file_hash, is_assumed)
            for n, mark in enumerate(marks, 1)
        ],
    )
    ((name, why),) = db.rows(
        "select name, max(why_unused) from carried_marks join samples on sample = name "
        "where sample_id = ? and scale_nbr = ? group by name",
        sample_id,
        scale_nbr,
    )
    if why:
        raise O2pdbError(f"The {what} of '{name}' cannot be used, as {why}.")
    warn_of_conflicts(db)


def require_on_scan(db: Database, sample_id: int, axis: str, places: Iterable[float]) -> None:
    side = "width" if axis == "x" else "height"
    size = db.value(f"select max({side}) from accessions where sample_id = ?", sample_id)
    # A strip may reach beyond a scan that was cropped.
    least, most = (-size, 2 * size) if size and axis == "x" else (0, size or math.inf)
    for place in places:
        if not least <= place <= most:
            raise O2pdbError(f"{axis} is {place:g}. Give a place on the scan, in its pixels.")


def warn_of_conflicts(db: Database) -> None:
    """Of ladders that contradict each other, and of spots and proteins that contradict them."""
    rows = db.rows("select mw_kda from calibration_places where is_band order by y")
    if rows not in (sorted(rows), sorted(rows, reverse=True)):
        warn(
            "The weights of the marker bands do not fall steadily down the gel. Check them in the "
            "view ladder_bands."
        )
    if at_odds := [rspot_id for (rspot_id,) in db.rows(_AT_ODDS)]:
        warn(
            f"The known pI or weight of Rspot {listed(at_odds, quote='')} is far from that of the "
            "strip or the ladder, and bends the calibration. Check it, or undo it."
        )
    warn_of_departures(db)


# Against a straight line through the marks, which is rough, but does not rest on the spot itself.
_AT_ODDS = """
select distinct rspot_id
from calibration_points as known
join rspots using (rspot_id)
join calibration_places as marks on marks.is_band or marks.is_strip
group by rspot_id, known.pi, known.mw_kda
having abs(known.pi - regr_intercept(marks.pi, marks.x - rspots.x)) > 1.5
    or abs(ln(known.mw_kda) - regr_intercept(ln(marks.mw_kda), marks.y - rspots.y)) > ln(1.6)
order by rspot_id
"""
