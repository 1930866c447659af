"""GelML, MIAPE and OmicsDI, and the metadata that they need."""

import re
import shutil
import tomllib

import duckdb
import pytest
from lxml import etree
from old_files import imported, no_warnings, small_project, write

import o2pdb
import tables
from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.demo import benchmark_xml
from o2pdb.demo.experiment import write_metadata
from o2pdb.exporters.standards.elements import SEP_TERMS
from o2pdb.workspace.metadata import SECTIONS
from support import cli, shared

SCHEMAS = {
    "gelml": "gelml/GelML-v1_1candidate.xsd",
    "miape-ge": "miape/MIAPE_GE_XML_v1.0.4.xsd",
    "miape-gi": "miape/MIAPE_GI_XML_v1.0.4.xsd",
    "omicsdi": "omicsdi/OmicsDISchema.xsd",
}
LEAST = """
[study]
title = "Heat & <cold>"
description = "d"
contact.name = "the laboratory"
gel = {loading = "l", first_dimension = "f", second_dimension = "s", stain = "silver"}
imaging.scanner = "s"
[study.repository]
repository = "r"
accession = 7
url = "https://example.org"
publication_date = 2024-01-31
"""


@pytest.fixture(scope="module")
def described(analysed, tmp_path_factory):
    """The analysed project with the demo's metadata, a shared gel and some annotations."""
    project = o2pdb.open(shutil.copytree(analysed.path, tmp_path_factory.mktemp("s") / "gels"))
    write_metadata(project.path)
    with duckdb.connect(project.database) as connection:
        connection.execute(
            "insert into annotations values (1, 1, 'sp|P02768|ALBU_HUMAN', null, null), "
            "(2, 1, 'P02768', 'A0A024R161', null), (3, 1, null, 'TRFE_HUMAN', null);"
            "insert into annotation_fields values (3, 1, 'Accession no.', 'P02787'), "
            "(3, 1, 'tube', 'P12345');"
            "insert into sample_fields values (1, 'edit', 'gel', 'one'), (4, 'edit', 'gel', 'one')"
        )
    return project


@pytest.fixture(scope="module")
def sparse(tmp_path_factory):
    """An imported project without images, and with only the mandatory metadata."""
    folder = tmp_path_factory.mktemp("sparse")
    project = imported(folder / "p", write(folder / "old", small_project()))
    project.run()
    write(project.path, {"o2pdb.toml": LEAST})
    return project


def exported(project, format, folder):
    project.export(format, folder / "out.xml")
    return etree.parse(folder / "out.xml")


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
    project = tables.imported(tmp_path, "spot,x,y,a1,a2,b1,b2\n1,5,5,2,3,4,5\n2,9,7,4,1,8,3")
    write(project.path, {"o2pdb.toml": LEAST})
    project.compare("a", "b")
    project.normalize("total")
    project.compare("b", "a")
    with pytest.warns(O2pdbWarning, match="'b vs a' is out of date"):
        trees = {format: exported(project, format, tmp_path) for format in SCHEMAS}
    assert trees["miape-gi"].xpath("//GI_Data_Analysis/Name/text()") == ["a vs b"]
    for format, tree in trees.items():
        etree.XMLSchema(file=shared(f"xsd/{SCHEMAS[format]}")).assertValid(tree)


def test_the_terms_are_those_of_sepcv():
    text = shared("xsd/gelml/sep.obo").read_text(encoding="latin-1")
    assert set(re.findall(r"id: (\S+)\nname: (.*)", text)) >= {(a, n) for n, a in SEP_TERMS.items()}


def test_gelml_has_each_sample_gel_image_and_spot(described, tmp_path):
    tree = exported(described, "gelml", tmp_path)
    counts = [len(tree.findall(f".//{{*}}{tag}")) for tag in ("GenericMaterial", "Gel2D", "Image")]
    assert counts == [6, 5, 6]
    assert tree.find(".//{*}fileFormat/{*}cvParam").get("accession") == "sep:00053"
    spots = described.sql("from sample_spots where sample = 'treated-2' order by spot_nbr")
    (own,) = tree.findall(".//{*}LocationSet[@name='treated-2']")
    assert [int(e.get("centroidX")) for e in own.iter("{*}Rectangle")] == spots[
        "x"
    ].round().tolist()
    assert (
        tree.find(f".//{{*}}Image[@id='{own.get('Image_ref')}']").get("location")
        == "ppx/treated-2.tif"
    )


@pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")
def test_miape_gi_tells_what_was_run_and_not_what_is_set(project, sparse, tmp_path):
    write(project.path, {"o2pdb.toml": f"{LEAST}[pair]\nmethod = 'cmpspots'\nthr_pp = 8"})
    assert "cmpspots" not in etree.tostring(exported(project, "miape-gi", tmp_path)).decode()
    project.run()
    (matching,) = exported(project, "miape-gi", tmp_path).xpath("//*[Name/*/@name = 'cmpspots']")
    assert "thr_pp = 8," in matching.findtext("Parameters")
    assert matching.findtext("Reference_Image") == "control-1"
    detection = exported(sparse, "miape-gi", tmp_path).find(".//GI_Feature_Detection")
    assert "3 samples: imported" in detection.findtext("Description")


def test_omicsdi_refers_to_uniprot(described, tmp_path):
    tree = exported(described, "omicsdi", tmp_path)
    assert tree.xpath("//ref[@dbname = 'uniprot']/@dbkey") == ["A0A024R161", "P02768", "P02787"]
    assert {"omics_type", "repository", "full_dataset_link"} <= set(tree.xpath("//field/@name"))


@pytest.mark.parametrize("format", SCHEMAS)
def test_missing_metadata_is_named_and_nothing_is_written(analysed, tmp_path, format):
    result = cli("export", analysed.path, format, tmp_path / "out.xml")
    assert result.exit_code == 2
    assert re.search(r"o2pdb.toml lacks: title.* under \[study\].*Recommended", result.stderr)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2024-01-31", '"01/02/2024"', "publication_date is '01/02/2024'. Give a date such as"),
        ("2024-01-31", '"2024-02-31"', "Give a date"),
        ("https://", "", "url is 'example.org'"),
        ("title", "titel", "Did you mean 'title'"),
        ("imaging.scanner", "scanner", r"Move it under \[study.imaging\]"),
        ("imaging.", "imageing.", "Did you mean 'study.imaging'"),
        ("loading =", "ph_range = [7, 4], loading =", "Give the lower and the upper end"),
    ],
)
def test_faulty_metadata(sparse, tmp_path, old, new, message):
    project = o2pdb.open(shutil.copytree(sparse.path, tmp_path / "p"))
    write(project.path, {"o2pdb.toml": LEAST.replace(old, new)})
    with pytest.raises(O2pdbError, match=message):
        project.export("omicsdi", tmp_path / "out.xml")


@pytest.mark.parametrize(
    "before", ["", "# mine\r\n[pair]\r\nthr_pp = 8", "[study.gel]\nstain = 'é'\n", LEAST]
)
def test_the_template_adds_to_the_file_and_invents_nothing(tmp_path, before):
    path = write(tmp_path, {"o2pdb.toml": before} if before else {}) / "o2pdb.toml"
    assert cli("metadata", tmp_path).exit_code == 0
    text = path.read_bytes().decode()
    assert text.startswith(before.rstrip()) or before == LEAST
    assert re.findall(r"(?m)^\w.* = .*\S", text) == re.findall(r"(?m)^\w.* = .*\S", before)
    if not before:
        opened = tomllib.loads(re.sub(r"(?m)^# ", "", text))["study"]
        assert set(opened["gel"]) == {item.name for item in SECTIONS["study.gel"]}
    cli("metadata", tmp_path)
    assert path.read_bytes().decode() == text


def test_the_benchmarks_files_import(tmp_path):
    benchmark_xml.write_spot_lists(tmp_path, files=2, spots=50)
    assert len(imported(tmp_path / "p", *tmp_path.iterdir()).sql("from spots where sxy > 0")) == 100
