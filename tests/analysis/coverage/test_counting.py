import io

import pandas as pd
import pytest

from o2pdb import O2pdbError, O2pdbWarning
from support.commands import cli
from support.queries import rows
from support.table_projects import imported

TABLE = """spot,x,y,stain,rabbit,goat
1,100,100,5,9,0
2,100,120,5,9,9
3,400,100,5,0,9
4,400,120,5,0,0
5,100,400,5,1,0
6,400,400,0,9,0
7,400,380,0,0,0
8,120,380,5,0,0
"""
COUNTS = ["both", "stain_only", "blot_only", "left_out"]


@pytest.fixture
def blots(tmp_path):
    return imported(tmp_path, TABLE, normalize="none")


def test_the_counts_and_both_percentages(blots):
    counts = blots.coverage("stain", "rabbit", by="quadrant").set_index("quadrant")
    assert counts[COUNTS].T.to_dict("list") == {
        "whole gel": [3, 3, 1, 0],
        "upper, left": [2, 0, 0, 0],
        "upper, right": [0, 2, 0, 0],
        "lower, left": [1, 1, 0, 0],
        "lower, right": [0, 0, 1, 0],
    }
    assert counts["coverage"].tolist() == pytest.approx([400 / 7, 100, 0, 50, 100])
    assert counts["coverage_of_stain"].fillna(-1).tolist() == [50, 100, 0, 50, -1]


def test_the_command_states_its_formula_and_lists_the_spots(blots):
    shown = cli("coverage", blots.path, "stain", "rabbit").stdout
    assert all(words in shown for words in ("57.1%", "50.0%", "100 x both / (both + stain only)"))
    listed = cli("coverage", blots.path, "stain", "rabbit", "--format", "csv").stdout
    spots = pd.read_csv(io.StringIO(listed))
    assert list(spots.columns[:5]) == ["rspot_id", "x", "y", "on_stain", "on_blot"]
    assert spots["rspot_id"].tolist() == [1, 2, 3, 4, 5, 6, 8]


def test_several_blots_count_alone_and_together(blots):
    counts = blots.coverage("stain", "rabbit", "goat", by="quadrant")
    whole = counts[counts["quadrant"] == "whole gel"].set_index("blot")[COUNTS]
    assert whole.T.to_dict("list") == {
        "rabbit": [3, 3, 1, 0],
        "goat": [2, 4, 0, 0],
        "(any blot)": [4, 2, 1, 0],
    }


def test_quadrants_follow_the_calibration(blots):
    blots.strip([9, 4], ends=(0, 500))
    blots.calibrate(1, mw_kda=90)
    blots.calibrate(6, mw_kda=10)
    found = blots.coverage("stain", "rabbit", split_kda=85).set_index("rspot_id")["quadrant"]
    assert found[[1, 2, 3]].tolist() == [
        ">= 85 kDa, pI >= 6.5",
        "< 85 kDa, pI >= 6.5",
        ">= 85 kDa, pI < 6.5",
    ]
    with pytest.raises(O2pdbError, match="run from 5 to 8"):
        blots.coverage("stain", "rabbit", split_pi=50)


def test_an_overruled_spot_is_an_edit_that_counts_is_told_of_and_is_undone(blots, tmp_path):
    before = blots.coverage("stain", "rabbit")
    blots.edit("overrule", rspot=7, sample="rabbit", shows=True)
    blots.edit("overrule", rspot=1, sample="stain", shows=False)
    assert rows(blots, "select is_current from stored_analyses") == [(False,)]
    after = blots.coverage("stain", "rabbit").query("is_overruled")
    assert after[["rspot_id", "on_stain", "on_blot"]].to_numpy().tolist() == [[1, 0, 1], [7, 0, 1]]
    with pytest.warns(O2pdbWarning):
        blots.report(tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(each in report for each in ("62.5", "overruled the call for 2 spots"))

    with pytest.raises(O2pdbError, match="so already"):
        blots.edit("overrule", rspot=7, sample="rabbit", shows=True)
    with pytest.raises(O2pdbError, match="Give True, False"):
        blots.edit("overrule", rspot=7, sample="rabbit", shows="no")
    blots.edit("overrule", rspot=7, sample="rabbit", shows=None)
    for _ in range(3):
        blots.undo()
    pd.testing.assert_frame_equal(blots.coverage("stain", "rabbit"), before)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("stain stain", "each of them once"),
        ("stain rabit", "Did you mean 'rabbit'"),
        ("stain rabbit --threshold 0", "above 0"),
        ("stain rabbit --split-pi 6", "no pI to split them by"),
        ("stain rabbit --by gel", "no way to count coverage 'gel'"),
    ],
)
def test_mistakes_get_a_message(blots, arguments, words):
    refused = cli("coverage", blots.path, *arguments.split())
    assert (refused.exit_code, words in refused.stderr) == (2, True), refused.stderr
