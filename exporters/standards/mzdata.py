"""One sample's spectra as mzData 1.05."""

import base64
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from lxml import etree
from lxml.builder import E  # type: ignore[import-not-found]

from o2pdb.errors import O2pdbError
from o2pdb.exporters.open2dprot.xml_writer import checked_text
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.workspace.files import replacing
from o2pdb.workspace.folder import Folder

Element = etree._Element
Row = dict[str, Any]

_BATCH = 200  # spectra
_TYPES = {"centroid": "discrete", "profile": "continuous"}
_LISTED = {"int32": "int", "boolean": "boolean"}
_ACCESSIONS = {
    "Polarity": 1000037,
    "TimeInSeconds": 1000039,
    "MassToChargeRatio": 1000040,
    "ChargeState": 1000041,
    "Intensity": 1000042,
    "IsolationWidth": 1000023,
    "Method": 1000044,
    "CollisionEnergy": 1000045,
}


def export(db: Database, folder: Folder, out: Path, *, sample: str | None = None) -> None:
    runs = dict(
        db.rows("select name, sample_id from ms_runs join samples using (sample_id) order by name")
    )
    if not runs:
        raise O2pdbError("There are no spectra. Import mzML, mzXML or mzData first.")
    if sample is None and len(runs) > 1:
        raise O2pdbError(f"An mzData file holds one run. Give --sample, from: {', '.join(runs)}.")
    name = names.choose("sample with spectra", sample or next(iter(runs)), runs)
    spectra = _mass_spectra(db, name, runs[name])
    lookup = E.cvLookup(
        cvLabel="psi", version="1.00", address="http://psidev.sourceforge.net/ontology/"
    )
    with (
        replacing(out) as partial,
        partial.open("wb") as file,
        etree.xmlfile(file, encoding="UTF-8") as xml,
    ):
        xml.write_declaration()
        with xml.element("mzData", version="1.05", accessionNumber=""):
            xml.write(lookup, _description(db, name, runs[name]), pretty_print=True)
            with xml.element("spectrumList", count=str(len(spectra))):
                for element in _spectra(db, runs[name], spectra):
                    xml.write(element, pretty_print=True)


def _rows(frame: pd.DataFrame) -> list[Row]:
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def _mass_spectra(db: Database, name: str, sample_id: int) -> list[Row]:
    """Each with the id that it gets: its scan number, if all have one of their own."""
    frame = db.frame(
        "select * from spectra where sample_id = $1 and (n_peaks = 0 or spectrum_nbr in "
        "(select spectrum_nbr from spectrum_arrays where sample_id = $1 and name = 'mz')) "
        "order by spectrum_nbr",
        sample_id,
    )
    if frame.empty:
        raise O2pdbError(
            f"'{name}' has no m/z values, so it cannot be mzData. Query spectrum_arrays."
        )
    scans = frame["sequence_nbr"]
    is_usable = scans.notna().all() and scans.is_unique and scans.max() < 2**31
    return _rows(frame.assign(id=scans if is_usable else frame["spectrum_nbr"]))


def _description(db: Database, name: str, sample_id: int) -> Element:
    ((source, instrument),) = db.rows(
        "select source_file, instrument from ms_runs where sample_id = ?", sample_id
    )
    programs = db.rows(
        "select name, coalesce(version, '') from ms_software where sample_id = ? order by "
        "software_nbr",
        sample_id,
    ) or [("", "")]
    # mzData has room for one program: the last, with those before it as a comment.
    earlier = "; ".join(" ".join(each).strip() for each in programs[:-1])
    return E.description(
        E.admin(
            E.sampleName(checked_text(name)),
            *([E.sourceFile(E.nameOfFile(source), E.pathToFile())] if source else []),
            E.contact(E.name(), E.institution()),
        ),
        E.instrument(
            E.instrumentName(instrument or ""),
            E.source(),
            E.analyzerList(E.analyzer(), count="1"),
            E.detector(),
        ),
        E.dataProcessing(
            E.software(
                E.name(programs[-1][0]),
                E.version(programs[-1][1]),
                *([E.comments(earlier)] if earlier else []),
            )
        ),
    )


