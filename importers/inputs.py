"""Finding the input files of a project, and hashing them."""

import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.reading.peak_formats import PEAK_SUFFIXES, name_of_file, peak_format
from o2pdb.importers.scans.image_formats import (
    HEAD_BYTES,
    IMAGE_SUFFIXES,
    count_pages,
    image_format,
)
from o2pdb.lcms import KIND
from o2pdb.text.decoding import read_bytes
from o2pdb.workspace.files import visible_files

_NOTES = {".txt", ".md", ".csv", ".xlsx", ".xml", ".inf", ".log", ".pdf", ".docx"}
_GENERIC_SUFFIXES = (".dat", ".img", ".bin")


@dataclass(frozen=True)
class InputFile:
    name: str  # of the sample
    kind: str
    file: str  # relative to the project folder, with forward slashes
    page: int | None = None  # of a multi-page TIFF, from 1


def find_inputs(root: Path) -> list[InputFile]:
    """The scans and LC-MS runs in the folder itself and anywhere under ppx/, by name."""
    found: dict[str, InputFile] = {}
    for path in _candidates(root):
        if not (kind := input_kind(path)):
            if path.parent != root and path.suffix.lower() not in _NOTES:
                warn(f"{path} is in no image format that o2pdb reads, and is ignored.")
            continue
        file = path.relative_to(root).as_posix()
        if file != file.encode(errors="replace").decode():
            raise O2pdbError(f"The name of {file!r} is not valid Unicode. Rename the file.")
        has_suffix = path.suffix.lower() in IMAGE_SUFFIXES + _GENERIC_SUFFIXES
        stem = unicodedata.normalize("NFC", path.stem if has_suffix else path.name).strip()
        if kind == KIND:
            stem = name_of_file(path)
        pages = 1 if kind == KIND else count_pages(path)
        for page in range(1, pages + 1) if pages > 1 else [None]:
            name = f"{stem}-{page}" if page else stem
            if twin := found.get(name.casefold()):
                raise O2pdbError(
                    f"{twin.file} and {file} in {root} would both be the sample '{name}'. Rename "
                    "or remove one."
                )
            found[name.casefold()] = InputFile(name, kind, file, page)
    return sorted(found.values(), key=lambda each: each.name)


def require_inputs(root: Path, xml_counts: bool = True) -> None:
    if not (xml_counts and xml_files(root)) and not any(map(input_kind, _candidates(root))):
        raise O2pdbError(
            f"There are no scans in {root} or in its folder ppx. Put the gel images there "
            "(TIFF, .gel, PNG, JPEG, GIF or PPX) or LC-MS runs (mzML, mzXML or mzData), or "
            "Open2Dprot's files in its folder xml. For other files, use o2pdb import."
        )


def xml_files(root: Path) -> list[Path]:
    folders = [each for each in root.glob("*") if each.name.casefold() == "xml"]
    found = visible_files(root, [path for each in folders for path in each.glob("*")])
    return [path for path in found if path.suffix.lower() != ".dtd"]


def _candidates(root: Path) -> Iterator[Path]:
    return visible_files(root, [*root.glob("*"), *(root / "ppx").rglob("*")])


def input_kind(path: Path) -> str | None:
    """By content; or by name, so that a damaged scan is reported rather than passed over."""
    try:
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    except OSError:
        head = b""
    if b"Software\0Matplotlib" in head:  # a plot that was saved into the project
        return None
    if image_format(head) is not None or path.suffix.lower() in IMAGE_SUFFIXES:
        return "gel"
    if path.name.lower().removesuffix(".gz").endswith(PEAK_SUFFIXES):
        return KIND
    with suppress(O2pdbError):
        if peak_format(read_bytes(path, 1 << 14)) not in (None, "AnIML"):
            return KIND
    return None
