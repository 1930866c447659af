"""Bringing a database to the schema of this release."""

import hashlib
import re
from functools import cache
from graphlib import TopologicalSorter
from importlib.resources import files

import duckdb

from o2pdb._version import VERSION
from o2pdb.store.wide import renew_expression_matrix

_VERSIONS_TABLE = """
create table if not exists schema_migrations (
    version integer primary key,
    name varchar not null,
    software_version varchar not null
);
comment on table schema_migrations is 'The migrations that made this schema.';
comment on column schema_migrations.version is 'Counts from 1.';
comment on column schema_migrations.name is 'The name of the SQL file.';
comment on column schema_migrations.software_version is 'The o2pdb that applied it.';
"""
_CREATES = re.compile(r"^create (view|macro) (\w+)", re.MULTILINE)


@cache
def scripts(folder: str) -> dict[str, str]:
    """The SQL files of one folder of `o2pdb.sql`, by name and in order."""
    found = sorted((files("o2pdb.sql") / folder).iterdir(), key=lambda file: file.name)
    return {
        file.name.removesuffix(".sql"): file.read_text(encoding="utf-8")
        for file in found
        if file.name.endswith(".sql")
    }


def table_names() -> list[str]:
    """All that the migrations make, as against those of a user."""
    return re.findall(r"^create table (\w+)", "\n".join(scripts("migrations").values()), re.M)


def latest_version() -> int:
    return len(scripts("migrations"))


def stored_version(connection: duckdb.DuckDBPyConnection) -> int:
    """The number of migrations applied; 0 if this is no database of ours."""
    try:
        return connection.sql("select count(*) from schema_migrations").fetchall()[0][0]
    except duckdb.CatalogException:
        return 0


def definitions_differ(connection: duckdb.DuckDBPyConnection) -> bool:
    """Whether the views and macros were made by other SQL than this release's."""
    return connection.sql("select definitions_hash from csd_state").fetchall() != [(_hash(),)]


def upgrade(connection: duckdb.DuckDBPyConnection) -> None:
    """Apply the missing migrations and renew the views and macros, all or nothing."""
    version = stored_version(connection)
    connection.begin()
    for name in reversed(_in_order() if version else []):
        for kind, created in _CREATES.findall(scripts("views")[name]):
            is_table = re.search(rf"{created}\(.*?\) as table", scripts("views")[name], re.DOTALL)
            connection.execute(f"drop {kind} {'table' if is_table else ''} if exists {created}")
    if not version:
        connection.execute(_VERSIONS_TABLE)
    for number, (name, script) in list(enumerate(scripts("migrations").items(), 1))[version:]:
        connection.execute(script)
        connection.execute(
            "insert into schema_migrations values (?, ?, ?)", [number, name, VERSION]
        )
    for name in _in_order():
        connection.execute(scripts("views")[name])
    renew_expression_matrix(connection)
    connection.execute("update csd_state set definitions_hash = ?", [_hash()])
    connection.commit()


@cache
def _in_order() -> list[str]:
    """The files of views/, each after those that it selects from or calls."""
    views = scripts("views")
    home = {created: name for name, sql in views.items() for _, created in _CREATES.findall(sql)}
    needs = {}
    for name, sql in views.items():
        code = re.sub(r"--.*|'[^']*'", "", sql)
        used = re.findall(r"(?:from|join|pivot)\s+(\w+)|(\w+)\(", code)
        needs[name] = sorted({home[a or b] for a, b in used if (a or b) in home} - {name})
    return list(TopologicalSorter(needs).static_order())


def _hash() -> str:
    return hashlib.sha256("".join(scripts("views").values()).encode()).hexdigest()
