"""Unknown elements, which are kept as XML, seen as the names and values of a table's columns."""

import re
from collections.abc import Mapping

from lxml import etree

_NAME = re.compile(r"[A-Za-z_][\w.-]*", re.ASCII)
_NAMED = "Column"  # holds a value whose name cannot be an element's


def simple_elements(xml: str | None) -> tuple[dict[str, str], str]:
    """The text of each plain element by its name, and the XML of all others."""
    values: dict[str, str] = {}
    rest = ""
    for element in parsed(xml or ""):
        is_named = element.tag == _NAMED and element.keys() == ["name"]
        name = element.get("name", "") if is_named else etree.QName(element).localname
        text = (element.text or "").strip()
        text = text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text
        if text and not len(element) and (is_named or not element.attrib) and name not in values:
            values[name] = text
        else:
            rest += etree.tostring(element, encoding="unicode", with_tail=False)
    return values, rest


def as_elements(values: Mapping[str, str], rest: str = "") -> str | None:
    """Undo `simple_elements`. A ValueError says that XML cannot hold them."""
    elements = []
    for name, text in values.items():
        element = etree.Element(name) if _NAME.fullmatch(name) else etree.Element(_NAMED, name=name)
        element.text = text
        elements.append(element)
    parts = (
        etree.tostring(e, encoding="unicode", with_tail=False) for e in [*elements, *parsed(rest)]
    )
    return "".join(parts) or None


def parsed(xml: str) -> list[etree._Element]:
    try:
        return etree.fromstring(f"<all>{xml}</all>").findall("*") if xml else []
    except etree.XMLSyntaxError as error:
        raise ValueError(error.msg) from error
