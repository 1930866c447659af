"""Reading mzData. Its writers agree on the names of terms better than on their accessions."""

from pathlib import Path
from typing import Any

import numpy as np

from o2pdb.importers.lcms import series
from o2pdb.importers.lcms.spectra import Run, Spectrum, Values
from o2pdb.importers.reading.xml_stream import (
    Element,
    Fault,
    decode,
    find_all,
    name_of,
    number,
    records,
    require_length,
    text_at,
    whole,
)
from o2pdb.text.cells import key

_NAMES = {"mzArrayBinary": "mz", "intenArrayBinary": "intensity"}
_TYPES = {"discrete": "centroid", "continuous": "profile"}
_POLARITIES = {"positive": "positive", "+": "positive", "negative": "negative", "-": "negative"}
_SPELLINGS = {"timemin": "timeinminutes", "timesec": "timeinseconds"}
_SPELLINGS |= {f"retention{name}": name for name in _SPELLINGS.values()}
_NUMBERS = {"float": "f4", "double": "f8", "int": "i4", "time": "f4"}


def read(path: Path) -> Run:
    run, usual_type = Run(path), None
    for element in records(path, "description", "spectrum"):
        if name_of(element) == "spectrum":
            run.add(element, _spectrum(element, usual_type))
            continue
        run.source_file = text_at(element, "admin/sourceFile/nameOfFile")
        model = _terms(element, "instrument/additional").get("model")
        run.instrument = text_at(element, "instrument/instrumentName") or model or None
        for own in find_all(element, "dataProcessing/software"):
            run.software.append((text_at(own, "name"), text_at(own, "version")))
        said = _terms(element, "dataProcessing/processingMethod").get("peakprocessing", "")
        usual_type = "centroid" if "centroid" in said.lower() else None
    return run


def _spectrum(element: Element, usual_type: str | None) -> Spectrum:
    settings = "spectrumDesc/spectrumSettings"
    instrument = find_all(element, f"{settings}/spectrumInstrument")
    terms = _terms(element, f"{settings}/spectrumInstrument")
    seconds = number(element, terms.get("timeinseconds"))
    if seconds is None and (minutes := number(element, terms.get("timeinminutes"))) is not None:
        seconds = 60 * minutes
    said = [
        own.get("spectrumType", "") for own in find_all(element, f"{settings}/acqSpecification")
    ]
    spectrum = Spectrum(
        element.get("id"),
        whole(element, element.get("id")),
        seconds,
        _TYPES.get(said[0], usual_type) if said else usual_type,
        (whole(element, instrument[0].get("msLevel")) or None) if instrument else None,
        _POLARITIES.get(terms.get("polarity", "").lower()),
        list(map(_precursor, find_all(element, "spectrumDesc/precursorList/precursor"))),
        settings=series.settings(terms.items()),
    )
    for child in element.iterchildren("{*}*"):
        if (tag := name_of(child)) in _NAMES:
            spectrum.add(_NAMES[tag], _binary(child))
        elif tag in ("supDataArrayBinary", "supDataArray"):
            values = _listed(child) if tag == "supDataArray" else _binary(child)
            spectrum.add(text_at(child, "arrayName") or "unnamed", values)
    return spectrum


def _precursor(element: Element) -> dict[str, Any]:
    ion, how = _terms(element, "ionSelection"), _terms(element, "activation")
    parent = element.get("spectrumRef")
    return {
        "ms_level": whole(element, element.get("msLevel")) or None,
        "parent_id": None if parent in ("0", "-1") else parent,
        "mz": number(element, ion.get("masstochargeratio") or ion.get("mz")),
        "charge": whole(element, ion.get("chargestate", "").rstrip("+")) or None,
        "intensity": number(element, ion.get("intensity")),
        "isolation_width": number(element, ion.get("isolationwidth")),
        "activation": how.get("method"),
        "activation_energy": number(element, how.get("collisionenergy")),
    }


def _binary(holder: Element) -> np.ndarray:
    data = holder.find("{*}data")
    if data is None:
        raise Fault(holder, "an array has no data")
    order = {"little": "<", "big": ">"}.get(data.get("endian", ""))
    size = {"32": "f4", "64": "f8"}.get(data.get("precision", ""))
    if not (order and size):
        raise Fault(data, "an array lacks its byte order or its precision")
    values = decode(data, order + size)
    require_length(data, values, whole(data, data.get("length")))
    return values


def _listed(holder: Element) -> Values:
    items = [each for each in holder.iterchildren("{*}*") if name_of(each) != "arrayName"]
    kind, texts = name_of(items[0]) if items else "", [each.text or "" for each in items]
    if kind == "boolean":
        return np.array([each.strip() in ("true", "1") for each in texts])
    try:
        return np.array(texts, _NUMBERS[kind]) if kind in _NUMBERS else texts
    except (ValueError, OverflowError) as error:
        raise Fault(holder, f"an array holds something that is no {kind}") from error


def _terms(element: Element, path: str) -> dict[str, str]:
    params = [*find_all(element, f"{path}/userParam"), *find_all(element, f"{path}/cvParam")]
    named = {key(each.get("name", "")): each.get("value", "") for each in params}
    return {_SPELLINGS.get(name, name): value for name, value in named.items()}
