"""Reading mzML. Terms are told by their accessions, so no vocabulary is needed."""

import re
from pathlib import Path
from typing import Any

from o2pdb.importers.lcms.series import settings
from o2pdb.importers.lcms.spectra import Run, Spectrum, Values
from o2pdb.importers.reading.xml_stream import (
    Element,
    Fault,
    decode,
    decode_bytes,
    find_all,
    name_of,
    number,
    records,
    require_length,
    whole,
)

Terms = dict[str, dict[str, str]]  # the attributes of each cvParam, by accession

_TYPES = {"MS:1000521": "<f4", "MS:1000523": "<f8", "MS:1000519": "<i4", "MS:1000522": "<i8"}
_TEXT, _PLAIN = "MS:1001479", "MS:1000576"
_NUMPRESS_ZLIB = {"MS:1002746": "linear", "MS:1002747": "pic", "MS:1002748": "slof"}
_NUMPRESS = {"MS:1002312": "linear", "MS:1002313": "pic", "MS:1002314": "slof"} | _NUMPRESS_ZLIB
_ZLIB = {"MS:1000574", *_NUMPRESS_ZLIB}
_ARRAYS = {"MS:1000514": "mz", "MS:1000515": "intensity"}
_SECONDS = {"UO:0000010": 1, "UO:0000031": 60, "MS:1000038": 60, "UO:0000028": 1e-3}
_SECONDS_BY_NAME = {"second": 1, "minute": 60, "hour": 3600, "millisecond": 1e-3}
_SERIAL_NUMBER, _CUSTOM_SOFTWARE, _ENERGY = "MS:1000529", "MS:1000799", "MS:1000045"
_HEADER = ("referenceableParamGroup", "sourceFile", "software", "instrumentConfiguration")


def read(path: Path) -> Run:
    reader = _Reader(run := Run(path))
    for element in records(path, *_HEADER, "spectrum", "chromatogram", "offset"):
        match name_of(element):
            case "spectrum":
                run.add(element, reader.spectrum(element))
            case "referenceableParamGroup":
                reader.groups[element.get("id")] = reader.terms(element)
            case "sourceFile":
                run.source_file = run.source_file or element.get("name")
            case "software":
                terms = reader.terms(element)
                custom = terms.pop(_CUSTOM_SOFTWARE, {}).get("value")
                name = custom or _first_name(terms) or element.get("id")
                run.software.append((name, element.get("version")))
            case "instrumentConfiguration":
                terms = reader.terms(element)
                terms.pop(_SERIAL_NUMBER, None)
                run.instrument = run.instrument or _first_name(terms)
    return run


