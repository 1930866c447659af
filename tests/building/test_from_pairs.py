import pytest

from support.runs import redone

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")


def test_the_method_pairs_keeps_every_own_spot_and_measures_nothing(project):
    spots, pairs = project.sql("from spots order by all"), project.sql("from pspots order by all")
    (project.path / "o2pdb.toml").write_text("[build]\nmethod = 'pairs'\n")
    assert set(redone(project)) == {"build", "normalize", "picture"}
    rows = project.sql("from expression")
    assert rows["quantity"].count() == len(spots)
    assert rows["quantity"].equals(rows["density_prime"].where(rows["code"] != "EP"))
    assert project.sql("from pspots order by all").equals(pairs)
