"""What the pairing methods share: the codes, the Pspot frame and the SPF's statistics."""

import numpy as np
import pandas as pd

SP, PP, AP, US = range(4)
CODES = np.array(["SP", "PP", "AP", "US"])
NONE = -1  # in place of a spot's index on the empty side of a US row
R_INDEX, S_INDEX, CODE, LANDMARK = range(4)  # the columns of an array of links


def all_but(taken: np.ndarray, count: int) -> np.ndarray:
    """The indices below `count` that are not in `taken`, which may also hold NONE."""
    uses = np.bincount(taken - NONE, minlength=count + 1)  # the first is that of NONE
    return np.flatnonzero(uses[1 : count + 1] == 0)


def pspot_frame(
    r_spots: pd.DataFrame,
    s_spots: pd.DataFrame,
    landmarks: pd.DataFrame,
    links: np.ndarray,
    distances: np.ndarray,
) -> pd.DataFrame:
    """Tabulate `links` (r index, s index, code, landmark index) and `distances` (dP, dL)."""
    order = np.lexsort([links[:, column] for column in (S_INDEX, R_INDEX, CODE, LANDMARK)])
    r_index, s_index, code, landmark = links[order].T
    dp, dl = distances[order].T
    numbers = {
        f"{side}_spot_nbr": pd.arrays.IntegerArray(
            spots["spot_nbr"].to_numpy(np.int64)[index], index == NONE
        )
        for side, spots, index in (("r", r_spots, r_index), ("s", s_spots, s_index))
    }
    return pd.DataFrame(
        {
            "pspot_nbr": np.arange(1, len(order) + 1),
            **numbers,
            "code": CODES[code],
            "landmark_nbr": landmarks["landmark_nbr"].to_numpy()[landmark],
            "dp": np.where(code == US, np.nan, dp),
            "dl": dl,
        }
    )


def pass_counts(name: str, codes: np.ndarray) -> dict[str, float]:
    """Count the rows of each code after the pass called `name`."""
    counts = np.bincount(codes, minlength=len(CODES))
    return {f"{name}_{code.lower()}": int(n) for code, n in zip(CODES, counts, strict=True)}


def epilogue(
    r_spots: pd.DataFrame, s_spots: pd.DataFrame, pspots: pd.DataFrame, summary: dict[str, float]
) -> dict[str, float]:
    """Complete a method's summary. A method with one pass has the same counts after both."""
    final = pd.Index(CODES).get_indexer(pspots["code"])
    summary = pass_counts("primary", final) | pass_counts("secondary", final) | summary
    for name in ("primary", "secondary"):
        paired = 2 * (summary[f"{name}_sp"] + summary[f"{name}_pp"])
        summary[f"{name}_pair_rate"] = 100 * paired / (len(r_spots) + len(s_spots))
    is_pair = final <= PP
    dp = pspots["dp"].to_numpy(float, na_value=np.nan)[is_pair]
    rows = pd.Index(r_spots["spot_nbr"]).get_indexer(pspots["r_spot_nbr"][is_pair])
    weights = np.fmax(r_spots["density_prime"].to_numpy(float, na_value=np.nan)[rows], 0)
    if weights.sum() > 0:
        summary["mean_dp_prime"] = np.average(dp, weights=weights)
    return summary | {"mean_dp": dp.mean() if len(dp) else np.nan}
