import pytest

from o2pdb import O2pdbError
from support.open2dprot_files import SPOTS, element, pspot, write
from support.open2dprot_projects import again, assert_same_data, imported, rspots


def old_csd(**changes):
    """As the specification lays it out: the Rsample is only the R side of the others' Pspots."""
    a, b = (element("Sample", nbr=n, SampleName=name) for n, name in enumerate("ab", start=1))
    protein = element("Annotation", Nbr=1, UniProtID="P02768")
    both = element(
        "Rspot",
        protein,
        a,
        b,
        pspot(SPOTS["a"], SPOTS["b"], 1, 4, "SP"),
        idNbr=7,
        xRspot=20,
        yRspot=30,
    )
    extra = element(
        "FullERspot",
        b,
        pspot({}, SPOTS["b"], 0, 5, "US"),
        idNbr=9,
        xRspot=0,
        yRspot=0,
        xERspot=220,
        yERspot=230,
    )
    point = element("CalibPoint", nbr=1, xCoord=20, yCoord=30, rspt_Xcalib=5.9, rspt_Ycalib=66000)
    parts = {
        "master": element("MasterRspotSet", element("FullRspot", both), extra),
        "condition": element("Condition", "<Sample>b</Sample>", name="treated"),
        "list": element("RspotList", "<ERspot>9</ERspot>", element("Rspot", idNbr=7), name="mine"),
        "calibration": element("Calibration", point, xName="pI", yName="Mass", yUnits="Da"),
        "totals": element("Totals", ctrArealFailed=3),
    }
    return element("CSD", *(parts | changes).values(), LandmarkDB="landmark.xml", Rsample="a")


def test_a_csd_as_the_specification_has_it(tmp_path):
    project = imported(tmp_path / "p", write(tmp_path / "old", {"csd.xml": old_csd()}))
    rows = project.sql("select rspot_id, sample, code, density_prime from expression order by all")
    assert rows.to_numpy().tolist() == [
        [7, "a", "SP", 10],
        [7, "b", "SP", 15],
        [9, "a", "EP", 0],
        [9, "b", "US", 55],
    ]
    assert project.sql("select x from rspots order by rspot_id")["x"].tolist() == [20, 220]
    assert project.sql("from rspot_list_members order by position")["rspot_id"].tolist() == [9, 7]
    assert project.sql("from calibration_points")["mw_kda"].tolist() == [66]
    assert project.sql("from sample_conditions").to_numpy().tolist() == [["b", "treated"]]
    assert_same_data(project, again(project, tmp_path))
    assert "<ctrArea1Failed>3<" in (tmp_path / "out" / "xml" / "csd-CSD.xml").read_text("utf-8")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<ERspot>9<", "<ERspot>8<", "the master list has no Rspot 8"),
        ("<idNbr>9<", "<idNbr>7<", "an earlier Rspot has the idNbr 7"),
        ("<S_spotNbr>5<", "<S_spotNbr>4<", "spot 4 of this sample is in an earlier Rspot"),
        ("</FullERspot>", "<Pspot/></FullERspot>", "1 Samples for 2 Pspots"),
    ],
)
def test_a_csd_that_contradicts_itself(tmp_path, old, new, message):
    with pytest.raises(O2pdbError, match=rf"csd.xml, line \d+: .*{message}"):
        imported(tmp_path / "p", write(tmp_path / "old", {"csd.xml": old_csd().replace(old, new)}))


def test_a_csd_does_not_hand_annotations_to_other_spots(tmp_path):
    project = imported(tmp_path / "p", write(tmp_path / "old", {"csd.xml": old_csd()}))
    moved = old_csd().replace("<xRspot>20<", "<xRspot>90<")
    with pytest.raises(O2pdbError, match="has no Rspot 7, or has it elsewhere"):
        project.import_files(write(tmp_path / "other", {"csd.xml": moved}))
    assert rspots(project) == ["a1 b4", "b5"]
