"""Commands that compare and explore."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated

import typer

import o2pdb
from o2pdb.cli.app import (
    CsdOption,
    Format,
    FormatOption,
    ProjectPath,
    assignments,
    command,
    say,
    show,
)

if TYPE_CHECKING:
    import pandas as pd

_SHOWN = 20  # rows of a comparison in the format that is for reading
_ROUNDED = {"log2_fold_change": 3, "ci_low": 3, "ci_high": 3, "p_value": 2, "q_value": 2}

NormalizeOption = Annotated[
    str | None,
    typer.Option(
        metavar="METHOD",
        help="none, total, median-ratio, local, quantile, loess or reference:LIST, for this once.",
    ),
]
FilterOption = Annotated[
    list[str] | None,
    typer.Option(
        "--filter",
        metavar="NAME=VALUE",
        help="min_area, max_area, min_quantity, max_quantity, max_cv, min_present, codes or "
        "rspots. May be repeated.",
    ),
]
PairedOption = Annotated[
    str | None,
    typer.Option(metavar="COLUMN", help="The column of the sample sheet that names the pairs."),
]
Conditions = Annotated[
    list[str] | None,
    typer.Argument(metavar="CONDITION...", help="Or a condition list. Default: all samples."),
]


def _filters(words: list[str] | None) -> dict[str, str]:
    return assignments(words, "max_cv=0.3")


@command("compare")
def compare(
    project: ProjectPath,
    conditions: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="A B...", help="Two or more conditions or values of --by, or a condition list."
        ),
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The groups are this column's values.")
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Only these samples. May be repeated."),
    ] = None,
    interaction: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Test whether the effect differs by this.")
    ] = None,
    trend: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Test the slope against these numbers.")
    ] = None,
    repeated: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="The animal or patient that gave several specimens."),
    ] = None,
    test: Annotated[
        str,
        typer.Option(metavar="T", help="moderated, moderated-trend, welch, wilcoxon or presence."),
    ] = "moderated",
    normalize: NormalizeOption = None,
    paired: PairedOption = None,
    batch: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="A column of categories to allow for."),
    ] = None,
    covariate: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="A column of numbers to allow for.")
    ] = None,
    ignore_dye: Annotated[
        bool, typer.Option("--ignore-dye", help="Do not allow for the column dye.")
    ] = False,
    by_protein: Annotated[
        bool, typer.Option("--by-protein", help="For arrays: test each protein's median feature.")
    ] = False,
    max_q: Annotated[
        float, typer.Option(metavar="Q", help="The summary, plots and report mark lower q-values.")
    ] = 0.05,
    min_fold: Annotated[
        float, typer.Option(metavar="FOLD", help="And they mark only changes this large.")
    ] = 1.0,
    filters: FilterOption = None,
    style: FormatOption = Format.table,
    csd: CsdOption = None,
) -> None:
    """Test each Rspot for a difference between conditions. Fold changes are B over A.

    The table shows the top Rspots and the on/off spots; csv and json give every row and column.
    A change marked > or < is at least that large: one condition lacks the spot. Samples with one
    'specimen' in the sample sheet are technical replicates, and are averaged first.

    \b
    Examples:
      o2pdb compare my-gels control treated
      o2pdb compare my-gels control treated --batch day --format csv > changes.csv
      o2pdb compare my-gels control treated --interaction sex --repeated animal
      o2pdb compare my-gels --trend dose --where sex=f
    """
    subset: dict[str, list[str]] = {}
    for word in where or ():
        ((name, value),) = assignments([word], "sex=f").items()
        subset.setdefault(name, []).append(value)
    result = o2pdb.open(project, csd).compare(
        *conditions or (),
        by=by,
        where=subset,
        interaction=interaction,
        trend=trend,
        repeated=repeated,
        test=test,
        normalize=normalize,
        paired=paired,
        batch=batch or (),
        covariate=covariate or (),
        ignore_dye=ignore_dye,
        by_protein=by_protein,
        max_q=max_q,
        min_fold=min_fold,
        filters=_filters(filters),
    )
    _show_top(result, _abridged(result), style)
    say(_summary(result))
    _say_design(result)


@command("pca")
def pca(
    project: ProjectPath,
    conditions: Conditions = None,
    normalize: NormalizeOption = None,
    filters: FilterOption = None,
    style: FormatOption = Format.table,
    csd: CsdOption = None,
) -> None:
    """Give each sample's principal components.

    \b
    Example:
      o2pdb pca my-gels
    """
    opened = o2pdb.open(project, csd)
    result = opened.pca(*conditions or (), normalize=normalize, filters=_filters(filters))
    show(result, style)
    shares = ", ".join(f"{share:.0%}" for share in result.attrs["parameters"]["explained"])
    say(f"Variance explained: {shares}, of {result.attrs['parameters']['rspots_used']} Rspots.")
    _say_design(result)


@command("cluster")
def cluster(
    project: ProjectPath,
    what: Annotated[str, typer.Argument(metavar="WHAT", help="samples or rspots.")],
    conditions: Conditions = None,
    clusters: Annotated[int | None, typer.Option(metavar="N", help="How many to make.")] = None,
    normalize: NormalizeOption = None,
    filters: FilterOption = None,
    style: FormatOption = Format.table,
    csd: CsdOption = None,
) -> None:
    """Cluster the samples, or the Rspots by their profiles.

    \b
    Examples:
      o2pdb cluster my-gels samples
      o2pdb cluster my-gels rspots course --clusters 4
    """
    result = o2pdb.open(project, csd).cluster(
        what, *conditions or (), clusters=clusters, normalize=normalize, filters=_filters(filters)
    )
    show(result, style)
    _say_design(result)


@command("similar")
def similar(
    project: ProjectPath,
    rspot: Annotated[str, typer.Argument(metavar="RSPOT", help="An Rspot's id or label.")],
    conditions: Conditions = None,
    normalize: NormalizeOption = None,
    filters: FilterOption = None,
    style: FormatOption = Format.table,
    csd: CsdOption = None,
) -> None:
    """List the Rspots whose profiles are most like this one's.

    \b
    Example:
      o2pdb similar my-gels 12
    """
    result = o2pdb.open(project, csd).similar(
        rspot, *conditions or (), normalize=normalize, filters=_filters(filters)
    )
    _show_top(result, result.head(_SHOWN), style)
    _say_design(result)


@command("power")
def power(
    project: ProjectPath,
    conditions: Conditions = None,
    fold: Annotated[float, typer.Option(help="The fold change to be found.")] = 1.5,
    changed: Annotated[float, typer.Option(help="The share of spots that change.")] = 0.1,
    paired: PairedOption = None,
    normalize: NormalizeOption = None,
    filters: FilterOption = None,
    style: FormatOption = Format.table,
    csd: CsdOption = None,
) -> None:
    """Estimate, for each number of samples, what share of the changes would be found.

    \b
    Example:
      o2pdb power my-gels control treated --fold 2
    """
    result = o2pdb.open(project, csd).power(
        *conditions or (),
        fold=fold,
        changed=changed,
        paired=paired,
        normalize=normalize,
        filters=_filters(filters),
    )
    show(result.round(3) if style == Format.table else result, style)
    _say_design(result)


def _say_design(result: pd.DataFrame) -> None:
    for name in ("design", "variation"):
        if sentence := result.attrs["parameters"].get(name):
            say(sentence)


def _show_top(result: pd.DataFrame, top: pd.DataFrame, style: Format) -> None:
    show(top if style == Format.table else result, style)
    if style == Format.table and len(top) < len(result):
        typer.echo(f"... and {len(result) - len(top)} more. For all of them, add --format csv.")


def _abridged(result: pd.DataFrame) -> pd.DataFrame:
    rest = result.iloc[_SHOWN:]
    rows = result.loc[[*result.index[:_SHOWN], *rest.dropna(subset="only_in").index[:_SHOWN]]]
    details = ["present_a", "present_b", "mean_log2", "statistic", "df", "test", "note"]
    rows = rows.drop(columns=details + ["n"] * ("n_a" in rows), errors="ignore")
    if rows["caution"].isna().all():
        del rows["caution"]
    for column in _ROUNDED.keys() & set(rows):
        rows[column] = [float(f"{value:.{_ROUNDED[column]}g}") for value in rows[column]]
    if (is_bound := rows.pop("is_bound")).any():
        rows["log2_fold_change"] = list(map(_change, rows["log2_fold_change"], is_bound))
        width = len("log2_fold_change")  # text would be set flush left
        rows["log2_fold_change"] = rows["log2_fold_change"].str.rjust(width)
    return rows


def _change(value: float, is_bound: bool) -> str:
    sign = ("> " if value > 0 else "< ") * is_bound
    return "" if math.isnan(value) else f"{sign}{value:g}"


def _summary(result: pd.DataFrame) -> str:
    from o2pdb.analysis.hits import are_hits, criterion

    used = result.attrs["parameters"]
    is_called = are_hits(result, used)
    doubted = result["caution"][is_called].count()
    return (
        f"{result.attrs['name']}: {is_called.sum()} Rspots with {criterion(used) or 'a p-value'}"
        f"{f' ({doubted} with a caution)' * bool(doubted)}, of {result['p_value'].count()} tested "
        f"and {len(result)} in all; {result['only_in'].count()} in one condition only."
    )