class _Reader:
    def __init__(self, run: Run) -> None:
        self._run = run
        self.groups: dict[str | None, Terms] = {}
        self._levels: dict[str | None, int | None] = {}

    def terms(self, *elements: Element) -> Terms:
        found: Terms = {}
        for element in elements:
            for child in element.iterchildren("{*}cvParam", "{*}referenceableParamGroupRef"):
                if (group := child.get("ref")) is None:
                    found[child.get("accession", "")] = dict(child.items())  # type: ignore[arg-type]
                elif group in self.groups:
                    found |= self.groups[group]
                else:
                    raise Fault(child, f"there is no group of parameters '{group}'")
        return found

    def spectrum(self, element: Element) -> Spectrum:
        _refuse_draft(element)
        # Version 1.0 wraps the description.
        holder = next(iter(find_all(element, "spectrumDescription")), element)
        scans = find_all(holder, "scanList/scan") or find_all(holder, "scan")
        terms = self.terms(*scans[:1], *dict.fromkeys([holder, element]))
        native_id = element.get("id")
        scan = re.search(r"\b(?:scan|scanId|spectrum)=([0-9]{1,15})\b", native_id or "")
        level = whole(element, _value(terms, "MS:1000511")) or (
            1 if "MS:1000579" in terms else None
        )
        self._levels[native_id] = level
        spectrum = Spectrum(
            native_id,
            int(scan[1]) if scan else None,
            _seconds(element, terms.get("MS:1000016")),
            _which(terms, {"MS:1000127": "centroid", "MS:1000128": "profile"}),
            level,
            _which(terms, {"MS:1000130": "positive", "MS:1000129": "negative"}),
        )
        for precursor in find_all(holder, "precursorList/precursor"):
            spectrum.precursors += self._precursors(precursor, level)
        if level == 1:
            named = [
                (f"{id_} {own.get('name')}", own.get("value", "")) for id_, own in terms.items()
            ]
            for part in (holder, *scans[:1]):
                named += [
                    (e.get("name", ""), e.get("value", "")) for e in find_all(part, "userParam")
                ]
            energies = [(_ENERGY, str(own["activation_energy"])) for own in spectrum.precursors]
            spectrum.settings = settings([("id", native_id or ""), *named, *energies])
        for array in find_all(element, "binaryDataArrayList/binaryDataArray"):
            name, values, unit = self._array(array)
            length = array.get("arrayLength", element.get("defaultArrayLength"))
            require_length(array, values, whole(array, length))
            spectrum.add(name, values, unit)
            self._run.require_room(array, spectrum.size)
        return spectrum

    def _precursors(self, element: Element, level: int | None) -> list[dict[str, Any]]:
        window = self.terms(*find_all(element, "isolationWindow"))
        how = self.terms(*find_all(element, "activation"))
        sides = [number(element, _value(window, each)) for each in ("MS:1000828", "MS:1000829")]
        parent = element.get("spectrumRef")
        shared = {
            "ms_level": (parent and self._levels.get(parent)) or (1 if level == 2 else None),
            "parent_id": parent,
            "isolation_width": None if None in sides else sum(each or 0 for each in sides),
            "activation": _first_name({k: v for k, v in how.items() if not v.get("value")}),
            "activation_energy": number(element, _value(how, _ENERGY)),
        }
        ions = map(self.terms, find_all(element, "selectedIonList/selectedIon"))
        return [
            shared
            | {
                "mz": number(
                    element, _value(window | ion, "MS:1000744", "MS:1000040", "MS:1000827")
                ),
                "charge": whole(element, _value(ion, "MS:1000041")) or None,
                "intensity": number(element, _value(ion, "MS:1000042")),
            }
            for ion in list(ions) or [{}]
        ]

    def _array(self, element: Element) -> tuple[str, Values, str | None]:
        terms = self.terms(element)
        known = {*_TYPES, _TEXT, _PLAIN, *_ZLIB, *_NUMPRESS}
        rest = {accession: own for accession, own in terms.items() if accession not in known}
        for own in rest.values():
            if "compression" in own.get("name", ""):
                raise Fault(
                    element,
                    f"o2pdb does not read {own['name']}. Convert the run with zlib compression or "
                    "none.",
                )
        binary, dtype = element.find("{*}binary"), _which(terms, _TYPES)
        scheme, is_packed = _which(terms, _NUMPRESS), not _ZLIB.isdisjoint(terms)
        if binary is None or not rest or not (dtype or scheme or _TEXT in terms):
            raise Fault(element, "an array lacks its data, its name or its type")
        accession = next((each for each in _ARRAYS if each in rest), next(iter(rest)))
        own = rest[accession]
        name = _ARRAYS.get(accession) or own.get("value") or own.get("name") or accession
        if scheme:
            return name, _unpacked(binary, scheme, is_packed), own.get("unitName")
        if dtype:
            return name, decode(binary, dtype, is_packed), own.get("unitName")
        texts = decode_bytes(binary, is_packed).decode(errors="replace").split("\0")[:-1]
        return name, texts, None


def _refuse_draft(spectrum: Element) -> None:
    """The drafts keep a spectrum's level and arrays elsewhere, so it would be read as empty."""
    for root in spectrum.iterancestors("{*}mzML"):
        if root.get("version", "").startswith("0.") or "mzML_0." in root.tag:
            raise Fault(
                root,
                f"this is a draft version of mzML ({root.get('version', 'before 1.0')}), which "
                "o2pdb does not read. Convert the instrument's file again, to mzML 1.1.",
            )


def _unpacked(binary: Element, scheme: str, is_packed: bool) -> Values:
    from o2pdb.lcms.numpress import unpack  # which imports numba

    try:
        # A byte may hold two values of eight bytes.
        return unpack(decode_bytes(binary, is_packed, expansion=16), scheme)
    except ValueError as error:
        raise Fault(binary, f"an array is damaged ({error})") from error


def _seconds(element: Element, term: dict[str, str] | None) -> float | None:
    if term is None or (value := number(element, term.get("value"))) is None:
        return None
    factor = _SECONDS.get(term.get("unitAccession", ""))
    factor = factor or _SECONDS_BY_NAME.get(term.get("unitName", "").lower().removesuffix("s"))
    if factor is None:
        raise Fault(element, "the scan start time has no unit, and may be minutes or seconds")
    return value * factor


def _value(terms: Terms, *accessions: str) -> str | None:
    return next((terms[each].get("value") for each in accessions if each in terms), None)


def _which(terms: Terms, meanings: dict[str, str]) -> str | None:
    return next((meaning for each, meaning in meanings.items() if each in terms), None)


def _first_name(terms: Terms) -> str | None:
    return next((own.get("value") or own.get("name") for own in terms.values()), None)
