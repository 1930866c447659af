"""Telling a peak list by its first bytes, and naming the sample that a file stands for."""

import re
import unicodedata
from pathlib import Path

from o2pdb.importers.reading.xml_text import root_tag

PEAK_SUFFIXES = (".mzml", ".mzxml", ".mzdata")

_ROOTS = {
    "mzML": "mzML",
    "indexedmzML": "mzML",
    "mzXML": "mzXML",
    "msRun": "mzXML",
    "mzData": "mzData",
    "AnIML": "AnIML",
}
_EXTENSION = re.compile(
    r"(?<=.)(\.(mzml|mzxml|mzdata|animl|featurexml|features|gpr|mzid|mztab|proxl))?"
    r"(\.(xml|tsv|csv|txt|xlsx?|ods))?(\.gz)?$",
    re.IGNORECASE,
)


def peak_format(head: bytes) -> str | None:
    return _ROOTS.get(root_tag(head) or "")


def name_of_file(path: Path) -> str:
    """The file's name without its format's extension. Other dots stay."""
    return unicodedata.normalize("NFC", _EXTENSION.sub("", path.name, count=1)).strip()
