from o2pdb.importers.tables.landmark_table import read_landmark_table
from support.sheets import read_sheet


def test_landmarks_under_the_specifications_names(tmp_path):
    text = "Sample;Rsample;xRsample;yRsample;xSample;ySample\n007;gel.v2;1,5;2;3;4\n"
    assert read_sheet(tmp_path, text, read_landmark_table) == {("gel.v2", "007"): [[1.5, 2, 3, 4]]}
