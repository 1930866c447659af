"""The gel with its chosen spots numbered: for a paper, or at true size to cut from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from o2pdb.errors import O2pdbError, warn
from o2pdb.imaging.pictures import Preview
from o2pdb.plots.charts import mark_rejected
from o2pdb.plots.gels import extent_of
from o2pdb.plots.maps import page
from o2pdb.plots.maps.chosen import MOST, Chosen, choose
from o2pdb.plots.maps.leaders import lay_out
from o2pdb.plots.maps.page import FONT, MM, Gel
from o2pdb.plots.masks import add_mask_to_legend, draw_mask
from o2pdb.plots.scans import Scans
from o2pdb.plots.style import BLUE, Plot, short
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.store.results import Result

_NARROW = 120 * MM  # below it, numbers are a point smaller
_RING = 0.006  # of the gel's width
_RING_BOUNDS = (1.7, 1.5 * MM)
_PAD = 0.6  # around a number
_RULER_MM, _RULER_ROOM = 50, 26


@dataclass(frozen=True)
class MapOptions:
    spots: str | Iterable[object] | None = None
    sample: str | None = None
    width: str | float | None = None
    true_size: bool = False
    renumber: bool = False


def rspot_map(
    db: Database, scans: Scans, result: Result | None, options: MapOptions, most: int = MOST
) -> Plot:
    """With neither a comparison nor chosen spots, it shows every Rspot, and the mask.

    It marks all of a comparison's hits, and numbers the first `most`.
    """
    if options.true_size and options.width:
        raise O2pdbError("Give either a width or the true size, not both.")
    sample_id = db.value("select rsample_id from csd_state")
    if options.sample:
        (sample_id,) = names.sample_ids(db, [options.sample])
    gel = Gel.of(db, sample_id, scans.load_marked(sample_id))
    sides, above, below = gel.margins
    width = page.width_in_points(options.width)
    size = gel.true_size(db) if options.true_size else gel.size_within(width)
    width = max(size[0] + sides, 2 * _RULER_MM * MM) if options.true_size else width

    chosen, labels = None, [f"{len(gel.places)} spots", "masked"]
    if result or options.spots is not None:
        chosen = choose(db, gel.places, result, options.spots, options.renumber, most)
        labels = [f"{each.words} ({len(each.rspot_ids)})" for each in chosen.groups if each.words]
        labels += ["rejected on inspection (00)"] * bool(len(chosen.rejected))
    columns, foot = page.legend_rows(labels, width)
    room = foot + _RULER_ROOM * options.true_size
    figure = page.new_page(width, room + below + size[1] + above)
    axes, preview = gel.draw(db, figure, ((width - sides - size[0]) / 2, room), size)
    if chosen:
        _draw_chosen(axes, gel, chosen, size, _darkness(axes, preview, size), width < _NARROW)
        figure.spots = chosen.table
    else:
        axes.scatter(gel.places["x"], gel.places["y"], 3, color=BLUE, lw=0, label=labels[0])
        if preview and preview.masked is not None:
            limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
            draw_mask(axes, preview.masked, extent_of(preview))
            add_mask_to_legend(axes)
            axes.set(aspect="auto", **limits)
    page.draw_legend(figure, axes, columns)
    if options.true_size:
        name = names.sample_name(db, sample_id)
        _draw_ruler(figure, (width / 2 - _RULER_MM * MM / 2, foot + 14), name)
    return figure


def _draw_chosen(
    axes: Axes,
    gel: Gel,
    chosen: Chosen,
    size: np.ndarray,
    darkness: Callable[[np.ndarray], np.ndarray],
    is_narrow: bool,
) -> None:
    ring, places = float(np.clip(_RING * size[0], *_RING_BOUNDS)), gel.places[["x", "y"]]
    colours: dict[int, str] = {}
    for group in chosen.groups:
        look: dict[str, Any] = {"marker": group.marker, "fc": "none", "ec": group.colour, "lw": 0.6}
        label = group.words and f" {group.words} ({len(group.rspot_ids)})"  # a leading _ hides one
        side = 2 * ring * (1 if group.marker == "o" else 0.85)
        x, y = places.loc[group.rspot_ids].to_numpy().T
        axes.scatter(x, y, side**2, label=label, **look)
        colours |= dict.fromkeys(group.rspot_ids, group.colour)
    mark_rejected(axes, places.loc[chosen.rejected].to_numpy())
    if (table := chosen.table).empty:
        return

    font = FontProperties(size=FONT - is_narrow, weight="bold")
    texts = [short(each, 14) for each in table["number"]]
    widths = [text_to_path.get_text_width_height_descent(each, font, False)[0] for each in texts]
    sizes = np.column_stack([widths, np.full(len(texts), 0.8 * font.get_size())]) + 2 * _PAD
    marked = list(dict.fromkeys([*table["rspot_id"], *colours]))  # the numbered ones first
    spots = axes.transLimits.transform(places.loc[marked].to_numpy(float)) * size
    leaders, clashing = lay_out(spots, sizes, ring, size, darkness)
    if clashing:
        warn(
            f"{clashing} numbers or their lines touch others. Take fewer spots, or a wider figure."
        )
    in_points = Affine2D().scale(*1 / size) + axes.transAxes
    own = [colours[each] for each in table["rspot_id"]]
    lines = list(np.stack([leaders.starts, leaders.ends], axis=1))
    # A pale edge keeps a line in sight where it crosses a dark spot.
    for inks, width in ((["#ffffff99"], 1.0), (own, 0.5)):
        strokes = LineCollection(lines, colors=inks, linewidths=width, transform=in_points)
        axes.add_collection(strokes, autolim=False)
    backing = {"fc": "white", "alpha": 0.7, "lw": 0, "pad": 0.2}
    for (x, y), text, colour in zip(leaders.centres, texts, own, strict=True):
        look = {"ha": "center", "va": "baseline", "fontproperties": font, "bbox": backing}
        axes.text(x, y - 0.36 * font.get_size(), text, color=colour, transform=in_points, **look)


def _darkness(
    axes: Axes, preview: Preview | None, size: np.ndarray
) -> Callable[[np.ndarray], np.ndarray]:
    """How much stain there is at places of the page, from 0 to 1."""
    shades = preview.darkness if preview else np.zeros((1, 1))
    shades = shades[:: -1 if axes.yaxis_inverted() else 1, :: -1 if axes.xaxis_inverted() else 1]
    shades = np.clip(shades - np.median(shades), 0, 1)
    last = np.array(shades.shape[::-1]) - 1

    def at(points: np.ndarray) -> np.ndarray:
        columns, rows = np.moveaxis(np.rint(points / size * last).astype(int).clip(0, last), -1, 0)
        return np.asarray(shades[rows, columns])

    return at


def _draw_ruler(figure: Plot, start: tuple[float, float], sample: str) -> None:
    """Printers shrink a page to fit, unasked."""
    in_points = Affine2D().scale(1 / 72) + figure.dpi_scale_trans
    across = start[0] + np.arange(0, _RULER_MM + 1, 10) * MM
    look: dict[str, Any] = {"color": "black", "lw": 0.6, "marker": "|", "ms": 5, "mew": 0.6}
    figure.add_artist(Line2D(across, [start[1]] * len(across), transform=in_points, **look))
    words = f"{short(sample, 20)}. Print at 100%: this bar is {_RULER_MM} mm long."
    figure.text(across.mean(), start[1] - 11, words, transform=in_points, ha="center", size=FONT)
