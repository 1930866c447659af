"""Figures of numbers: volcano, PCA, distributions, profile and heat map."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.ticker import EngFormatter
from matplotlib.transforms import Affine2D

from o2pdb.analysis import explore
from o2pdb.analysis.design.selection import Selection
from o2pdb.analysis.design.specimens import specimen_of
from o2pdb.analysis.hits import are_hits, are_rejected, criterion, hits_first
from o2pdb.plots.masks import MASKED
from o2pdb.plots.style import BLUE, GREEN, GREY, ORANGE, Plot, label_points, looks, new_plot, short
from o2pdb.store.results import Result

_LABELLED = 12  # Rspots in a volcano
_MOST_NAMED = 40  # samples; more names could not be read
_HEATMAP_ROWS = 40
# It starts beside its point, and shows which way the true change lies.
_ARROW = Path(
    [(0.35, 0), (1, 0), (0.75, 0.18), (1, 0), (0.75, -0.18)],
    [Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.LINETO],
)


def rspot_names(table: pd.DataFrame) -> list[str]:
    """Each Rspot's label or id, and its protein if that is known."""
    empty = pd.Series(None, table.index, object)
    rows = zip(
        table["rspot_id"], table.get("label", empty), table.get("protein", empty), strict=True
    )
    return [
        f"{id_ if pd.isna(label) else label}{'' if pd.isna(protein) else f' {protein}'}"
        for id_, label, protein in rows
    ]


def hits_by_direction(result: Result) -> list[tuple[str, str, str, pd.DataFrame]]:
    """The hits of a comparison by direction: words, colour, marker and rows."""
    called = result.table[are_hits(result.table, result.parameters)]
    if not result.parameters["directions"]:
        return [(criterion(result.parameters), ORANGE, "^", called)]
    up, down = (short(words, 40) for words in result.parameters["directions"])
    change = called["log2_fold_change"]
    return [(up, ORANGE, "^", called[change > 0]), (down, BLUE, "v", called[change < 0])]


