"""What the reader of each format of peak list fills in."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from o2pdb.importers.reading.xml_stream import MOST_ARRAY_BYTES, Element, Fault
from o2pdb.text.decoding import most_unpacked

Values = np.ndarray | list[str]
MOST_RUN_BYTES = 8_000_000_000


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
    settings: dict[tuple[str, str], str] = field(default_factory=dict)  # see series.py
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
