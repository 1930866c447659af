"""Figures of gels: one spot on every gel, and one gel over another."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Polygon, Rectangle

from o2pdb.analysis.design.selection import Selection
from o2pdb.errors import O2pdbError
from o2pdb.imaging import pictures
from o2pdb.imaging.pictures import Preview
from o2pdb.matching.overlays import warp_for_pictures
from o2pdb.plots.charts import legend_below
from o2pdb.plots.masks import MASKED, draw_mask
from o2pdb.plots.scans import Scans, Tile, darkest
from o2pdb.plots.style import BLUE, GREEN, GREY, ORANGE, Plot, new_plot, short
from o2pdb.store.database import Database
from o2pdb.store.spots import read_matches
from o2pdb.study.canvas import read_doubts, read_layout

_TILES_ACROSS = 8
_TILE_INCHES = 0.85
_CAPTION = 0.24  # the room under a tile, as a share of its side
_LEAST_MATCHES = 3
_DOUBT = "#CC0099"
_ON_TILE: dict[str, Any] = {"ha": "center", "va": "bottom", "fontsize": 6.5}
_ON_TILE["bbox"] = {"fc": "white", "alpha": 0.8, "lw": 0, "pad": 0.6}


def has_positions(db: Database) -> bool:
    return bool(db.value("select count(x + y) from rspots"))


def mosaic(selection: Selection, tiles: Mapping[int, Tile], title: str) -> Plot:
    """One spot on each gel, by condition and on one grey scale. A dashed line means absent."""
    if not tiles:
        raise O2pdbError("A mosaic takes scans, and these samples have none. Plot the profile.")
    rows = _tile_rows(selection, tiles)
    across, pitch = max(len(columns) for _, columns in rows), 1 + _CAPTION
    figure, axes = new_plot(
        max(0.4 + _TILE_INCHES * across, 0.08 * len(short(title, 60))),
        0.1 + 0.25 * bool(title) + _TILE_INCHES * pitch * len(rows),
    )
    black = darkest(tiles.values()) or 1.0
    shades = colormaps["Greys"].with_extremes(bad="#DDE8F0")
    for row, (condition, columns) in enumerate(rows):
        top = row * pitch
        axes.text(-0.06, top + 0.48, short(condition, 14), rotation=90, ha="right", va="center")
        for left, column in enumerate(columns):
            tile = tiles[selection.matrix.sample_ids[column]]
            extent = (left, left + 0.96, top + 0.96, top)
            axes.imshow(tile.density, shades, vmin=0, vmax=1.05 * black, extent=extent)
            draw_mask(axes, tile.masked, extent)
            axes.add_patch(Rectangle((left, top), 0.96, 0.96, fill=False, ec=GREY, lw=0.4))
            look: dict[str, Any] = {"fill": False, "ec": ORANGE, "lw": 0.7}
            look["ls"] = (0, (2, 2)) if tile.is_present is False else "-"
            if tile.is_present is None:
                look["ec"] = GREY
                words = MASKED if tile.is_masked else "not measured"
                axes.text(left + 0.48, top + 0.93, words, **_ON_TILE)
            for line in tile.outline:
                axes.add_patch(Polygon(0.96 * line.clip(0, 1) + (left, top), **look))
            if not tile.outline:
                axes.add_patch(Circle((left + 0.48, top + 0.48), 0.22, **look))
            name = short(selection.matrix.samples[column], 15)
            axes.text(left + 0.48, top + 1, name, ha="center", va="top", fontsize=6.5)
    axes.set(xlim=(-0.3, across), ylim=(len(rows) * pitch - 0.05, -0.02), title=short(title, 60))
    axes.set_axis_off()
    return figure


def overlay(db: Database, scans: Scans, sample_id: int) -> Plot:
    """The sample warped onto the Rsample, in two colours, with the masks and doubts of both."""
    rsample_id = db.value("select rsample_id from csd_state")
    names = dict(db.rows("select sample_id, name from samples"))
    if sample_id == rsample_id:
        raise O2pdbError(f"'{names[sample_id]}' is the Rsample. Name a sample to lay over it.")
    under, over = scans.load_marked(rsample_id), scans.load_marked(sample_id)
    ends, warp, doubts = (rsample_id, sample_id), None, np.zeros((0, 0, 2))
    if (layout := read_layout(db, ends)) and layout.holds(*ends):
        warp, doubts = layout.mapper(*ends), layout.doubts_on(rsample_id, read_doubts(db, ends))
    elif under and over and len(matches := read_matches(db, *ends)) >= _LEAST_MATCHES:
        warp = warp_for_pictures(matches)
    if not under or not over or warp is None:
        raise O2pdbError(
            f"An overlay takes the scans of '{names[sample_id]}' and of the Rsample, and their "
            "pairs. See o2pdb status."
        )
    preview = Preview.of(under)
    picture = pictures.overlay(preview, Preview.of(over), warp)
    figure, axes = new_plot(5.6, 5.6)
    axes.imshow(np.asarray(picture.convert("RGB")), extent=extent_of(preview))
    for colour, label in ((BLUE, names[rsample_id]), (ORANGE, names[sample_id]), ("black", "both")):
        axes.scatter([], [], color=colour, label=f" {short(label)}")
    if under.masked is not None or over.masked is not None:
        axes.scatter([], [], marker="s", fc="none", ec=GREEN, hatch="//////", label=" masked")
    axes.autoscale(False)
    for n, line in enumerate(doubts):
        axes.plot(
            *np.transpose(line), color=_DOUBT, lw=0.9, label=None if n else " alignment in doubt"
        )
    axes.set(xlabel="x", ylabel="y")
    legend_below(axes)
    return figure


def masked_scan(scans: Scans, sample_id: int) -> Plot | None:
    """One scan, small, with its mask."""
    if not (image := scans.load_marked(sample_id)):
        return None
    height, width = image.density.shape
    figure, axes = new_plot(2.7, 2.7 * min(height / width, 1.5))
    draw_preview(axes, preview := Preview.of(image))
    draw_mask(axes, preview.masked, extent_of(preview))
    axes.set_axis_off()
    return figure


def draw_preview(axes: Axes, preview: Preview) -> None:
    axes.imshow(preview.darkness, "gray_r", vmin=0, vmax=1.05, extent=extent_of(preview))


def extent_of(preview: Preview) -> tuple[float, float, float, float]:
    """The edges of a preview in the scan's coordinates: left, right, bottom, top."""
    left, top = np.array(preview.origin) - 0.5
    height, width = np.array(preview.darkness.shape) * preview.factor
    return left, left + width, top + height, top


def _tile_rows(selection: Selection, tiles: Mapping[int, Tile]) -> list[tuple[str, list[int]]]:
    """The samples' columns by condition, wrapped. Samples of no condition come last."""
    loose = [column for column, label in enumerate(selection.labels()) if label is None]
    rows = []
    for name, columns in [*selection.conditions.items(), ("", np.array(loose, int))]:
        shown = [each for each in columns if selection.matrix.sample_ids[each] in tiles]
        rows += [(name, shown[i : i + _TILES_ACROSS]) for i in range(0, len(shown), _TILES_ACROSS)]
    return rows
