"""The pH along the strip of the first dimension."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from o2pdb.analysis.design.selection import require_rspots
from o2pdb.editing.scales import marks
from o2pdb.errors import O2pdbError, warn
from o2pdb.lcms import KIND
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.study.session import editing, opened
from o2pdb.study.turns import upright_signs
from o2pdb.text.numbers import number_or_nan
from o2pdb.workspace.folder import Folder

Gradient = Sequence[object] | Mapping[object, object]

_LEAST_SPAN = 0.5  # of that of the spots
_SPOTS = """
select quantile_cont(x, 0.002), quantile_cont(x, 0.998), median(y) from rspot_members
where sample_id = ? and (code <> 'EP' or warp_x is null)
"""


def strip(
    folder: Folder, ph: Gradient, ends: Sequence[object] | None, sample: str | None, undo: bool
) -> pd.DataFrame:
    """A project has one strip, which the next replaces."""
    if undo and len(ph):
        raise O2pdbError("Give either the pH or --undo, not both.")
    if not len(ph) and (ends is not None or sample):
        raise O2pdbError("Give the strip's pH too, such as 3 10.")
    with editing(folder) if len(ph) or undo else opened(folder) as db:
        if len(ph) or undo:
            db.execute("delete from scale_marks where scale_nbr = ?", marks.STRIP)
        if len(ph):
            require_rspots(db)
            _store(db, _sample_id(db, sample), *_gradient(ph), ends)
        return db.frame("select sample, ph, x, is_assumed from strip_marks order by x")


def _sample_id(db: Database, sample: str | None) -> int:
    first = "select min(sample_id) from samples where not is_removed"  # a table has no Rsample
    rsample_id = db.value(f"select coalesce(rsample_id, ({first})) from csd_state")
    sample_id = names.sample_ids(db, [sample])[0] if sample else rsample_id
    if db.value("select max(kind) from samples where sample_id = ?", sample_id) in (KIND, "array"):
        raise O2pdbError("Only gels have a strip.")
    if not upright_signs(db, rsample_id):
        raise O2pdbError("The Rsample lies on its side. Name an upright one: o2pdb run --reference")
    if not upright_signs(db, sample_id):
        raise O2pdbError(f"'{sample}' lies on its side. Give the strip on an upright gel.")
    return sample_id


def _store(
    db: Database, sample_id: int, shares: np.ndarray, ph: np.ndarray, ends: Sequence[object] | None
) -> None:
    ((left, right, middle),) = db.rows(_SPOTS, sample_id)
    if left == right:
        raise O2pdbError("These spots have no positions. Import a table with columns x and y.")
    if ends is None:
        warn(
            f"The strip is taken to end where the spots do, at x = {left:.0f} and {right:.0f}. If "
            "it went further, give its ends, or the pI of some known spots."
        )
    else:
        given = [number_or_nan(each) for each in ends]
        if len(given) != 2 or not math.isfinite(sum(given)) or given[0] == given[1]:
            raise O2pdbError("Give the x of each of the strip's two ends.")
        marks.require_on_scan(db, sample_id, "x", given)
        if abs(given[1] - given[0]) < _LEAST_SPAN * (right - left):
            raise O2pdbError(
                f"The ends are {given[0]:g} and {given[1]:g}, but the spots run from x = "
                f"{left:.0f} to {right:.0f}. Give them in the scan's pixels."
            )
        left, right = sorted(given)
    if (upright_signs(db, sample_id) or (1, 1))[0] < 0:  # its left is the scan's right
        left, right = right, left
    found = [
        (value, left + at * (right - left), middle) for at, value in zip(shares, ph, strict=True)
    ]
    marks.store(db, sample_id, marks.STRIP, found, is_assumed=ends is None)


def _gradient(given: Gradient) -> tuple[np.ndarray, np.ndarray]:
    """Places from 0 on the left to 1 on the right, and the pH at each."""
    is_table = isinstance(given, Mapping | pd.Series)
    if not is_table and (isinstance(given, str) or len(given) != 2):
        raise O2pdbError(
            "Give the pH at the left and the right end, such as 3 10. For a strip that is not "
            "linear, give it by position, such as 0=3 10=4.5 60=6.2 100=10."
        )
    pairs = list(dict(given).items() if is_table else enumerate(given))  # type: ignore[arg-type]
    for position, value in pairs:
        if not math.isfinite(number_or_nan(position)):
            raise O2pdbError(f"A position is '{position}'. Give a number, with a decimal point.")
        if not 0 <= number_or_nan(value) <= 14:
            raise O2pdbError(
                f"A pH is '{value}'. Give a number from 0 to 14, with a decimal point."
            )
    at, ph = np.array(sorted([number_or_nan(each) for each in pair] for pair in pairs)).T
    rises = np.sign(np.diff(ph)) * np.sign(np.diff(at))
    if len(at) < 2 or abs(rises.sum()) < len(rises):
        raise O2pdbError("Give the pH at two or more positions, rising or falling along the strip.")
    return (at - at[0]) / (at[-1] - at[0]), ph
