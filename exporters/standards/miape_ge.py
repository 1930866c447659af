"""MIAPE-GE: how the gels were run and scanned."""

from pathlib import Path

from o2pdb.exporters.standards.elements import Element, add, add_known, add_term, write_tree
from o2pdb.exporters.standards.facts import by_gel, description, read_gels, warn_of_blots
from o2pdb.exporters.standards.miape import add_image, add_named, start_document
from o2pdb.schemas.fields import Node
from o2pdb.store.database import Database
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.metadata import Metadata, read_metadata


def export(db: Database, folder: Folder, out: Path) -> None:
    samples, study = read_gels(db, folder, "miape-ge"), read_metadata(folder, "miape-ge")
    gels = dict(enumerate(by_gel(samples), start=1))
    root = start_document(db, "GE", study)
    for sample in samples:
        element = add(root, "GE_Sample", id=f"sample_{sample['sample_id']}")
        add_known(element, Name=sample["name"], Description=description(sample))
    protocol = add_known(add(root, "GE_Protocol"), Name=study["title"])
    for order in ("first", "second"):
        _dimension(protocol, order, gels, study)
    if "equilibration" in study:
        between = add(protocol, "GE_InterDimension_Process")
        add_known(between, Name="equilibration", Protocol=study["equilibration"])
    detection = add(root, "GE_Direct_Detection", id="detection")
    add_known(detection, Name=study["stain"], Protocol=study.get("staining"))
    add_named(detection, "GE_Detection_Agent", study["stain"], id="stain")
    scanning = add(root, "GE_Image_Acquisition")
    add_known(scanning, Name="image acquisition", Protocol=study.get("scanning"))
    add_named(scanning, "GE_Image_Acquisition_Equipment", study["scanner"], id="scanner")
    if "scanner_software" in study:
        add_named(
            scanning, "GE_Image_Acquisition_Software", study["scanner_software"], id="software"
        )
    for number, loaded in gels.items():
        for sample in loaded:
            add(add_image(root, "GE_Image", sample), "Gel_Matrix_Ref", f"second_{number}")
    if "preparation" in study:
        add_term(add(root, "GE_Additional_Information"), "sample preparation", study["preparation"])
    write_tree(out, root)
    warn_of_blots(db, "miape-ge")


def _dimension(protocol: Element, order: str, gels: dict[int, list[Node]], study: Metadata) -> None:
    name = f"{order} dimension"
    dimension = add(protocol, f"GE_{order.capitalize()}_Dimension")
    add_known(dimension, Name=name, Dimension=1 if order == "first" else 2)
    for number, loaded in gels.items():
        names = ", ".join(sample["name"] for sample in loaded)
        matrix = add_named(dimension, "GE_Gel_Matrix", f"{name} of {names}", id=f"{order}_{number}")
        add_known(matrix, Composed=study.get(f"{order}_gel"))
        if order == "first":
            low, high = study.get("ph_range", (None, None))
            add_known(matrix, PH_Range_L=low, PH_Range_H=high)
            _loading(matrix, loaded, study)
        else:
            for tag, mass in zip(
                ("MW_Range_L", "MW_Range_H"), study.get("mass_range_kda", ()), strict=False
            ):
                add(matrix, tag, value=mass, unitName="kilodalton")
            percent = study.get("acrylamide_percent")
            add_known(matrix, Acrylamide_Concentration=percent and f"{percent:g}%")
    running = add(dimension, "GE_Electrophoresis_Protocol", id=f"{order}_dimension")
    add_known(running, Name=name, Electrophoresis_Conditions=study[f"{order}_dimension"])


def _loading(matrix: Element, samples: list[Node], study: Metadata) -> None:
    loading = add(matrix, "GE_Sample_Application")
    add_known(loading, Name="sample loading", Description=study["loading"])
    for sample in samples:
        lane = add(loading, "GE_Lane", id=f"lane_{sample['sample_id']}")
        add_known(lane, Name=sample["name"], Sample_Ref=f"sample_{sample['sample_id']}")