def leading(table: pd.DataFrame, used: Mapping[str, Any], count: int) -> pd.DataFrame:
    """The first hits of a comparison or, if there are none, fewer of its first rows."""
    called = table[are_hits(table, used)]
    return called.head(count) if len(called) else table[~are_rejected(table)].head(count // 2)


def mark_rejected(axes: Axes, points: np.ndarray) -> None:
    if len(points):
        label = f"rejected on inspection ({len(points)})"
        axes.scatter(points[:, 0], points[:, 1], 16, color=GREY, marker="x", lw=0.8, label=label)


def volcano(result: Result) -> Plot:
    """Significance against fold change; or, without p-values, fold change against strength."""
    figure, axes = new_plot(5.6, 5.6)
    used, has_p = result.parameters, result.table["p_value"].notna().any()
    change = f"{short(used['unit'], 70)}\n({short(used['effect'], 90)})"

    def points(rows: pd.DataFrame) -> np.ndarray:
        if not has_p:
            return rows[["mean_log2", "log2_fold_change"]].to_numpy(float)
        return np.column_stack([rows["log2_fold_change"], -np.log10(rows["p_value"].clip(1e-300))])

    def mark(rows: pd.DataFrame, **look: Any) -> None:
        x, y = points(rows).T
        axes.scatter(x, y, **look)

    table = result.table[~np.isnan(points(result.table)).any(axis=1)]
    rejected, table = table[are_rejected(table)], table[~are_rejected(table)]
    rest = table[~are_hits(table, used)]
    mark(rest, s=7, color=GREY, alpha=0.6, linewidths=0, rasterized=True)
    for words, colour, marker, rows in hits_by_direction(result):
        if len(rows):
            label = f"{words} ({len(rows)})"
            mark(rows, s=16, color=colour, marker=marker, lw=0, label=label)
    if len(on_off := table.dropna(subset="only_in")):
        label = f"on/off ({len(on_off)})"
        mark(on_off, s=48, fc="none", ec="black", lw=0.5, label=label)
    if "is_bound" in table and len(bounds := table[table["is_bound"]]):
        label = f"at least this change ({len(bounds)})"
        is_up = bounds["log2_fold_change"] > 0
        for rows, sign in ((bounds[is_up], 1), (bounds[~is_up], -1)):
            if len(rows):
                arrow = _ARROW.transformed(Affine2D().scale(sign).rotate_deg(0 if has_p else 90))
                mark(rows, s=400, marker=arrow, fc="none", ec="black", lw=0.6, label=label)
                label = ""
        axes.margins(0.07)
    mark_rejected(axes, points(rejected))
    top = leading(table, used, _LABELLED)
    (axes.axvline if has_p else axes.axhline)(0, color=GREY, lw=0.5, zorder=0)
    label_points(axes, points(top), rspot_names(top))
    axes.set_xlabel(change if has_p else "mean log2 quantity (there are no p-values)")
    axes.set_ylabel("−log10 p" if has_p else change)
    axes.set_title(short(result.name, 70))
    legend_below(axes)
    return figure


def pca(result: Result) -> Plot:
    figure, axes = new_plot()
    table = result.table if "pc2" in result.table else result.table.assign(pc2=0.0)
    for name, rows, look in _by_condition(table, result.parameters["samples"]):
        axes.scatter(rows["pc1"], rows["pc2"], s=36 if len(table) < 100 else 10, **look)
        axes.collections[-1].set_label(f" {short(name)}")  # a leading _ would hide it
    axes.margins(0.1)
    if len(table) <= _MOST_NAMED:
        label_points(axes, table[["pc1", "pc2"]].to_numpy(), table["sample"].tolist())
    first, second = [*result.parameters["explained"], 0][:2]
    axes.set(xlabel=f"PC1 ({first:.0%})", ylabel=f"PC2 ({second:.0%})")
    axes.set_title(f"Principal components of {result.parameters['rspots_used']} spots")
    legend_below(axes)
    return figure


def distributions(selection: Selection) -> Plot:
    """The median and spread of each sample's log2 values, in the Rspots that they share."""
    figure, axes = new_plot()
    logs = pd.DataFrame(explore.shared_logs(selection))
    table = logs.quantile([0.05, 0.25, 0.5, 0.75, 0.95]).T.assign(condition=selection.labels())
    width = min(9, 200 / len(table))
    for _, rows, look in _by_condition(table, selection.conditions):
        axes.vlines(rows.index, rows[0.05], rows[0.95], look["color"], lw=width / 9)
        axes.vlines(rows.index, rows[0.25], rows[0.75], look["color"], lw=width)
    axes.hlines(table[0.5], table.index - 0.3, table.index + 0.3, "black", lw=1)
    _sample_ticks(axes, selection)
    axes.set(ylabel="log2 normalised quantity", title=f"Quantities of {len(logs)} spots by sample")
    return figure


def profile(
    selection: Selection,
    rspot_id: int,
    masked_ids: Sequence[int],
    title: str,
    size: tuple[float, float],
) -> Plot:
    """Each sample's value, and the mean and SD of the specimens. An absent spot is hollow."""
    figure, axes = new_plot(*size)
    matrix = selection.matrix.rows(selection.matrix.rspot_ids == rspot_id)
    groups = selection.conditions or {
        name: np.array([column]) for column, name in enumerate(matrix.samples)
    }
    means, is_masked = [], np.isin(matrix.sample_ids, masked_ids)
    specimens = specimen_of(selection)
    for place, (columns, look) in enumerate(zip(groups.values(), looks(len(groups)), strict=True)):
        values, absent = matrix.values[0, columns], matrix.absent[0, columns]
        x = place + (np.linspace(-0.2, 0.2, len(columns)) if len(columns) > 1 else np.zeros(1))
        axes.scatter(x[~absent], values[~absent], s=18, lw=0, clip_on=False, **look)
        hollow = {"fc": "white", "ec": look["color"], "marker": look["marker"], "clip_on": False}
        axes.scatter(x[absent], np.nan_to_num(values[absent]), s=18, zorder=3, **hollow)
        if count := is_masked[columns].sum():
            words, foot = f"{count} {MASKED}", axes.get_xaxis_transform()
            axes.text(place, 0.05, words, transform=foot, ha="center", color=GREEN, fontsize=6.5)
        known = pd.Series(values).groupby(specimens[columns]).mean().dropna()
        means.append(known.mean())
        if len(known) > 1:
            axes.errorbar(place, means[-1], known.std(), fmt="_", color="black", lw=0.8, ms=16)
    if selection.is_by_condition and len(groups) > 2:
        axes.plot(means, color=GREY, lw=1, zorder=0)
    labels = [short(name, 18) for name in groups]
    is_crowded = max(map(len, labels)) * len(labels) > 11 * size[0]
    slant, side = (40, "right") if is_crowded else (0, "center")
    axes.set_xticks(range(len(groups)), labels, parse_math=False, rotation=slant, ha=side)
    axes.set(xlim=(-0.5, len(groups) - 0.5), ylabel="normalised quantity", title=short(title, 60))
    axes.set_ylim(bottom=np.fmin.reduce(matrix.values[0], initial=0))
    if axes.get_ylim()[1] > 1e4:
        axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    return figure


def heatmap(result: Result, selection: Selection) -> Plot:
    """The top Rspots of a comparison in each sample, with like profiles together."""
    ranked = hits_first(result).dropna(subset="log2_fold_change")
    top = ranked[~are_rejected(ranked)].head(_HEATMAP_ROWS)
    scores, order = explore.heat(selection, top["rspot_id"].tolist())
    figure, axes = new_plot(5.6, 1.8 + 0.12 * len(top))
    colours = colormaps["RdBu_r"].with_extremes(bad=GREY)
    image = axes.imshow(
        scores[order], colours, vmin=-2, vmax=2, aspect="auto", interpolation="none"
    )
    names = np.array([short(name) for name in rspot_names(top)])
    axes.set_yticks(range(len(top)), names[order], fontsize=7, parse_math=False)
    _sample_ticks(axes, selection)
    for name, columns in selection.conditions.items():
        room = max(6, 50 // len(selection.conditions))
        label = "\n".join(short(part, room) for part in name.split(", ", 2))
        axes.text(columns.mean(), -0.8, label, ha="center", va="bottom")
        if columns.min() > 0:
            axes.axvline(columns.min() - 0.5, color="white", lw=2)
    if rejected := are_rejected(ranked).sum():
        axes.set_xlabel(f"Left out: {rejected} rejected on inspection")
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    figure.colorbar(image, shrink=0.4, label="SDs from the spot's mean log2 (grey: no value)")
    return figure


def legend_below(axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        columns = max(1, min(len(labels), 80 // (max(map(len, labels)) + 3)))
        axes.figure.legend(
            handles,
            labels,
            loc="outside lower center",
            ncols=columns,
            fontsize=8,
            handletextpad=0.6,
        )


def _by_condition(
    table: pd.DataFrame, conditions: Iterable[str]
) -> Iterator[tuple[str, pd.DataFrame, dict[str, Any]]]:
    """The samples of each condition, in the look that it has in every figure."""
    labels = table["condition"].fillna("no condition")
    names = list(dict.fromkeys([*conditions, *labels]))
    for name, look in zip(names, looks(len(names)), strict=True):
        if (labels == name).any():
            yield name, table[labels == name], look


def _sample_ticks(axes: Axes, selection: Selection) -> None:
    labels = [short(name, 20) for name in selection.matrix.samples]
    labels = labels if len(labels) <= _MOST_NAMED else []
    axes.set_xticks(range(len(labels)), labels, rotation=90, fontsize=7, parse_math=False)
