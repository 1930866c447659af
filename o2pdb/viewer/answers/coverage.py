"""An antibody's coverage, as it is with the settings on the screen."""

from dataclasses import asdict
from typing import Any

from o2pdb.analysis.coverage.counting import FORMULAS, Coverage, Request, stored_requests
from o2pdb.analysis.coverage.quadrants import borders
from o2pdb.errors import O2pdbError, warn
from o2pdb.store.database import Database
from o2pdb.viewer.tables import Answer, table

_LIKELY = """
select name, coalesce(is_unlike, false) from samples
join (select sample_id, count(*) as spots from spots group by all) using (sample_id)
left join (from placements where stage = 'build') using (sample_id)
where not is_removed order by 2, spots desc, sample_id
"""


def usual(db: Database) -> Answer:
    """The latest that was asked for. Else a guess: a stain has the most spots."""
    if stored := stored_requests(db):
        return asdict(stored[0])
    samples = db.rows(_LIKELY)
    if len(samples) < 2:
        raise O2pdbError("A coverage takes a stained gel and its blot. Add both, and run.")
    blots = [name for name, is_unlike in samples if is_unlike] or [samples[1][0]]
    return asdict(Request(samples[0][0], blots))


def coverage(db: Database, stain: str, blots: list[str], **settings: Any) -> Answer:
    """Nothing is stored: two gels that are only looked at do not belong in the report."""
    if not settings.keys() <= Request.__dataclass_fields__.keys() or not all(
        isinstance(value, int | float) for value in settings.values()
    ):
        raise O2pdbError("The thresholds and the quadrants' borders must be numbers.")
    found = Coverage(db, Request(stain, blots, **settings))
    for caution in found.cautions():
        warn(caution)
    spots = found.every_spot[found.every_spot["blot"] == found.blots[0].name]
    spots = spots.drop(columns=["x", "y", "blot", "quadrant"]).assign(
        said_of_stain=found.stain.spots["shows"].array,
        said_of_blot=found.blots[0].spots["shows"].array,
    )
    return {
        "spots": table(spots),
        "counts": table(found.by_quadrant()),
        "thresholds": table(found.by_threshold()),
        "borders": [line.tolist() for line in borders(found.places, found.splits)],
        "splits": {each.column: each.at for each in found.splits if each.column not in "xy"},
        "formulas": FORMULAS,
        "is_stored": found.request in stored_requests(db),
    }
