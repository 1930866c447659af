"""Scans that lie mirrored or turned. Stored coordinates always stay those of the file."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

# How to turn each orientation upright, acting on (x, y). Turns are as seen on a screen.
ORIENTATIONS = {
    "upright": ((1, 0), (0, 1)),
    "mirrored": ((-1, 0), (0, 1)),
    "flipped": ((1, 0), (0, -1)),
    "turned-180": ((-1, 0), (0, -1)),
    "turned-left": ((0, -1), (1, 0)),
    "turned-right": ((0, 1), (-1, 0)),
    "transposed": ((0, 1), (1, 0)),
    "transverse": ((0, -1), (-1, 0)),
}


def upright(points: np.ndarray, orientation: str, back: bool = False) -> np.ndarray:
    """Turn the points of a sample that lies in `orientation` upright, or `back` again."""
    matrix = np.array(ORIENTATIONS[orientation], float)
    return points @ (matrix if back else matrix.T)


def turn_spots(
    frame: pd.DataFrame, orientation: str, prefix: str = "", back: bool = False
) -> pd.DataFrame:
    """Apply `upright` to a frame's columns x and y."""
    if orientation == "upright":
        return frame
    columns = [f"{prefix}x", f"{prefix}y"]
    turned = upright(frame[columns].to_numpy(float), orientation, back)
    return frame.assign(**dict(zip(columns, turned.T, strict=True)))


def turn_landmarks(
    landmarks: pd.DataFrame, orientations: Sequence[str], back: bool = False
) -> pd.DataFrame:
    """Turn both ends of each landmark, by the orientations of the Rsample and of the sample."""
    for prefix, orientation in zip(("r_", "s_"), orientations, strict=True):
        landmarks = turn_spots(landmarks, orientation, prefix, back)
    return landmarks
