"""One-to-one choice among candidate pairs."""

import numpy as np

from o2pdb.kernels.arrays import Ints1, Ints2
from o2pdb.kernels.jit import kernel


def take_best(r_index: np.ndarray, s_index: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """Accept offers from the cheapest up, each spot once. Returns a mask of those accepted."""
    sides = np.stack([r_index, s_index]).astype(np.int64)
    return _take_in_order(sides, np.argsort(cost, kind="stable"), sides.max(initial=0) + 1)


@kernel
def _take_in_order(sides: Ints2, order: Ints1, count: int) -> np.ndarray:
    r_taken, s_taken = np.zeros(count, np.bool_), np.zeros(count, np.bool_)
    accepted = np.zeros(len(order), np.bool_)
    for offer in order:
        i, j = sides[0, offer], sides[1, offer]
        if not r_taken[i] and not s_taken[j]:
            accepted[offer] = r_taken[i] = s_taken[j] = True
    return accepted
