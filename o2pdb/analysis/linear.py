"""Least squares for every Rspot at once, each on the samples in which it has a value."""

from dataclasses import dataclass

import numpy as np

from o2pdb.analysis.scaling import row_means

_SINGULAR = 1e-9  # columns are of unit size, so a smaller eigenvalue is rounding


@dataclass(frozen=True)
class Model:
    """What explains a value. Each array but `given_contrasts` has a row per sample."""

    groups: np.ndarray  # the condition, or its part, from 0
    blocks: np.ndarray  # the pair, batch or source, from 0; all 0 if there are none
    covariates: np.ndarray  # (samples, columns)
    terms: np.ndarray | None = None  # to test, if not each later group over the first
    given_contrasts: np.ndarray | None = None
    correlation: float | None = None  # within blocks. Without one, each has a level of its own.

    @property
    def membership(self) -> np.ndarray:
        """(samples, groups), 1 where the sample is in the group."""
        return np.eye(self.groups.max() + 1)[self.groups]

    @property
    def tested(self) -> np.ndarray:
        return self.membership[:, 1:] if self.terms is None else self.terms

    @property
    def contrasts(self) -> np.ndarray:
        """(effects, terms): the sums of terms that a reader wants."""
        return (
            np.eye(self.tested.shape[1]) if self.given_contrasts is None else self.given_contrasts
        )


@dataclass(frozen=True)
class Fit:
    """Each array has a row per Rspot."""

    effects: np.ndarray  # of the tested terms
    information: np.ndarray  # the inverse of their covariance, at a variance of 1
    rank: np.ndarray  # how many of the effects can be told
    variance: np.ndarray  # NaN without degrees of freedom
    df: np.ndarray

    @property
    def explained(self) -> np.ndarray:
        """The sum of squares that the tested terms account for."""
        return np.einsum("gi,gij,gj->g", self.effects, self.information, self.effects)

    def contrasted(self, contrasts: np.ndarray) -> np.ndarray:
        """(Rspots, contrasts), with NaN for one that an Rspot's values leave open."""
        found = self.effects @ contrasts.T
        short = np.flatnonzero(self.rank < contrasts.shape[1])
        sizes, directions = np.linalg.eigh(self.information[short])
        open_ = np.abs(contrasts @ (directions * (sizes <= _SINGULAR)[:, None, :])).max(
            axis=2, initial=0
        )
        found[short] = np.where(open_ > 1e-6 * np.abs(contrasts).max(), np.nan, found[short])
        return found


@dataclass(frozen=True)
class Sums:
    """By Rspot, all that a fit needs of its covariates, tested terms and values, in that order."""

    products: np.ndarray  # (Rspots, columns, columns)
    by_block: np.ndarray  # (Rspots, columns, blocks)
    sizes: np.ndarray  # (Rspots, blocks)

    def rows(self, which: np.ndarray) -> "Sums":
        return Sums(self.products[which], self.by_block[which], self.sizes[which])

    def without_blocks(self, weights: np.ndarray) -> np.ndarray:
        """The products less the blocks' part, of which weights of 1 / size take out all."""
        return self.products - (self.by_block * weights[:, None, :]) @ self.by_block.mT


def sums_of(logs: np.ndarray, model: Model) -> Sums:
    known = ~np.isnan(logs)
    weights, values = known.astype(float), np.where(known, logs - row_means(logs)[:, None], 0)
    design = np.column_stack([model.covariates, model.tested])
    blocks = np.eye(model.blocks.max() + 1)[model.blocks]
    products = np.empty((len(logs), design.shape[1] + 1, design.shape[1] + 1))
    for index, column in enumerate(design.T):
        products[:, index, :-1] = weights @ (design * column[:, None])
    products[:, -1, :-1] = products[:, :-1, -1] = values @ design
    products[:, -1, -1] = np.einsum("gs,gs->g", values, values)
    by_block = [*(weights @ (blocks * column[:, None]) for column in design.T), values @ blocks]
    return Sums(products, np.stack(by_block, axis=1), weights @ blocks)


def fit(logs: np.ndarray, model: Model) -> Fit:
    """Fit a matrix of Rspots × samples, in which NaN is no value.

    The blocks' means are swept out rather than given columns, so hundreds of pairs cost little.
    Sweeping out only a part of them is generalised least squares, for a correlation within blocks.
    """
    sums = sums_of(logs, model)
    if model.correlation is None:
        products, levels = (
            sums.without_blocks(1 / np.maximum(sums.sizes, 1)),
            (sums.sizes > 0).sum(axis=1),
        )
    else:
        ratio, levels = model.correlation / (1 - model.correlation), 0
        products = sums.without_blocks(ratio / (1 + ratio * sums.sizes)) * (1 + ratio)
    other = model.covariates.shape[1]
    inverse, other_rank = _inverse(products[:, :other, :other])
    rest = (
        products[:, other:, other:]
        - products[:, other:, :other] @ inverse @ products[:, :other, other:]
    )
    information, moments = rest[:, :-1, :-1], rest[:, :-1, -1:]
    covariance, rank = _inverse(information)
    effects = covariance @ moments
    left = rest[:, -1, -1] - (effects.mT @ moments)[:, 0, 0]
    left[left < 1e-12 * sums.products[:, -1, -1] + 1e-24] = 0
    df = sums.sizes.sum(axis=1).astype(int) - levels - other_rank - rank
    return Fit(effects[..., 0], information, rank, left / np.where(df > 0, df, np.nan), df)


def _inverse(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pseudo-inverse and rank of each symmetric matrix."""
    sizes, directions = np.linalg.eigh(matrices)
    real = sizes > _SINGULAR
    scaled = directions / np.where(real, sizes, np.inf)[:, None, :]
    return scaled @ directions.mT, real.sum(axis=1)
