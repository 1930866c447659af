"""The picture of a sample that has no scan, from what the database holds of it."""

import numpy as np

from o2pdb.errors import O2pdbError
from o2pdb.lcms import KIND
from o2pdb.lcms.virtual import Extent, from_peaks, from_spots
from o2pdb.store.database import Database
from o2pdb.store.imported.peaks import read_scans


def virtual_image(db: Database, sample_id: int) -> tuple[np.ndarray, Extent]:
    """Return float32 rows × columns, 0 for nothing, and where the outer pixel centres lie.

    x rises along a row and y from row to row. Values are square roots of intensities, which span
    too many decades to be seen otherwise.
    """
    scans = read_scans(db, sample_id)
    if len(set(scans.seconds)) > 1 and any(np.isfinite(each).any() for each in scans.mz):
        return from_peaks(scans)
    spots = db.frame(
        "select x, y, greatest(density_prime, 0) as quantity from spots "
        "where sample_id = ? and isfinite(x + y) order by spot_nbr",
        sample_id,
    )
    name, kind = db.rows("select name, kind from samples where sample_id = ?", sample_id)[0]
    if spots.empty:
        raise O2pdbError(f"'{name}' has no scan and no positions, so there is nothing to show.")
    x, y, quantity = spots.to_numpy(float).T
    return from_spots(x, y, quantity, has_one_unit=kind != KIND)
