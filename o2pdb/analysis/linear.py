"""Least squares for every Rspot at once, each on the samples in which it has a value."""

from dataclasses import dataclass

import numpy as np

from o2pdb.analysis.scaling import row_means

_SINGULAR = 1e-9  # columns are of unit size, so a smaller eigenvalue is rounding


@dataclass(frozen=True)
class Model:
    """What explains a value. Each array has a row per sample."""

    groups: np.ndarray  # the condition, from 0
    blocks: np.ndarray  # the pair or batch, from 0; all 0 if there are none
    covariates: np.ndarray  # (samples, columns)

    @property
    def membership(self) -> np.ndarray:
        """(samples, conditions), 1 where the sample is in the condition."""
        return np.eye(self.groups.max() + 1)[self.groups]


@dataclass(frozen=True)
class Fit:
    """Each array has a row per Rspot."""

    effects: np.ndarray  # of each later condition over the first
    information: np.ndarray  # the inverse of their covariance, at a variance of 1
    rank: np.ndarray  # how many of the effects can be told
    variance: np.ndarray  # NaN without degrees of freedom
    df: np.ndarray

    @property
    def explained(self) -> np.ndarray:
        """The sum of squares that the conditions account for."""
        return np.einsum("gi,gij,gj->g", self.effects, self.information, self.effects)


def fit(logs: np.ndarray, model: Model) -> Fit:
    """Fit a matrix of Rspots × samples, in which NaN is no value.

    The blocks' means are swept out rather than given columns, so hundreds of pairs cost little.
    """
    known = ~np.isnan(logs)
    weights, values = known.astype(float), np.where(known, logs - row_means(logs)[:, None], 0)
    design = np.column_stack([model.covariates, model.membership[:, 1:]])
    blocks = np.eye(model.blocks.max() + 1)[model.blocks]
    sizes = weights @ blocks
    root = np.sqrt(np.maximum(sizes, 1))
    design_sums = np.stack([weights @ (blocks * each[:, None]) / root for each in design.T], axis=1)
    value_sums = values @ blocks / root

    gram = np.stack([weights @ (design * each[:, None]) for each in design.T], axis=1)
    gram -= design_sums @ design_sums.mT
    moments = (values @ design)[..., None] - design_sums @ value_sums[..., None]
    total = np.einsum("gs,gs->g", values, values)

    other = model.covariates.shape[1]
    inverse, other_rank = _inverse(gram[:, :other, :other])
    through = gram[:, other:, :other] @ inverse
    information = gram[:, other:, other:] - through @ gram[:, :other, other:]
    own_moments = moments[:, other:] - through @ moments[:, :other]
    covariance, rank = _inverse(information)
    effects = covariance @ own_moments

    by_covariates = moments[:, :other].mT @ inverse @ moments[:, :other]
    left = total - (value_sums**2).sum(axis=1) - (by_covariates + effects.mT @ own_moments)[:, 0, 0]
    left[left < 1e-12 * total + 1e-24] = 0
    df = known.sum(axis=1) - (sizes > 0).sum(axis=1) - other_rank - rank
    return Fit(effects[..., 0], information, rank, left / np.where(df > 0, df, np.nan), df)


def _inverse(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pseudo-inverse and rank of each symmetric matrix."""
    sizes, directions = np.linalg.eigh(matrices)
    real = sizes > _SINGULAR
    scaled = directions / np.where(real, sizes, np.inf)[:, None, :]
    return scaled @ directions.mT, real.sum(axis=1)
