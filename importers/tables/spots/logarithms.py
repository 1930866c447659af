"""Whether a table's values are quantities or their logarithms."""

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError, warn

_MOST_NEGATIVE = 0.2  # share of the values; more than background subtraction would leave
_LARGEST_LOG = 64
_LARGEST_CV = 0.12  # of a spot's logarithms; its quantities vary more
_FEWEST_ROWS = 6  # to judge by
_OPTION = "If they are, add --log 2, --log 10 or --log e, and if not, --log none."


def as_quantities(place: str, values: np.ndarray, base: str | None) -> np.ndarray:
    """Undo the logarithms to a `base`. If none is given, refuse values that look like any."""
    if np.isnan(values).all():
        raise O2pdbError(f"{place}: every quantity is empty. Fill them in, or export them again.")
    if base is None and (why := _why_logarithms(values)):
        raise O2pdbError(f"{place}: the values look like logarithms, as {why}. {_OPTION}")
    if base in (None, "none"):
        if not (values > 0).any():
            raise O2pdbError(f"{place}: no quantity is above 0. Export them again.")
        if negative := np.count_nonzero(values < 0):
            warn(f"{place}: {negative} values are negative. Those spots count as absent.")
        return values
    if (largest := np.nanmax(np.abs(values))) > _LARGEST_LOG:
        raise O2pdbError(f"{place}: {largest:g} is too large for a logarithm. Add --log none.")
    rest = values[np.nan_to_num(values) != 0]
    if len(rest) and (values == 0).any() and rest.min() > 2:  # far below all others
        warn(f"{place}: a logarithm of 0 is taken for an absent spot.")
        values = np.where(values == 0, np.nan, values)
    return (np.e if base == "e" else float(base or 0)) ** values


def _why_logarithms(values: np.ndarray) -> str | None:
    known = values[~np.isnan(values)]
    positive, negative = known[known > 0], np.mean(known < 0)
    if negative > _MOST_NEGATIVE:
        return f"{negative:.0%} of them are negative"
    if len(values) < _FEWEST_ROWS or not (positive % 1).any() or np.abs(known).max() > _LARGEST_LOG:
        return None
    low, middle, high = np.quantile(positive, [0.01, 0.5, 0.99])
    frame = pd.DataFrame(values).where(lambda own: own != 0)
    means, sds = frame.mean(axis=1), frame.std(axis=1)
    is_steady = not (sds / means).median() > _LARGEST_CV
    growth, error = _growth_of_scatter(means.to_numpy(), sds.to_numpy())
    may_be_even, is_even = growth - 2 * error < 0.4, growth + 2 * error < 0.3
    if negative > 0.02:
        is_likely = may_be_even
    elif 0.7 < middle < 1.4 or (
        low < 0.5 and high < 8 and middle < high / 3
    ):  # ratios, or percentages
        is_likely = False
    else:
        is_likely = is_even or (is_steady and (may_be_even or (low > 2 and high < 4 * low)))
    said = f"they lie between {known.min():.3g} and {known.max():.3g} and vary alike throughout"
    return said if is_likely else None


def _growth_of_scatter(means: np.ndarray, sds: np.ndarray) -> tuple[float, float]:
    """The power of a spot's mean that its SD follows, and its error: near 1, but 0 for logs."""
    usable = (means > 0) & (sds > 0)
    if usable.sum() < _FEWEST_ROWS or np.ptp(means[usable]) < 1e-6:
        return np.nan, np.nan
    x, y = (np.log(own[usable]) - np.log(own[usable]).mean() for own in (means, sds))
    slope = x @ y / (x @ x)
    return slope, np.std(y - slope * x, ddof=2) / np.sqrt(x @ x)
