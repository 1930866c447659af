"""From a scan's pixels to density: colour, polarity, computing window and calibration."""

from dataclasses import replace

import numpy as np

from o2pdb.errors import SampleError, warn
from o2pdb.imaging.curvature import Curvature
from o2pdb.imaging.filters import blur, shrink, subsample
from o2pdb.imaging.scan import GelImage, ImageOptions, Reading, Scan, Window
from o2pdb.imaging.wedge import calibrate, read_steps
from o2pdb.kernels.jit import kernel

LEAST_SIDE = 16  # pixels
_LARGEST_VALUE = 1e15  # a float beyond this counts as no number
_LEAST_CLIPPED = 12  # this many pixels at the highest density make it the ceiling
_STEP_ROWS = 6  # about this many rows are searched for the step between grey levels
_WIDEST_STEP = 256  # 8 bits widened to 16 move in such steps

# Colour and polarity are judged on a preview. Lengths are in its pixels.
_PREVIEW_SIDE = 330
_PREVIEW_BLOCK = 3  # a large scan is thinned to about this many times the preview's side

_CHANNELS = ("red", "green", "blue")
_SPOT_BLUR, _GROUND_BLUR = 1.5, 6  # spots are the difference between these two
_SECOND_PATTERN = 0.08  # of the main pattern's variance; more than this suggests another dye
_WEIGHT_PARTS = 256  # whole 256ths sum to exactly 1 in float32, so that white stays white

_POLARITY_SCALES = (1.2, 3)
_POLARITY_THRESHOLD = 4  # in noise SDs
_POLARITY_POWER = 1.5  # a summit votes with its strength to this power


def decide(scan: Scan, options: ImageOptions) -> Reading:
    """Settle what `options` leave open, from the file's header or from the pixels."""
    height, width = scan.values.shape[:2]
    wanted = options.window or scan.window or (0, 0, width, height)
    window = _within(wanted, scan, "computing window")
    x1, y1, x2, y2 = window
    if min(x2 - x1, y2 - y1) < LEAST_SIDE:
        raise SampleError(f"its image or computing window is under {LEAST_SIDE} pixels across")
    values = _finite(_crop(scan.values, window), tell=True)
    weights = _channel_weights(values, options.channel) if values.ndim == 3 else ()
    polarity = options.polarity
    if polarity == "auto":
        rising = scan.holds_signal or _spots_are_high(_mix(_thinned(values), weights))
        polarity = "dark-on-light" if rising == scan.high_is_dark else "light-on-dark"
    return _with_wedge(Reading(window, polarity, weights, page=options.page), scan, options)


def _with_wedge(reading: Reading, scan: Scan, options: ImageOptions) -> Reading:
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
        ceiling = scan.full_scale or np.inf
        white, sign = 0.0, 1
    else:
        ceiling = scan.full_scale or _highest_finite(scan.values)
        white, sign = ceiling, -1
    is_whole, is_grey = values.dtype.kind != "f", values.ndim == 2
    if not (is_grey and values.dtype == np.uint16):
        values = _mix(values, reading.channel_weights)
    values = np.require(values, None, ["C", "W"])
    grey, highest = _linear(values, np.float32(white), np.float32(sign))
    step = _grey_step(grey) if is_whole and is_grey else float(is_whole)
    top = float(highest.max())
    if top < ceiling and np.count_nonzero(grey[highest == top] == top) >= _LEAST_CLIPPED:
        ceiling = top  # as when 12 bits in 16 clip at 4095
    if reading.wedge_greys:
        wedge = np.array(reading.wedge_greys), np.array(reading.wedge_densities)
        floor = float(np.median(subsample(grey)))
        low, high, ceiling = calibrate(np.array([floor, floor + step, ceiling]), *wedge)
        grey = calibrate(grey, *wedge).astype(np.float32)
        step = high - low
    left, upper, _, _ = reading.window
    return GelImage(grey, (left, upper), float(np.float32(ceiling)), float(step))


def _highest_finite(values: np.ndarray) -> float:
    return float(np.max(values, where=np.isfinite(values), initial=0))


def _grey_step(grey: np.ndarray) -> float:
    levels = np.unique(grey[:: max(1, len(grey) // _STEP_ROWS)])
    return float(np.diff(levels).min(initial=_WIDEST_STEP))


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
    x1, y1, x2, y2 = box
    if x2 > width or y2 > height:
        raise SampleError(
            f"its {name} reaches ({x2}, {y2}), but the image has only {width} × {height} "
            "pixels. Correct it in samples.csv or o2pdb.toml"
        )
    return x1, y1, min(x2, width - 1), min(y2, height - 1)


def _finite(values: np.ndarray, tell: bool) -> np.ndarray:
    if values.dtype.kind != "f" or (usable := np.abs(values) < _LARGEST_VALUE).all():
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
    stride = max(1, min(values.shape[:2]) // (_PREVIEW_BLOCK * _PREVIEW_SIDE))
    return values[::stride, ::stride]


def _preview(image: np.ndarray) -> np.ndarray:
    return shrink(image, max(1, min(image.shape) // _PREVIEW_SIDE))


def _channel_weights(values: np.ndarray, channel: str) -> tuple[float, ...]:
    """Weigh each channel by the contrast that spots have in it: blue stain shows most in red."""
    if channel != "auto":
        return tuple(float(name == channel) for name in _CHANNELS)
    previews = [_preview(values[..., index]) for index in range(len(_CHANNELS))]
    detail = [(blur(each, _SPOT_BLUR) - blur(each, _GROUND_BLUR)).ravel() for each in previews]
    (_, second_variance, main_variance), axes = np.linalg.eigh(np.cov(np.array(detail, float)))
    if second_variance > _SECOND_PATTERN * main_variance:
        warn(
            "its colour channels show different patterns and were averaged. If they are "
            "different dyes, set 'channel' to red, green or blue"
        )
    main_axis = axes[:, -1]
    weights = np.maximum(main_axis * np.sign(main_axis.sum()), 0)
    parts = np.diff(np.rint(_WEIGHT_PARTS * np.cumsum(weights) / weights.sum()), prepend=0)
    return tuple((parts / _WEIGHT_PARTS).tolist())


def _spots_are_high(grey: np.ndarray) -> bool:
    """Whether round rises outweigh round dips. Borders, wedges and labels are not round."""
    preview = _preview(grey)
    rises = dips = 0.0
    for scale in _POLARITY_SCALES:
        smooth = blur(preview, scale)
        rises += _round_rises(smooth, scale)
        dips += _round_rises(-smooth, scale)
    return bool(rises > dips)


def _round_rises(smooth: np.ndarray, scale: float) -> float:
    level = Curvature.of(smooth, scale)
    weak, _ = level.bends(level.summits(_POLARITY_THRESHOLD))
    strength = np.maximum(weak, 0) * scale**2
    return (strength**_POLARITY_POWER).sum()
