"""A page of an exact size, with one gel on it. Lengths are in points unless they say otherwise."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from o2pdb.errors import O2pdbError, warn
from o2pdb.imaging.pictures import Preview
from o2pdb.imaging.scan import GelImage
from o2pdb.lcms import KIND
from o2pdb.plots.gels import draw_preview, extent_of
from o2pdb.plots.maps.scales import draw_scales
from o2pdb.plots.style import GREY, Plot
from o2pdb.store.database import Database
from o2pdb.study.turns import upright_signs
from o2pdb.text.numbers import number_or_nan

MM = 72 / 25.4
_COLUMNS = {"single": 85.0, "double": 174.0}  # in mm; most journals take these
FONT = 7.0
_WIDTH_BOUNDS = (50, 1000)  # mm
_TALLEST = 225 * MM  # of the gel, on a journal's page
_SCALE_ROOM, _PLAIN_ROOM, _RIM = 30.0, 44.0, 7.0
_DPI = 300

_PLACES = """
select rspot_id, if($2, rspots.x, coalesce(warp_x, own.x)) as x,
    if($2, rspots.y, coalesce(warp_y, own.y)) as y, rspots.x as r_x, rspots.y as r_y
from rspots
left join (from rspot_members where sample_id = $1) as own using (rspot_id)
order by rspot_id
"""


def width_in_points(given: str | float | None) -> float:
    text = "double" if given is None else str(given).strip().lower()
    width = _COLUMNS.get(text) or number_or_nan(text)
    least, most = _WIDTH_BOUNDS
    if not least <= width <= most:
        raise O2pdbError(f"The width is '{given}'. Give single, double, or {least} to {most} mm.")
    return width * MM


@dataclass(frozen=True)
class Gel:
    """A sample's scan, or just its spots if it has none."""

    sample_id: int
    image: GelImage | None
    places: pd.DataFrame  # x and y here, and r_x and r_y, by rspot_id

    @classmethod
    def of(cls, db: Database, sample_id: int, image: GelImage | None) -> "Gel":
        is_rsample = sample_id == db.value("select rsample_id from csd_state")
        places = db.frame(_PLACES, sample_id, is_rsample).dropna(subset=["x", "y"])
        if places.empty:
            raise O2pdbError("These Rspots have no positions. Import a table with columns x and y.")
        return cls(sample_id, image, places.set_index("rspot_id"))

    @property
    def margins(self) -> tuple[float, float, float]:
        """Both sides together, above, and below."""
        if self.image:
            return _SCALE_ROOM + _RIM, _SCALE_ROOM - 5, 0
        return _PLAIN_ROOM + _RIM, _SCALE_ROOM - 5, _SCALE_ROOM

    def size_within(self, width: float) -> np.ndarray:
        rows, columns = self.image.density.shape if self.image else (5, 6)
        return np.array([columns, rows]) * min((width - self.margins[0]) / columns, _TALLEST / rows)

    def true_size(self, db: Database) -> np.ndarray:
        query = "select max(pixel_size_microns) from accessions where sample_id = ?"
        if not self.image:
            raise O2pdbError("A map at true size takes a scan, and this sample has none.")
        if not (microns := db.value(query, self.sample_id)):
            raise O2pdbError(
                "The scan gives no one size for its pixels. Give the sample sheet a column "
                "pixel_size_microns (25400 divided by the dpi), and run again."
            )
        return np.array(self.image.density.shape[::-1]) * microns / 1000 * MM

    def draw(
        self, db: Database, figure: Plot, corner: tuple[float, float], size: np.ndarray
    ) -> tuple[Axes, Preview | None]:
        """`corner` is the lower left one of the room that it takes, margins and all."""
        page, (sides, _, below) = 72 * figure.get_size_inches(), self.margins
        left, bottom = np.add(corner, (sides - _RIM, below))
        axes = figure.add_axes((left / page[0], bottom / page[1], *(size / page)))
        axes.tick_params(labelsize=FONT, length=2.5, width=0.5, pad=1.5)
        axes.spines[:].set(visible=True, linewidth=0.5)
        preview, signs = None, upright_signs(db, self.sample_id)
        if self.image:
            preview = Preview.of(self.image, round(1.5 * size.max() / 72 * _DPI))
            draw_preview(axes, preview)
            extent = extent_of(preview)
            across, down = signs or (1, 1)
            axes.set(xlim=extent[:2][::across], ylim=extent[2:][::down], xticks=[], yticks=[])
            axes.set_aspect("auto")
        else:
            self._draw_plain(db, axes)
        if not signs:
            warn("The map has no axes of pH and weight, as its gel lies on its side.")
        elif draw_scales(db, axes, self.sample_id, self.places) == "right":
            axes.set_position(((corner[0] + _RIM) / page[0], bottom / page[1], *(size / page)))
        for axis in (axes.xaxis, axes.yaxis):
            axis.label.set_fontsize(FONT + 1)
        return axes, preview

    def _draw_plain(self, db: Database, axes: Axes) -> None:
        is_run = (
            db.value("select max(kind) from samples where sample_id = ?", self.sample_id) == KIND
        )
        axes.plot(self.places["x"], self.places["y"], ".", ms=3, mew=0, color=GREY, zorder=0)
        axes.margins(0.07)
        axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim()[:: 1 if is_run else -1])
        axes.set(xlabel="Retention time (s)" if is_run else "x", ylabel="m/z" if is_run else "y")


def new_page(width: float, height: float) -> Plot:
    return Plot(figsize=(width / 72, height / 72))


def legend_rows(labels: list[str], width: float) -> tuple[int, float]:
    """How many columns fit, and how high the legend then is."""
    if not labels:
        return 1, _RIM
    columns = max(1, min(len(labels), int(width / (FONT * (0.58 * max(map(len, labels)) + 4)))))
    return columns, _RIM + 1.55 * FONT * math.ceil(len(labels) / columns)


def draw_legend(figure: Plot, axes: Axes, columns: int) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        look: dict[str, Any] = {"handletextpad": 0.2, "columnspacing": 1.2, "borderaxespad": 0}
        figure.legend(handles, labels, loc="lower center", ncols=columns, fontsize=FONT, **look)
