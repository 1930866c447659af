"""What is known of the spots' pI and molecular weight."""

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError, warn
from o2pdb.store.database import Database
from o2pdb.text.words import counted, listed

# Beside a protein, a plain "MW" may as well have been copied from a database.
_PLAIN_FIELDS = """
select distinct field from stated_values semi join rspot_proteins using (rspot_id, annotation_nbr)
where is_plain and not is_theoretical
order by field
"""
_OVERRULED_FIELDS = """
select distinct field from stated_values
where not is_theoretical
    and quantity in (
        select if(pi is null, 'mw_kda', 'pi') from carried_marks where why_unused is null
    )
order by field
"""


def calibrate(db: Database, rspot_id: int, pi: float | None, mw_kda: float | None) -> None:
    """Record what is known of an Rspot, beside what was known of it before."""
    if pi is None and mw_kda is None:
        raise O2pdbError("Give the Rspot's pI, its molecular weight, or both.")
    if pi is not None and not 0 <= pi <= 14:
        raise O2pdbError(f"The pI is {pi}. Give a number from 0 to 14.")
    if mw_kda is not None and not 0 < mw_kda < 1000:
        raise O2pdbError(f"The molecular weight is {mw_kda}. Give it in kDa, below 1000.")
    if db.value("select x + y from rspots where rspot_id = ?", rspot_id) is None:
        raise O2pdbError(f"Rspot {rspot_id} has no position. Import a table with columns x and y.")
    if not db.value("select count(*) from calibration_points where rspot_id = ?", rspot_id):
        db.execute(
            "insert into calibration_points (point_nbr, rspot_id) "
            "select coalesce(max(point_nbr), 0) + 1, ? from calibration_points",
            rspot_id,
        )
    db.execute(
        "update calibration_points set pi = coalesce(?, pi), mw_kda = coalesce(?, mw_kda) "
        "where rspot_id = ?",
        pi,
        mw_kda,
        rspot_id,
    )
    for column, axis, words in (("pi", "x", "pI values"), ("mw_kda", "y", "weights")):
        rows = db.rows(
            f"select {column} from calibration_points as given left join rspots using (rspot_id) "
            f"where {column} is not null order by coalesce(rspots.{axis}, given.{axis})"
        )
        if rows not in (sorted(rows), sorted(rows, reverse=True)):
            warn(f"The known {words} do not rise or fall steadily along {axis}. Check the spots.")
    ((placed, with_pi),) = db.rows("select count(x), count(pi) from rspot_summary")
    if 0 < with_pi < placed:
        warn(
            f"{placed - with_pi} Rspots would get a pI outside 0 to 14, and get none. Check the "
            "known spots, and add some that lie far apart."
        )


def calibration_at(db: Database, points: np.ndarray) -> pd.DataFrame:
    """The columns pi and mw_kda, for each of these places on the Rsample."""
    with db.registered("wanted", pd.DataFrame(points, columns=["x", "y"]).reset_index(names="id")):
        return db.frame(
            "select pi, mw_kda from wanted left join "
            "calibration_at((select list({'id': id, 'x': x, 'y': y}) from wanted)) using (id) "
            "order by id"
        )


def stated_count(db: Database) -> int:
    return int(db.value("select count(*) from stated_values"))


def warn_of_stated_values(db: Database) -> None:
    if fields := [name for (name,) in db.rows(_PLAIN_FIELDS)]:
        warn(
            f"The values under {listed(fields)} are taken as measured on the gel. If they are of "
            "the proteins' sequences, put 'Theoretical' before the heading, and import it again."
        )
    unread = "select field, list(text order by rspot_id) from stated_values where value is null"
    for field, texts in db.rows(f"{unread} group by field order by field"):
        warn(
            f"'{field}' has {counted(len(texts), 'cell')} with no one plausible pI or weight: "
            f"{listed(texts, 4)}. To use them, give one number in each, with no thousands mark."
        )
    warn_of_departures(db)


def warn_of_departures(db: Database) -> None:
    """Of tables that the strip and the ladders overrule, and of proteins far from theory."""
    if fields := [name for (name,) in db.rows(_OVERRULED_FIELDS)]:
        warn(f"The values under {listed(fields)} are kept, but the strip or ladder prevails.")
    query = "select protein, rspot_id from theoretical_values where departure is not null"
    if far := [protein or f"Rspot {id_}" for protein, id_ in db.rows(f"{query} order by rspot_id")]:
        warn(
            f"Far from the theoretical pI or weight: {counted(len(far), 'protein')}, "
            f"{listed(far, 5)}. The view theoretical_values says how."
        )
