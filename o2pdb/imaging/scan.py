"""An image as its file holds it, and as the stages use it."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

Window = tuple[int, int, int, int]  # x1, y1, x2, y2; both corners lie inside
LINEAR, OPTICAL_DENSITY = "linear", "optical-density"  # how protein is had from grey levels
LARGEST_VALUE = 1e15  # a float beyond this counts as infinite


@dataclass(frozen=True)
class Scan:
    """The pixels of an image file, with what the file says about them."""

    values: np.ndarray  # (height, width), or (height, width, 3) for RGB
    format: str
    bits: int
    full_scale: float | None  # the highest value that the file can hold; None for floats
    high_is_dark: bool = False
    holds_signal: bool = False  # the format promises that values rise with protein
    lossy: bool = False
    units: str = "grayscale"
    pixel_size_microns: float | None = None
    window: Window | None = None
    wedge_greys: tuple[float, ...] = ()
    wedge_densities: tuple[float, ...] = ()
    linear_because: str = ""  # how the file shows that its values are proportional to protein


@dataclass(frozen=True)
class Reading:
    """Everything that was decided about how a scan becomes density."""

    window: Window
    polarity: str
    channel_weights: tuple[float, ...] = ()
    wedge_greys: tuple[float, ...] = ()
    wedge_densities: tuple[float, ...] = ()
    page: int | None = None  # of a multi-page TIFF, from 1
    response: str = LINEAR
    response_reason: str = ""
    is_response_guessed: bool = False  # from the image, so that the project's like scans have a say


@dataclass(frozen=True)
class GelImage:
    """The computing window of a scan, in units of density."""

    density: np.ndarray  # float32, (height, width)
    origin: tuple[int, int] = (0, 0)  # where density[0, 0] lies in the scan, as (x, y)
    ceiling: float = float("inf")  # pixels at or above this density are saturated
    step: float = 0.0  # the density of one grey level near the background
    masked: np.ndarray | None = None  # True where nothing is known, and the density is filled in
    distorted: np.ndarray | None = None  # True where out of proportion, though under the ceiling


class Source(Protocol):
    """A frozen dataclass that stands for an image, which is read only when it is needed."""

    def load(self) -> GelImage: ...


@dataclass(frozen=True)
class ImageOptions:
    """How to read one sample's image. What is left open is taken from the file, or detected."""

    polarity: str = "auto"
    channel: str = "auto"
    window: Window | None = None
    wedge_region: Window | None = None
    wedge_densities: tuple[float, ...] = ()
    wedge_greys: tuple[float, ...] = ()
    density_units: str | None = None
    pixel_size_microns: float | None = None
    page: int | None = None  # of a multi-page TIFF, from 1
    response: str = "auto"
