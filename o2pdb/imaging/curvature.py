"""Peaks of curvature at one scale: places where the smoothed image bends down both ways."""

from dataclasses import dataclass, replace

import numpy as np

from o2pdb.imaging.noise import quiet_sd, sampling_stride
from o2pdb.kernels.arrays import Doubles1, Doubles2, Ints2, Singles2
from o2pdb.kernels.jit import inlined, kernel
from o2pdb.kernels.lanes import LANES, if_positive, load, total

DIFFERENCE_VARIANCE = 1 / 6  # in pixels²: the smoothing that a second difference adds
_WHITE = np.sqrt(3 / (16 * np.pi))  # the response to white noise of SD 1, at a scale of 1
_MOST_OVER_WHITE = 5  # how much more noise gives, even if neighbours are correlated
_MOST_SUMMIT_TILT = 0.6  # in scales
_EDGE_GAP = 2.001  # pixels; keeps the 4 × 4 pixels of an interpolation inside the image
_TINY = 1e-30  # keeps a divisor from 0

# Walking along a line.
_MOST_REACH = 8  # in scales
_REACH_STEPS = 20
_LEAST_REACH_STEP = 0.7  # pixels
_EXTRA_DIP_STEPS = 3  # beyond one per pixel
_LEAST_DIP_LENGTH = 1e-9  # pixels

# The corner of a step.
_CORNER_PROBES = (-2.0, 1.5, 2.5, 4.0, 6.0)  # in radii uphill: the foot, then four on the plain
_MOST_PLAIN_RELIEF = 0.15  # of the drop


