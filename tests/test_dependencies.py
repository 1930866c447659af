import tomllib

from packaging.requirements import Requirement

from support import ROOT


def test_no_calamine_without_merged_cells_can_be_installed():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    allowed = {each.name: each.specifier for each in map(Requirement, project["dependencies"])}
    assert "0.3.2" not in allowed["python-calamine"]
