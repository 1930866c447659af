import duckdb
import pytest

from o2pdb.demo.experiment import write_metadata
from support.projects import copy_of


@pytest.fixture(scope="session")
def described(analysed, tmp_path_factory):
    """The analysed project with the demo's metadata, a shared gel and some annotations."""
    project = copy_of(analysed, tmp_path_factory.mktemp("s"))
    write_metadata(project.path)
    with duckdb.connect(project.database) as connection:
        connection.execute(
            "insert into annotations values (1, 1, 'sp|P02768|ALBU_HUMAN', null, null), "
            "(2, 1, 'P02768', 'A0A024R161', null), (3, 1, null, 'TRFE_HUMAN', null);"
            "insert into annotation_fields values (3, 1, 'Accession no.', 'P02787'), "
            "(3, 1, 'tube', 'P12345');"
            "insert into sample_fields values (1, 'edit', 'gel', 'one'), (4, 'edit', 'gel', 'one')"
        )
    return project
