"""GelML 1.1: the samples, their gels and images, and where the spots lie."""

from pathlib import Path

from lxml import etree

from o2pdb.exporters.open2dprot.documents import records
from o2pdb.exporters.open2dprot.xml_writer import checked_text
from o2pdb.exporters.standards.elements import (
    TWO_DIMENSIONAL,
    Element,
    add,
    add_term,
    image_term,
    require_file,
)
from o2pdb.exporters.standards.facts import (
    by_gel,
    description,
    read_gels,
    read_methods,
    warn_of_blots,
)
from o2pdb.schemas.fields import Node
from o2pdb.store.database import Database
from o2pdb.workspace.files import replacing
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.metadata import Metadata, read_metadata

_NAMESPACE = "http://www.psidev.info/gelml/1_1candidate"
_VOCABULARIES = {
    "sepCV": (
        "Sample processing and separation techniques",
        "http://purl.obolibrary.org/obo/sep.obo",
    ),
    "UO": ("Unit Ontology", "http://purl.obolibrary.org/obo/uo.obo"),
}
_KDA = {"unitName": "kilodalton", "unitAccession": "UO:0000222", "unitCvRef": "UO"}
_MICRONS = {"unitName": "micrometer", "unitAccession": "UO:0000017", "unitCvRef": "UO"}
_MEASURES = {
    "rspot_id": "Rspot",
    "density_prime": "integrated density less background",
    "area": "area in pixels",
}


def export(db: Database, folder: Folder, out: Path) -> None:
    require_file(out)
    samples, study = read_gels(db, folder, "gelml"), read_metadata(folder, "gelml")
    root = etree.Element(f"{{{_NAMESPACE}}}GelML", nsmap={None: _NAMESPACE})  # type: ignore[dict-item]
    with (
        replacing(out) as partial,
        partial.open("wb") as file,
        etree.xmlfile(file, encoding="UTF-8") as xml,
    ):
        xml.write_declaration()
        with xml.element(root.tag, id="GelML", name=checked_text(study["title"]), nsmap=root.nsmap):

            def flush() -> None:
                for element in root:
                    xml.write(element, pretty_print=True)
                root.clear()

            xml.write("\n")
            _preamble(root, samples, study)
            _protocols(add(root, "GelMLProtocolCollection"), db, study)
            for number, loaded in enumerate(by_gel(samples), start=1):
                _experiment(root, db, f"gel_{number}", loaded, study)
                flush()
            if "name" in study:
                _contacts(add(root, "AuditCollection"), study)
            flush()
    warn_of_blots(db, "gelml")


def _preamble(root: Element, samples: list[Node], study: Metadata) -> None:
    if "name" in study:
        role = add(add(root, "Provider", id="provider"), "ContactRole", Contact_ref="contact")
        add_term(add(role, "role"), "researcher")
    vocabularies = add(root, "cvList")
    for name, (full_name, uri) in _VOCABULARIES.items():
        add(vocabularies, "cv", id=name, fullName=full_name, URI=uri)
    materials, data = add(root, "GelMLMaterialCollection"), add(root, "GelMLDataCollection")
    for sample in samples:
        material = add(materials, "GenericMaterial", id=_id("sample", sample), name=sample["name"])
        if text := description(sample):
            add_term(material, "sample description", text)
        if sample["location"]:
            _image(data, sample)


def _image(data: Element, sample: Node) -> None:
    image = add(
        data,
        "Image",
        id=_id("image", sample),
        name=sample["name"],
        location=sample["location"],
        bitDepth=sample.get("bits"),
        dimensionX=sample.get("width"),
        dimensionY=sample.get("height"),
    )
    # The schema takes a term of a vocabulary here, and sepCV has none for some formats.
    if (term := image_term(sample)) and term != sample["format"]:
        add_term(add(image, "fileFormat"), term)
    if size := sample.get("pixel_size_microns"):
        _value(add(image, "resolution"), size, **_MICRONS)


def _protocols(protocols: Element, db: Database, study: Metadata) -> None:
    add(protocols, "GenericEquipment", id="scanner", name=study["scanner"])
    if "scanner_software" in study:
        add(protocols, "GenericSoftware", id="scanner_software", name=study["scanner_software"])
    found = " ".join(method.sentence() for method in read_methods(db) if method.stage == "segment")
    if db.value("select count(*) from steps where stage = 'quantify'"):
        found += " These are each image's own spots; the statistics rest on a joint fit instead."
    texts = {
        "preparation": study.get("preparation"),
        "equilibration": study.get("equilibration"),
        "spot_detection": f"{found} This lists the spots, and is no record of excision.".strip(),
    }
    for name, text in texts.items():
        if text:
            protocol = add(protocols, "GenericProtocol", id=name, name=name.replace("_", " "))
            add(protocol, "protocolText", text)
    add(add(protocols, "SampleLoadingProtocol", id="loading"), "protocolText", study["loading"])
    steps = add(protocols, "Gel2DProtocol", id="separation")
    add(steps, "SampleLoadingAction", id="load", SampleLoadingProtocol_ref="loading")
    for order in ("First", "Second"):
        own = f"{order.lower()}_dimension"
        add(steps, f"{order}DimensionAction", id=f"run_{own}", ElectrophoresisProtocol_ref=own)
        add(add(protocols, "ElectrophoresisProtocol", id=own), "protocolText", study[own])
    if "equilibration" in study:
        add(
            steps,
            "InterDimensionAction",
            id="equilibrate",
            preDimension=2,
            GenericProtocol_ref="equilibration",
        )
    add(steps, "DetectionAction", id="detect", DetectionProtocol_ref="detection")
    detection = add(protocols, "DetectionProtocol", id="detection")
    add(detection, "protocolText", study.get("staining", ""))
    add_term(add(detection, "DetectionAgent"), study["stain"])
    scanning = add(protocols, "ImageAcquisitionProtocol", id="scanning")
    add(scanning, "protocolText", study.get("scanning", ""))
    add(scanning, "equipment", GenericEquipment_ref="scanner")
    if "scanner_software" in study:
        add(scanning, "software", GenericSoftware_ref="scanner_software")


