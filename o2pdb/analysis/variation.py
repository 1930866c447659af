"""How much of the variation is between gels of one specimen, and how much between specimens."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from o2pdb.analysis.design.selection import Selection
from o2pdb.analysis.design.specimens import sum_by
from o2pdb.analysis.linear import Fit
from o2pdb.analysis.scaling import row_means


@dataclass(frozen=True)
class Variation:
    """Variances of log2 values, in the typical Rspot."""

    technical: float
    biological: float
    gels: float  # per specimen, as their harmonic mean

    def of_specimen(self, gels: float) -> float:
        return self.biological + self.technical / gels

    def described(self, noun: str) -> dict[str, Any]:
        """For a result's parameters."""
        technical, biological = (
            np.sqrt(np.expm1(v * np.log(2) ** 2)) for v in (self.technical, self.biological)
        )
        gain = 1 - np.sqrt(self.of_specimen(2 * self.gels) / self.of_specimen(self.gels))
        return {
            "technical_cv": float(technical),
            "biological_cv": float(biological),
            "variation": (
                f"A typical spot varies by {technical:.0%} between {noun}s of one specimen "
                f"(technical) and by {biological:.0%} between specimens (biological), as "
                f"coefficients of variation. Twice the {noun}s of each specimen would narrow the "
                f"error of an effect by {gain:.0%}, and twice the specimens by {1 - 0.5**0.5:.0%}."
            ),
        }


def variation(gels: Selection, specimens: Selection, fitted: Fit) -> Variation | None:
    """`fitted` is of the `specimens`. None without both kinds of replicates."""
    which = specimens.column_of
    if which.max() + 1 == len(which):
        return None
    logs = gels.matrix.logs()
    squares = (logs - np.take(specimens.matrix.logs(), which, axis=1)) ** 2
    counts = sum_by(~np.isnan(logs), which)
    df = np.maximum(counts - 1, 0).sum(axis=1)
    usable = (df > 0) & (fitted.df > 0)
    if not usable.any():
        return None
    technical = _typical(np.nansum(squares, axis=1)[usable] / df[usable], df[usable])
    total = _typical(fitted.variance[usable], fitted.df[usable])
    share = float(np.median(row_means(1 / np.where(counts > 0, counts, np.nan))[usable]))
    if not total > 0:
        return None
    return Variation(technical, max(total - technical * share, 0), 1 / share)


def _typical(variances: np.ndarray, df: np.ndarray) -> float:
    """The median, allowing for estimates from few values being more often too low than too high."""
    return float(np.median(variances * df / special.chdtri(df, 0.5)))
