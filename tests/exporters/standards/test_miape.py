import pytest
from lxml import etree

from o2pdb import O2pdbError
from o2pdb.demo.experiment import write_metadata
from support.edits import SAMPLE, strong_pairs
from support.open2dprot_files import write
from support.paths import shared
from support.standards import LEAST, exported

pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")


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


def test_miape_gi_tells_every_edit_once_it_is_applied(project, tmp_path):
    write_metadata(project.path)
    a, b, c, *_ = strong_pairs(project)
    project.edit("add-landmark", sample=SAMPLE, r=a.r, s=a.s)
    project.edit("unpair", sample=SAMPLE, r=b.r, s=b.s)
    project.edit("remove-rspot", rspot=c.rspot_id)
    project.edit("window", sample=SAMPLE, box=(2, 2, 399, 399))
    project.edit("condition", sample=SAMPLE, condition="a < b")
    project.edit("annotate", rspot=a.rspot_id, fields={"protein": "Actin"})
    with pytest.raises(O2pdbError, match="Apply them first"):
        project.export("miape-gi", tmp_path / "gi.xml")
    project.run()
    project.export("miape-gi", tmp_path / "gi.xml")
    tree = etree.parse(tmp_path / "gi.xml")
    text = "".join(tree.getroot().itertext())
    edits = project.sql("from edit_history")["description"]
    assert [each in text for each in edits] == [True] * 6
    etree.XMLSchema(file=str(shared("xsd/miape/MIAPE_GI_XML_v1.0.4.xsd"))).assertValid(tree)