def _spectra(db: Database, sample_id: int, spectra: list[Row]) -> Iterator[Element]:
    ids = {each["native_id"]: each["id"] for each in spectra if each["native_id"]}
    for start in range(0, len(spectra), _BATCH):
        batch = spectra[start : start + _BATCH]
        parts: dict[tuple[str, int], list[Row]] = {}
        for table, order in (("precursors", "precursor_nbr"), ("spectrum_arrays", "array_nbr")):
            query = f"from {table} where sample_id = ? and spectrum_nbr between ? and ? "
            query += f"order by {order}"
            for row in _rows(
                db.frame(query, sample_id, batch[0]["spectrum_nbr"], batch[-1]["spectrum_nbr"])
            ):
                parts.setdefault((table, row["spectrum_nbr"]), []).append(row)
        for own in batch:
            precursors, arrays = (
                parts.get((t, own["spectrum_nbr"]), []) for t in ("precursors", "spectrum_arrays")
            )
            yield E.spectrum(_about(own, precursors, ids), *_arrays(arrays), id=str(own["id"]))


def _about(spectrum: Row, precursors: list[Row], ids: dict[str, int]) -> Element:
    """mzData requires levels and references, so 0 stands for an unknown one."""
    polarity = spectrum["polarity"] and spectrum["polarity"].capitalize()
    terms = _terms(Polarity=polarity, TimeInSeconds=spectrum["retention_seconds"])
    settings = E.spectrumSettings(
        E.spectrumInstrument(*terms, msLevel=str(spectrum["ms_level"] or 0))
    )
    if kind := _TYPES.get(spectrum["spectrum_type"]):
        scan = E.acquisition(acqNumber=str(spectrum["id"]))
        settings.insert(
            0, E.acqSpecification(scan, spectrumType=kind, methodOfCombination="sum", count="1")
        )
    ions = [
        E.precursor(
            E.ionSelection(
                *_terms(
                    MassToChargeRatio=own["mz"],
                    ChargeState=own["charge"],
                    Intensity=own["intensity"],
                    IsolationWidth=own["isolation_width"],
                )
            ),
            E.activation(
                *_terms(Method=own["activation"], CollisionEnergy=own["activation_energy"])
            ),
            msLevel=str(own["ms_level"] or 0),
            spectrumRef=str(ids.get(own["parent_id"], 0)),
        )
        for own in precursors
    ]
    return E.spectrumDesc(
        settings, *([E.precursorList(*ions, count=str(len(ions)))] if ions else [])
    )


def _terms(**values: object) -> list[Element]:
    return [
        E.cvParam(cvLabel="psi", accession=f"PSI:{_ACCESSIONS[name]}", name=name, value=str(value))
        for name, value in values.items()
        if value is not None
    ]


def _arrays(arrays: list[Row]) -> Iterator[Element]:
    by_name = {each["name"]: each for each in arrays}
    masses = by_name.pop("mz", {"numbers": [], "data_type": "float32"})
    zeros = {"numbers": np.zeros(len(masses["numbers"])), "data_type": "float32"}
    yield E.mzArrayBinary(_data(masses))
    yield E.intenArrayBinary(_data(by_name.pop("intensity", zeros)))
    for nbr, (name, own) in enumerate(by_name.items(), start=1):
        label = E.arrayName(checked_text(name))
        if own["texts"] is not None:
            items = [E.string(checked_text(each)) for each in own["texts"]]
        elif tag := _LISTED.get(own["data_type"]):
            items = [E(tag, str(int(each))) for each in own["numbers"]]
        else:
            yield E.supDataArrayBinary(label, _data(own), id=str(nbr))
            continue
        if items:
            yield E.supDataArray(label, *items, id=str(nbr), length=str(len(items)), indexed="true")


def _data(array: Row) -> Element:
    bits = 32 if array["data_type"] == "float32" else 64
    values = np.asarray(array["numbers"], f"<f{bits // 8}")
    text = base64.b64encode(values.tobytes()).decode()
    return E.data(text, precision=str(bits), endian="little", length=str(len(values)))
