"""A stain beside its blots, with each spot coloured by where it shows."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from o2pdb.analysis.coverage.counting import USUAL_THRESHOLD, WHOLE, Coverage
from o2pdb.analysis.coverage.quadrants import borders
from o2pdb.plots.charts import legend_below
from o2pdb.plots.maps import page
from o2pdb.plots.maps.page import FONT, Gel
from o2pdb.plots.scans import Scans
from o2pdb.plots.style import BLUE, GREEN, GREY, ORANGE, Plot, looks, new_plot, short
from o2pdb.store import names
from o2pdb.store.database import Database

# By whether it is on the stain and on the blot: words, colour and marker.
_CLASSES = {
    (True, True): ("both", GREEN, "o"),
    (True, False): ("stain only", BLUE, "s"),
    (False, True): ("blot only", ORANGE, "^"),
}
_CAPTION = 13


def coverage_map(db: Database, scans: Scans, found: Coverage, width: str | float | None) -> Plot:
    """A row for each blot: the stain on the left, and the blot on the right."""
    images = [found.stain.name, *(each.name for each in found.blots)]
    stain, *blots = (Gel.of(db, id_, scans.load(id_)) for id_ in names.sample_ids(db, images))
    half = page.width_in_points(width) / 2
    columns, foot = page.legend_rows([words for words, *_ in _CLASSES.values()], 2 * half)
    tallest = max(each.size_within(half)[1] + sum(each.margins[1:]) for each in (stain, *blots))
    pitch = tallest + _CAPTION
    figure = page.new_page(2 * half, foot + len(blots) * pitch)
    spots, counts = found.spots(), found.by_quadrant().set_index(["blot", "quadrant"])
    for row, (name, blot) in enumerate(zip(images[1:], blots, strict=True)):
        bottom = foot + (len(blots) - 1 - row) * pitch + _CAPTION
        percent = f"{counts['coverage'][name, WHOLE]:.1f}% coverage"
        captions = (
            f"{short(images[0])}{_if_unusual(found.request.stain_threshold)}",
            f"{short(name)}{_if_unusual(found.request.threshold)}: {percent}",
        )
        for left, gel, caption in zip((0, half), (stain, blot), captions, strict=True):
            axes, _ = gel.draw(db, figure, (left, bottom), gel.size_within(half))
            _draw_spots(axes, gel.places, spots[spots["blot"] == name], half)
            under = (0, -3 - gel.margins[2])
            look: dict[str, Any] = {"ha": "center", "va": "top", "size": FONT + 1}
            axes.annotate(caption, (0.5, 0), under, "axes fraction", "offset points", **look)
            for line in borders(found.places, found.splits) if gel is stain else ():
                axes.plot(*line.T, color="black", lw=0.5, ls=(0, (5, 3)))
    page.draw_legend(figure, figure.axes[0], columns)
    figure.spots = spots
    return figure


def by_threshold(found: Coverage) -> Plot:
    figure, axes = new_plot(4.4, 3.2)
    curves = found.by_threshold().groupby("blot", sort=False)
    for (name, rows), look in zip(curves, looks(len(curves)), strict=True):
        for image, line in (("blot", "-"), ("stain", ":")):
            own, label = rows[rows["image"] == image], f" {short(name)}, the {image}'s threshold"
            axes.plot(own["threshold"], own["coverage"], ls=line, ms=3, label=label, **look)
    axes.axvline(found.request.threshold, color=GREY, lw=0.5, zorder=0)
    axes.set_xscale("log")
    ticks = np.unique(curves.obj["threshold"])
    axes.set_xticks(ticks, [f"{each:g}" for each in ticks])
    axes.minorticks_off()
    axes.set(ylim=(0, 100), xlabel="Least volume, in standard errors", ylabel="Coverage (%)")
    legend_below(axes)
    return figure


def _if_unusual(threshold: float) -> str:
    return "" if threshold == USUAL_THRESHOLD else f" (threshold {threshold:g})"


def _draw_spots(axes: Axes, places: pd.DataFrame, spots: pd.DataFrame, width: float) -> None:
    for (on_stain, on_blot), (words, colour, marker) in _CLASSES.items():
        own = spots["rspot_id"][(spots["on_stain"] == on_stain) & (spots["on_blot"] == on_blot)]
        x, y = places.reindex(own)[["x", "y"]].to_numpy(float).T
        look: dict[str, Any] = {"marker": marker, "fc": "none", "ec": colour, "lw": 0.4}
        axes.scatter(x, y, (0.012 * width) ** 2, label=words, **look)
