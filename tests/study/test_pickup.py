import subprocess
import sys

import pytest

import o2pdb
from o2pdb import O2pdbError, O2pdbWarning
from support.open2dprot_files import RSPOTS, only, write
from support.open2dprot_projects import rspots
from support.paths import ROOT
from support.runs import redone


def test_a_run_picks_up_the_projects_own_xml_folder(tmp_path):
    write(tmp_path / "xml", only("b-SPF", "a-SSF") | {"Open2Dprot-SSF.dtd": ""})
    project = o2pdb.open(tmp_path)
    assert project.status()["spots"].tolist() == [4, 5]
    project.run()
    write(tmp_path / "xml", only("c-SPF"))
    with pytest.warns(O2pdbWarning, match="c-SPF.xml: not imported until the next run"):
        assert set(project.status()["state"]) == {"stale"}
    project.run()
    assert rspots(project) == RSPOTS
    with pytest.raises(O2pdbError, match="is an input of this project"):
        project.export("open2dprot", tmp_path)
    before = project.database.read_bytes()
    code = (
        f"import sys, o2pdb; o2pdb.open({str(tmp_path)!r}).run(); assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)
    assert project.database.read_bytes() == before


def test_results_exported_into_the_project_are_not_frozen(project):
    project.export("open2dprot", project.path)
    assert redone(project) == {}
    (project.path / "o2pdb.toml").write_text("[pair]\nthr_pp = 3", encoding="utf-8")
    assert len(redone(project)["pair"]) == 5
