"""From a scan's pixels to density: colour, polarity, response, window and calibration."""

from dataclasses import replace

import numpy as np

from o2pdb.errors import SampleError, warn
from o2pdb.imaging.density import colour
from o2pdb.imaging.density.gaps import without_gaps
from o2pdb.imaging.density.polarity import spots_are_high
from o2pdb.imaging.density.previews import preview
from o2pdb.imaging.density.probes import Probes
from o2pdb.imaging.density.response import Verdict, black_level, judge, optical_density
from o2pdb.imaging.density.wedge import calibrate, read_steps
from o2pdb.imaging.filters import subsample
from o2pdb.imaging.scan import LARGEST_VALUE, LINEAR, GelImage, ImageOptions, Reading, Scan, Window

LEAST_SIDE = 16  # pixels
_LEAST_CLIPPED = 12  # this many pixels at the highest density make it the ceiling
_STEP_ROWS = 6  # about this many rows are searched for the step between grey levels
_WIDEST_STEP = 256  # 8 bits widened to 16 move in such steps
_FINE_LEVELS = 1000  # with fewer, rounding hides how the noise goes with the light
_ROUGH_SIDE, _PROBED_SIDE = 330, 600  # of the previews, in pixels
_TRUST_POWER = 3  # of a channel's light: 2 would allow for its noise, but not for stray light
_LEAST_WEIGHT = 0.1  # of a channel whose clipping is flagged


def decide(scan: Scan, options: ImageOptions) -> Reading:
    """Settle what `options` leave open, from the file's header or from the pixels."""
    height, width = scan.values.shape[:2]
    wanted = options.window or scan.window or (0, 0, width, height)
    window = _within(wanted, scan, "computing window")
    x1, y1, x2, y2 = window
    if min(x2 - x1, y2 - y1) < LEAST_SIDE:
        raise SampleError(f"its image or computing window is under {LEAST_SIDE} pixels across")
    values, _ = without_gaps(raw := _crop(scan.values, window))
    if values is not raw and (count := np.count_nonzero(np.isnan(raw))):
        warn(f"{count} pixels are not numbers. Narrow gaps were bridged, and wide ones masked")
    small = preview(values, _ROUGH_SIDE)
    weights: tuple[float, ...] = ()
    if values.ndim == 3:
        chosen = tuple(float(name == options.channel) for name in colour.CHANNELS)
        weights = chosen if any(chosen) else colour.rough_weights(small)
    polarity = options.polarity
    if polarity == "auto":
        rising = scan.holds_signal or spots_are_high(colour.mixed(small, weights))
        polarity = "dark-on-light" if rising == scan.high_is_dark else "light-on-dark"
    reading = _with_wedge(Reading(window, polarity, weights, page=options.page), scan, options)
    verdict = _known_response(scan, reading, options)
    may_weigh = values.ndim == 3 and options.channel == "auto"
    if verdict is None or may_weigh:
        reading, verdict = _probed(scan, values, reading, verdict, may_weigh)
    return replace(
        reading,
        response=verdict.response,
        response_reason=verdict.reason,
        is_response_guessed=verdict.is_guess,
    )


def _known_response(scan: Scan, reading: Reading, options: ImageOptions) -> Verdict | None:
    if reading.wedge_greys:
        return Verdict(LINEAR, "it is calibrated by a step wedge")
    if options.response != "auto":
        return Verdict(options.response, "scan_response is set")
    if scan.linear_because:
        return Verdict(LINEAR, scan.linear_because)
    if reading.polarity == "light-on-dark":
        return Verdict(LINEAR, "its spots are bright, as in fluorescence")
    if scan.high_is_dark and scan.bits > 8:
        return Verdict(LINEAR, "its values rise with the protein, as an imager's do")
    return None


def _probed(
    scan: Scan, values: np.ndarray, reading: Reading, verdict: Verdict | None, may_weigh: bool
) -> tuple[Reading, Verdict]:
    """Judge the response, unless that is known, and the stain's colour, by the spots."""
    white, weights = _white(scan), reading.channel_weights
    small = preview(values, _PROBED_SIDE)
    small = white - small if _is_rising(scan, reading) else small
    probes = Probes.of(-colour.mixed(small, weights))
    if values.ndim == 3:
        probes = probes[probes.under(small).min(axis=1) > 0]
    if verdict is None:
        light = colour.mixed(values, weights)
        light = white - light if _is_rising(scan, reading) else light
        step = _step(values if values.ndim == 2 else values[..., 1])
        verdict = judge(light, probes, not scan.lossy and light.max() > _FINE_LEVELS * step)
    if may_weigh:
        densities = [
            -each
            if verdict.response == LINEAR
            else optical_density(each, white, black_level(each, 0))
            for each in np.moveaxis(small, 2, 0)
        ]
        weights = colour.stain_weights(densities, probes) or weights
    return replace(reading, channel_weights=weights), verdict


