"""A blank erases nothing that another file said, and a corrected file replaces its own word."""

import json

import pytest

from o2pdb import O2pdbError, O2pdbWarning
from support.open2dprot_files import element, write
from support.open2dprot_projects import imported
from support.queries import plain_rows

pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")

FIRST = "Sample|Rsample|Study|Camera|cwx1|cwy1|cwx2|cwy2\na|a|cold|CCD|1|2|30|40\nb|a|hot|CCD||||\n"
SECOND = "Sample|Rsample|Study|Buffer|cwx1|cwy1|cwx2|cwy2\na|||urea|0|0|0|0\n"
SPOTS = "Sample|id|pixel_x_coord|pixel_y_coord|"
PAIRS = "Rsample|Sample|R_spotNbr|S_spotNbr|"
LANDMARKS = "Sample|Rsample|xRsample|yRsample|xSample|ySample|R_spotNbr\n"


@pytest.fixture
def bring(new, tmp_path):
    """A function that writes tables, with | for a tab, and imports them together."""

    def bring(**texts):
        files = {f"{name}.txt": text.replace("|", "\t") for name, text in texts.items()}
        folder = write(tmp_path / "files", files)
        return new.import_files(*(folder / name for name in files))["content"].tolist()

    return bring


def fields(project, sample="a"):
    return dict(
        plain_rows(project, f"select name, value from sample_attributes where sample = '{sample}'")
    )


def conditions(project):
    return plain_rows(project, "select sample, condition from sample_conditions order by 1")


@pytest.mark.parametrize("is_together", [False, True])
def test_accession_entries_add_up_and_each_file_corrects_its_own(new, bring, is_together):
    for texts in (
        [{"one": FIRST, "two": SECOND}] if is_together else [{"one": FIRST}, {"two": SECOND}]
    ):
        bring(**texts)
    assert {"camera": "CCD", "Buffer": "urea", "cwx2": "30"}.items() <= fields(new).items()
    assert conditions(new) == [("a", "cold"), ("b", "hot")]
    assert bring(one=FIRST, two=SECOND) == ["unchanged"] * 2
    with pytest.warns(O2pdbWarning, match="no longer lists b"):
        bring(one="Sample|Rsample|Study\na|a|cool\n")
    assert {name for name, value in fields(new).items() if value != "0"} == {"study", "Buffer"}
    assert (conditions(new), fields(new, "b")) == ([("a", "cool")], {})
    assert plain_rows(new, "select count(cwx2) from accessions") == [(0,)]


def test_xml_with_an_empty_element_and_files_that_disagree(new, bring, tmp_path):
    with pytest.raises(O2pdbError, match="say different things of the sample 'a'"):
        bring(one=FIRST, two=FIRST.replace("cold", "cool"))
    bring(one=FIRST)
    entry = element("SampleEntry", Sample="a", Camera="", Investigator="Li")
    new.import_files(write(tmp_path / "xml", {"a.xml": element("Accession", entry)}))
    assert {"camera": "CCD", "investigator": "Li"}.items() <= fields(new).items()


def test_a_namesake_is_another_file_unless_it_has_moved(new, bring, tmp_path):
    bring(one=FIRST)
    table = {"one.txt": "Sample\tRsample\tStudy\na\ta\tcold\nb\ta\thot\n"}
    new.import_files(write(tmp_path / "other lab", table))
    assert "camera" in fields(new)
    (tmp_path / "files" / "one.txt").unlink()
    new.import_files(write(tmp_path / "other samples", {"one.txt": "Sample\tRsample\nc\ta\n"}))
    assert "camera" in fields(new)
    new.import_files(write(tmp_path / "moved", table))
    assert "camera" not in fields(new)


def test_an_entry_from_before_files_were_recorded_stays(new, bring):
    bring(one=FIRST)
    (kept,) = plain_rows(new, "select kept from imports where sample_id = 1")[0]
    old = json.dumps({name: each for name, each in json.loads(kept).items() if name != "files"})
    new.sql("update imports set kept = ? where sample_id = 1", [old], write=True)
    bring(two=SECOND)
    assert {"camera": "CCD", "Buffer": "urea"}.items() <= fields(new).items()
    assert conditions(new)[0] == ("a", "cold")


