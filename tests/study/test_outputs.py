import pytest

from o2pdb import O2pdbError


@pytest.mark.parametrize("file", ["ppx/control-1.tif", "rdbms/csd.duckdb", "samples.csv", "tmp"])
def test_an_export_never_replaces_the_projects_own_files(project, file):
    with pytest.raises(O2pdbError, match=r"is part of the project|is a folder"):
        project.export("csv", project.path / file)
