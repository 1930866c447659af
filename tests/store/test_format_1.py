"""Projects of format 1 come through every migration with all that they hold.

make_format_1.py tells what is in the archive. Opening a project must change no value. A run may
measure anew, so after one only ids, positions and what the user said are held to the record.
"""

import json
import shutil
import tarfile
import tempfile
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest

import o2pdb
from o2pdb.pipeline import upgrade
from o2pdb.pipeline.stages.build import BuildStage
from o2pdb.pipeline.stages.segment import SegmentStage
from o2pdb.store import schema
from support.changes import change_scans
from support.commands import cli
from support.open2dprot_projects import assert_valid, imported
from support.runs import redone

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")

SAMPLE, SPARE = "treated-1", "control-3"
NEAR = 2  # pixels
# What an upgrade itself writes.
NEW_ROWS = {"schema_migrations": "version = 1"}
NEW_VALUES = {"csd_state": ["definitions_hash"]}
SAID_BY_THE_USER = [
    "calibration_points",
    "condition_list_members",
    "condition_lists",
    "edit_history",
    "excluded_samples",
    "listed_rspots",
    "rspot_annotations",
    "sample_attributes",
    "sample_conditions",
]


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """The unpacked archive. Do not change it."""
    folder = tmp_path_factory.mktemp("format-1")
    with tarfile.open(Path(__file__).with_name("format_1.tar.xz")) as tar:
        tar.extractall(folder, filter="data")
    return folder


@pytest.fixture(scope="module")
def edited(archive):
    return json.loads((archive / "edited.json").read_text(encoding="utf-8"))


@pytest.fixture(params=["gels", "table"])
def old(request, archive, tmp_path):
    """A project of one's own that this release has not opened yet."""
    return o2pdb.open(shutil.copytree(archive / request.param, tmp_path / request.param))


only_gels = pytest.mark.parametrize("old", ["gels"], indirect=True)


@cache
def reader():
    """Connecting takes longer than reading."""
    return duckdb.connect()


def read(path):
    return reader().execute("from read_parquet(?) order by all", [str(path)]).df()


read_once = cache(read)


def recorded(archive, project, name):
    return read_once(archive / "recorded" / project.path.name / f"{name}.parquet").copy()


def differences(archive, project, names):
    """By table or view, how the recorded columns differ from the record."""
    project.sql("from totals")  # migrates
    found, folder = {}, Path(tempfile.mkdtemp(dir=project.path.parent))
    with duckdb.connect(project.database, read_only=True) as connection:
        for name in names:
            then = recorded(archive, project, name).drop(columns=NEW_VALUES.get(name, []))
            columns = ", ".join(f'"{column}"' for column in then)
            path = folder / f"{name}.parquet"  # a new one, as the reader caches files
            try:
                # Through Parquet, as the record went, so that both have the same types and order.
                query = f"select {columns} from {name} where {NEW_ROWS.get(name, 'true')}"
                connection.sql(query).write_parquet(str(path))
                pd.testing.assert_frame_equal(read(path), then, check_dtype=False, rtol=1e-9)
            except (duckdb.Error, AssertionError) as error:
                found[name] = str(error)
    return found


def is_near(frame, point):
    return np.hypot(frame["x"] - point[0], frame["y"] - point[1]) < NEAR


def rspots(project):
    return project.sql("select rspot_id, x, y from rspots").set_index("rspot_id")


def members(project):
    return project.sql("from expression where sample = ?", [SAMPLE]).set_index("rspot_id")


def landmarks(project):
    return project.sql(
        "select r_x as x, r_y as y, is_given from landmarks join samples using (sample_id) "
        "where name = ?",
        [SAMPLE],
    )


def top_of_the_spare_window(project):
    query = "select cwy1 from accessions join samples using (sample_id) where name = ?"
    return project.sql(query, [SPARE]).iat[0, 0]


