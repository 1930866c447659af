"""The study's metadata, as a form."""

from dataclasses import asdict

from o2pdb.viewer.tables import Answer
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.metadata import SECTIONS, metadata_in
from o2pdb.workspace.settings import read_sections, settings_path


def form(folder: Folder) -> Answer:
    path = settings_path(folder)
    values = metadata_in(read_sections(path), path)
    return {
        "items": [
            {"section": section, "value": values.get(item.name), **asdict(item)}
            for section, items in SECTIONS.items()
            for item in items
        ]
    }
