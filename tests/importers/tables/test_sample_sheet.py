import pytest

from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.importers.tables.landmark_table import read_landmark_table
from o2pdb.importers.tables.sample_sheet import read_sample_sheet

SAMPLES = ["007", "gel.v2"]


def read(tmp_path, text, reader=read_sample_sheet):
    (path := tmp_path / "sheet.csv").write_text(text, encoding="utf-8")
    return reader(path, SAMPLES)


def test_names_fields_and_several_conditions(tmp_path):
    sheet = read(
        tmp_path,
        "Sample,Condition,PatientNbr,Freezer\n007.TIF,a,P1,\nppx\\GEL.v2,b,,top\n007,b,,\n",
    )
    assert sheet.attributes == {"007": {"patient_nbr": "P1"}, "gel.v2": {"Freezer": "top"}}
    assert sheet.conditions == {"a": ["007"], "b": ["gel.v2", "007"]}


def test_a_row_for_a_scan_yet_to_come_is_only_a_warning(tmp_path):
    with pytest.warns(O2pdbWarning, match="later"):
        assert len(read(tmp_path, "sample\n007\ngel.v2\nlater\n").attributes) == 2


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
        read(tmp_path, text)


def test_landmarks_under_the_specifications_names(tmp_path):
    text = "Sample;Rsample;xRsample;yRsample;xSample;ySample\n007;gel.v2;1,5;2;3;4\n"
    assert read(tmp_path, text, read_landmark_table) == {("gel.v2", "007"): [[1.5, 2, 3, 4]]}


def dates(tmp_path, one, other):
    sheet = read(tmp_path, f"sample;Experiment date\n007;{one}\ngel.v2;{other}\n")
    return [own["experiment_date"] for own in sheet.attributes.values()]


@pytest.mark.parametrize(
    "spelled",
    [
        ("21/03/2024", "4/3/2024"),
        ("3/21/2024", "03/04/2024"),
        ("21.3.2024", "2024/03/04 00:00:00"),
        ("21-Mar-2024", "March 4th, 2024"),
    ],
)
def test_dates_read_alike_however_spelled(spelled, tmp_path):
    assert dates(tmp_path, *spelled) == ["2024-03-21", "2024-03-04"]


def test_a_date_that_reads_two_ways_stays_text(tmp_path):
    with pytest.warns(O2pdbWarning, match="day or the month first"):
        assert dates(tmp_path, "03/04/2024", "spring") == ["03/04/2024", "spring"]


def test_zeros_that_a_spreadsheet_dropped_are_pointed_out(tmp_path):
    with pytest.raises(O2pdbError, match="Did you mean '007'"):
        read(tmp_path, "sample,condition\n7,a\ngel.v2,b\n")
