"""Reading AnIML: each series set becomes a spectrum, and each of its series an array."""

from pathlib import Path

import numpy as np

from o2pdb.importers.lcms.spectra import Run, Spectrum, Values
from o2pdb.importers.reading.xml_stream import (
    MOST_ARRAY_BYTES,
    Element,
    Fault,
    decode,
    find_all,
    name_of,
    records,
    text_at,
    whole,
)
from o2pdb.text.cells import key

_TYPES = {"Int32": "<i4", "Int64": "<i8", "Float32": "<f4", "Float64": "<f8"}
_MASSES = {"mz", "masscharge", "masstocharge", "masstochargeratio", "masschargeratio"}
_INTENSITIES = {"intensity", "abundance"}


def read(path: Path) -> Run:
    run = Run(path)
    for element in records(path, "SeriesSet", "Device", "Software"):
        if name_of(element) == "Device":
            run.instrument = run.instrument or text_at(element, "Name")
        elif name_of(element) == "Software":
            run.software.append((text_at(element, "Name"), text_at(element, "Version")))
        else:
            run.add(element, _spectrum(element, run))
    return run


def _spectrum(element: Element, run: Run) -> Spectrum:
    steps = [each.get("name") for each in element.iterancestors("{*}ExperimentStep")]
    label = "/".join(filter(None, [*reversed(steps), element.get("name")]))
    spectrum = Spectrum(label or None, None, None, "series", None, None)
    length = whole(element, element.get("length"))
    if length is None or not 0 <= 8 * length <= MOST_ARRAY_BYTES:
        raise Fault(element, f"a series set needs a length of at most {MOST_ARRAY_BYTES // 8:,}")
    run.require_room(element, 8 * length * len(find_all(element, "Series")))
    for series in find_all(element, "Series"):
        name = series.get("name") or "unnamed"
        name = "mz" if key(name) in _MASSES else "intensity" if key(name) in _INTENSITIES else name
        units = [each.get("label") for each in find_all(series, "Unit")]
        try:
            with np.errstate(over="raise"):
                spectrum.add(name, _values(series, length), units[0] if units else None)
        except (ValueError, ArithmeticError) as error:
            raise Fault(series, f"the series '{name}' does not hold what it announces") from error
    return spectrum


def _values(series: Element, length: int) -> Values:
    """A place that no value set fills is NaN, or empty text."""
    kind = series.get("seriesType", "")
    dtype = "?" if kind == "Boolean" else _TYPES.get(kind, "O")
    values, is_filled, start = np.zeros(length, dtype), np.zeros(length, bool), 0
    for part in series.iterchildren("{*}*"):
        if not (form := name_of(part)).endswith("ValueSet"):
            continue
        start = whole(part, part.get("startIndex", str(start))) or 0
        last = whole(part, part.get("endIndex"))
        if form == "EncodedValueSet" and kind in _TYPES:
            own = decode(part, dtype)
        elif form == "AutoIncrementedValueSet":
            first, step = (
                float(text_at(part, f"{n}/*") or "") for n in ("StartValue", "Increment")
            )
            own = first + step * np.arange(
                (length if last is None else min(last + 1, length)) - start
            )
        else:
            texts = [(each.text or "").strip() for each in part]
            own = np.array(
                [t.lower() in ("true", "1") for t in texts] if dtype == "?" else texts, dtype
            )
        if (
            start < 0
            or start + len(own) > length
            or (form == "EncodedValueSet" and kind not in _TYPES)
        ):
            raise ValueError(form)
        values[start : start + len(own)], is_filled[start : start + len(own)] = own, True
        start += len(own)
    if dtype == "O":
        return list(map(str, np.where(is_filled, values, "")))
    return values if is_filled.all() else np.where(is_filled, values, np.nan)
