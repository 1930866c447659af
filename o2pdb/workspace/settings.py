"""o2pdb.toml: the parameters of a project."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from o2pdb.errors import O2pdbError, suggest
from o2pdb.text.cells import key
from o2pdb.text.dates import iso_dates
from o2pdb.text.decoding import read_text
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.methods import STAGES_WITH_METHODS, Choice, choose
from o2pdb.workspace.sample_fields import FIELD_BY_KEY, parse_options

_SECTIONS = ("accession", *STAGES_WITH_METHODS, "study")  # metadata.py reads the last
_SETTING = re.compile(r"(\s*[\w-]+\s*=\s*)(.*?)(\s+#[^\"']*)?\s*")
# Values that are not TOML but have one meaning, and how TOML writes them.
_SLIPS = (
    (r"(?![+-]?[1-9]\d{0,2},\d{3}$)([+-]?\d+),(\d+)", r"\1.\2"),
    (r"(?i)true", "true"),
    (r"(?i)false", "false"),
    (r"[\u201c\u201d\u201e\u2018\u2019]([^']*)[\u201c\u201d\u2018\u2019]", r"'\1'"),
    (r"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})", r"'\1'"),
)


@dataclass(frozen=True)
class Settings:
    """The checked contents of the file, with defaults for all that it leaves out."""

    accession: Mapping[str, str]  # attributes for every sample that does not set its own
    methods: Mapping[str, Choice]  # by stage


Sections = dict[str, dict[str, Any]]


def settings_path(folder: Folder) -> Path:
    """It need not exist."""
    return folder.find("o2pdb", ".toml") or folder.root / "o2pdb.toml"


def read_settings(folder: Folder, is_lcms: bool = False) -> Settings:
    path = settings_path(folder)
    return settings_in(read_sections(path), path, is_lcms)


def settings_in(sections: Sections, path: Path, is_lcms: bool) -> Settings:
    return Settings(
        _attributes(sections.get("accession", {}), f"{path}, [accession]"),
        {
            stage: choose(stage, sections.get(stage, {}), f"{path}, [{stage}]", is_lcms)
            for stage in STAGES_WITH_METHODS
        },
    )


def read_sections(path: Path) -> Sections:
    return sections_in(tomllib.loads(valid_toml(path)), path) if os.path.lexists(path) else {}


def sections_in(document: dict[str, Any], path: Path) -> Sections:
    sections = {}
    for name, section in folded(document, path).items():
        if not isinstance(section, dict):
            raise O2pdbError(f"{path}: '{name}' stands before any section. Put it under one.")
        if name not in _SECTIONS:
            raise O2pdbError(f"{path}: there is no section [{name}]. {suggest(name, _SECTIONS)}")
        sections[name] = folded(section, path)
    return sections


def valid_toml(path: Path) -> str:
    """Only a line that TOML refuses is mended, so a valid file means what the standard says."""
    lines, mended = read_text(path).replace("\xa0", " ").split("\n"), set[int]()
    while True:
        try:
            tomllib.loads(text := "\n".join([*lines, ""]))
        except RecursionError:
            raise O2pdbError(f"{path}: its brackets are nested too deep. Remove them.") from None
        except ValueError as error:
            place = re.search(r"at line (\d+)", str(error))
            row = min(int(place[1]), len(lines)) - 1 if place else 0
            if row in mended or (line := _without_slip(lines[row])) is None:
                raise O2pdbError(
                    f"{path}: {error}. Put text in straight quotes (single ones if it has a "
                    "backslash), and use a point as the decimal mark."
                ) from error
            lines[row] = line
            mended.add(row)
        else:
            return text


def plain_name(name: str) -> str:
    return name.strip().casefold().replace("-", "_")


def _without_slip(line: str) -> str | None:
    if len(line) < 1000 and (setting := _SETTING.fullmatch(line)):
        for pattern, form in _SLIPS:
            if found := re.fullmatch(pattern, setting[2]):
                return setting[1] + found.expand(form)
    return None


def folded(table: dict[str, Any], path: Path) -> dict[str, Any]:
    by_plain = {}
    for name, value in table.items():
        if (plain := plain_name(name)) in by_plain:
            raise O2pdbError(f"{path}: '{name}' is set twice. Keep one.")
        by_plain[plain] = value
    return by_plain


def _attributes(section: Mapping[str, Any], place: str) -> dict[str, str]:
    attributes = {}
    for name, value in section.items():
        if key(name) not in FIELD_BY_KEY:
            known = FIELD_BY_KEY.values()
            raise O2pdbError(f"{place}: there is no setting '{name}'. {suggest(name, known)}")
        text = " ".join(map(str, value)) if isinstance(value, list) else str(value).strip()
        if FIELD_BY_KEY[key(name)] == "experiment_date":
            text = iso_dates([text], place)[text]
        attributes[FIELD_BY_KEY[key(name)]] = text
    parse_options(attributes, place)
    return attributes
