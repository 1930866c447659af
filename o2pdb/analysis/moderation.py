"""Empirical Bayes variances: the model of Smyth (2004), and its trend of Law et al. (2014).

The Rspots' true variances are taken to follow a scaled inverse chi-square distribution, which is
fitted by the mean and variance of the observed log variances.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

_LEAST_VARIANCE = 1e-5  # of the median, so that a variance of 0 has a logarithm


@dataclass(frozen=True)
class Moderated:
    variance: np.ndarray  # by Rspot; NaN if the data shows no variation at all
    df: np.ndarray
    prior_df: float
    prior_variance: np.ndarray


def moderate(variance: np.ndarray, df: np.ndarray, levels: np.ndarray | None = None) -> Moderated:
    """Shrink each variance towards a common one, or towards a curve over `levels`."""
    usable = df > 0
    if not (variance[usable] > 0).any():
        nothing = np.full(len(df), np.nan)
        return Moderated(nothing, nothing, 0.0, nothing)
    observed, half = variance[usable], df[usable] / 2
    typical = np.median(observed) or np.median(observed[observed > 0])
    logs = np.log(np.maximum(observed, _LEAST_VARIANCE * typical))
    logs += np.log(half) - special.digamma(half)  # now unbiased for the log of the true variance

    basis = np.ones((len(df), 1)) if levels is None else _spline_basis(levels, usable)
    coefficients, _, rank, _ = np.linalg.lstsq(basis[usable], logs)
    centre = basis @ coefficients
    if len(logs) <= rank:  # nothing to borrow from
        own = np.where(variance > 0, variance, np.nan)
        return Moderated(own, np.where(usable, df, np.nan), 0.0, np.exp(centre))

    scatter = ((logs - centre[usable]) ** 2).sum() / (len(logs) - rank)
    excess = scatter - special.polygamma(1, half).mean()
    if excess <= 0:  # sampling explains all the scatter, so there is one true variance
        prior = np.full(len(df), observed.mean()) if levels is None else np.exp(centre)
        return Moderated(prior, np.full(len(df), float(df.sum())), np.inf, prior)
    prior_df = 2 * _inverse_trigamma(excess)
    prior = np.exp(centre + special.digamma(prior_df / 2) - np.log(prior_df / 2))
    pooled = (prior_df * prior + df * np.nan_to_num(variance)) / (prior_df + df)
    return Moderated(pooled, np.minimum(df + prior_df, df.sum()), prior_df, prior)


def _spline_basis(levels: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """A natural cubic spline with up to four knots at quantiles, straight beyond the outer ones."""
    from scipy.interpolate import CubicSpline

    count = 1 + sum(usable.sum() >= least for least in (3, 6, 30))
    knots = np.unique(np.quantile(levels[usable], np.linspace(0, 1, count)))
    if len(knots) < 2:
        return np.ones((len(levels), 1))
    spline = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
    levels = np.nan_to_num(levels, nan=knots[0])
    inside = np.clip(levels, knots[0], knots[-1])
    return spline(inside) + (levels - inside)[:, None] * spline(inside, 1)


def _inverse_trigamma(value: float) -> float:
    """By bisection, which spares the slow import of scipy.optimize."""
    low, high = 1e-8, 1e16
    for _ in range(64):
        middle = np.sqrt(low * high)
        low, high = (middle, high) if special.polygamma(1, middle) > value else (low, middle)
    return float(low)
