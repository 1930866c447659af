import pytest
from lxml import etree

from support import other_software_files as made
from support.other_software_files import load
from support.paths import shared
from support.queries import rows

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.errors.O2pdbWarning")


def test_proxl_exports_are_valid(new, tmp_path):
    new.import_files(shared("identifications"))
    load(new, links_csv=made.LINKS, db_fasta=made.FASTA)
    for search in ("links", "proxl-example"):
        new.export("proxl", tmp_path / "out.xml", search=search)
        for schema in shared("xsd/proxl").glob("*.xsd"):
            etree.XMLSchema(file=schema).assertValid(etree.parse(tmp_path / "out.xml"))
    passing = "select scan_nbr from crosslinks where search != 'links' and passes_filters"
    assert rows(new, passing) == [(29178,)]
