"""The segment stage of an LC-MS run: a spot is one ion, with all its isotopes."""

from typing import Any

import numpy as np
import pandas as pd

from o2pdb.errors import SampleError
from o2pdb.lcms.centroids import centroids
from o2pdb.lcms.isotopes import group_isotopes
from o2pdb.lcms.scans import Scans
from o2pdb.lcms.traces import Peaks, find_hills, tolerance_ppm

_LEAST_PEAKS = 3  # of a hill that may be an isotope


def find_features(
    scans: Scans, *, mz_ppm: float | None = None, max_charge: int = 6, min_scans: int = 4
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the spots and the summary. x is the apex in seconds, y the monoisotopic m/z, and
    D′ the intensity of all isotopes integrated over time.
    """
    found, tolerances = [], []
    for polarity in sorted(set(scans.polarities), key=str):
        own = [index for index, each in enumerate(scans.polarities) if each == polarity]
        if len(set(scans.seconds[own])) >= min_scans:
            peaks = _peaks(scans, own)
            tolerances.append(mz_ppm or tolerance_ppm(peaks))
            spots = _spots(peaks, tolerances[-1], max_charge, min_scans)
            sign = -1 if polarity == "negative" else 1
            found.append(spots.assign(charge=spots["charge"] * sign))
    if not found:
        raise SampleError(
            f"it has {len(scans.seconds)} MS1 spectra with a retention time, and a spot takes "
            f"{min_scans}. Its spectra can still be queried"
        )
    spots = pd.concat(found).sort_values(["x", "y"], ignore_index=True)
    if spots.empty:
        raise SampleError(f"no m/z lasts for {min_scans} scans. Lower min_scans, or raise mz_ppm")
    summary = {
        "accepted_spots": len(spots),
        "accepted_density_prime": spots["density_prime"].sum(),
        "mz_tolerance_ppm": max(tolerances),
    }
    return spots.assign(spot_nbr=spots.index + 1), summary


def _peaks(scans: Scans, chosen: list[int]) -> Peaks:
    picked = [centroids(scans.mz[i], scans.intensity[i], scans.types[i]) for i in chosen]
    mz, intensity = map(np.concatenate, zip(*picked, strict=True))
    starts = np.cumsum([0, *(len(own) for own, _ in picked)])
    return Peaks(scans.seconds[chosen], starts, mz, intensity)


def _spots(peaks: Peaks, ppm: float, max_charge: int, min_scans: int) -> pd.DataFrame:
    hills = find_hills(peaks, ppm, min(_LEAST_PEAKS, min_scans))
    leader, charge = group_isotopes(hills, ppm, max_charge)
    members = pd.DataFrame({"leader": leader, "area": hills.area}).groupby("leader")["area"]
    area, count = members.sum(), members.size().to_numpy()
    lightest, highest = area.index.to_numpy(np.intp), members.idxmax().to_numpy(np.intp)
    spots = pd.DataFrame(
        {
            "x": hills.apex_seconds[highest],
            "y": hills.mz[lightest],
            "density": area.to_numpy(),
            "density_prime": area.to_numpy(),
            "max_density": hills.height[highest],
            "sx": hills.sd_seconds[highest],
            "charge": np.where(count > 1, charge[lightest], np.nan),
            "n_isotopes": count,
        }
    )
    # Without an isotope to bear it out, a hill must last twice as long.
    return spots[hills.n_peaks[highest] >= np.where(count > 1, min_scans, 2 * min_scans)]
