import io
import json
import subprocess
import sys

import pandas as pd
import pytest

from support.commands import cli


def test_run_summarises_and_a_second_run_has_nothing_to_do(fresh):
    first, second = cli("run", fresh.path), cli("run", fresh.path)
    assert (first.exit_code, second.exit_code) == (0, 0)
    assert "in 6 of 6 samples" in first.stdout
    assert "segment" in first.stderr
    assert "Nothing to do" in second.stderr
    assert "Everything is up to date" in cli("status", fresh.path).stdout


def test_status_before_a_run_writes_nothing(fresh):
    assert cli("status", fresh.path).stdout.count("missing at accession") == 6
    assert not fresh.database.parent.exists()


def test_an_unreadable_image_is_named_and_the_exit_status_says_so(project):
    (project.path / "ppx" / "broken.tif").write_text("no image")
    for _ in range(2):
        result = cli("run", project.path)
        assert result.exit_code == 1
        assert "broken.tif is not a TIFF" in result.stderr
        assert "in 6 of 7 samples" in result.stdout


def test_sql_formats(analysed):
    query = "select 'é,x' as a, 0.1::double + 0.2 as b, null::int as c, sum(7) as d, '=1+1' as e"
    csv, as_json, table = (
        cli("sql", analysed.path, query, "--format", style).stdout
        for style in ("csv", "json", "table")
    )
    assert csv == 'a,b,c,d,e\n"é,x",0.30000000000000004,,7,\'=1+1\n'
    assert json.loads(as_json) == [{"a": "é,x", "b": 0.1 + 0.2, "c": None, "d": 7, "e": "=1+1"}]
    assert table.splitlines()[2].split() == ["é,x", "0.3", "7", "=1+1"]


def test_csv_holds_what_python_gets(analysed):
    query = "select rspot_id, sample, quantity from expression order by all"
    text = cli("sql", analysed.path, query, "--format", "csv").stdout
    printed = pd.read_csv(io.StringIO(text), float_precision="round_trip")
    assert printed.equals(analysed.sql(query).astype(printed.dtypes))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sql", "{}", "select nope from expression"], "nope"),
        (["sql", "{}", "delete from spots"], "read-only"),
        (["sql", "{}", " "], "empty"),
        (["sql", "{}", "select 1", "--csd", "other"], "no database"),
        (["sql", "{}", "select 1", "--csd", "../x"], "cannot name a database"),
        (["run", "{}/nowhere"], "no folder"),
        (["run", "{}", "--reference", "control1"], "Did you mean 'control-1'"),
        (["run", "{}", "--until", "segmnt"], "Did you mean 'segment'"),
        (["demo", "{}"], "not empty"),
    ],
)
def test_a_mistake_exits_2_with_one_message(project, arguments, message):
    result = cli(*(argument.replace("{}", str(project.path)) for argument in arguments))
    assert (result.exit_code, result.stdout, result.stderr.count("Error: ") >= 1) == (2, "", True)
    assert message in result.stderr


def test_a_folder_with_no_scans_is_left_as_it_was(tmp_path):
    assert cli("run", tmp_path).exit_code == 2
    assert list(tmp_path.iterdir()) == []


def test_several_databases_in_one_project(project):
    assert cli("run", project.path, "--csd", "b", "--reference", "treated-1").exit_code == 0
    query = ["sql", project.path, "select distinct rsample from spot_pairs"]
    assert "control-1" in cli(*query).stdout
    assert "treated-1" in cli(*query, "--csd", "b").stdout


@pytest.mark.parametrize("arguments", [["--help"], ["sql", "{}", "select 1"], ["run", "{}"]])
def test_light_commands_do_not_import_numba(project, arguments):
    arguments = [argument.replace("{}", str(project.path)) for argument in arguments]
    command = [sys.executable, "-X", "importtime", "-m", "o2pdb", *arguments]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert "numba" not in imported


def test_edits_do_not_make_an_idle_run_import_numba(project):
    pair = project.sql("from spot_pairs where sample = 'treated-1' and code = 'SP'").iloc[0]
    project.edit("add-landmark", sample="treated-1", r=(pair.r_x, pair.r_y), s=(pair.s_x, pair.s_y))
    project.run()
    test_light_commands_do_not_import_numba(project, ["run", "{}"])