def _with_wedge(reading: Reading, scan: Scan, options: ImageOptions) -> Reading:
    densities = options.wedge_densities or scan.wedge_densities
    greys = options.wedge_greys
    if greys and scan.linear_because:
        warn(f"wedge_gray_list is taken to be in the file's {scan.units}, as {scan.linear_because}")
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
    values, masked = without_gaps(_crop(scan.values, reading.window))
    if values.ndim == 2:
        image = _channel_density(values, scan, reading)
    else:
        image = _colour_density(values, scan, reading)
    if reading.wedge_greys:
        wedge = np.array(reading.wedge_greys), np.array(reading.wedge_densities)
        floor = float(np.median(subsample(image.density)))
        low, high, ceiling = calibrate(np.array([floor, floor + image.step, image.ceiling]), *wedge)
        density = calibrate(image.density, *wedge).astype(np.float32)
        image = replace(image, density=density, ceiling=float(np.float32(ceiling)), step=high - low)
    return replace(image, origin=reading.window[:2], masked=masked)


def _channel_density(values: np.ndarray, scan: Scan, reading: Reading) -> GelImage:
    step = _step(values)
    if _is_rising(scan, reading):
        ceiling, zero, sign = scan.full_scale or np.inf, 0.0, 1
    else:
        ceiling, zero, sign = _white(scan), _white(scan), -1
    grey = (np.add if sign > 0 else np.subtract)(zero, values, dtype=np.float32, order="C")
    highest = grey.max(axis=1)
    top = float(highest.max())
    if top < ceiling and np.count_nonzero(grey[highest == top] == top) >= _LEAST_CLIPPED:
        ceiling = top  # as when 12 bits in 16 clip at 4095
    if reading.response == LINEAR:
        return GelImage(grey, ceiling=float(np.float32(ceiling)), step=step)
    white = _white(scan)
    light = np.subtract(np.float32(white), grey, out=grey)
    black, ground = black_level(light, step), float(np.median(subsample(light)))
    marks = np.array([ground, ground - step, max(white - ceiling, black)])
    low, high, ceiling = optical_density(marks, white, black).tolist()
    return GelImage(optical_density(light, white, black), ceiling=ceiling, step=high - low)


def _colour_density(values: np.ndarray, scan: Scan, reading: Reading) -> GelImage:
    used = [n for n, weight in enumerate(reading.channel_weights) if weight]
    channels = [_channel_density(values[..., n], scan, reading) for n in used]
    if len(used) == 1:
        return channels[0]
    weights = [reading.channel_weights[n] for n in used]
    clipped = [each.density >= each.ceiling for each in channels]
    trusts = [(~each).astype(np.float32) for each in clipped]
    if reading.response != LINEAR:  # the less light is left, the less it tells
        for trust, each in zip(trusts, channels, strict=True):
            trust *= np.exp(each.density * np.float32(-_TRUST_POWER / _white(scan)))
    density = colour.combined([each.density for each in channels], trusts, weights)
    telling = [own for own, weight in zip(clipped, weights, strict=True) if weight >= _LEAST_WEIGHT]
    is_partly, is_wholly = np.logical_or.reduce(telling), np.logical_and.reduce(telling)
    ceiling = np.inf
    if is_wholly.any():
        ceiling = density[is_wholly] = density.max()
    step = float(np.dot(weights, [each.step for each in channels]))
    distorted = is_partly if is_partly.any() else None
    return GelImage(density, ceiling=float(ceiling), step=step, distorted=distorted)


def _is_rising(scan: Scan, reading: Reading) -> bool:
    """Whether the stored values rise with the protein."""
    return (reading.polarity == "dark-on-light") == scan.high_is_dark


def _white(scan: Scan) -> float:
    if scan.full_scale:
        return scan.full_scale
    return float(np.max(scan.values, where=np.abs(scan.values) < LARGEST_VALUE, initial=0)) or 1.0


def _step(values: np.ndarray) -> float:
    """Between grey levels; 0 for floats."""
    if values.dtype.kind == "f":
        return 0.0
    gaps = np.diff(np.sort(values[:: max(1, len(values) // _STEP_ROWS)].astype(float), axis=None))
    return float(gaps[gaps > 0].min(initial=_WIDEST_STEP))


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
