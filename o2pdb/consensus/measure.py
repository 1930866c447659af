"""Measuring the pattern on one gel."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from o2pdb.consensus.bells import AT
from o2pdb.consensus.canvas import Canvas
from o2pdb.consensus.fitting import JointFit
from o2pdb.consensus.mesh import between
from o2pdb.consensus.pattern import Pattern
from o2pdb.consensus.placement import GelScans, Placement
from o2pdb.consensus.plate import Laid, on_one_ground
from o2pdb.imaging.filters import as_image
from o2pdb.kernels.memory import remembered

# The likely error of a volume, beside that from noise.
_PER_MISFIT = 0.25
_PER_GROUND = 0.4
_PER_SPILL = 0.1

_MOST_MASKED = 0.5  # of a spot; with less, its shape stands in for what is hidden
_PRESENT = 3.5  # in such errors, without the misfit: a spot of any shape is a spot
_DOUBT_ERRORS = 2  # this many count against a value's quality
_DOUBTFUL_QUALITY = 0.5  # what is left of it where the alignment is in doubt

Parts = dict[str, np.ndarray]  # columns, with a row per part


@remembered
def measure(channels: GelScans, canvas: Canvas, pattern: Pattern, steps: np.ndarray) -> list[Parts]:
    """For each channel of one gel, what `add_up` takes.

    Each template lies `steps` from its usual place. Volumes are in the scan's pixels, and NaN
    outside the scan or the canvas, and under the mask.
    """
    fits = fitted(channels, canvas, pattern, steps)
    return [
        _measured(*fit, placement, canvas, pattern, steps)
        for fit, (_, placement) in zip(fits, channels, strict=True)
    ]


def fitted(
    channels: GelScans, canvas: Canvas, pattern: Pattern, steps: np.ndarray
) -> Iterator[tuple[Laid, JointFit]]:
    gels = on_one_ground([placement.laid(source, canvas) for source, placement in channels])
    for gel, (_, placement) in zip(gels, channels, strict=True):
        templates = pattern.templates.moved(steps)
        yield gel, JointFit(gel, templates, placement.noise, canvas.sigma, placement.is_unlike)


def steps_of(pattern: Pattern, moved: pd.DataFrame) -> np.ndarray:
    """For each template, from one sample's rows of `moved_parts`."""
    steps = np.zeros((len(pattern.fitted), 2))
    steps[pattern.owners[moved["part_nbr"].to_numpy(int) - 1]] = moved[["dx", "dy"]]
    return steps


def _measured(
    gel: Laid,
    fit: JointFit,
    placement: Placement,
    canvas: Canvas,
    pattern: Pattern,
    steps: np.ndarray,
) -> Parts:
    volumes, owners = fit.volumes(), pattern.owners
    shares = np.ones(len(owners))
    for piece, stain in pattern.pieces(lambda n: np.maximum(fit.stain_of(n), 1e-30)):
        shares[piece] = stain.sum() / np.maximum(fit.stain_of(owners[piece]), 1e-30).sum()
    errors, shapes = fit.standard_errors(), fit.shapes
    saturated = np.zeros(len(shapes))
    if gel.clipped is not None:
        clipped = np.zeros_like(gel.stain)
        clipped.put(*gel.clipped)
        saturated = shapes.dot(clipped) / shapes.sums
    # An absent spot is reported at the limit of detection, which keeps its logarithm finite.
    volumes = np.maximum(volumes, errors)
    at = pattern.bells[:, AT] + steps[owners]
    areas = placement.mesh.areas(at[pattern.fitted])[owners]
    first, last = np.reshape(gel.window, (2, 2))
    on_scan = placement.mesh(at)
    is_inside = ((on_scan >= first - 0.5) & (on_scan <= last + 0.5)).all(axis=1)
    is_inside &= ((at >= -0.5) & (at <= np.array(canvas.shape[::-1]) - 0.5)).all(axis=1)
    is_masked = np.zeros(len(owners), bool)
    if gel.masked is not None:
        is_masked = (shapes.dot(as_image(gel.masked)) > _MOST_MASKED * shapes.sums)[owners]
    areas[~is_inside | is_masked] = np.nan
    return {
        "volume": areas * shares * volumes[owners],
        "variance": areas**2 * shares * errors[owners] ** 2,
        "misfit": areas * shares * fit.misfits()[owners],
        "ground": areas * shares * fit.grounds()[owners],
        "spill": areas * shares * fit.spills()[owners],
        "saturated": areas * shares * (saturated * volumes)[owners],
        "doubt": between(placement.doubt[..., None], at / canvas.gap)[:, 0] > 0,
        "masked": is_masked,
    }


def add_up(parts: Parts, rspot_ids: np.ndarray) -> pd.DataFrame:
    """The columns of `quantities`, by rspot_id. Parts with the id 0 are in no Rspot."""
    ids, row = np.unique(rspot_ids, return_inverse=True)
    volume, variance, misfit, ground, spill, saturated, doubt = (
        np.bincount(row, parts[name], len(ids))
        for name in ("volume", "variance", "misfit", "ground", "spill", "saturated", "doubt")
    )
    limit = np.sqrt(variance + (_PER_GROUND * ground) ** 2 + (_PER_SPILL * spill) ** 2)
    error = np.hypot(limit, _PER_MISFIT * misfit)
    quality = np.clip(1 - _DOUBT_ERRORS * error / volume, 0, 1) * (1 - saturated / volume)
    columns = {
        "quantity": volume,
        "volume": volume,
        "standard_error": np.sqrt(variance),
        "quality": np.clip(quality, 0, 1) * np.where(doubt, _DOUBTFUL_QUALITY, 1),
        "saturated_share": saturated / volume,
        "is_present": pd.arrays.BooleanArray(volume > _PRESENT * limit, np.isnan(volume)),
        "is_doubtful": pd.arrays.BooleanArray(doubt > 0, np.isnan(volume)),
        "is_masked": np.bincount(row, parts["masked"], len(ids)) > 0,
    }
    return pd.DataFrame(columns, pd.Index(ids, name="rspot_id"))[ids > 0]


def as_ratios(own: pd.DataFrame, standard: pd.DataFrame) -> pd.DataFrame:
    """What `add_up` gave, with quantities as ratios to the standard on the same gel."""
    ratio = own["volume"] / standard["volume"]
    errors = [each["standard_error"] / each["volume"] for each in (own, standard)]
    return own.assign(
        quantity=ratio,
        standard_error=ratio * (errors[0] if own is standard else np.hypot(*errors)),
        quality=np.minimum(own["quality"], standard["quality"]),
        saturated_share=np.maximum(own["saturated_share"], standard["saturated_share"]),
    )
