"""What ProteoRed's MIAPE-GE and MIAPE-GI documents share."""

from lxml import etree

from o2pdb.exporters.open2dprot.documents import time_text
from o2pdb.exporters.standards.elements import (
    TWO_DIMENSIONAL,
    Element,
    add,
    add_known,
    add_term,
    image_term,
)
from o2pdb.schemas.fields import Node
from o2pdb.store.database import Database
from o2pdb.workspace.metadata import Metadata


def start_document(db: Database, module: str, study: Metadata) -> Element:
    """The root of the module "GE" or "GI", as far as its contact."""
    root = etree.Element(f"{module}_MIAPE_{module}", id="1")
    add_known(
        add(root, "MIAPEProject", id="1"), Name=study["title"], Comments=study.get("description")
    )
    add_known(root, Name=study["title"], Date=study.get("date"), Modification_Date=time_text(db))
    add_term(add(root, "Electrophoresis_type"), TWO_DIMENSIONAL)
    add_known(
        add(root, f"{module}_Contact"),
        Name=study["name"],
        Email=study.get("email"),
        Institution=study.get("institution"),
    )
    return root


def add_image(root: Element, tag: str, sample: Node) -> Element:
    image = add_known(add(root, tag, id=image_id(sample)), Name=sample["name"])
    if term := image_term(sample):
        add_term(add(image, "Format"), term)
    for name, column, unit in (
        ("Dimension_x", "width", "pixel"),
        ("Dimension_y", "height", "pixel"),
        ("Resolution", "pixel_size_microns", "micrometer"),
    ):
        if column in sample:
            add(image, name, value=sample[column], unitName=unit)
    return add_known(
        image,
        Bit_depth=sample.get("bits"),
        Location=sample["location"],
        Orientation=sample["attributes"].get("orientation"),
    )


def add_named(parent: Element, tag: str, name: str, /, **attributes: str) -> Element:
    """An element whose Name is a term, as those of software, equipment and algorithms are."""
    element = add(parent, tag, **attributes)
    add_term(add(element, "Name"), name)
    return element


def image_id(sample: Node) -> str:
    return f"image_{sample['sample_id']}"
