"""What GelML, MIAPE and OmicsDI all require: valid files, and metadata."""

import re

import pytest
from lxml import etree

from o2pdb import O2pdbWarning
from support import table_projects
from support.commands import cli
from support.open2dprot_files import write
from support.paths import shared
from support.runs import no_warnings
from support.standards import LEAST, exported

SCHEMAS = {
    "gelml": "gelml/GelML-v1_1candidate.xsd",
    "miape-ge": "miape/MIAPE_GE_XML_v1.0.4.xsd",
    "miape-gi": "miape/MIAPE_GI_XML_v1.0.4.xsd",
    "omicsdi": "omicsdi/OmicsDISchema.xsd",
}


@pytest.mark.parametrize("format", SCHEMAS)
def test_valid_against_the_published_schema(described, sparse, tmp_path, format):
    schema = etree.XMLSchema(file=shared(f"xsd/{SCHEMAS[format]}"))
    with no_warnings():
        schema.assertValid(exported(described, format, tmp_path))
    assert "Simulated" in (tmp_path / "out.xml").read_text(encoding="utf-8")
    with pytest.warns(
        O2pdbWarning, match=r"recommends .* email, institution under \[study.contact"
    ):
        schema.assertValid(exported(sparse, format, tmp_path))


@pytest.mark.filterwarnings("ignore:.*recommends")
def test_a_table_from_other_software_is_described_too(tmp_path):
    project = table_projects.imported(
        tmp_path, "spot,x,y,a1,a2,b1,b2\n1,5,5,2,3,4,5\n2,9,7,4,1,8,3"
    )
    write(project.path, {"o2pdb.toml": LEAST})
    project.compare("a", "b")
    project.normalize("total")
    project.compare("b", "a")
    with pytest.warns(O2pdbWarning, match="'b vs a' is out of date"):
        trees = {format: exported(project, format, tmp_path) for format in SCHEMAS}
    assert trees["miape-gi"].xpath("//GI_Data_Analysis/Name/text()") == ["a vs b"]
    for format, tree in trees.items():
        etree.XMLSchema(file=shared(f"xsd/{SCHEMAS[format]}")).assertValid(tree)


@pytest.mark.parametrize("format", SCHEMAS)
def test_missing_metadata_is_named_and_nothing_is_written(analysed, tmp_path, format):
    result = cli("export", analysed.path, format, tmp_path / "out.xml")
    assert result.exit_code == 2
    assert re.search(r"o2pdb.toml lacks: title.* under \[study\].*Recommended", result.stderr)
    assert list(tmp_path.iterdir()) == []
