"""Reading mzXML, whose scans may nest."""

import re
from pathlib import Path, PureWindowsPath
from typing import Any

from o2pdb.importers.lcms.series import settings
from o2pdb.importers.lcms.spectra import Run, Spectrum
from o2pdb.importers.reading.xml_stream import (
    Element,
    Fault,
    decode,
    find_all,
    name_of,
    number,
    records,
    require_length,
    whole,
)

_DURATION = re.compile(r"(-?)P(?:(.+)D)?T?(?:(.+)H)?(?:(.+)M)?(?:(.+)S)?")
_TYPES = {"1": "centroid", "true": "centroid", "0": "profile", "false": "profile"}
_PAIRS = "m/z-int"


def read(path: Path) -> Run:
    run, usual_type = Run(path), None
    inner: dict[Element, int] = {}  # by unfinished scan, how many spectra it has held so far
    names = ("parentFile", "msModel", "instrument", "software", "dataProcessing", "scan", "offset")
    for element in records(path, *names):
        match name_of(element):
            case "scan":
                run.add(element, _spectrum(element, usual_type, run))
                held = inner.pop(element, 0)
                run.spectra.insert(len(run.spectra) - 1 - held, run.spectra.pop())
                for parent in element.iterancestors("{*}scan"):
                    inner[parent] = inner.get(parent, 0) + 1
            case "parentFile":
                name = PureWindowsPath(element.get("fileName", "")).name
                run.source_file = run.source_file or name or None
            case "msModel" | "instrument":
                run.instrument = run.instrument or element.get("value") or element.get("model")
            case "software":
                run.software.append((element.get("name"), element.get("version")))
            case "dataProcessing" if usual_type != "centroid":
                usual_type = _TYPES.get(element.get("centroided", ""), usual_type)
    return run


def _spectrum(scan: Element, usual_type: str | None, run: Run) -> Spectrum:
    level = whole(scan, scan.get("msLevel"))
    spectrum = Spectrum(
        scan.get("num"),
        whole(scan, scan.get("num")),
        _seconds(scan),
        _TYPES.get(scan.get("centroided", ""), usual_type),
        level,
        {"+": "positive", "-": "negative"}.get(scan.get("polarity", "")),
        [_precursor(scan, each, level) for each in find_all(scan, "precursorMz")],
    )
    if level == 1:
        named = [(own.get("name", ""), own.get("value", "")) for own in find_all(scan, "nameValue")]
        spectrum.settings = settings([*((str(n), str(value)) for n, value in scan.items()), *named])
    for peaks in find_all(scan, "peaks"):
        content = peaks.get("contentType") or peaks.get("pairOrder") or _PAIRS
        dtype = {"32": ">f4", "64": ">f8"}.get(peaks.get("precision", "32"))
        compression = peaks.get("compressionType", "none")
        is_known = compression in ("none", "zlib") and content != "m/z ruler"
        if not (dtype and is_known and peaks.get("byteOrder", "network") in ("network", "big")):
            raise Fault(peaks, "the peaks are encoded in a way that o2pdb does not read")
        values, count = decode(peaks, dtype, compression == "zlib"), scan.get("peaksCount")
        if count == "0" and not values.any():  # ReAdW writes one pair of zeros
            values = values[:0]
        parts = {"mz": values[::2], "intensity": values[1::2]}
        for name, own in (parts if content == _PAIRS else {content: values}).items():
            require_length(peaks, own, whole(scan, count))
            spectrum.add("mz" if name == "m/z" else name, own)
        run.require_room(peaks, spectrum.size)
    return spectrum


def _precursor(scan: Element, ion: Element, level: int | None) -> dict[str, Any]:
    return {
        "ms_level": 1 if level == 2 else None,
        "parent_id": ion.get("precursorScanNum"),
        "mz": number(ion, ion.text),
        "charge": whole(ion, ion.get("precursorCharge")) or None,
        "intensity": number(ion, ion.get("precursorIntensity")),
        "isolation_width": number(ion, ion.get("windowWideness")),
        "activation": ion.get("activationMethod"),
        "activation_energy": number(scan, scan.get("collisionEnergy")),
    }


def _seconds(scan: Element) -> float | None:
    if not (text := scan.get("retentionTime", "").strip()):
        return None
    if len(text) > 60 or not (found := _DURATION.fullmatch(text)) or not any(found.groups()[1:]):
        raise Fault(scan, f"the retention time '{text[:60]}' is no duration such as PT12.5S")
    parts = zip(found.groups()[1:], (86400, 3600, 60, 1), strict=True)
    seconds = sum((number(scan, part) or 0) * factor for part, factor in parts)
    return -seconds if found[1] else seconds
