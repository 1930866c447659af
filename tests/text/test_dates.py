import pytest

from o2pdb import O2pdbWarning
from support.sheets import read_sheet


def dates(tmp_path, one, other):
    sheet = read_sheet(tmp_path, f"sample;Experiment date\n007;{one}\ngel.v2;{other}\n")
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