def run(project):
    """Run, require that every sample and edit is taken, and return the stages that worked."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", o2pdb.O2pdbWarning)
        stages = set(redone(project))
    assert [str(each.message) for each in caught if "is not applied" in str(each.message)] == []
    assert set(project.status()["state"]) == {"done"}
    return stages


def test_it_opens_at_the_latest_schema(old):
    with duckdb.connect(old.database, read_only=True) as connection:
        assert schema.stored_version(connection) == 1
    versions = old.sql("select version from schema_migrations order by version")["version"]
    assert versions.tolist() == list(range(1, schema.latest_version() + 1))


def test_it_has_the_columns_of_a_new_database(old):
    columns = (
        "select table_name, column_name, data_type from duckdb_columns() "
        "where not internal and table_name <> 'expression_matrix' order by all"
    )
    with duckdb.connect() as connection:
        schema.upgrade(connection)
        assert old.sql(columns).equals(connection.sql(columns).df())


def test_every_table_and_view_keeps_its_columns_and_values(archive, old):
    names = sorted(path.stem for path in (archive / "recorded" / old.path.name).iterdir())
    assert {"expression", "quantities", *SAID_BY_THE_USER} < set(names)
    assert differences(archive, old, names) == {}


def test_it_is_queried_and_compared(archive, old):
    then = recorded(archive, old, "expression_matrix").set_index("rspot_id")
    now = old.matrix().sort_index()
    assert set(now) == set(then) - {SPARE}
    np.testing.assert_allclose(now, then[list(now)])

    then = recorded(archive, old, "comparisons").set_index("rspot_id")["log2_fold_change"].dropna()
    now = old.compare("control", "treated").set_index("rspot_id")["log2_fold_change"]
    assert len(then) > 15
    assert now[then.index].tolist() == pytest.approx(then.tolist())


def test_it_is_exported(archive, old, tmp_path):
    then = recorded(archive, old, "expression").set_index(["rspot_id", "sample"])["quantity"]
    old.export("csv", tmp_path / "expression.csv", view="expression")
    old.export("open2dprot", tmp_path / "out")
    assert_valid(*(tmp_path / "out").rglob("*.xml"))
    again = imported(tmp_path / "again", tmp_path / "out")
    for rows in (pd.read_csv(tmp_path / "expression.csv"), again.sql("from expression")):
        now = rows.set_index(["rspot_id", "sample"])["quantity"]
        pd.testing.assert_series_equal(now.sort_index(), then.sort_index(), check_index_type=False)


def test_a_run_keeps_the_ids_and_what_the_user_said(archive, old):
    run(old)
    assert_ids_and_definitions_are_kept(archive, old)


@only_gels
def test_a_run_that_redoes_everything_keeps_them_and_applies_every_edit(archive, old, edited):
    change_scans(old, lambda pixels: pixels + 1)
    assert run(old) >= {"accession", "segment", "landmark", "pair", "build", "quantify"}
    assert_ids_and_definitions_are_kept(archive, old)
    places, own, marks = rspots(old), members(old), landmarks(old)
    assert not set(edited["gone"]) & set(places.index)
    assert all(is_near(places, point).any() for point in edited["placed"])
    assert is_near(own, edited["paired"]["to"])[edited["paired"]["rspot"]]
    assert own["code"][edited["unpaired"]] not in ("SP", "PP")
    assert is_near(marks[marks["is_given"]], edited["landmark"]).tolist() == [True]
    assert not is_near(marks, edited["deleted_landmark"]).any()
    assert len(old.sql("from wedge_steps")) == 5
    assert top_of_the_spare_window(old) == 12


def assert_ids_and_definitions_are_kept(archive, project):
    assert differences(archive, project, SAID_BY_THE_USER) == {}
    method = ["normalization", "normalization_list"]
    state = recorded(archive, project, "csd_state")
    assert project.sql("from csd_state")[method].equals(state[method])

    then, now = recorded(archive, project, "rspots").set_index("rspot_id"), rspots(project)
    kept = then.index.intersection(now.index)
    assert len(kept) > 0.9 * len(then)  # another method may find other faint spots
    assert set(recorded(archive, project, "listed_rspots")["rspot_id"]) <= set(kept)
    assert set(recorded(archive, project, "rspot_annotations")["rspot_id"]) <= set(kept)
    np.testing.assert_allclose(now.loc[kept], then.loc[kept, ["x", "y"]], atol=NEAR)


@only_gels
def test_every_edit_is_undone(archive, old, edited):
    history = recorded(archive, old, "edit_history")
    assert history["kind"].nunique() == 15
    assert [old.undo() for _ in history.index] == history["description"].tolist()[::-1]
    run(old)
    places, own = rspots(old), members(old)
    assert set(edited["gone"]) <= set(places.index)
    assert not is_near(places, edited["placed"][-1]).any()
    assert is_near(own, edited["paired"]["from"])[edited["paired"]["rspot"]]
    assert own["code"][edited["unpaired"]] == "SP"
    assert not landmarks(old)["is_given"].any()
    assert old.sql("from wedge_steps").empty
    assert top_of_the_spare_window(old) < 12
    conditions = old.sql("from sample_conditions where sample = ?", [SPARE])
    assert conditions["condition"].tolist() == ["control"]
    assert set(old.sql("from listed_rspots")["rspot_list"]) == {"steady", "train"}
    assert set(old.sql("from rspot_annotations")["name"]) == {"protein", "uniprot_id", "Größe"}


def backups(project):
    return sorted(project.database.parent.glob("*before-methods*"))


def notices(project, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", o2pdb.O2pdbWarning)
        project.run(**options)
    return [str(each.message) for each in caught if "will change" in str(each.message)]


def interrupt(*_):
    raise KeyboardInterrupt


def assert_holds_the_old_numbers(archive, project, backup):
    """Opened as the warning says."""
    shutil.copyfile(backup, backup.with_name("csd-old.duckdb"))
    names = sorted(path.stem for path in (archive / "recorded" / "gels").iterdir())
    assert differences(archive, o2pdb.open(project.path, "csd-old"), names) == {}


@only_gels
def test_the_run_that_changes_the_numbers_says_why_and_keeps_them(archive, old):
    assert "the next run will change" in cli("status", old.path).stdout
    assert backups(old) == []
    old.sql("""create schema lab; create table lab."my notes" as select 7 as n""", write=True)
    (notice,) = notices(old)
    (backup,) = backups(old)
    assert {notice.count(reason) for reason in upgrade.REASONS.values()} == {1}
    assert str(backup) in notice
    assert list(old.database.parent.glob("*.duckdb")) == [old.database]
    assert notices(old) == []
    assert "will change" not in cli("status", old.path).stdout
    assert_holds_the_old_numbers(archive, old, backup)
    assert o2pdb.open(old.path, "csd-old").sql('from lab."my notes"')["n"].tolist() == [7]


@only_gels
@pytest.mark.parametrize("stage", [SegmentStage, BuildStage])
def test_an_interrupted_run_has_warned_and_its_backup_stays(archive, old, monkeypatch, stage):
    monkeypatch.setattr(stage, "job", interrupt)
    for _ in range(2):
        with pytest.warns(o2pdb.O2pdbWarning, match="will change"), suppress(KeyboardInterrupt):
            old.run()
    assert set(old.status()["state"]) != {"done"}
    (backup,) = backups(old)
    assert_holds_the_old_numbers(archive, old, backup)


@only_gels
def test_another_file_of_the_backups_name_is_neither_trusted_nor_replaced(archive, old):
    other = old.database.with_name("csd.duckdb.before-methods2.bak")
    shutil.copyfile(archive / "table" / "rdbms" / "csd.duckdb", other)
    before = other.read_bytes()
    (notice,) = notices(old, until="segment")
    (backup,) = set(backups(old)) - {other}
    assert str(backup) in notice
    assert other.read_bytes() == before
    assert_holds_the_old_numbers(archive, old, backup)


@only_gels
def test_without_a_backup_the_run_does_not_begin(archive, old, monkeypatch):
    def fill_the_disk(db, path):
        path.write_bytes(b"half")
        raise duckdb.IOException("No space left on device")

    monkeypatch.setattr(upgrade, "_copy", fill_the_disk)
    with pytest.raises(o2pdb.O2pdbError, match="has not begun"):
        old.run()
    assert backups(old) == []
    assert differences(archive, old, ["steps", "expression"]) == {}


@pytest.mark.parametrize("old", ["table"], indirect=True)
def test_a_table_keeps_its_numbers_and_gets_no_notice(archive, old):
    assert "will change" not in cli("status", old.path).stdout
    assert notices(old) == backups(old) == []
    assert differences(archive, old, ["expression"]) == {}
