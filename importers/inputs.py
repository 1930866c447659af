"""Finding the input files of a project, and hashing them."""

import unicodedata
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.reading.peak_formats import PEAK_SUFFIXES, name_of_file, peak_format
from o2pdb.importers.scans.image_formats import FORMAT_NAMES, IMAGE_SUFFIXES, image_format
from o2pdb.importers.scans.own_pictures import is_saved_view
from o2pdb.importers.scans.pages import numbering_of
from o2pdb.importers.scans.unread import OWN_PICTURE, SAVED_VIEW, Unread, why_unread
from o2pdb.lcms import KIND
from o2pdb.store.database import Database, open_database
from o2pdb.text.decoding import read_bytes
from o2pdb.workspace.files import visible_files
from o2pdb.workspace.folder import Folder

_NOTES = {".txt", ".md", ".csv", ".xlsx", ".xml", ".inf", ".log", ".pdf", ".docx"}
_GENERIC_SUFFIXES = (".dat", ".img", ".bin")
_HEAD_BYTES = 1024
_UNKNOWN = Unread("in no image format that o2pdb reads", "If it is a scan, export it as a TIFF")
# A project may have had such a file beside a scan of its name, from before they were read.
_ONCE_IGNORED = (".1sc", ".bmp", ".dib")

Known = Collection[tuple[str, str]]  # the name and file of each sample that a database has


@dataclass(frozen=True)
class InputFile:
    name: str  # of the sample
    kind: str
    file: str  # relative to the project folder, with forward slashes
    page: int | None = None  # or channel, of a TIFF with several, from 1


def known_samples(db: Database) -> Known:
    return set(db.rows("select name, file from samples where file is not null and not is_removed"))


def find_inputs(root: Path, known: Known = ()) -> list[InputFile]:
    """The scans and LC-MS runs in the folder itself and anywhere under ppx/, by name.

    Warns of the images that it leaves out. The samples that are `known` keep their names.
    """
    kinds, unread = _sorted_files(root, {file for _, file in known})
    rivals: dict[str, list[InputFile]] = {}
    for file, kind in kinds.items():
        for each in _samples_in(root, file, kind, known):
            rivals.setdefault(each.name.casefold(), []).append(each)
    found = [_preferred(root, own, known) for own in rivals.values()]
    used = {each.file for each in found}
    stems = {_stem(file): file for file in used}
    twins = [file for file in kinds if file not in used]
    twins += [file for file in unread if _stem(file) in stems and unread[file] != OWN_PICTURE]
    for sentence in _left_out({file: unread[file] for file in unread if file not in twins}):
        warn(sentence)
    if twins:
        pairs = [f"{file} (beside {stems.get(_stem(file), 'its namesake')})" for file in twins]
        warn(
            f"{', '.join(sorted(pairs))}: not read, because another file of that name is. Rename "
            "any that shows a different gel, and move the others out to end this warning."
        )
    return sorted(found, key=lambda each: each.name)


def require_inputs(root: Path, xml_counts: bool = True) -> None:
    if not (xml_counts and xml_files(root)) and not any(map(input_kind, _candidates(root))):
        unread = "".join(f" {sentence}" for sentence in _left_out(_sorted_files(root, ())[1]))
        raise O2pdbError(
            f"There are no scans in {root} or in its folder ppx. Put the gel images there "
            f"({FORMAT_NAMES}) or LC-MS runs (mzML, mzXML or mzData), or "
            f"Open2Dprot's files in its folder xml. For other files, use o2pdb import.{unread}"
        )


def has_runs(folder: Folder) -> bool:
    """Whether the project's samples are LC-MS runs, imported or not."""
    if KIND in map(input_kind, _candidates(folder.root)):
        return True
    if not folder.database.exists():
        return False
    with open_database(folder.database) as db:
        query = "select count(*) from samples where kind = ? and not is_removed"
        return bool(db.value(query, KIND))


def xml_files(root: Path) -> list[Path]:
    folders = [each for each in root.glob("*") if each.name.casefold() == "xml"]
    found = visible_files(root, [path for each in folders for path in each.glob("*")])
    return [path for path in found if path.suffix.lower() != ".dtd"]