@dataclass(frozen=True)
class Curvature:
    """An image smoothed by `scale` pixels, with its second derivatives."""

    smooth: np.ndarray
    scale: float
    roundness: np.ndarray  # geometric mean of the two downward curvatures, or 0
    noise: float  # SD of a second derivative in quiet parts

    @classmethod
    def of(cls, smooth: np.ndarray, scale: float, least_pixel_noise: float = 0.0) -> "Curvature":
        """Differentiate an image that is already smoothed."""
        stride = sampling_stride(smooth.shape)
        roundness, twist = _roundness(smooth, stride)
        # The mixed derivative is blind to streaks; for noise its SD is 1/√3 of the others'.
        measured = np.sqrt(3) * quiet_sd(twist, smooth[1:-1:stride, 1:-1:stride])
        white = least_pixel_noise * _WHITE / scale**3
        return cls(smooth, scale, roundness, max(measured, white))

    @property
    def variance(self) -> float:
        """Of all the smoothing. Curvatures times this are comparable between scales."""
        return self.scale**2 + DIFFERENCE_VARIANCE

    @property
    def white_noise(self) -> float:
        """The SD of pixels with white noise that would give this much."""
        return float(self.noise * self.scale**3 / _WHITE)

    def after(self, finer: "Curvature", shrunk_by: int) -> "Curvature":
        """Hold the noise below that of a finer scale: what outlasts smoothing is spots."""
        most = finer.noise * shrunk_by * finer.scale / self.scale
        return replace(self, noise=min(self.noise, most))

    def noise_where(self, pixel_noise: np.ndarray, in_background: float) -> np.ndarray:
        """The noise at places whose pixels are noisier than those of the background."""
        in_proportion = self.noise * pixel_noise / in_background
        plausible = _MOST_OVER_WHITE * pixel_noise * _WHITE / self.scale**3
        return np.maximum(np.minimum(in_proportion, plausible), self.noise)

    def peaks(self, threshold: float) -> np.ndarray:
        """Return (x, y) of each local maximum of roundness above `threshold` times the noise."""
        return _peaks(self.roundness, np.float32(threshold * self.noise))

    def summits(self, threshold: float) -> np.ndarray:
        """The `peaks` where the image is level, as it is not at the corners of a frame."""
        peaks = self.peaks(threshold)
        return peaks[self.tilt(peaks) < _MOST_SUMMIT_TILT * self.scale]

    def axes(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the weaker and stronger downward curvature, and the weaker one's angle."""
        weak, strong, sine, cosine = _bends(self.smooth, points)
        return weak, strong, 0.5 * np.arctan2(sine, cosine)

    def bends(self, points: np.ndarray) -> np.ndarray:
        """`axes` without the angle."""
        return _bends(self.smooth, points)[:2]

    def tilt(self, points: np.ndarray) -> np.ndarray:
        """Return about how far each point is from a summit: its slope over its curvature."""
        return _tilt(self.smooth, points)

    def is_corner(self, points: np.ndarray, radii: np.ndarray) -> np.ndarray:
        """Which points lie on the corner of a step, between a drop and a plain."""
        return _is_corner(self.smooth, points, radii)

    def reach(self, points: np.ndarray, angles: np.ndarray) -> np.ndarray:
        """Return how far the image stays concave from each point, at its angle + 0° to 270°."""
        return _reach(self.smooth, points, angles, _MOST_REACH * self.scale)

    def dip(self, points: np.ndarray, pairs: np.ndarray) -> np.ndarray:
        """Return the most upward curvature on the line between the two points of each pair."""
        return _dip(self.smooth, points, pairs)


@kernel
def _roundness(smooth: Singles2, stride: int) -> tuple[np.ndarray, np.ndarray]:
    height, width = smooth.shape
    out = np.empty((height, width), np.float32)
    for y in range(height):
        for x in range(0, width, width - 1 if 0 < y < height - 1 else 1):
            out[y, x] = 0
    twist = np.zeros(((height - 3) // stride + 1, (width - 3) // stride + 1), np.float32)
    zero, two, quarter = np.float32(0), np.float32(2), np.float32(0.25)
    for y in range(1, height - 1):
        above, row, below = smooth[y - 1], smooth[y], smooth[y + 1]
        target = out[y, 1:]
        for x in range(width - 2):
            xx = row[x] + row[x + 2] - two * row[x + 1]
            yy = above[x + 1] + below[x + 1] - two * row[x + 1]
            xy = quarter * (above[x] + below[x + 2] - above[x + 2] - below[x])
            product = max(xx * yy - xy * xy, zero)
            target[x] = np.sqrt(product) if xx < zero else zero
        if (y - 1) % stride == 0:
            for column in range(twist.shape[1]):
                x = column * stride
                xy = quarter * (above[x] + below[x + 2] - above[x + 2] - below[x])
                twist[(y - 1) // stride, column] = xy
    return out, twist


@inlined
def _vertex(before: float, at: float, after: float) -> float:
    return 0.5 * (before - after) / min(before - 2 * at + after, -_TINY)


@kernel
def _peaks(response: Singles2, threshold: np.float32) -> np.ndarray:
    height, width = response.shape
    found = np.empty((height * width // 4 + 1, 2))
    count = 0
    for y in range(2, height - 2 if width >= LANES else 0):
        for start in range(2, width - 2, LANES):
            at = y * width + start
            values = load(response, at)
            likely = if_positive(values - threshold, 1, 0)
            for before in (at - 1, at - width):
                likely = if_positive(values - load(response, before), likely, 0)
            for after in (at + 1, at + width):
                likely = if_positive(load(response, after) - values, 0, likely)
            for x in range(start, min(start + LANES, width - 2) if total(likely) else 0):
                value, up, down = response[y, x], response[y - 1, x], response[y + 1, x]
                left, right = response[y, x - 1], response[y, x + 1]
                to_beat = max(threshold, left, up, response[y - 1, x - 1], response[y - 1, x + 1])
                to_match = max(right, down, response[y + 1, x - 1], response[y + 1, x + 1])
                if (value > to_beat) & (value >= to_match):
                    found[count, 0] = x + _vertex(left, value, right)
                    found[count, 1] = y + _vertex(up, value, down)
                    count += 1
    return found[:count].copy()


@inlined
def _between(smooth: np.ndarray, row: int, column: int, share: float) -> tuple[float, float, float]:
    """On one row, `share` beyond `column`: the value, its slope and its second difference."""
    y, x = np.uint64(row), np.uint64(column - 1)
    a, b = np.float64(smooth[y, x]), np.float64(smooth[y, x + np.uint64(1)])
    c, d = np.float64(smooth[y, x + np.uint64(2)]), np.float64(smooth[y, x + np.uint64(3)])
    before, at, after = a + share * (b - a), b + share * (c - b), c + share * (d - c)
    return at, after - before, before + after - 2 * at


@inlined
def _hessian(smooth: np.ndarray, x: float, y: float) -> tuple[float, float, float]:
    x = min(max(x, 1.0), smooth.shape[1] - _EDGE_GAP)
    y = min(max(y, 1.0), smooth.shape[0] - _EDGE_GAP)
    row, column = int(y), int(x)
    across, down = x - column, y - row
    a, a_slope, _ = _between(smooth, row - 1, column, across)
    b, b_slope, b_bend = _between(smooth, row, column, across)
    c, c_slope, c_bend = _between(smooth, row + 1, column, across)
    d, d_slope, _ = _between(smooth, row + 2, column, across)
    xx = b_bend + down * (c_bend - b_bend)
    xy = 0.25 * ((1 - down) * (c_slope - a_slope) + down * (d_slope - b_slope))
    yy = (1 - down) * (a + c - 2 * b) + down * (b + d - 2 * c)
    return xx, xy, yy


@inlined
def _bend(smooth: np.ndarray, x: float, y: float, dx: float, dy: float) -> float:
    xx, xy, yy = _hessian(smooth, x, y)
    return xx * dx * dx + 2 * xy * dx * dy + yy * dy * dy


@kernel
def _bends(smooth: Singles2, points: Doubles2) -> np.ndarray:
    """Rows of the two curvatures, and of the sine and cosine of twice the angle, unscaled."""
    out = np.empty((4, len(points)))
    weak, strong, sine, cosine = out[0], out[1], out[2], out[3]
    for i in range(len(points)):
        xx, xy, yy = _hessian(smooth, points[i, 0], points[i, 1])
        mean = -(xx + yy) / 2
        spread = np.sqrt((xx - yy) ** 2 / 4 + xy * xy)
        weak[i], strong[i] = mean - spread, mean + spread
        sine[i], cosine[i] = 2 * xy, xx - yy
    return out


@kernel
def _reach(smooth: Singles2, points: Doubles2, angles: Doubles1, limit: float) -> np.ndarray:
    out = np.full((len(points), 4), limit)
    stride = max(_LEAST_REACH_STEP, limit / _REACH_STEPS)
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        dx, dy = np.cos(angles[i]), np.sin(angles[i])
        for side in range(4):
            last_bend = -_TINY
            distance = 0.0
            while distance < limit:
                bend = _bend(smooth, x + distance * dx, y + distance * dy, dx, dy)
                if distance and bend >= 0:
                    out[i, side] = distance - stride * bend / (bend - last_bend)
                    break
                last_bend = min(bend, -_TINY)
                distance += stride
            dx, dy = -dy, dx
    return out


@kernel
def _tilt(smooth: Singles2, points: Doubles2) -> np.ndarray:
    out = np.empty(len(points))
    for i in range(len(points)):
        x, y = round(points[i, 0]), round(points[i, 1])
        slope = np.hypot(smooth[y, x + 1] - smooth[y, x - 1], smooth[y + 1, x] - smooth[y - 1, x])
        xx, _, yy = _hessian(smooth, points[i, 0], points[i, 1])
        out[i] = slope / max(-(xx + yy), _TINY)
    return out


@kernel
def _is_corner(smooth: Singles2, points: Doubles2, radii: Doubles1) -> np.ndarray:
    height, width = smooth.shape
    out = np.empty(len(points), np.bool_)
    seen = np.empty(len(_CORNER_PROBES))
    for i in range(len(points)):
        x, y = round(points[i, 0]), round(points[i, 1])
        dx, dy = smooth[y, x + 1] - smooth[y, x - 1], smooth[y + 1, x] - smooth[y - 1, x]
        unit = radii[i] / max(np.hypot(dx, dy), _TINY)
        for k, along in enumerate(_CORNER_PROBES):
            column, row = round(x + along * unit * dx), round(y + along * unit * dy)
            seen[k] = smooth[min(max(row, 0), height - 1), min(max(column, 0), width - 1)]
        foot, a, b, c, d = seen[0], seen[1], seen[2], seen[3], seen[4]
        least = min(a, b, c, d)
        median = (a + b + c + d - least - max(a, b, c, d)) / 2
        out[i] = least > smooth[y, x] and median - least < _MOST_PLAIN_RELIEF * (least - foot)
    return out


@kernel
def _dip(smooth: Singles2, points: Doubles2, pairs: Ints2) -> np.ndarray:
    most = np.full(pairs.shape[1], -np.inf)
    for i in range(len(most)):
        one, other = pairs[0, i], pairs[1, i]
        x, y = points[one, 0], points[one, 1]
        dx, dy = points[other, 0] - x, points[other, 1] - y
        length = max(np.hypot(dx, dy), _LEAST_DIP_LENGTH)
        dx, dy = dx / length, dy / length
        steps = int(length) + _EXTRA_DIP_STEPS
        for step in range(1, steps):
            along = length * step / steps
            most[i] = max(most[i], _bend(smooth, x + along * dx, y + along * dy, dx, dy))
    return most
