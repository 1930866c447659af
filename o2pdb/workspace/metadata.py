"""The study's metadata: the [study] sections of o2pdb.toml, which the standard exports need."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from o2pdb.errors import O2pdbError, suggest, warn
from o2pdb.text.dates import possible_dates
from o2pdb.text.decoding import read_bytes, read_text
from o2pdb.workspace.files import replacing
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.settings import Sections, folded, read_sections, settings_path

Metadata = dict[str, Any]  # by the items' names, which no two sections share

_GEL = "gelml miape-ge"
_MIAPE = "miape-ge miape-gi"
_ALL = "gelml miape-ge miape-gi omicsdi"
# For each kind: what the template shows, and what a message asks for.
_KINDS = {
    "text": ('""', "text in quotes"),
    "list": ("[]", 'a list such as ["one", "two"]'),
    "ids": ("[]", "a list of whole numbers, such as [9606]"),
    "date": ('""', "a date such as 2024-01-31"),
    "url": ('""', "an address that begins with https://"),
    "number": ("0", "a number above 0"),
    "range": ("[]", "the lower and the upper end, such as [4, 7]"),
}


@dataclass(frozen=True)
class Item:
    name: str
    meaning: str
    mandatory: str = ""  # the formats that cannot do without it
    recommended: str = ""
    kind: Literal["text", "list", "ids", "date", "url", "number", "range"] = "text"


SECTIONS = {
    "study": (
        Item("title", "The study's title.", _ALL),
        Item("description", "An abstract.", "omicsdi", _MIAPE),
        Item("date", "When the gels were run, as year-month-day.", "", f"gelml {_MIAPE}", "date"),
        Item("design", "The design, such as dose response.", "", "miape-gi"),
        Item("replicates", "Whether replicates are biological or technical.", "", "miape-gi"),
        Item("keywords", "Words to find the study by.", kind="list"),
    ),
    "study.contact": (
        Item("name", "The responsible person or role.", _MIAPE, "gelml omicsdi"),
        Item("email", "A lasting address.", "", _ALL),
        Item("institution", "The affiliation.", "", _ALL),
    ),
    "study.sample": (
        Item("preparation", "How the samples were prepared.", "", f"{_GEL} omicsdi"),
        Item("species", "Scientific names.", kind="list"),
        Item("taxonomy_ids", "NCBI Taxonomy numbers.", kind="ids"),
        Item("tissue", "Tissues.", kind="list"),
        Item("cell_type", "Cell types.", kind="list"),
        Item("disease", "Diseases.", kind="list"),
    ),
    "study.gel": (
        Item("loading", "How, and how much of, each sample was loaded.", _GEL),
        Item("first_dimension", "The first separation: method and running conditions.", _GEL),
        Item("first_gel", "The strip or tube gel: product or recipe, and size.", "", _GEL),
        Item("ph_range", "Its lowest and highest pH.", "", _GEL, "range"),
        Item("equilibration", "What was done between the dimensions.", "", _GEL),
        Item("second_dimension", "The second separation: method and running conditions.", _GEL),
        Item("second_gel", "The slab gel: product or recipe, and size.", "", _GEL),
        Item("acrylamide_percent", "Its concentration, if uniform.", kind="number"),
        Item("mass_range_kda", "Its lowest and highest mass.", "", _GEL, "range"),
        Item("stain", "The stain, dye or label.", _GEL),
        Item("staining", "How it was applied.", "", _GEL),
    ),
    "study.imaging": (
        Item("scanner", "Make and model of the scanner or camera.", _GEL, "omicsdi"),
        Item("scanning", "Its settings and calibration.", "", _GEL),
        Item("scanner_software", "Its software, with the version.", "", _GEL),
        Item("image_preparation", "What was done to the images before o2pdb.", "", "miape-gi"),
    ),
    "study.repository": (
        Item("repository", "The name of the repository that holds the data.", "omicsdi"),
        Item("repository_description", "A sentence on it.", "", "omicsdi"),
        Item("release", "Its release, if it has releases."),
        Item("accession", "The data set's identifier there.", "omicsdi"),
        Item("url", "The data set's page there.", "omicsdi", kind="url"),
        Item("publication_date", "When it is public, as year-month-day.", "omicsdi", kind="date"),
        Item("publication", "The citation of the paper."),
        Item("pubmed_ids", "PubMed numbers.", kind="ids"),
    ),
}


def metadata_in(sections: Sections, path: Path) -> Metadata:
    values: Metadata = {}
    for section, table in _tables(sections, path).items():
        items = {item.name: item for item in SECTIONS[section]}
        for name, value in table.items():
            if name not in items:
                raise O2pdbError(f"{path}, [{section}]: there is no '{name}'. {_hint(name, items)}")
            if value not in ("", []):
                values[name] = _checked(items[name], value, f"{path}, [{section}]")
    return {name: value for name, value in values.items() if value}


def read_metadata(folder: Folder, format: str) -> Metadata:
    """The metadata, if it has all that `format` must have. Warns of what it should have."""
    path = settings_path(folder)
    values = metadata_in(read_sections(path), path)
    mandatory, recommended = (
        _lacking(values, format, need) for need in ("mandatory", "recommended")
    )
    if mandatory:
        raise O2pdbError(
            f"{format} needs metadata that {path} lacks: {mandatory}. "
            + (f"Recommended too: {recommended}. " if recommended else "")
            + "Fill it in, with no # before it. "
            + f'This adds a template to that file: o2pdb metadata "{folder.root}"'
        )
    if recommended:
        warn(f"{format} recommends metadata that {path} lacks: {recommended}.")
    return values


def write_template(folder: Folder) -> tuple[Path, list[str]]:
    """Append the sections that o2pdb.toml lacks. Returns the file and their names."""
    folder.require()
    path = settings_path(folder)
    tables = _tables(read_sections(path), path)
    present = {name for name, table in tables.items() if table or name != "study"}
    text, added = read_text(path) if path.exists() else "", []
    for section in SECTIONS:
        longer = f"{text.rstrip()}\n\n{section_text(section, {})}".lstrip()
        is_there = section in present or re.search(rf"(?im)^\s*\[\s*{section}\s*\]", text)
        if not is_there and _is_toml(longer):
            text = longer
            added.append(f"[{section}]")
    if added:
        newline = "\r\n" if path.exists() and b"\r" in read_bytes(path) else None
        with replacing(path) as partial:
            partial.write_text(text, encoding="utf-8", newline=newline)
    return path, added


def section_text(section: str, values: Mapping[str, str]) -> str:
    """A section with a comment on each item. Those without a value (in TOML) are comments."""
    lines = [f"[{section}]"]
    for item in SECTIONS[section]:
        needs = (("Mandatory", item.mandatory), ("Recommended", item.recommended))
        notes = [f" {word} for {', '.join(formats.split())}." for word, formats in needs if formats]
        lines.append(f"## {item.meaning}{''.join(notes)}")
        setting = f"{item.name} = {values.get(item.name, _KINDS[item.kind][0])}"
        lines.append(setting if item.name in values else f"# {setting}")
    return "\n".join(lines) + "\n"


def _tables(sections: Sections, path: Path) -> Sections:
    study = sections.get("study", {})
    tables = {"study": {name: v for name, v in study.items() if not isinstance(v, dict)}}
    for name in study.keys() - tables["study"].keys():
        if (section := f"study.{name}") not in SECTIONS:
            raise O2pdbError(
                f"{path}: there is no section [{section}]. {suggest(section, SECTIONS)}"
            )
        tables[section] = folded(study[name], path)
    return tables


def _hint(name: str, items: Mapping[str, Item]) -> str:
    for section, own in SECTIONS.items():
        if name in (item.name for item in own):
            return f"Move it under [{section}]."
    return suggest(name, items)


def _lacking(values: Metadata, format: str, need: str) -> str:
    names = {
        section: [
            i.name for i in items if format in getattr(i, need).split() and i.name not in values
        ]
        for section, items in SECTIONS.items()
    }
    return "; ".join(f"{', '.join(own)} under [{section}]" for section, own in names.items() if own)


def _checked(item: Item, value: Any, place: str) -> Any:
    each = value if isinstance(value, list) else [value]
    are_numbers = all(type(one) in (int, float) and 0 <= one < 1e9 for one in each)
    are_texts = all(type(one) in (str, int) for one in each)
    text = str(value).strip()
    match item.kind:
        case "text" if are_texts and not isinstance(value, list):
            return text
        case "list" if are_texts:
            return [str(one).strip() for one in each if str(one).strip()]
        case "ids" if all(re.fullmatch(r"[0-9]+", str(one).strip()) for one in each):
            return [str(one).strip() for one in each]
        case "url" if re.fullmatch(r"(https?|ftp)://\S+", text):
            return text
        case "number" if are_numbers and not isinstance(value, list):
            return value
        case "range" if are_numbers and len(each) == 2 and each[0] < each[1]:
            return value
        case "date" if len(dates := possible_dates(re.sub(r"[ T]\d\d?:.*", "", text))) == 1:
            return dates.pop()
    raise O2pdbError(f"{place}: {item.name} is '{text[:60]}'. Give {_KINDS[item.kind][1]}.")


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:  # as when [study] was written as an inline table
        return False
    return True
