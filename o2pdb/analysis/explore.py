"""Looking at the whole: principal components, clusters, and profiles like a given one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from o2pdb.analysis import presence
from o2pdb.analysis.design import wording
from o2pdb.analysis.design.selection import Selection, with_names
from o2pdb.analysis.design.specimens import by_specimen
from o2pdb.analysis.scaling import most_complete, row_means
from o2pdb.analysis.ward import tree
from o2pdb.errors import O2pdbError
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.store.results import Result

_COMPONENTS = 5
_PROFILE_CLUSTERS = 6
_LEAST_POINTS = 3  # a correlation of two points is always 1 or −1
_MOST_CLUSTERED = 100_000  # clustering takes time by the square


def pca(selection: Selection) -> Result:
    """Each specimen's scores on the first components."""
    selection = by_specimen(selection)
    centred = _sample_profiles(selection)
    variances, directions = np.linalg.eigh(centred.T @ centred)
    count = min(_COMPONENTS, centred.shape[1] - 1, len(centred))
    variances, directions = np.maximum(variances[::-1], 0), directions[:, ::-1]
    scores = directions[:, :count] * np.sqrt(variances[:count])
    # A component's sign is arbitrary, and must not differ between computers.
    scores *= np.where(scores[np.abs(scores).argmax(axis=0), range(count)] < 0, -1, 1)
    table = _sample_table(selection).assign(**{f"pc{i + 1}": scores[:, i] for i in range(count)})
    found = {
        "explained": (variances[:count] / variances.sum()).tolist(),
        "rspots_used": len(centred),
        "design": _design(f"Principal components of {len(centred)} spots were computed", selection),
    }
    return Result("pca", selection.name(_subject(selection)), selection.parameters | found, table)


def cluster(db: Database, selection: Selection, what: str, clusters: int | None) -> Result:
    """Cluster samples or Rspots. An Rspot that lacks half of its profile gets no cluster."""
    selection = by_specimen(selection)
    if names.choose("kind of clustering", what, ("samples", "rspots")) == "samples":
        wanted = max(2, len(set(selection.labels()))) if clusters is None else clusters
        points = _sample_profiles(selection).T
        return _clustered(selection, "samples", _sample_table(selection), points, wanted)
    scores = standardized(profiles(selection))
    usable = (~np.isnan(scores)).sum(axis=1) > scores.shape[1] / 2
    table = with_names(db, pd.DataFrame({"rspot_id": selection.matrix.rspot_ids}))
    wanted = min(_PROFILE_CLUSTERS, int(usable.sum())) if clusters is None else clusters
    result = _clustered(selection, "rspots", table[usable], scores[usable], wanted)
    return replace(result, table=pd.concat([result.table, table[~usable]], ignore_index=True))


