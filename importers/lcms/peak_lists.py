"""Reading a peak list of any format into the rows of its tables."""

import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.importers.lcms.series import require_one_series
from o2pdb.importers.lcms.spectra import Run, Values
from o2pdb.importers.reading.peak_formats import peak_format
from o2pdb.importers.reading.xml_stream import Fault
from o2pdb.text.decoding import read_bytes
from o2pdb.workspace.formats import Formats

FORMATS: Formats[Callable[[Path], Run]] = Formats(
    "o2pdb.importers.lcms",
    {"mzML": "mzml:read", "mzXML": "mzxml:read", "mzData": "mzdata:read", "AnIML": "animl:read"},
)

_SPECTRUM = {
    "spectrum_nbr": "Int32",
    "native_id": "string",
    "sequence_nbr": "Int64",
    "retention_seconds": "Float64",
    "spectrum_type": "string",
    "ms_level": "Int32",
    "polarity": "string",
    "n_peaks": "Int32",
}
_ARRAY = ["spectrum_nbr", "array_nbr", "name", "data_type", "unit", "numbers", "texts"]


def read_run(path: Path) -> dict[str, pd.DataFrame]:
    """The rows of one run by table, without sample_id. An array's numbers are its bytes."""
    name = peak_format(read_bytes(path, 1 << 16))
    if name is None:
        raise O2pdbError(f"{path} is not mzML, mzXML, mzData or AnIML. Convert the run again.")
    try:
        run = FORMATS[name](path)
    except Fault as fault:
        raise fault.at(path) from fault
    if not run.spectra:
        raise O2pdbError(f"{path} holds no spectra. Convert the run again, with its spectra.")
    require_one_series(run)
    spectra, precursors, arrays = [], [], []
    run.spectra.reverse()
    for nbr in range(1, len(run.spectra) + 1):
        own = run.spectra.pop()  # so that the peaks are held only once
        count = len(next(iter(own.arrays.values()), ()))
        own.spectrum_type = own.spectrum_type or "unknown"
        spectra.append(vars(own) | {"spectrum_nbr": nbr, "n_peaks": count, "arrays": None})
        for position, each in enumerate(own.precursors, start=1):
            precursors.append(each | {"spectrum_nbr": nbr, "precursor_nbr": position})
        for position, (label, values) in enumerate(own.arrays.items(), start=1):
            data_type, numbers, texts = _stored(values)
            arrays.append((nbr, position, label, data_type, own.units[label], numbers, texts))
    programs = dict.fromkeys((each, version or None) for each, version in run.software if each)
    about = {"format": name, "source_file": run.source_file, "instrument": run.instrument}
    return {
        "ms_runs": pd.DataFrame([about], dtype="string"),
        "ms_software": pd.DataFrame(
            [(nbr, *each) for nbr, each in enumerate(programs, start=1)],
            columns=["software_nbr", "name", "version"],
        ),
        "spectra": pd.DataFrame(spectra, columns=list(_SPECTRUM)).astype(_SPECTRUM),
        "precursors": pd.DataFrame(precursors).dropna(axis="columns", how="all"),
        "spectrum_arrays": pd.DataFrame(arrays, columns=_ARRAY).astype({"unit": "string"}),
    }


def peaks_hash(tables: Mapping[str, pd.DataFrame]) -> str:
    """The same for one run in any format or precision."""
    digest, arrays = hashlib.sha256(), tables["spectrum_arrays"]
    arrays = arrays[arrays["name"].isin(["mz", "intensity"])].sort_values(["spectrum_nbr", "name"])
    for data, data_type in zip(arrays["numbers"], arrays["data_type"], strict=True):
        with np.errstate(over="ignore"):
            digest.update(np.frombuffer(data or b"", data_type).astype(np.float32).tobytes())
    return digest.hexdigest() if len(arrays) else ""


def _stored(values: Values) -> tuple[str, bytes | None, list[str] | None]:
    if isinstance(values, list):
        return "string", None, values
    if values.dtype == np.int64 and np.abs(values).max(initial=0) > 2**53:
        return "int64", None, list(map(str, values))
    return values.dtype.name.replace("bool", "boolean"), values.tobytes(), None
