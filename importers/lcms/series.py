"""Refusing a run whose MS1 spectra are not one series in time.

An ion is followed from each MS1 spectrum to the next. Where spectra of different settings take
turns, its trace would break up, or be mixed with fragments, and the quantities would be wrong.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

from o2pdb.errors import O2pdbError
from o2pdb.importers.lcms.spectra import Run, Spectrum

_OR_FEATURES = "or import a list of its features from other software"
_MOBILITY = (
    "its MS1 spectra are resolved by ion mobility",
    f"Convert the run with the mobilities summed into one spectrum per time, {_OR_FEATURES}",
)
_FAIMS = (
    "its MS1 spectra take turns between FAIMS voltages, a kind of ion mobility",
    f"Split the run into a file per voltage, {_OR_FEATURES}",
)
_FUNCTIONS = (
    "its MS1 spectra take turns between functions, such as the low energy, the high energy and "
    "the lock mass of MSe",
    "Convert only the low-energy function of the sample, which is usually function 1",
)
_CROWDED = (
    "it has several MS1 spectra at each retention time, as with ion mobility",
    f"Convert the run with one spectrum per time, {_OR_FEATURES}",
)
_SETTINGS = [  # by accession or name
    (re.compile(r"(?i)MS:(1001581|1003371)|compensation.?voltage|faims"), _FAIMS),
    (re.compile(r"(?i)MS:100(2476|2477|2815|2816|300[678]|315[3-6])|mobility|drift"), _MOBILITY),
    (re.compile(r"(?i)MS:1000045|collision.?energy"), _FUNCTIONS),
]
_RANGE = re.compile("(?i)limit|lowest|highest")  # of the mobilities that were summed
_IN_TEXT = [(re.compile(r"\bcv=(\S+)"), _FAIMS), (re.compile(r"\bfunction=(\d+)"), _FUNCTIONS)]

Cause = tuple[str, str]  # and its remedy


def settings(terms: Iterable[tuple[str, str]]) -> dict[Cause, str]:
    """What sets a spectrum apart from others, among the names and values of its terms."""
    found: dict[Cause, str] = defaultdict(str)
    for name, value in terms:
        if cause := _cause(name):
            found[cause] += f" {value}"
        elif "=" in value:  # an id, or Thermo's filter line
            for pattern, cause in _IN_TEXT:
                for own in pattern.findall(value):
                    found[cause] += f" {own}"
    return found


def require_one_series(run: Run) -> None:
    """Each polarity is followed by itself."""
    by_polarity = defaultdict(list)
    for each in run.spectra:
        if each.ms_level == 1 and each.retention_seconds is not None:
            by_polarity[each.polarity].append(each)
    for spectra in by_polarity.values():
        if fault := _fault(spectra):
            raise O2pdbError(f"{run.path}: {fault[0]}, and o2pdb cannot quantify that. {fault[1]}.")


@lru_cache(maxsize=1024)
def _cause(name: str) -> Cause | None:
    found = (cause for pattern, cause in _SETTINGS if pattern.search(name))
    return None if _RANGE.search(name) else next(found, None)


def _fault(spectra: list[Spectrum]) -> Cause | None:
    if (count := len({each.retention_seconds for each in spectra})) == 1:
        return None  # no chromatography, so no spots are sought
    if any(_cause(name) == _MOBILITY for each in spectra for name in each.arrays):
        return _MOBILITY
    for cause in (_MOBILITY, _FAIMS, _FUNCTIONS):
        times = defaultdict(list)
        for each in spectra:
            times[each.settings.get(cause)].append(each.retention_seconds or 0)
        # Settings that follow one another, each for a part of the run, do no harm.
        spans = sorted((min(own), max(own)) for own in times.values())
        if any(later[0] < earlier[1] for earlier, later in pairwise(spans)):
            return cause
    return _CROWDED if len(spectra) >= 2 * count else None
