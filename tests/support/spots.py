"""Made-up spots, as an image or as a list."""

import numpy as np
import pandas as pd

from o2pdb.demo.simulator import draw_spots


def gaussians(rows, shape=(120, 120), noise=1.0, background=20.0, seed=0):
    """A density image of spots given as (x, y, sx, sy, height)."""
    spots = pd.DataFrame(rows, columns=["x", "y", "sx", "sy", "height"], dtype=float)
    density = draw_spots(spots.eval("volume = 6.283185307 * sx * sy * height"), shape)
    return (density + np.random.default_rng(seed).normal(background, noise, shape)).astype("f4")


def spot_list(points, **columns):
    """A spot frame numbered from 1."""
    x, y = np.array(points, float).reshape(-1, 2).T
    defaults = {"spot_nbr": np.arange(1, len(x) + 1), "x": x, "y": y, "density_prime": 1.0}
    return pd.DataFrame(defaults | columns)
