import re

from o2pdb.exporters.standards.elements import SEP_TERMS
from support.paths import shared
from support.standards import exported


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
