"""Measuring the pattern on one gel's own, unwarped pixels."""

from dataclasses import dataclass, replace

import numpy as np

from o2pdb.consensus.fitting import JointFit, fit_heights, fit_pattern, spots_at
from o2pdb.consensus.model import LOG_SX, LOG_SY, SHEAR, SKEW_X, SKEW_Y
from o2pdb.consensus.pattern import stand_clear
from o2pdb.consensus.plate import Plate
from o2pdb.matching.spline import spans_plane

_STRANGER_GAP = 2.0  # in SDs
_LEAST_STRANGER_SIGMA = 0.7  # in typical spot SDs
_LARGE_SIGMA = 2  # likewise
_DOUBT_ERRORS = 2  # this many standard errors count against a spot's quality


@dataclass(frozen=True)
class Pattern:
    """The Rspots as they are expected on one gel."""

    points: np.ndarray  # in the gel's coordinates
    r_points: np.ndarray  # in the Rsample's, upright
    shapes: np.ndarray  # sx, sy, skew_x, skew_y and shear, in the Rsample's pixels
    strangers: np.ndarray  # x, y, sx and sy of the gel's own spots that are no Rspot


def measure(plate: Plate, pattern: Pattern) -> dict[str, np.ndarray]:
    """Return columns of `quantities`, a row per Rspot. What lies outside the plate is NaN."""
    spots, is_loose = _on_plate(plate, pattern)
    return _columns(fit_pattern(plate, spots, is_loose), pattern)


def measure_ratios(plate: Plate, standard: Plate, pattern: Pattern) -> dict[str, np.ndarray]:
    """As `measure`, with quantities as ratios to the standard on the same gel.

    Both are fitted with the very same shapes, so that the model's faults cancel.
    """
    weight = np.float32(standard.noise / plate.noise)
    both = replace(
        standard,
        density=standard.density + weight * plate.density,
        clipped=np.maximum(standard.clipped, plate.clipped),
        noise=np.sqrt(2) * standard.noise,
    )
    spots = fit_pattern(both, *_on_plate(both, pattern)).spots
    own, under = (_columns(fit_heights(each, spots), pattern) for each in (plate, standard))
    ratio = own["volume"] / under["volume"]
    relative = np.hypot(*(each["standard_error"] / each["volume"] for each in (own, under)))
    return {
        "quantity": ratio,
        "volume": own["volume"],
        "standard_error": ratio * relative,
        "quality": np.minimum(own["quality"], under["quality"]),
        "saturated_share": np.maximum(own["saturated_share"], under["saturated_share"]),
    }


def _on_plate(plate: Plate, pattern: Pattern) -> tuple[np.ndarray, np.ndarray]:
    """The spots to fit: the Rspots, then the strangers, lest those pass for Rspots.

    Also returns which of them have only a guess for a shape.
    """
    spots, strangers = _rspots(plate, pattern), _strangers(plate, pattern)
    both = np.vstack([spots, strangers[stand_clear(spots, strangers, _STRANGER_GAP)]])
    # Large spots are the overloaded ones, whose width follows their amount.
    is_large = np.exp(both[:, [LOG_SX, LOG_SY]].mean(axis=1)) > _LARGE_SIGMA * plate.sigma
    return both, is_large | (np.arange(len(both)) >= len(spots))


def _rspots(plate: Plate, pattern: Pattern) -> np.ndarray:
    points = plate.from_scan(pattern.points)
    stretch = np.full(2, 1 / plate.factor)
    if spans_plane(pattern.r_points):
        centred = pattern.r_points - pattern.r_points.mean(axis=0)
        r_to_plate = np.linalg.lstsq(centred, points - points.mean(axis=0))[0]
        stretch = np.linalg.norm(r_to_plate, axis=1)
    sigmas, skews_and_shear = pattern.shapes[:, :2], pattern.shapes[:, 2:]
    spots = spots_at(points, sigmas * stretch)
    spots[:, [SKEW_X, SKEW_Y, SHEAR]] = skews_and_shear
    return spots


def _strangers(plate: Plate, pattern: Pattern) -> np.ndarray:
    points, scan_sigmas = pattern.strangers[:, :2], pattern.strangers[:, 2:]
    sigmas = np.maximum(scan_sigmas @ np.abs(plate.matrix).T, _LEAST_STRANGER_SIGMA * plate.sigma)
    return spots_at(plate.from_scan(points), sigmas)


def _columns(fit: JointFit, pattern: Pattern) -> dict[str, np.ndarray]:
    plate = fit.plate
    count = len(pattern.points)
    results = {name: values[:count] for name, values in fit.results().items()}
    measured = plate.holds(plate.from_scan(pattern.points)) & np.isfinite(results["error"])
    error = np.where(measured, results["error"], np.nan)
    # An absent spot is reported at the limit of detection, which keeps its logarithm finite.
    volume = np.maximum(results["volume"], error)
    doubt = np.hypot(_DOUBT_ERRORS * error, results["misfit"]) / volume
    return {
        "quantity": volume * plate.factor**2,
        "volume": volume * plate.factor**2,
        "standard_error": error * plate.factor**2,
        "quality": np.clip(1 - doubt, 0, 1) * (1 - results["saturated"]),
        "saturated_share": np.where(measured, results["saturated"], np.nan),
    }
