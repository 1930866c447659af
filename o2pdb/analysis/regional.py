"""Noticing when `local` has taken out a difference between the conditions themselves."""

from dataclasses import replace

import numpy as np

from o2pdb.analysis.design.selection import Selection
from o2pdb.analysis.design.specimens import by_specimen
from o2pdb.analysis.linear import Model, fit
from o2pdb.analysis.scaling import column_medians
from o2pdb.analysis.significance import linear_test
from o2pdb.errors import warn
from o2pdb.store.database import Database
from o2pdb.store.matrix import read_cells

_LEAST_FOLD = 1.15
_LEAST_SHARE = 0.02  # of the Rspots
_P_VALUE = 0.001
_LEAST_VARIANCE = 1e-4  # evenly stained gels have none


def warn_of_regional_difference(
    db: Database, gels: Selection, specimens: Selection, model: Model
) -> None:
    """`gels` has the compared samples' values under `local`."""
    plain = replace(gels.matrix, values=read_cells(db, gels.matrix, "quantity"))
    taken_out = by_specimen(gels.of(plain)).matrix.logs() - specimens.matrix.logs()
    if len(folds := regional_folds(taken_out, model)):
        warn(
            f"At {len(folds)} spots, the normalisation local took out a difference between the "
            f"conditions, of up to {folds.max():.1f}-fold, because it covers a whole region of the "
            "gel. It may be staining, or a real change in proteins of one pI or size: the scans "
            "cannot tell. To see it, compare again with --normalize median-ratio."
        )


def regional_folds(taken_out: np.ndarray, model: Model) -> np.ndarray:
    """The folds by which the log2 corrections go with the conditions, where they clearly do."""
    fitted = fit(taken_out - column_medians(taken_out), model)
    tested = linear_test(fitted, np.maximum(fitted.variance, _LEAST_VARIANCE), fitted.df)
    folds = np.exp2(np.ptp(fitted.effects @ model.tested.T, axis=1))
    clear = folds[(tested.p_value < _P_VALUE) & (folds > _LEAST_FOLD)]
    return clear if len(clear) >= _LEAST_SHARE * len(folds) else clear[:0]
