"""The tables of formats name code that exists, and leave out none that does."""

import pytest

from o2pdb.exporters import dispatch as exporters
from o2pdb.importers import dispatch as importers
from o2pdb.importers.lcms import peak_lists
from o2pdb.importers.scans import images
from o2pdb.workspace.formats import Formats
from support import ROOT


def modules_with(folder, words):
    files = (ROOT / folder).glob("*/*.py")
    return [file for file in files if f"\n{words}" in file.read_text(encoding="utf-8")]


@pytest.mark.parametrize("home", [exporters, peak_lists, images], ids=lambda home: home.__name__)
def test_every_line_leads_to_a_function(home):
    assert all(map(callable, home.FORMATS.values()))


def test_every_importer_and_exporter_is_listed():
    assert len(set(importers.FORMATS.values())) == len(modules_with("importers", "IMPORTER ="))
    listed = {write.__module__ for write in exporters.FORMATS.values()}
    assert len(listed) == len(modules_with("exporters", "def export"))


def test_every_export_is_documented():
    page = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")
    assert [name for name in exporters.FORMATS if f"`{name}`" not in page] == []


def test_a_format_is_imported_only_when_it_is_used():
    formats = Formats("o2pdb", {"lost": "nowhere:read"})
    assert (list(formats), formats.get("other")) == (["lost"], None)
    with pytest.raises(ModuleNotFoundError):
        formats["lost"]
