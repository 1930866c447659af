from importlib.metadata import EntryPoint

import o2pdb
from o2pdb.matching import cmpspots
from o2pdb.workspace import methods

PLUGIN = o2pdb.Method(cmpspots.pair, 1, {"thr_pp": 6.0})


def test_a_method_from_another_package(project, monkeypatch):
    class Offered(EntryPoint):
        def load(self):
            return PLUGIN

    point = Offered("pair.theirs", "theirs:METHOD", methods.ENTRY_POINT_GROUP)
    monkeypatch.setattr("importlib.metadata.entry_points", lambda group: [point])
    (project.path / "o2pdb.toml").write_text("[pair]\nmethod = 'theirs'\nthr_pp = 7\n")
    project.run()
    assert set(project.sql("from pairings")["thr_pp"]) == {7}
