"""A small image for each spot, all held in one array."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from o2pdb.kernels.arrays import Doubles1, Ints2, Singles1, Singles2
from o2pdb.kernels.jit import inlined, kernel
from o2pdb.kernels.lanes import LANES, filled, load, store, total

LEFT, TOP, WIDTH, HEIGHT, START = range(5)  # the columns of `Patches.boxes`


@dataclass(frozen=True)
class Patches:
    """Each lies inside the canvas, and is as wide as a whole number of lanes."""

    boxes: np.ndarray
    values: np.ndarray  # float32, row after row and patch after patch
    shape: tuple[int, ...]  # of the canvas

    @classmethod
    def around(cls, points: np.ndarray, reach: np.ndarray, shape: tuple[int, ...]) -> "Patches":
        """Empty ones that cover `reach` in x and y from each point."""
        most = np.array([shape[1] // LANES * LANES, shape[0]])
        sides = np.minimum(np.ceil((2 * reach + 1) / [LANES, 1]) * [LANES, 1], most)
        corners = np.clip(np.rint(points - (sides - 1) / 2), 0, shape[::-1] - sides)
        sizes = sides.prod(axis=1)
        boxes = np.column_stack([corners, sides, sizes.cumsum() - sizes]).astype(np.int64)
        return cls(boxes, np.zeros(int(sizes.sum()), np.float32), shape)

    def __len__(self) -> int:
        return len(self.boxes)

    def __getitem__(self, n: int) -> np.ndarray:
        _, _, width, height, start = self.boxes[n]
        return self.values[start : start + width * height].reshape(height, width)

    def window(self, n: int) -> tuple[slice, slice]:
        """Where patch `n` lies on the canvas."""
        left, top, width, height, _ = self.boxes[n]
        return np.s_[top : top + height, left : left + width]

    def holding(self, values: np.ndarray) -> "Patches":
        return replace(self, values=values)

    def moved(self, steps: np.ndarray) -> "Patches":
        """By whole pixels, as far as the canvas allows."""
        boxes = self.boxes.copy()
        most = self.shape[::-1] - boxes[:, WIDTH:START]
        boxes[:, :WIDTH] = np.clip(boxes[:, :WIDTH] + np.rint(steps), 0, most)
        return replace(self, boxes=boxes)

    @cached_property
    def sums(self) -> np.ndarray:
        return np.add.reduceat(self.values, self.boxes[:, START]).astype(float)

    def painted(self, factors: np.ndarray | None = None) -> np.ndarray:
        """The sum of the patches, each times its factor, on the canvas."""
        factors = np.ones(len(self)) if factors is None else np.ascontiguousarray(factors, float)
        return _paint(self.boxes, self.values, factors, np.zeros(self.shape, np.float32))

    def times(self, image: np.ndarray) -> np.ndarray:
        """The `values`, each times the pixel under it."""
        return _times(self.boxes, self.values, image)

    def dot(self, image: np.ndarray) -> np.ndarray:
        """For each patch, the sum of `times`."""
        return _dot(self.boxes, self.values, image)


@inlined
def row_starts(boxes: np.ndarray, n: int, row: int, stride: int) -> tuple[int, int]:
    """Where a row of patch `n` starts in the values, and on a canvas as wide as `stride`."""
    return boxes[n, START] + row * boxes[n, WIDTH], (boxes[n, TOP] + row) * stride + boxes[n, LEFT]


@kernel
def _paint(boxes: Ints2, values: Singles1, factors: Doubles1, image: Singles2) -> np.ndarray:
    for n in range(len(boxes)):
        factor = filled(factors[n])
        for row in range(boxes[n, HEIGHT]):
            own, at = row_starts(boxes, n, row, image.shape[1])
            for k in range(0, boxes[n, WIDTH], LANES):
                store(image, at + k, load(image, at + k) + load(values, own + k) * factor)
    return image


@kernel
def _times(boxes: Ints2, values: Singles1, image: Singles2) -> np.ndarray:
    out = np.empty_like(values)
    for n in range(len(boxes)):
        for row in range(boxes[n, HEIGHT]):
            own, at = row_starts(boxes, n, row, image.shape[1])
            for k in range(0, boxes[n, WIDTH], LANES):
                store(out, own + k, load(image, at + k) * load(values, own + k))
    return out


@kernel
def _dot(boxes: Ints2, values: Singles1, image: Singles2) -> np.ndarray:
    out = np.empty(len(boxes))
    for n in range(len(boxes)):
        sums = filled(0)
        for row in range(boxes[n, HEIGHT]):
            own, at = row_starts(boxes, n, row, image.shape[1])
            for k in range(0, boxes[n, WIDTH], LANES):
                sums += load(image, at + k) * load(values, own + k)
        out[n] = total(sums)
    return out