def similar(db: Database, selection: Selection, rspot: object) -> Result:
    """Every other Rspot by its correlation with this one, over the points that both have."""
    (rspot_id,), selection = names.rspot_ids(db, [rspot]), by_specimen(selection)
    values, ids = profiles(selection), selection.matrix.rspot_ids
    if rspot_id not in ids:
        raise O2pdbError(f"Rspot {rspot_id} does not pass the filters itself. Loosen them.")
    target = values[ids == rspot_id][0]
    least = max(_LEAST_POINTS, int((~np.isnan(target)).sum() + 1) // 2)
    if np.count_nonzero(~np.isnan(standardized(target[None]))) < least:
        raise O2pdbError(
            f"The profile of Rspot {rspot_id} is flat or has under {_LEAST_POINTS} points, so "
            "nothing correlates with it. Name more conditions, or none to use the samples."
        )
    shared = ~np.isnan(values + target)
    products = standardized(np.where(shared, values, np.nan))
    products *= standardized(np.where(shared, target, np.nan))
    counts = shared.sum(axis=1)
    correlation = np.where(counts >= least, np.clip(row_means(products), -1, 1), np.nan)
    table = pd.DataFrame({"rspot_id": ids, "correlation": correlation, "n": counts})
    table = table[ids != rspot_id].sort_values("correlation", ascending=False, kind="stable")
    name = selection.name(f"like {rspot_id} in {_subject(selection)}")
    parameters = selection.parameters | {"rspot_id": rspot_id}
    deed = f"Pearson's correlation with the profile of spot {rspot_id} was computed"
    parameters["design"] = _design(deed, selection)
    return Result("similar", name, parameters, with_names(db, table))


def heat(selection: Selection, rspot_ids: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """These Rspots' standardised values, and an order that puts like profiles together."""
    from scipy.cluster.hierarchy import leaves_list

    rows = pd.Index(selection.matrix.rspot_ids).get_indexer(rspot_ids)
    if len(rows) < 2 or (rows < 0).any():
        raise O2pdbError("A heat map takes two or more Rspots with a fold change. Compare again.")
    scores = standardized(sample_logs(selection)[rows])
    return scores, leaves_list(tree(scores))


def shared_logs(selection: Selection) -> np.ndarray:
    """log2 values of the Rspots that nine in ten samples have, and at least the most complete."""
    logs = selection.matrix.logs()
    known = ~np.isnan(logs)
    return logs[most_complete(known) | (known.mean(axis=1) >= 0.9)]


def sample_logs(selection: Selection) -> np.ndarray:
    """log2 values, with a spot that a whole condition lacks at the detection limit there."""
    logs = selection.matrix.logs()
    gap, off = selection.matrix.absent & np.isnan(logs), np.zeros(logs.shape, bool)
    for columns in selection.conditions.values():
        off[:, columns] |= np.isnan(logs[:, columns]).all(axis=1, keepdims=True)
    return presence.at_detection_limit(logs, gap & off & ~np.isnan(logs).all(axis=1)[:, None])


def profiles(selection: Selection) -> np.ndarray:
    """Each Rspot's mean log2 in the conditions that were named, or else its log2 in each sample."""
    logs = sample_logs(selection)
    if not selection.is_by_condition:
        return logs
    return np.column_stack([row_means(logs[:, each]) for each in selection.conditions.values()])


def standardized(values: np.ndarray) -> np.ndarray:
    """Each row less its mean, over its SD. A flat row becomes NaN."""
    centred = values - row_means(values)[:, None]
    spread = np.sqrt(row_means(centred**2))
    return centred / np.where(spread > 1e-10, spread, np.nan)[:, None]


def _sample_profiles(selection: Selection) -> np.ndarray:
    """The shared Rspots, centred, with gaps at the centre. Conditions play no part."""
    logs = shared_logs(selection)
    centred = np.nan_to_num(logs - row_means(logs)[:, None])
    if logs.shape[1] < 2 or not (np.abs(centred) > 1e-10).any():
        raise O2pdbError("This takes two or more samples that differ in the spots that they share.")
    return centred


def _clustered(
    selection: Selection, what: str, table: pd.DataFrame, points: np.ndarray, clusters: int
) -> Result:
    """The rows in the order of the tree's leaves, with the clusters numbered in that order."""
    from scipy.cluster import hierarchy

    if len(points) > _MOST_CLUSTERED:
        raise O2pdbError(f"At most {_MOST_CLUSTERED} {what} can be clustered. Add a filter.")
    if len(points) < 2 or not 1 <= clusters <= len(points):
        raise O2pdbError(
            f"{len(points)} {what} with a profile cannot make {clusters} clusters. Ask for fewer, "
            "or name more conditions."
        )
    merges = tree(points)
    order = hierarchy.leaves_list(merges)
    labels = pd.factorize(hierarchy.fcluster(merges, clusters, "maxclust")[order])[0] + 1
    table = table.iloc[order].reset_index(drop=True)
    table.insert(1, "cluster", pd.array(labels, "Int64"))
    name = selection.name(f"{what} of {_subject(selection)}", f"{clusters} clusters")
    parameters = selection.parameters | {"clusters": clusters, "linkage": "ward"}
    things = "The samples" if what == "samples" else "The spots' standardised profiles"
    parameters["design"] = _design(
        f"{things} were put in {clusters} clusters by Ward's method", selection
    )
    return Result("cluster", name, parameters, table)


def _sample_table(selection: Selection) -> pd.DataFrame:
    """A specimen of several samples stands in their place, under its own name."""
    table = pd.DataFrame({"sample": selection.matrix.samples, "condition": selection.labels()})
    return table.assign(specimen=table["sample"]) if "specimens" in selection.parameters else table


def _design(deed: str, selection: Selection) -> str:
    return f"{deed} from {wording.values(selection)} of {wording.material(selection)}."


def _subject(selection: Selection) -> str:
    return ", ".join(selection.conditions) if selection.is_by_condition else "all samples"
