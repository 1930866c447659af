import numpy as np
import pytest

from o2pdb import O2pdbError, O2pdbWarning
from support.changes import change_scan
from support.commands import cli
from support.open2dprot_projects import again
from support.queries import rows

PIS = "select pi from rspot_summary order by rspot_id"


def pis(project):
    """Of the four spots, which lie at 100, 200, 300 and 400."""
    return project.sql(PIS)["pi"].tolist()


@pytest.mark.parametrize(
    ("words", "due"),
    [
        ("4 9 --ends 0,500", [5, 6, 7, 8]),
        ("9 4 --ends 0,500", [8, 7, 6, 5]),
        ("3=5 0=3 18=10 --ends 0,600", [5, 6, 7, 8]),  # in cm, and in any order
        ("0=3 50=4 100=10 --ends 100,500", [3, 3.5, 4, 7]),
    ],
)
def test_a_range_or_a_table_gives_each_spot_its_pi(small_table, words, due):
    assert cli("strip", small_table.path, *words.split()).exit_code == 0
    assert pis(small_table) == pytest.approx(due)
    cli("strip", small_table.path, "--undo")
    assert set(rows(small_table, PIS)) == {(None,)}


def test_without_its_ends_it_spans_the_spots_and_says_so(small_table):
    with pytest.warns(O2pdbWarning, match="taken to end where the spots do"):
        assert small_table.strip([4, 7])["is_assumed"].all()
    assert pis(small_table) == pytest.approx([4, 5, 6, 7], abs=0.01)


def test_known_spots_move_it_and_keep_their_own_values(small_table):
    small_table.strip([4, 9], ends=(0, 500))
    small_table.calibrate(2, pi=6.3)
    assert pis(small_table) == pytest.approx([5.3, 6.3, 7.3, 8.3])
    small_table.calibrate(4, pi=8.7)
    found = pis(small_table)
    assert found[1::2] == pytest.approx([6.3, 8.7])
    assert found[::2] == pytest.approx([5.1, 7.5], abs=0.03)


def test_it_follows_the_spots_to_another_rsample_and_through_a_csd(project, tmp_path):
    change_scan(project, "treated-1", lambda scan: scan[:, 25:])
    project.run()
    project.strip([4, 7], ends=(0, 399))
    before = project.sql("select rspot_id, pi from rspot_summary")
    project.run(reference="treated-1")
    both = before.merge(project.sql("from rspot_summary"), on="rspot_id")
    assert np.abs(both["pi_x"] - both["pi_y"]).quantile(0.95) < 0.07  # the crop alone is 0.19
    assert np.allclose(again(project, tmp_path).sql(PIS), project.sql(PIS))


def test_mistakes_are_refused_and_change_nothing(small_table):
    small_table.strip([4, 9], ends=(0, 500))
    for ph, options, words in [
        ([4], {}, "left and the right end"),
        ([4, 5, 7], {}, "not linear"),
        ([4, 4], {}, "rising or falling"),
        (["4,5", 7], {}, "decimal point"),
        ([3, 15], {}, "from 0 to 14"),
        ({0: 3, 50: 8, 100: 7}, {}, "rising or falling"),
        ({0: 3, "half": 5}, {}, "A position is 'half'"),
        ([4, 7], {"ends": (500, 500)}, "each of the strip's two ends"),
        ([4, 7], {"ends": (1, 24)}, "in the scan's pixels"),
        ("47", {}, "left and the right end"),
        ([4, 7], {"undo": True}, "not both"),
        ([], {"ends": (0, 500)}, "pH too"),
    ]:
        with pytest.raises(O2pdbError, match=words):
            small_table.strip(ph, **options)
    assert pis(small_table) == pytest.approx([5, 6, 7, 8])
