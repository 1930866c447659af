"""What the report's methods and MIAPE-GI say was done, in projects of several kinds."""

import pytest
from lxml import etree

from o2pdb import O2pdbWarning
from o2pdb.consensus import measure
from o2pdb.report.methods import pipeline_methods
from o2pdb.store.database import open_database
from support import masks
from support.edits import SAMPLE, strong_pairs
from support.open2dprot_files import write
from support.paths import shared
from support.projects import copy_of
from support.standards import LEAST, exported
from support.table_projects import imported

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")


def methods_of(project):
    with open_database(project.database) as db:
        return pipeline_methods(db)


def miape_of(project):
    write(project.path, {"o2pdb.toml": LEAST})
    return exported(project, "miape-gi", project.path)


def assert_both_say(project, said, unsaid=()):
    for text in (methods_of(project), " ".join(miape_of(project).getroot().itertext())):
        assert [words for words in said if words not in text] == []
        assert [words for words in unsaid if words in text] == []


def test_scans_are_said_to_be_measured_on_their_alignment(project):
    assert_both_say(
        project,
        ["not on these pairs", "only some gels showed", f"over {measure._PRESENT} times"],
        ["tear", "blots", "in doubt", "user gave", "own spot", "pI", "internal standard"],
    )
    assert miape_of(project).xpath("//*[Name/*/@name = 'common-mean']/Reference_Image") == []


def test_tears_saturation_doubts_and_given_landmarks_are_told(project):
    (pair, *_) = strong_pairs(project)
    project.edit("add-landmark", sample=SAMPLE, r=pair.r, s=pair.s)
    project.run()
    project.sql(
        "update placements set tears = '[[[[0, 0], [9, 9]], [[1, 0], [1, 0]]]]' "
        "where sample_id = (select sample_id from samples where name = 'control-2'); "
        "update quantities set saturated_share = 0.5 * (rspot_id = 1)::integer, "
        "is_doubtful = rspot_id in (2, 3)",
        write=True,
    )
    said = ["gave 1 landmark,", "warp was bent", "tear (control-2)", "At 6 values", "at 12 values"]
    assert_both_say(project, said)


def test_a_build_from_pairs_claims_no_fit(project):
    project.configure("build", method="pairs")
    project.run()
    unsaid = ["joint fit", "fused image", "common mean", "not on these pairs", "volume"]
    assert_both_say(project, ["integrated density, less the background, of the sample's"], unsaid)


def test_samples_without_images_claim_no_measurement(sparse, tmp_path):
    project = copy_of(sparse, tmp_path)
    assert_both_say(project, ["that of the sample's own spot"], ["density", "scan", "fit"])


def test_a_dige_table_is_said_to_be_of_ratios(tmp_path):
    project = imported(tmp_path, "spot,a1,s1,b2,s2\n1,10,20,30,10\n2,20,40,20,50")
    assert_both_say(project, [], ["internal standard"])
    project.describe(
        {
            name: {"gel": name[1], "dye": "Cy2" if name[0] == "s" else "Cy3", "standard": "Cy2"}
            for name in ("a1", "s1", "b2", "s2")
        }
    )
    project.run()
    assert_both_say(project, ["internal standard"])


def test_a_calibration_is_told_as_far_as_it_gives_values(small_table):
    small_table.calibrate(1, pi=4, mw_kda=90)
    assert_both_say(small_table, [], ["known", "curvature", "calibration"])
    small_table.calibrate(4, mw_kda=20)
    said = ["known molecular weight of 2 spots gave", "curvature was not allowed for"]
    assert_both_say(small_table, said, ["known pI"])
    small_table.strip([4, 7], ends=(50, 450))
    assert_both_say(small_table, ["linear pH 4–7 strip.", "known pI of 1 spot refined"])
    assert "pI 7 at x = 450.0" in miape_of(small_table).findtext("GI_Data_Analysis/Parameters")


def test_blots_and_their_coverage_are_told(blotted, tmp_path):
    project = copy_of(blotted[0], tmp_path)
    masks.put_lanes(project, "stain", [(8, 40), (8, 170), (9, 380)])
    project.ladder("stain", [97, 45, 14.4])
    project.coverage("stain", "rabbit", threshold=12)
    assert_both_say(project, ["as blots are (goat, rabbit)", "between the markers of stain"])
    tree = miape_of(project)
    assert "at least 12 (blot)" in tree.findtext("GI_Data_Analysis[Type='coverage']/Intent")
    for format in ("gelml", "miape-ge"):
        with pytest.warns(O2pdbWarning, match=r"not true of a blot \(goat, rabbit\)"):
            exported(project, format, tmp_path)
    etree.XMLSchema(file=str(shared("xsd/miape/MIAPE_GI_XML_v1.0.4.xsd"))).assertValid(tree)
