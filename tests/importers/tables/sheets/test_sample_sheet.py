import pytest

from o2pdb import O2pdbError, O2pdbWarning
from support.sheets import read_sheet
from support.table_projects import imported


def test_names_fields_and_several_conditions(tmp_path):
    sheet = read_sheet(
        tmp_path,
        "Sample,Condition,PatientNbr,Freezer\n007.TIF,a,P1,\nppx\\GEL.v2,b,,top\n007,b,,\n",
    )
    assert sheet.attributes == {"007": {"patient_nbr": "P1"}, "gel.v2": {"Freezer": "top"}}
    assert sheet.conditions == {"a": ["007"], "b": ["gel.v2", "007"]}


def test_a_row_for_a_scan_yet_to_come_is_only_a_warning(tmp_path):
    with pytest.warns(O2pdbWarning, match="later"):
        assert len(read_sheet(tmp_path, "sample\n007\ngel.v2\nlater\n").attributes) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sample\n007\ngel.v3\n", "line 3.*no sample 'gel.v3'. Did you mean 'gel.v2'"),
        ("sample,condition\n007,wt\ngel.v2,WT\n", "differ only in case"),
        ("sample,batch\n007,1\n007,2\n", "line 3.*another value"),
        ("sample,polarity\n007,dark\n", "line 2: polarity cannot be 'dark'"),
        ("sample,cwx1\n007,4\n", "cwy1 is missing"),
        ("sample,cwx1,cwy1,cwx2,cwy2\n007,9,0,4,9\n", "top left corner first"),
        ("sample,WedgeCalList,WedgeGrayList\n007,0.1 0.2,5 9 20\n", "2 values"),
        ("sample,wedge_gray_list\n007,200 100\n", "rise from the lightest"),
    ],
)
def test_mistakes_are_placed(text, message, tmp_path):
    with pytest.raises(O2pdbError, match=message):
        read_sheet(tmp_path, text)


def test_zeros_that_a_spreadsheet_dropped_are_pointed_out(tmp_path):
    with pytest.raises(O2pdbError, match="Did you mean '007'"):
        read_sheet(tmp_path, "sample,condition\n7,a\ngel.v2,b\n")


def test_the_guard_against_formulas_is_no_part_of_a_name(tmp_path):
    project = imported(tmp_path, "spot,'+Dox,'-Dox\n'=a,1,2\nb,5,6")
    assert set(project.sql("from expression")["sample"]) == {"+Dox", "-Dox"}
    assert set(project.sql("from rspot_labels")["label"]) == {"=a", "b"}


def test_the_projects_own_sheet_corrects_an_imported_one(tmp_path):
    project = imported(tmp_path, "spot,a1,a2,a3,b1\n1,1,2,3,4\n2,5,6,7,9")
    members = "select string_agg(condition || ':' || sample, ' ' order by sample) "
    members += "from sample_conditions"
    sheet = project.path / "samples.csv"
    sheet.write_text("sample,condition\na1,a\na3,b\n")
    for reader in (lambda: project.sql("from csamples"), project.engine):
        with pytest.warns(O2pdbWarning, match="sample sheet has changed"):
            reader()
    assert project.run()["condition"].tolist() == ["a", "a", "b", "b"]
    assert project.sql(members).iloc[0, 0] == "a:a1 a:a2 b:a3 b:b1"
    sheet.unlink()
    project.matrix()
    assert project.sql(members).iloc[0, 0] == "a:a1 a:a2 a:a3 b:b1"


def test_an_sdrf_file_may_hold_several_labelled_samples(tmp_path):
    header = "source name,characteristics[sex],comment[label],comment[data file]\n"
    sheet = read_sheet(tmp_path, header + "007,f,TMT126,007.raw\ngel.v2,m,TMT127,007.raw\n")
    assert [own["comment[label]"] for own in sheet.attributes.values()] == ["TMT126", "TMT127"]
