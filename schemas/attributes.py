"""The XML attributes of known elements, which travel among a record's unknown elements.

A holder has the record's own attributes, or else a child with those of one field. What the writer
finds no element for, such as the attributes of an empty field, it writes as the holder.
"""

from lxml import etree

from o2pdb.schemas.others import parsed

HOLDER = "Kept_attributes"
# These name the file's own schema and its types, which are not those of an export.
_OF_SCHEMA = "{http://www.w3.org/2001/XMLSchema-instance}"


def held(element: etree._Element, field_tag: str | None = None) -> str:
    """The XML that holds the attributes of a record or a field, or "" if it has none."""
    own = {n: value for n, value in _attributes(element).items() if not n.startswith(_OF_SCHEMA)}
    if not own:
        return ""
    holder = etree.Element(HOLDER, {} if field_tag else own)
    if field_tag:
        etree.SubElement(holder, field_tag, own)
    return etree.tostring(holder, encoding="unicode")


class Others:
    """A record's unknown elements, from which a writer takes the attributes."""

    def __init__(self, xml: str | None) -> None:
        self._xml = xml or ""
        self._elements = parsed(self._xml) if HOLDER in self._xml else None

    def take(self, field_tag: str | None = None) -> str:
        """The attributes of the record or of a field, as they stand in a start tag."""
        for holder in self._elements or ():
            inner = holder[0] if len(holder) else holder
            if holder.tag == HOLDER and inner.tag == (field_tag or HOLDER):
                assert self._elements
                self._elements.remove(holder)
                bare = etree.Element("e", _attributes(inner))
                return etree.tostring(bare, encoding="unicode")[len("<e") : -len("/>")]
        return ""

    def rest(self) -> str:
        if self._elements is None:
            return self._xml
        return "".join(etree.tostring(each, encoding="unicode") for each in self._elements)


def _attributes(element: etree._Element) -> dict[str, str]:
    return {str(name): str(value) for name, value in element.items()}