def input_kind(path: Path) -> str | None:
    """By content; or by name, so that a damaged scan is reported rather than passed over."""
    head = _head(path)
    if image_format(head) is not None:
        return None if why_unread(path, head) else "gel"
    if path.suffix.lower() in IMAGE_SUFFIXES:
        return "gel"
    if path.name.lower().removesuffix(".gz").endswith(PEAK_SUFFIXES):
        return KIND
    with suppress(O2pdbError):
        if peak_format(read_bytes(path, 1 << 14)) not in (None, "AnIML"):
            return KIND
    return None


def _candidates(root: Path) -> Iterator[Path]:
    return visible_files(root, [*root.glob("*"), *(root / "ppx").rglob("*")])


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES)
    except OSError:
        return b""


def _stem(file: str) -> str:
    return str(PurePosixPath(file).with_suffix("")).casefold()


def _sorted_files(root: Path, in_use: Collection[str]) -> tuple[dict[str, str], dict[str, Unread]]:
    """By file: the kind of each input, and the reason for each other that the user must hear of."""
    kinds, unread = {}, {}
    for path in _candidates(root):
        file = path.relative_to(root).as_posix()
        if kind := input_kind(path):
            kinds[file] = kind
        elif reason := why_unread(path, _head(path)):
            if reason != OWN_PICTURE or path.parent != root or file in in_use:
                unread[file] = reason
        elif path.parent != root and path.suffix.lower() not in _NOTES:
            unread[file] = _UNKNOWN
    names = {PurePosixPath(file).stem for file in kinds}
    for file in [file for file in kinds if " and " in file and file not in in_use]:
        if is_saved_view(PurePosixPath(file).name, _head(root / file), names):
            del kinds[file]
            unread[file] = SAVED_VIEW
    return kinds, unread


def _left_out(unread: dict[str, Unread]) -> Iterator[str]:
    """One message for all the files of a kind."""
    for reason in dict.fromkeys(unread.values()):
        files = [file for file, own in unread.items() if own == reason]
        verb = "are ignored: each is" if files[1:] else "is ignored: it is"
        yield f"{', '.join(files)} {verb} {reason.what}. {reason.remedy}."


def _samples_in(root: Path, file: str, kind: str, known: Known) -> list[InputFile]:
    if file != file.encode(errors="replace").decode():
        raise O2pdbError(f"The name of {file!r} is not valid Unicode. Rename the file.")
    path = root / file
    if kind == KIND:
        return [InputFile(name_of_file(path), kind, file)]
    has_suffix = path.suffix.lower() in IMAGE_SUFFIXES + _GENERIC_SUFFIXES
    stem = unicodedata.normalize("NFC", path.stem if has_suffix else path.name).strip()
    numbering = numbering_of(path)
    first, *others = (InputFile(f"{stem}-{n}", kind, file, n) for n in numbering.numbers)
    # Earlier releases took a preview for a page, and a second channel for transparency.
    if not others:
        keeps_number = numbering.pages > 1 and (first.name, file) in known
        return [first if keeps_number else InputFile(stem, kind, file)]
    if numbering.pages == 1 and (stem, file) in known:
        first = replace(first, name=stem)
    return [first, *others]


def _preferred(root: Path, rivals: list[InputFile], known: Known) -> InputFile:
    """Of files with one name, the scanner's own: an export may be clipped or have fewer levels."""
    if len(rivals) == 1:
        return rivals[0]
    suffixes = {each: PurePosixPath(each.file).suffix.lower() for each in rivals}
    names = {file: name for name, file in known if name.casefold() == rivals[0].name.casefold()}
    in_use = [replace(each, name=names[each.file]) for each in rivals if each.file in names]
    are_beside = len({_stem(each.file) for each in rivals}) == 1
    only_added = all(suffixes[each] in _ONCE_IGNORED for each in rivals if each.file not in names)
    if in_use and only_added:
        return in_use[0]
    for native in (".gel", ".1sc") if are_beside else ():
        if len(own := [each for each in rivals if suffixes[each] == native]) == 1:
            # A sample keeps the spelling of its name, and with it its id.
            return replace(own[0], name=(in_use or own)[0].name)
    raise O2pdbError(
        f"{rivals[0].file} and {rivals[1].file} in {root} would both be the sample "
        f"'{rivals[1].name}'. Rename or remove one."
    )
