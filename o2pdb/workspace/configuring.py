"""Changing settings in o2pdb.toml, and leaving all else in it as the user wrote it."""

from collections.abc import Mapping
from typing import Any

from o2pdb.errors import O2pdbError
from o2pdb.text.decoding import read_bytes
from o2pdb.workspace.files import replacing
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.metadata import metadata_in
from o2pdb.workspace.settings import plain_name, sections_in, settings_in, settings_path, valid_toml


def configure(folder: Folder, section: str, values: Mapping[str, object], is_lcms: bool) -> None:
    """A value of None takes the setting out. Nothing is written unless all of it is sound."""
    import tomlkit

    folder.require()
    path = settings_path(folder)
    document = tomlkit.parse(valid_toml(path) if path.exists() else "")
    sections_in(document.unwrap(), path)
    table: Any = document
    for name in section.split("."):
        table = table.setdefault(_as_written(name, table), tomlkit.table())
        if not isinstance(table, dict):
            raise O2pdbError(f"{path}: [{section}] is no section. Name one, such as build.")
    for name, value in values.items():
        if value is None:
            table.pop(_as_written(name, table), None)
            continue
        try:
            table[_as_written(name, table)] = value
        except (TypeError, ValueError):
            raise O2pdbError(f"{name} is {value!r}. Give a text, a number or a list.") from None
    sections = sections_in(document.unwrap(), path)
    if plain_name(section).startswith("study"):
        metadata_in(sections, path)
    else:
        settings_in(sections, path, is_lcms)
    newline = "\r\n" if path.exists() and b"\r" in read_bytes(path) else None
    with replacing(path) as partial:
        text = tomlkit.dumps(document).strip() + "\n"
        partial.write_text(text, encoding="utf-8", newline=newline)


def _as_written(name: str, table: Mapping[str, object]) -> str:
    return next((each for each in table if plain_name(each) == plain_name(name)), name)
