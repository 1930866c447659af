"""What all figures share: colours that any colour vision tells apart, and saving."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from typing import Any, BinaryIO

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from o2pdb.errors import O2pdbError, warn
from o2pdb.workspace.files import replacing

# Okabe and Ito's palette. Shapes repeat what colours say, for print in grey.
BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "#A0A0A0"
GREEN = "#009E73"  # of masks
_COLOURS = (BLUE, ORANGE, GREEN, "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^DvP<X"
_FORMATS = ("png", "svg", "pdf")
# Without dates, and with the mark that keeps a run from taking a figure for a scan.
_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": "o2pdb"},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
_LONGEST_LABEL = 28
_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # a $ in a name is a $
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "svg.fonttype": "none",  # text stays text, for editors and for any alphabet
    "svg.hashsalt": "o2pdb",
    "pdf.fonttype": 42,
}


class Plot(Figure):
    """A figure that a notebook shows without pyplot."""

    spots: pd.DataFrame | None = None  # the table that goes with a map

    def _repr_png_(self) -> bytes:
        return as_bytes(self, "png", dpi=100)


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_SETTINGS):
        yield


def new_plot(width: float = 5.6, height: float = 4.2) -> tuple[Plot, Axes]:
    """Sizes are in inches. Call this, and draw, within `styled`."""
    figure = Plot(figsize=(width, height), layout="constrained")
    return figure, figure.add_subplot()


def looks(count: int) -> list[dict[str, Any]]:
    """A colour and a marker for each of `count` groups."""
    pairs = zip(cycle(_COLOURS), cycle(_MARKERS), range(count))
    return [{"color": colour, "marker": marker} for colour, marker, _ in pairs]


def short(text: object, longest: int = _LONGEST_LABEL) -> str:
    """One line, cut in the middle because names mostly differ at their ends."""
    line = " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())
    half = (longest - 1) // 2
    return line if len(line) <= longest else f"{line[:half]}…{line[-half:]}"


def label_points(axes: Axes, points: np.ndarray, labels: Sequence[object]) -> None:
    """Write labels beside points, in order, leaving out those that would cover an earlier one."""
    axes.autoscale_view()
    placed: list[tuple[float, float, float]] = []
    for point, (x, y), label in zip(
        points, axes.transLimits.transform(points.reshape(-1, 2)), labels, strict=True
    ):
        text = short(label, 18)
        width = 0.016 * len(text) + 0.012
        for left in (x, x - width) if x + width < 1 else (x - width,):
            if all(abs(y - b) > 0.04 or left > a + w or a > left + width for a, b, w in placed):
                offset, side = (5, "left") if left == x else (-5, "right")
                style: dict[str, Any] = {"ha": side, "va": "center", "fontsize": 7}
                if axes.images:
                    style["bbox"] = {"fc": "white", "alpha": 0.65, "lw": 0, "pad": 0.4}
                axes.annotate(text, point, (offset, 2), textcoords="offset points", **style)
                placed.append((left, y, width))
                break


def file_format(path: Path) -> str:
    if (format := path.suffix.lower().removeprefix(".")) not in _FORMATS:
        raise O2pdbError(f"{path}: a figure's name must end in .png, .svg or .pdf.")
    return format


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as partial, partial.open("wb") as file:
        _render(figure, file, file_format(path), dpi=300)


def as_bytes(figure: Figure, format: str, dpi: int) -> bytes:
    buffer = io.BytesIO()
    _render(figure, buffer, format, dpi)
    return buffer.getvalue()


def _render(figure: Figure, file: BinaryIO, format: str, dpi: int) -> None:
    with styled(), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        figure.savefig(file, format=format, dpi=dpi, metadata=_METADATA[format])
    if format != "svg" and any("Glyph" in str(each.message) for each in caught):
        warn("The figure's font lacks some letters of the names. Save it as .svg to keep them.")
