"""How alike the specimens of one source are: the method of Smyth, Michaud and Scott (2005).

Each Rspot's correlation is estimated by restricted maximum likelihood. They are too rough to use
singly, so all Rspots get their trimmed mean.
"""

import numpy as np

from o2pdb.analysis.linear import Model, Sums, sums_of

_TRIMMED = 0.15  # at each end
_MARGIN = 0.01  # from the correlations that are impossible
_GRID, _HALVINGS = 9, 14
_MOST_CELLS = 600_000  # Rspots × sources; more would only add digits
_GOLDEN = (5**0.5 - 1) / 2


def common_correlation(logs: np.ndarray, model: Model) -> float:
    """Within the blocks of `model`; NaN if no Rspot has enough values."""
    sizes = np.bincount(model.blocks)
    sums = sums_of(logs[:: len(logs) * len(sizes) // _MOST_CELLS + 1], model)
    counts, blocks = sums.sizes.sum(axis=1), (sums.sizes > 0).sum(axis=1)
    columns = np.linalg.matrix_rank(np.hstack([model.covariates, model.tested]))
    usable = (counts > columns + 2) & (blocks > 1) & (blocks < counts - 1)
    usable &= sums.products[:, -1, -1] > 1e-20
    if not usable.any():
        return np.nan
    lowest, highest = np.arctanh([1 / (1 - sizes.max()) + _MARGIN, 1 - _MARGIN])
    found = np.sort(_most_likely(sums.rows(usable), lowest, highest))
    cut = int(_TRIMMED * len(found))
    return float(np.tanh(found[cut : len(found) - cut].mean()))


def _most_likely(sums: Sums, lowest: float, highest: float) -> np.ndarray:
    """Each Rspot's, as its inverse hyperbolic tangent: on a grid, and then by golden section."""
    count, grid = len(sums.sizes), np.linspace(lowest, highest, _GRID)
    best = np.argmin([_deviance(sums, np.full(count, each)) for each in grid], axis=0)
    low, high = grid[np.maximum(best - 1, 0)], grid[np.minimum(best + 1, _GRID - 1)]
    inner = low + _GOLDEN * (high - low)
    at_inner = _deviance(sums, inner)
    for _ in range(_HALVINGS):
        other = low + high - inner
        at_other = _deviance(sums, other)
        is_better = at_other < at_inner
        inner, worse = np.where(is_better, other, inner), np.where(is_better, inner, other)
        at_inner = np.minimum(at_other, at_inner)
        low, high = np.where(worse < inner, worse, low), np.where(worse < inner, high, worse)
    return inner


def _deviance(sums: Sums, angles: np.ndarray) -> np.ndarray:
    """Minus twice the restricted log likelihood, at the best variance, but for a constant."""
    ratios = (np.tanh(angles) / (1 - np.tanh(angles)))[:, None]
    products = sums.without_blocks(ratios / (1 + ratios * sums.sizes))
    sizes, directions = np.linalg.eigh(products[:, :-1, :-1])
    is_real = sizes > 1e-9
    along = (directions.mT @ products[:, :-1, -1:])[..., 0]
    left = products[:, -1, -1] - (along**2 / np.where(is_real, sizes, np.inf)).sum(axis=1)
    df = sums.sizes.sum(axis=1) - is_real.sum(axis=1)
    spread = np.log1p(ratios * sums.sizes).sum(axis=1) + np.log(np.where(is_real, sizes, 1)).sum(
        axis=1
    )
    return df * np.log(np.maximum(left, 1e-300)) + spread
