"""Opening a database of another release."""

import duckdb
import pytest

from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.store import schema


def test_a_migration_is_applied_after_a_backup(project, monkeypatch):
    before, scripts, version = (
        project.database.read_bytes(),
        schema.scripts,
        schema.latest_version(),
    )
    added = {"migrations": {"9999_colour": "alter table rspots add column colour varchar"}}
    monkeypatch.setattr(schema, "scripts", lambda name: scripts(name) | added.get(name, {}))
    with pytest.warns(O2pdbWarning, match="Upgrading"):
        assert len(project.sql("select colour from rspots")) > 100
    assert project.database.with_name(f"csd.duckdb.schema{version}.bak").read_bytes() == before


def test_views_of_another_release_are_renewed(project):
    with duckdb.connect(project.database) as connection:
        connection.execute("drop view expression; update csd_state set definitions_hash = ''")
    assert len(project.sql("from expression"))


def test_a_newer_database_is_refused_untouched(project):
    with duckdb.connect(project.database) as connection:
        connection.execute("insert into schema_migrations values (9999, 'future', '99')")
    before = project.database.read_bytes()
    with pytest.raises(O2pdbError, match="newer o2pdb"):
        project.run()
    assert project.database.read_bytes() == before
