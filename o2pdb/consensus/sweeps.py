"""The kernels of the fit. Each spot has five terms: its shape, two shifts and two widenings.

Only the first holds any volume. The others are the shape's differences along x and y.
"""

import numpy as np

from o2pdb.consensus.patches import HEIGHT, WIDTH, Patches, row_starts
from o2pdb.kernels.arrays import Doubles2, Doubles3, Ints2, Singles1, Singles2
from o2pdb.kernels.jit import inlined, kernel
from o2pdb.kernels.lanes import LANES, Lanes, filled, load, store, total

TERMS = 5


def normal_matrices(shapes: Patches, weights: np.ndarray) -> np.ndarray:
    """For each spot, the weighted products of its terms."""
    return _normal_matrices(shapes.boxes, shapes.values, weights)


def inverses(normal: np.ndarray, precision: np.ndarray) -> np.ndarray:
    """Of each normal matrix with the `precision` of its prior on the diagonal."""
    return _inverses(normal.copy(), precision)


def sweep(
    shapes: Patches,
    weights: np.ndarray,
    residual: np.ndarray,
    terms: np.ndarray,
    prior: np.ndarray,
    precision: np.ndarray,
    inverse: np.ndarray,
) -> None:
    """Solve for each spot in turn, changing `terms` and `residual`. No height falls below 0."""
    _sweep(shapes.boxes, shapes.values, weights, residual, terms, prior, precision, inverse)


@inlined
def _terms(values: np.ndarray, at: int, width: int) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    own, left, right = load(values, at), load(values, at - 1), load(values, at + 1)
    above, below = load(values, at - width), load(values, at + width)
    by_x, by_y = 0.5 * (left - right), 0.5 * (above - below)
    return own, by_x, by_y, left + right - 2 * own, above + below - 2 * own


@kernel
def _normal_matrices(boxes: Ints2, values: Singles1, weights: Singles2) -> np.ndarray:
    out = np.empty((len(boxes), TERMS, TERMS))
    sums = np.empty((TERMS, TERMS, LANES), np.float32)
    for n in range(len(boxes)):
        sums[:] = 0
        for row in range(1, boxes[n, HEIGHT] - 1):
            own, at = row_starts(boxes, n, row, weights.shape[1])
            for k in range(0, boxes[n, WIDTH], LANES):
                terms, weight = _terms(values, own + k, boxes[n, WIDTH]), load(weights, at + k)
                for p in range(TERMS):
                    for q in range(p + 1):
                        place = (p * TERMS + q) * LANES
                        store(sums, place, load(sums, place) + weight * terms[p] * terms[q])
        for p in range(TERMS):
            for q in range(p + 1):
                out[n, p, q] = out[n, q, p] = total(load(sums, (p * TERMS + q) * LANES))
    return out


@kernel
def _inverses(matrices: Doubles3, precision: Doubles2) -> np.ndarray:
    """In place, by Gauss and Jordan. Such matrices are positive definite, and need no pivoting."""
    for n in range(len(matrices)):
        for p in range(TERMS):
            matrices[n, p, p] += precision[n, p]
        for p in range(TERMS):
            share, matrices[n, p, p] = 1 / matrices[n, p, p], 1
            for q in range(TERMS):
                matrices[n, p, q] *= share
            for row in range(TERMS):
                if row != p:
                    times, matrices[n, row, p] = matrices[n, row, p], 0
                    for q in range(TERMS):
                        matrices[n, row, q] -= times * matrices[n, p, q]
    return matrices


@kernel
def _sweep(
    boxes: Ints2,
    values: Singles1,
    weights: Singles2,
    residual: Singles2,
    terms: Doubles2,
    prior: Doubles2,
    precision: Doubles2,
    inverse: Doubles3,
) -> None:
    pull, step = np.empty(TERMS), np.empty(TERMS)
    for n in range(len(boxes)):
        width = boxes[n, WIDTH]
        a = b = c = d = e = filled(0)
        for row in range(1, boxes[n, HEIGHT] - 1):
            own, at = row_starts(boxes, n, row, weights.shape[1])
            for k in range(0, width, LANES):
                miss = load(weights, at + k) * load(residual, at + k)
                t = _terms(values, own + k, width)
                a, b, c = a + miss * t[0], b + miss * t[1], c + miss * t[2]
                d, e = d + miss * t[3], e + miss * t[4]
        sums = total(a), total(b), total(c), total(d), total(e)
        for p in range(TERMS):
            pull[p] = sums[p] + precision[n, p] * (prior[n, p] - terms[n, p])
        for p in range(TERMS):
            step[p] = 0
            for q in range(TERMS):
                step[p] += inverse[n, p, q] * pull[q]
        step[0] = max(step[0], -terms[n, 0])
        for p in range(TERMS):
            terms[n, p] += step[p]
        a, b, c = filled(step[0]), filled(step[1]), filled(step[2])
        d, e = filled(step[3]), filled(step[4])
        for row in range(1, boxes[n, HEIGHT] - 1):
            own, at = row_starts(boxes, n, row, weights.shape[1])
            for k in range(0, width, LANES):
                t = _terms(values, own + k, width)
                added = a * t[0] + b * t[1] + c * t[2] + d * t[3] + e * t[4]
                store(residual, at + k, load(residual, at + k) - added)
