"""Peaks of curvature at one scale: places where the smoothed image bends down both ways."""

from dataclasses import dataclass, replace

import numpy as np

from o2pdb.imaging.noise import quiet_sd, sampling_stride
from o2pdb.kernels.jit import inlined, kernel
from o2pdb.kernels.lanes import LANES, if_positive, load, total

_WHITE = np.sqrt(3 / (16 * np.pi))  # the response to white noise of SD 1, at a scale of 1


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
        white = least_pixel_noise * _WHITE / scale**3
        return cls(
            smooth,
            scale,
            roundness,
            max(np.sqrt(3) * quiet_sd(twist, smooth[1:-1:stride, 1:-1:stride]), white),
        )

    def after(self, finer: "Curvature", shrunk_by: int) -> "Curvature":
        """Hold the noise below that of a finer scale: what outlasts smoothing is spots."""
        most = finer.noise * shrunk_by * finer.scale / self.scale
        return replace(self, noise=min(self.noise, most))

    def noise_where(self, pixel_noise: np.ndarray, in_background: float) -> np.ndarray:
        """The noise at places whose pixels are noisier than those of the background."""
        plausible = 5 * pixel_noise * _WHITE / self.scale**3  # even if neighbours are correlated
        return np.maximum(
            np.minimum(self.noise * pixel_noise / in_background, plausible), self.noise
        )

    def peaks(self, threshold: float) -> np.ndarray:
        """Return (x, y) of each local maximum of roundness above `threshold` times the noise."""
        return _peaks(self.roundness, np.float32(threshold * self.noise))

    def axes(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the weaker and stronger downward curvature, and the weaker one's angle."""
        weak, strong, across, along = _bends(self.smooth, points)
        return weak, strong, 0.5 * np.arctan2(across, along)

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
        return _reach(self.smooth, points, angles, 8 * self.scale)

    def dip(self, points: np.ndarray, pairs: np.ndarray) -> np.ndarray:
        """Return the most upward curvature on the line between the two points of each pair."""
        return _dip(self.smooth, points, pairs)


@kernel
def _roundness(smooth: np.ndarray, stride: int) -> tuple[np.ndarray, np.ndarray]:
    height, width = smooth.shape
    out = np.empty((height, width), np.float32)
    for y in range(height):
        for x in range(0, width, width - 1 if 0 < y < height - 1 else 1):
            out[y, x] = 0
    twist = np.zeros(((height - 3) // stride + 1, (width - 3) // stride + 1), np.float32)
    zero, two, quarter = np.float32(0), np.float32(2), np.float32(0.25)
    for y in range(1, height - 1):
        above, row, below, target = smooth[y - 1], smooth[y], smooth[y + 1], out[y, 1:]
        for x in range(width - 2):
            xx = row[x] + row[x + 2] - two * row[x + 1]
            yy = above[x + 1] + below[x + 1] - two * row[x + 1]
            xy = quarter * (above[x] + below[x + 2] - above[x + 2] - below[x])
            product = max(xx * yy - xy * xy, zero)
            target[x] = np.sqrt(product) if xx < zero else zero
        if (y - 1) % stride == 0:
            for column in range(twist.shape[1]):
                x = column * stride
                twist[(y - 1) // stride, column] = quarter * (
                    above[x] + below[x + 2] - above[x + 2] - below[x]
                )
    return out, twist


@inlined
def _vertex(before: float, at: float, after: float) -> float:
    return 0.5 * (before - after) / min(before - 2 * at + after, -1e-30)


@kernel
def _peaks(response: np.ndarray, threshold: np.float32) -> np.ndarray:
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
                if (
                    value > max(threshold, left, up, response[y - 1, x - 1], response[y - 1, x + 1])
                ) & (value >= max(right, down, response[y + 1, x - 1], response[y + 1, x + 1])):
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
    x = min(max(x, 1.0), smooth.shape[1] - 2.001)
    y = min(max(y, 1.0), smooth.shape[0] - 2.001)
    row, column = int(y), int(x)
    across, down = x - column, y - row
    a, a_slope, _ = _between(smooth, row - 1, column, across)
    b, b_slope, b_bend = _between(smooth, row, column, across)
    c, c_slope, c_bend = _between(smooth, row + 1, column, across)
    d, d_slope, _ = _between(smooth, row + 2, column, across)
    xy = 0.25 * ((1 - down) * (c_slope - a_slope) + down * (d_slope - b_slope))
    yy = (1 - down) * (a + c - 2 * b) + down * (b + d - 2 * c)
    return b_bend + down * (c_bend - b_bend), xy, yy


@inlined
def _bend(smooth: np.ndarray, x: float, y: float, dx: float, dy: float) -> float:
    xx, xy, yy = _hessian(smooth, x, y)
    return xx * dx * dx + 2 * xy * dx * dy + yy * dy * dy


@kernel
def _bends(smooth: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Rows of the two curvatures, and of the sine and cosine of twice the angle, unscaled."""
    out = np.empty((4, len(points)))
    for i in range(len(points)):
        xx, xy, yy = _hessian(smooth, points[i, 0], points[i, 1])
        mean, spread = -(xx + yy) / 2, np.sqrt((xx - yy) ** 2 / 4 + xy * xy)
        out[0, i], out[1, i], out[2, i], out[3, i] = mean - spread, mean + spread, 2 * xy, xx - yy
    return out


@kernel
def _reach(smooth: np.ndarray, points: np.ndarray, angles: np.ndarray, limit: float) -> np.ndarray:
    out = np.full((len(points), 4), limit)
    stride = max(0.7, limit / 20)
    for i in range(len(points)):
        x, y, dx, dy = points[i, 0], points[i, 1], np.cos(angles[i]), np.sin(angles[i])
        for j in range(4):
            last, distance = -1e-30, 0.0
            while distance < limit:
                bend = _bend(smooth, x + distance * dx, y + distance * dy, dx, dy)
                if distance and bend >= 0:
                    out[i, j] = distance - stride * bend / (bend - last)
                    break
                last, distance = min(bend, -1e-30), distance + stride
            dx, dy = -dy, dx
    return out


@kernel
def _tilt(smooth: np.ndarray, points: np.ndarray) -> np.ndarray:
    out = np.empty(len(points))
    for i in range(len(points)):
        x, y = round(points[i, 0]), round(points[i, 1])
        slope = np.hypot(smooth[y, x + 1] - smooth[y, x - 1], smooth[y + 1, x] - smooth[y - 1, x])
        xx, _, yy = _hessian(smooth, points[i, 0], points[i, 1])
        out[i] = slope / max(-(xx + yy), 1e-30)
    return out


@kernel
def _is_corner(smooth: np.ndarray, points: np.ndarray, radii: np.ndarray) -> np.ndarray:
    (height, width), out = smooth.shape, np.empty(len(points), np.bool_)
    seen = np.empty(5)  # at the foot, and at four places uphill
    for i in range(len(points)):
        x, y = round(points[i, 0]), round(points[i, 1])
        dx, dy = smooth[y, x + 1] - smooth[y, x - 1], smooth[y + 1, x] - smooth[y - 1, x]
        unit = radii[i] / max(np.hypot(dx, dy), 1e-30)
        for k, along in enumerate((-2.0, 1.5, 2.5, 4.0, 6.0)):
            column, row = round(x + along * unit * dx), round(y + along * unit * dy)
            seen[k] = smooth[min(max(row, 0), height - 1), min(max(column, 0), width - 1)]
        foot, a, b, c, d = seen[0], seen[1], seen[2], seen[3], seen[4]
        least = min(a, b, c, d)
        median = (a + b + c + d - least - max(a, b, c, d)) / 2
        out[i] = least > smooth[y, x] and median - least < 0.15 * (least - foot)
    return out


@kernel
def _dip(smooth: np.ndarray, points: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    most = np.full(pairs.shape[1], -np.inf)
    for i in range(len(most)):
        x, y = points[pairs[0, i], 0], points[pairs[0, i], 1]
        dx, dy = points[pairs[1, i], 0] - x, points[pairs[1, i], 1] - y
        length = max(np.hypot(dx, dy), 1e-9)
        dx, dy = dx / length, dy / length
        steps = int(length) + 3
        for step in range(1, steps):
            along = length * step / steps
            most[i] = max(most[i], _bend(smooth, x + along * dx, y + along * dy, dx, dy))
    return most
