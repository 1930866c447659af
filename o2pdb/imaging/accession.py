"""From a scan's pixels to density: colour, polarity, computing window and calibration."""

from dataclasses import replace

import numpy as np

from o2pdb.errors import SampleError, warn
from o2pdb.imaging.curvature import Curvature
from o2pdb.imaging.filters import blur, shrink
from o2pdb.imaging.scan import GelImage, ImageOptions, Reading, Scan, Window
from o2pdb.imaging.wedge import calibrate, read_steps
from o2pdb.kernels.jit import kernel

_CHANNELS = ("red", "green", "blue")
_PREVIEW_SIDE = 330
LEAST_SIDE = 16


def decide(scan: Scan, options: ImageOptions) -> Reading:
    """Settle what `options` leave open, from the file's header or from the pixels."""
    height, width = scan.values.shape[:2]
    window = _within(
        options.window or scan.window or (0, 0, width, height), scan, "computing window"
    )
    if min(window[2] - window[0], window[3] - window[1]) < LEAST_SIDE:
        raise SampleError(f"its image or computing window is under {LEAST_SIDE} pixels across")
    values = _finite(_crop(scan.values, window), tell=True)
    weights = _channel_weights(values, options.channel) if values.ndim == 3 else ()
    polarity = options.polarity
    if polarity == "auto":
        rising = scan.holds_signal or _spots_are_high(_mix(_thinned(values), weights))
        polarity = "dark-on-light" if rising == scan.high_is_dark else "light-on-dark"
    reading = Reading(window, polarity, weights, page=options.page)

    densities = options.wedge_densities or scan.wedge_densities
    greys = options.wedge_greys
    if not greys and options.wedge_region and densities:
        region = replace(reading, window=_within(options.wedge_region, scan, "wedge region"))
        greys = tuple(read_steps(to_density(scan, region).density, len(densities)).tolist())
        densities = densities[: len(greys)]
    greys = greys or scan.wedge_greys
    if len(greys) != len(densities):
        raise SampleError(
            f"its wedge has {len(densities)} densities for {len(greys)} grey levels. Give "
            "wedge_cal_list together with wedge_gray_list or with the wedge's region"
        )
    return replace(reading, wedge_greys=greys, wedge_densities=densities)