def _experiment(
    root: Element, db: Database, gel: str, samples: list[Node], study: Metadata
) -> None:
    name = ", ".join(sample["name"] for sample in samples)
    date = f"{study['date']}T00:00:00" if "date" in study else None
    experiment = add(root, "Gel2DExperiment", id=f"{gel}_experiment", name=name)
    add_term(add(experiment, "electrophoresisType"), TWO_DIMENSIONAL)
    run = add(
        experiment,
        "Gel2DApplication",
        id=f"{gel}_run",
        activityDate=date,
        Gel2DProtocol_ref="separation",
    )
    _gels(run, gel, name, study)
    steps = add(run, "ChildProtocolApplications")
    for sample in samples:
        refs = {"SampleLoadingProtocol_ref": "loading", "Gel_ref": f"{gel}_first"}
        loading = add(steps, "SampleLoadingApplication", id=_id("loading", sample), **refs)
        add(
            add(loading, "InputSample"),
            "GenericMaterialMeasurement",
            Material_ref=_id("sample", sample),
        )
    for order in ("first", "second"):
        refs = {"ElectrophoresisProtocol_ref": f"{order}_dimension", "Gel_ref": f"{gel}_{order}"}
        add(steps, "ElectrophoresisApplication", id=f"{gel}_{order}_run", **refs)
    add(steps, "DirectDetection", id=f"{gel}_detection", DetectionProtocol_ref="detection")
    for sample in (sample for sample in samples if sample["location"]):
        refs = {"Image_ref": _id("image", sample), "ImageAcquisitionProtocol_ref": "scanning"}
        add(
            experiment,
            "ImageAcquisitionApplication",
            id=_id("scan", sample),
            Material_ref=gel,
            **refs,
        )
    for sample in samples:
        _locations(experiment, db, gel, sample)


def _gels(run: Element, gel: str, name: str, study: Metadata) -> None:
    for number, order in enumerate(("first", "second"), start=1):
        holder = add(run, f"input{order.capitalize()}Dimension")
        matrix = add(
            holder,
            "Gel",
            id=f"{gel}_{order}",
            name=study.get(f"{order}_gel"),
            separationDimension=number,
        )
        if order == "second" and "acrylamide_percent" in study:
            _value(add(matrix, "percentAcrylamide"), study["acrylamide_percent"])
    output = add(add(run, "output"), "Gel2D", id=gel, name=name)
    ranges = (("PHRange", "ph_range", dict[str, str]()), ("MolWeightRange", "mass_range_kda", _KDA))
    for number, (tag, item, units) in enumerate(ranges, start=1):
        if item in study:
            limits = add(add(output, tag, dimension=number), "Range")
            for end, value in zip(("lowerLimit", "upperLimit"), study[item], strict=True):
                add(add(limits, end), "PropertyValue", value=value, **units)


def _locations(experiment: Element, db: Database, gel: str, sample: Node) -> None:
    """GelML has a place for locations only within an excision. No excised sample is listed."""
    spots = records(
        db,
        "select spots.*, rspot_id from spots left join rspot_members using (sample_id, spot_nbr) "
        "where sample_id = ? and spots.x + spots.y is not null order by spot_nbr",
        sample["sample_id"],
    )
    if not spots:
        return
    refs = {"ElectrophoresedGel_ref": gel, "GenericProtocol_ref": "spot_detection"}
    holder = add(
        add(experiment, "ExcisionApplication", id=_id("detection", sample), **refs),
        "inputImageLocations",
    )
    image = _id("image", sample) if sample["location"] else None
    locations = add(
        holder, "LocationSet", id=_id("spots", sample), name=sample["name"], Image_ref=image
    )
    for spot in spots:
        number = spot["spot_nbr"]
        location = add(locations, "GelLocation", id=f"{_id('spot', sample)}_{number}", name=number)
        for column in (column for column in _MEASURES if column in spot):
            measure = add(location, "LocationMeasure")
            add_term(add(measure, "evidence"), _MEASURES[column])
            _value(measure, spot[column])
        centre = {"centroidX": round(spot["x"]), "centroidY": round(spot["y"])}
        x1, y1, x2, y2 = (spot.get(f"mer_{corner}", 0) for corner in ("x1", "y1", "x2", "y2"))
        if x2 and y2:
            box = {"xCoordinate": x1, "yCoordinate": y1}
            add(
                location,
                "Rectangle",
                **centre,
                **box,
                pixelXSize=x2 - x1 + 1,
                pixelYSize=y2 - y1 + 1,
            )
        else:
            add(location, "FeatureLocation", **centre)


def _contacts(contacts: Element, study: Metadata) -> None:
    person = add(contacts, "Person", id="contact", name=study["name"], email=study.get("email"))
    if "institution" in study:
        add(person, "affiliations", Organization_ref="institution")
        add(contacts, "Organization", id="institution", name=study["institution"])


def _value(parent: Element, value: float, **units: str) -> None:
    add(add(parent, "AtomicValue"), "PropertyValue", value=value, **units)


def _id(kind: str, sample: Node) -> str:
    return f"{kind}_{sample['sample_id']}"
