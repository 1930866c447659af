"""What gives the spots their pI and weight, and the lines that show it on one gel."""

import numpy as np
import pandas as pd

from o2pdb.store.database import Database
from o2pdb.viewer.tables import Answer, table

_NODES = 31
_OF_SAMPLE = "sample = (select name from samples where sample_id = ?)"
_KNOWN = "select rspot_id, pi, mw_kda from calibration_points where rspot_id is not null"


def scales(db: Database, sample_id: int) -> Answer:
    lanes = f"select lane_nbr, count(*) as bands from marker_bands where {_OF_SAMPLE} group by all"
    ladders = (
        "select sample, list(mw_kda order by mw_kda desc), max(why_unused) "
        "from ladder_bands group by sample, ladder_nbr order by sample, ladder_nbr"
    )
    marks = db.frame(f"select x, y from carried_marks where {_OF_SAMPLE}", sample_id)
    return {
        "strip": table(db.frame("from strip_marks order by x")),
        "lanes": table(db.frame(f"{lanes} order by 1", sample_id)),
        "ladders": db.rows(ladders),
        "known": table(db.frame(f"{_KNOWN} order by rspot_id")),
        "departures": table(
            db.frame("from theoretical_values where departure is not null order by rspot_id")
        ),
        "lines": _lines(db, sample_id, marks),
    }


def _lines(db: Database, sample_id: int, marks: pd.DataFrame) -> list[Answer]:
    """Of equal pI and of equal weight."""
    # Not at the top, or the viewer would load matplotlib before it starts.
    from skimage.measure import find_contours

    from o2pdb.plots.maps.page import Gel
    from o2pdb.plots.maps.scales import calibration_on, ph_ticks, weight_ticks

    places = Gel.of(db, sample_id, None).places
    known = np.vstack([places[["x", "y"]], marks]).astype(float)
    low, high = known.min(axis=0) - 1, known.max(axis=0) + 1
    nodes = np.stack(np.meshgrid(*np.linspace(low, high, _NODES).T, indexing="ij"), axis=-1)
    found = calibration_on(db, nodes.reshape(-1, 2), places)
    pi, kda = (found[name].to_numpy(float).reshape(_NODES, _NODES) for name in ("pi", "mw_kda"))
    levels = [(pi, each, f"{each:g}", "pi") for each in ph_ticks(pi)]
    levels += [(np.log(kda), np.log(each), f"{each:g} kDa", "mw_kda") for each in weight_ticks(db)]
    return [
        {"of": of, "words": words, "points": (low + line * (high - low) / (_NODES - 1)).tolist()}
        for values, level, words, of in levels
        for line in find_contours(values, level)
    ]