def to_density(scan: Scan, reading: Reading) -> GelImage:
    """Return the computing window in units of density."""
    values = _finite(_crop(scan.values, reading.window), tell=False)
    if (reading.polarity == "dark-on-light") == scan.high_is_dark:
        ceiling, white, sign = scan.full_scale or np.inf, 0.0, 1
    else:
        ceiling = scan.full_scale or float(
            np.max(scan.values, where=np.isfinite(scan.values), initial=0)
        )
        white, sign = ceiling, -1
    is_whole, is_grey = values.dtype.kind != "f", values.ndim == 2
    if not (is_grey and values.dtype == np.uint16):
        values = _mix(values, reading.channel_weights)
    grey, highest = _linear(
        np.require(values, None, ["C", "W"]), np.float32(white), np.float32(sign)
    )
    step = float(is_whole)
    if is_whole and is_grey:
        # 8 bits widened to 16 still move in steps of 256.
        step = float(np.diff(np.unique(grey[:: max(1, len(grey) // 6)])).min(initial=256))
    top = float(highest.max())
    if top < ceiling and np.count_nonzero(grey[highest == top] == top) >= 12:
        ceiling = top  # as when 12 bits in 16 clip at 4095
    if reading.wedge_greys:
        wedge = np.array(reading.wedge_greys), np.array(reading.wedge_densities)
        floor = float(np.median(grey[::8, ::8]))
        low, high, ceiling = calibrate(np.array([floor, floor + step, ceiling]), *wedge)
        grey, step = calibrate(grey, *wedge).astype(np.float32), high - low
    origin = (reading.window[0], reading.window[1])
    return GelImage(grey, origin, float(np.float32(ceiling)), float(step))


@kernel
def _linear(
    values: np.ndarray, white: np.float32, sign: np.float32
) -> tuple[np.ndarray, np.ndarray]:
    """Density and the highest density of each row, in one pass over a large scan."""
    out, highest = np.empty(values.shape, np.float32), np.empty(len(values), np.float32)
    for y in range(len(values)):
        source, row = values[y], out[y]
        least = most = source[0]
        for x in range(len(source)):
            row[x] = white + sign * np.float32(source[x])
            least, most = min(least, source[x]), max(most, source[x])
        highest[y] = white + sign * np.float32(most if sign > 0 else least)
    return out, highest


def _crop(values: np.ndarray, window: Window) -> np.ndarray:
    x1, y1, x2, y2 = window
    return values[y1 : y2 + 1, x1 : x2 + 1]


def _within(box: Window, scan: Scan, name: str) -> Window:
    height, width = scan.values.shape[:2]
    if box[2] > width or box[3] > height:
        raise SampleError(
            f"its {name} reaches ({box[2]}, {box[3]}), but the image has only {width} × {height} "
            "pixels. Correct it in samples.csv or o2pdb.toml"
        )
    return box[0], box[1], min(box[2], width - 1), min(box[3], height - 1)


def _finite(values: np.ndarray, tell: bool) -> np.ndarray:
    if values.dtype.kind != "f" or (usable := np.abs(values) < 1e15).all():
        return values
    if not usable.any():
        raise SampleError("none of its pixels is a number. Export it again from the scanner")
    if tell:
        count = usable.size - usable.sum()
        warn(f"{count} pixels are not numbers and were read as background")
    return np.where(usable, values, np.median(values[usable]))


def _mix(values: np.ndarray, weights: tuple[float, ...]) -> np.ndarray:
    """A new float32 image of the grey values, or of the weighted colour channels."""
    if values.ndim == 2:
        return np.array(values, np.float32, order="C")
    mixed = np.zeros(values.shape[:2], np.float32)
    for channel, weight in enumerate(weights):
        mixed += np.float32(weight) * values[..., channel]
    return mixed


def _thinned(values: np.ndarray) -> np.ndarray:
    """Enough of a large scan's pixels for a preview."""
    stride = max(1, min(values.shape[:2]) // (3 * _PREVIEW_SIDE))
    return values[::stride, ::stride]


def _preview(image: np.ndarray) -> np.ndarray:
    return shrink(image, max(1, min(image.shape) // _PREVIEW_SIDE))


def _channel_weights(values: np.ndarray, channel: str) -> tuple[float, ...]:
    """Weigh each channel by the contrast that spots have in it: blue stain shows most in red."""
    if channel != "auto":
        return tuple(float(name == channel) for name in _CHANNELS)
    previews = [_preview(values[..., index]) for index in range(3)]
    detail = np.array([(blur(each, 1.5) - blur(each, 6)).ravel() for each in previews], float)
    variances, axes = np.linalg.eigh(np.cov(detail))
    if variances[1] > 0.08 * variances[2]:
        warn(
            "its colour channels show different patterns and were averaged. If they are "
            "different dyes, set 'channel' to red, green or blue"
        )
    weights = np.maximum(axes[:, 2] * np.sign(axes[:, 2].sum()), 0)
    # Whole 256ths sum to exactly 1 in float32, so that white stays white.
    shares = np.diff(np.rint(256 * np.cumsum(weights) / weights.sum()), prepend=0)
    return tuple((shares / 256).tolist())


def _spots_are_high(grey: np.ndarray) -> bool:
    """Whether round rises outweigh round dips. Borders, wedges and labels are not round."""
    preview, scores = _preview(grey), np.zeros(2)
    for scale in (1.2, 3):
        smooth = blur(preview, scale)
        for side, signed in enumerate((smooth, -smooth)):
            level = Curvature.of(signed, scale)
            peaks = level.peaks(4)
            summits = peaks[level.tilt(peaks) < 0.6 * scale]  # not the corners of a frame
            weak = np.maximum(level.bends(summits)[0], 0) * scale**2
            scores[side] += (weak**1.5).sum()
    return bool(scores[0] > scores[1])
