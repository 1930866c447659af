"""Building and writing the XML elements of the standard exports."""

from pathlib import Path
from typing import Any

from lxml import etree

from o2pdb.errors import O2pdbError
from o2pdb.exporters.open2dprot.xml_writer import checked_text
from o2pdb.schemas.fields import Node
from o2pdb.workspace.files import replacing

Element = etree._Element
# The terms of sepCV that are used, spelt as it spells them.
SEP_TERMS = {
    "graphics interchange format": "sep:00049",
    "Joint Photographic Experts Group": "sep:00050",
    "Portable Network Graphics": "sep:00051",
    "Tagged Image File Format": "sep:00053",
    "researcher": "sep:00034",
    "two dimensional gel electrophoresis": "sep:00155",
    "sample description": "sep:00196",
}
TWO_DIMENSIONAL = "two dimensional gel electrophoresis"
_IMAGE_TERMS = dict(zip(("gif", "jpeg", "png", "tiff"), SEP_TERMS, strict=False))


def add(parent: Element, tag: str, text: Any = None, /, **attributes: Any) -> Element:
    """Append an element in the parent's namespace. Attributes that are None are left out."""
    given = {name: as_text(value) for name, value in attributes.items() if value is not None}
    element = etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), given)
    element.text = None if text is None else as_text(text)
    return element


def add_known(parent: Element, **texts: Any) -> Element:
    """Append an element for each of `texts` that has a value. Returns the parent."""
    for tag, text in texts.items():
        if text is not None and text != "":
            add(parent, tag, text)
    return parent


def add_term(parent: Element, name: str, value: Any = None) -> None:
    """A term of sepCV if `name` is one, else a term of the user's."""
    if name in SEP_TERMS:
        add(parent, "cvParam", cvRef="sepCV", accession=SEP_TERMS[name], name=name, value=value)
    else:
        add(parent, "userParam", name=name, value=value)


def image_term(sample: Node) -> str | None:
    format = sample.get("format")
    return format and _IMAGE_TERMS.get(format.casefold(), format)


def write_tree(out: Path, root: Element) -> None:
    require_file(out)
    with replacing(out) as partial, partial.open("wb") as file:
        etree.ElementTree(root).write(
            file, encoding="UTF-8", xml_declaration=True, pretty_print=True
        )


def require_file(out: Path) -> None:
    if out.is_dir():
        raise O2pdbError(f"{out} is a folder. Name a file, such as {out / 'study.xml'}.")


def as_text(value: Any) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else checked_text(str(value))
