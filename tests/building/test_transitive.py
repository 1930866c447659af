import pytest

from o2pdb import O2pdbWarning
from support.open2dprot_files import CHAIN, RSPOTS, SPOTS, small_project, spf, spots_of
from support.open2dprot_projects import project_of, rspots
from support.runs import no_warnings, redone


def test_lists_with_different_rsamples_merge(tmp_path):
    project = project_of(tmp_path, CHAIN)
    pairs = project.sql("from pspots order by all")
    for reference, shift in ((None, 0), ("c", 9), ("b", 5)):
        with no_warnings():
            assert redone(project, reference=reference).keys() == {"build", "normalize"}
        assert rspots(project) == RSPOTS
        assert project.sql("select max(x) from rspots").iloc[0, 0] == pytest.approx(220 + shift)
    absent = project.sql("select sample, x from expression where code = 'EP' order by 1")
    assert dict(absent.to_numpy()) == pytest.approx({"a": 220, "c": 39})
    assert project.sql("from pspots order by all").equals(pairs)


def test_a_spot_that_the_middle_of_a_chain_lacks_is_still_one_rspot(tmp_path):
    spots = {"a": spots_of(range(4)), "b": spots_of(range(3), 5), "c": spots_of(range(4), 9)}
    pairs = [(1, 1), (2, 2), (3, 3)]
    files = {"1.xml": spf("a", "b", spots, pairs), "2.xml": spf("b", "c", spots, pairs)}
    project = project_of(tmp_path, files)
    project.run()
    assert rspots(project) == ["a1 b1 c1", "a2 b2 c2", "a3 b3 c3", "a4 c4"]


def test_conflicts_are_reported_and_the_rsamples_own_pairs_prevail(tmp_path):
    crossed = spf("b", "c", SPOTS, [(4, 2), (3, 1), (2, 3), (5, 4)])
    project = project_of(tmp_path, small_project() | {"b-c.xml": crossed})
    message = r"2 of the pairs of 'b' with 'c' conflict .*\(spot 4 with 2, 3 with 1\)"
    with pytest.warns(O2pdbWarning, match=message):
        project.run()
    assert rspots(project) == RSPOTS
    assert project.status()["warnings"].str.contains("conflict").any()