def test_spots_keep_their_values_but_not_an_outdated_d_prime(new, bring):
    query = "select area, density, density_prime from spots order by spot_nbr"
    head = f"{SPOTS}area|intensity|normalised_volume\n"
    bring(one=f"{head}a|1|10|10|5|100|90\na|2|20|20|6|200|180\na|3|30|30|7|300|270\n")
    bring(two=f"{SPOTS}intensity\na|1|10|10|\na|2|20|20|250\na|3|90|90|40\n")
    assert plain_rows(new, query)[:2] == [(5, 100, 90), (6, 250, 250)]
    assert plain_rows(new, "select spot_nbr from spots where area is null") == [(3,)]
    bring(one=f"{head}a|1|10|10||100|90\na|2|20|20|6||\n")
    assert plain_rows(new, "select area, density from spots where area > 0") == [(6, 250)]


def test_pairs_keep_their_codes(new, bring):
    query = "select code, landmark_nbr, dp from pspots"
    spots = {name: f"{SPOTS}intensity\n{name}|1|10|10|5\n" for name in "ab"}
    bring(**spots, one=f"{PAIRS}PairingCode|LandmarkSet\na|b|1|1|S|2\n")
    bring(two=f"{PAIRS}dP\na|b|1|1|1.5\n")
    assert plain_rows(new, query) == [("SP", 2, 1.5)]
    bring(one=f"{PAIRS}LandmarkSet\na|b|1|1|2\n")
    assert plain_rows(new, query) == [("PP", 2, 1.5)]


def test_landmarks_keep_their_spots_and_go_with_their_file(new, bring):
    query = "select sample_id, r_spot_nbr from landmarks order by 1"
    bring(one=f"{LANDMARKS}b|a|1|2|3|4|7\nc|a|1|2|3|4|7\n")
    bring(two=f"{LANDMARKS}b|a|1|2|3|4|\n")
    assert [number for _, number in plain_rows(new, query)] == [7, 7]
    with pytest.warns(O2pdbWarning, match="no longer has landmarks of 'c'"):
        bring(one=f"{LANDMARKS}b|a|1|2|3|4|8\n")
    assert [number for _, number in plain_rows(new, query)] == [8]


def test_a_csd_corrects_its_own_annotations_and_leaves_the_rest(small_csd, tmp_path):
    source = imported(tmp_path / "source", small_csd)
    source.annotate(1, {"protein": "Actn", "note": "check"})
    source.export("csd", path := tmp_path / "csd.xml")
    project = imported(tmp_path / "p", path)
    project.annotate(1, {"gene": "ACTB"})
    source.annotate(1, {"protein": "Actin", "note": ""})
    source.export("csd", path)
    project.import_files(path)
    found = plain_rows(project, "select annotation_nbr, value from rspot_annotations order by 2")
    assert found == [(1, "ACTB"), (1, "Actin")]


@pytest.mark.parametrize(
    ("text", "table"),
    [
        ("Sample|Rsample|DurationExposure\na|a|48\nTotal||48\n-----\n", "samples"),
        (f"{SPOTS}intensity\na|1|10|10|5\na|Sum|||5\n", "spots"),
        (f"{SPOTS}intensity\nTotal|1|10|10|5\nMean||10|10|5\n", "spots"),
        (f"{PAIRS}PairingCode|dP\na|b|0|0|E|1\nAverage|||||1\n", "pspots"),
        (f"{LANDMARKS}b|a|1|2|3|4|7\nMean||1|2|3|4|\n", "landmarks"),
    ],
)
def test_a_summary_row_is_left_out_and_named(new, bring, text, table):
    with pytest.warns(O2pdbWarning, match="line 3: '[A-Za-z]+' is left out"):
        bring(table=text)
    assert plain_rows(new, f"select count(*) from {table}") == [(1,)]


def test_a_sample_may_be_called_total(new, bring):
    with pytest.warns(O2pdbWarning, match="'Total' is taken for a sample"):
        bring(one="Sample|Rsample|Study\na|a|nuclei\nTotal|a|lysate\n")
    bring(two="Sample|Rsample|PatientNbr\nTotal||7\n")
    assert fields(new, "Total") == {"study": "lysate", "patient_nbr": "7"}
