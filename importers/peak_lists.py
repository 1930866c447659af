"""Peak lists of any format: what their readers fill in, and the tables that it becomes."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.importers.peak_formats import peak_format
from o2pdb.importers.text import most_unpacked, read_bytes
from o2pdb.importers.xml_stream import MOST_ARRAY_BYTES, Element, Fault

Values = np.ndarray | list[str]

MOST_RUN_BYTES = 8_000_000_000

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


@dataclass
class Spectrum:
    """`arrays` has the names mz and intensity, and any others; a precursor has table columns."""

    native_id: str | None
    sequence_nbr: int | None
    retention_seconds: float | None
    spectrum_type: str | None
    ms_level: int | None
    polarity: str | None
    precursors: list[dict[str, Any]] = field(default_factory=list)
    arrays: dict[str, Values] = field(default_factory=dict)
    units: dict[str, str | None] = field(default_factory=dict)
    size: int = 0  # of the arrays, in bytes

    def add(self, name: str, values: Values, unit: str | None = None) -> None:
        """An array whose name is taken gets a number after it."""
        free, count = name, 1
        while free in self.arrays:
            free = f"{name} ({(count := count + 1)})"
        self.arrays[free], self.units[free] = values, unit
        self.size += getattr(values, "nbytes", 8 * len(values))


@dataclass
class Run:
    path: Path
    source_file: str | None = None
    instrument: str | None = None
    software: list[tuple[str | None, str | None]] = field(default_factory=list)
    spectra: list[Spectrum] = field(default_factory=list)
    size: int = 0

    def add(self, element: Element, spectrum: Spectrum) -> None:
        arrays = spectrum.arrays
        if {"mz", "intensity"} <= arrays.keys() and len(arrays["mz"]) != len(arrays["intensity"]):
            raise Fault(element, "the arrays of m/z and intensity differ in length")
        if any(isinstance(arrays.get(name), list) for name in ("mz", "intensity")):
            raise Fault(element, "the array of m/z or of intensity holds text")
        self.size += spectrum.size
        self.require_room(element)
        self.spectra.append(spectrum)

    def require_room(self, element: Element, more: int = 0) -> None:
        if self.size + more > self._most:
            raise Fault(
                element,
                f"the peaks take more than {self._most:,} bytes, the limit for a file of its size. "
                "Convert the run with peak picking, or only its MS1 spectra.",
            )

    @cached_property
    def _most(self) -> int:
        return min(MOST_RUN_BYTES, MOST_ARRAY_BYTES + most_unpacked(self.path.stat().st_size))


def read_run(path: Path) -> dict[str, pd.DataFrame]:
    """The rows of one run by table, without sample_id. An array's numbers are its bytes."""
    name = peak_format(read_bytes(path, 1 << 16))
    if name is None:
        raise O2pdbError(f"{path} is not mzML, mzXML, mzData or AnIML. Convert the run again.")
    try:
        run: Run = import_module(f"o2pdb.importers.{name.lower()}").read(path)
    except Fault as fault:
        raise fault.at(path) from fault
    if not run.spectra:
        raise O2pdbError(f"{path} holds no spectra. Convert the run again, with its spectra.")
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
