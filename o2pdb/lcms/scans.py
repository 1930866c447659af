"""The spectra of a run, as the methods take them."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Scans:
    """The MS1 spectra that have a time, in its order."""

    seconds: np.ndarray
    types: list[str]
    polarities: list[str | None]
    mz: list[np.ndarray]
    intensity: list[np.ndarray]
