"""Who may talk to the viewer, and what its SQL box may do."""

import base64
import json
import subprocess
import sys
import threading
import webbrowser
from http.client import HTTPConnection
from urllib.parse import urlsplit

import numpy as np
import pytest

from o2pdb import O2pdbError
from o2pdb.pipeline import scheduler
from o2pdb.viewer import pictures, sql_box
from support import ROOT, cli

NOTE = {"kind": "annotate", "values": {"rspot": 1, "fields": {"note": "x"}}}


def call(url, name="", request=None, **headers):
    address = urlsplit(url)
    connection = HTTPConnection(address.hostname, address.port, timeout=60)
    body = request if request is None or isinstance(request, str) else json.dumps(request)
    connection.request("GET" if body is None else "POST", address.path + name, body, headers)
    response = connection.getresponse()
    return response.status, response.read().decode(errors="replace"), response.headers


def test_the_command_prints_its_url_first_and_leaves_the_database_free(project):
    command = [sys.executable, "-m", "o2pdb", "view", project.path, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT) as process:
        try:
            url = process.stdout.readline().strip()
            assert url.startswith("http://127.0.0.1:")
            assert call(url, "main.js")[2]["Content-Type"].startswith("text/javascript")
            assert "control-1" in call(url, "project", {})[1]
            assert (project.run()["state"] == "done").all()
        finally:
            process.kill()


def test_ctrl_c_ends_an_apply_as_it_ends_a_run(project, monkeypatch):
    def press_ctrl_c(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(scheduler, "run", press_ctrl_c)
    monkeypatch.setattr(webbrowser, "open", lambda url: call(url, "apply", {}))
    stopped = cli("view", project.path)
    assert (stopped.exit_code, "What was finished is kept" in stopped.stderr) == (130, True)


def test_a_port_in_use_and_a_missing_database_are_explained(analysed, fresh, serve):
    taken = cli("view", analysed.path, "--no-browser", "--port", serve(analysed).server_port)
    assert (taken.exit_code, "Try another" in taken.stderr) == (2, True)
    early = cli("view", fresh.path, "--no-browser")
    assert (early.exit_code, "o2pdb run" in early.stderr, early.stdout) == (2, True, "")


def test_only_its_own_page_is_answered(project, serve):
    server = serve(project)
    for url, headers in [
        (server.url.replace(server.token, "wrong"), {}),
        (server.url.replace(f"{server.token}/", ""), {}),
        (server.url, {"Host": f"example.invalid:{server.server_port}"}),
        (server.url, {"Origin": "http://example.invalid"}),
        (server.url, {"Origin": "null"}),
    ]:
        assert call(url, **headers)[0] == call(url, "edit", NOTE, **headers)[0] == 403
    assert call(server.url, "../server.py")[0] == 404
    assert call(server.url.rstrip("/"))[2]["Location"] == f"/{server.token}/"
    assert call(server.url, "edit", "[")[0] == call(server.url, "edit", {"what": 1})[0] == 400
    assert project.sql("from edits").empty
    assert call(server.url, "edit", NOTE)[0] == 200


def test_requests_during_a_run_are_refused_and_its_failure_is_told(project, serve, monkeypatch):
    may_end = threading.Event()

    def slow(*_):
        may_end.wait(60)
        raise O2pdbError("The disk is full.")

    monkeypatch.setattr(scheduler, "run", slow)
    url = serve(project).url
    assert call(url, "apply", {})[0] == 200
    for name, request in (("edit", NOTE), ("apply", {}), ("sql", {"query": "select 1"})):
        assert "being applied" in call(url, name, request)[1]
    may_end.set()
    while (run := json.loads(call(url, "progress", {})[1]))["is_running"]:
        pass
    assert run["error"] == "The disk is full."
    assert call(url, "edit", NOTE)[0] == 200


def test_a_dropped_connection_leaves_the_terminal_clean(analysed, serve, capsys):
    server = serve(analysed)
    for error in (ConnectionResetError(), KeyError()):
        try:
            raise error
        except Exception:
            server.handle_error(None, "here")
        assert ("Traceback" in capsys.readouterr().err) == isinstance(error, KeyError)


def test_another_test_keeps_the_options_and_sql_sees_todays_sheet(project, serve):
    project.compare("control", "treated", normalize="total")
    api, sheet = serve(project).api, project.path / "samples.csv"
    name = api.answer("compare", {"conditions": ["control", "treated"], "test": "welch"})["name"]
    assert "total" in name and "welch" in name
    sheet.write_text(sheet.read_text().replace(",treated", ",drug"))
    answer = api.answer("sql", {"query": "select name from conditions order by 1"})
    assert answer["rows"] == [["control"], ["drug"]]


def test_a_mosaic_of_more_than_fits_in_memory_reads_each_scan_once(analysed, serve, monkeypatch):
    def tiles(api):
        found = api.answer("mosaic", {"rspot": rspot})["tiles"].values()
        return np.array([list(base64.b64decode(each["pixels"])) for each in found])

    strongest = "select rspot_id from expression order by quantity desc nulls last limit 1"
    rspot = analysed.sql(strongest).iat[0, 0]
    sharp = tiles(serve(analysed).api)
    monkeypatch.setattr(pictures, "_CACHE_BYTES", 2 << 20)
    api = serve(analysed).api
    assert np.corrcoef(sharp.ravel(), tiles(api).ravel())[0, 1] > 0.9
    monkeypatch.setattr(pictures.Scans, "load", None)
    assert len(tiles(api)) == 6
    monkeypatch.undo()
    monkeypatch.setattr(pictures, "_MOST_TILES", 2)
    few = api.answer("mosaic", {"rspot": rspot})
    assert (list(few["tiles"]), "2 of 6 samples" in few["warnings"][0]) == ([1, 4], True)


@pytest.mark.parametrize(
    "query",
    [
        "from read_text('{folder}/own.csv')",
        "from '{folder}/own.csv'",
        "from glob('{folder}/*')",
        "copy samples to '{folder}/out.csv'",
        "attach '{folder}/out.duckdb'",
        "load '{folder}/own.csv'",
        "set enable_external_access = true",
        "select 1; delete from spots",
    ],
)
def test_the_sql_box_reaches_no_file_and_changes_nothing(analysed, tmp_path, query):
    (tmp_path / "own.csv").write_text("a\n1\n")
    with pytest.raises(O2pdbError, match=r"disabled by configuration|only reads"):
        sql_box.ask(analysed.database, query.format(folder=tmp_path.as_posix()))
    assert [path.name for path in tmp_path.iterdir()] == ["own.csv"]


def test_the_sql_box_is_bounded_and_never_gives_half_a_csv(analysed, monkeypatch):
    answer = sql_box.ask(analysed.database, "from range(1000000000000)")
    assert (len(answer["rows"]), answer["is_cut"]) == (500, True)
    monkeypatch.setattr(sql_box, "_CSV_ROWS", 10)
    with pytest.raises(O2pdbError, match="more than 10 rows"):
        sql_box.ask(analysed.database, "from range(11)", as_csv=True)
    monkeypatch.setattr(sql_box, "SECONDS", 1.0)
    with pytest.raises(O2pdbError, match="stopped after 1 s"):
        sql_box.ask(analysed.database, "select sum(hash(range)) from range(1000000000000)")


def test_a_sql_box_that_cannot_start_does_not_blame_the_query(analysed, tmp_path, monkeypatch):
    (tmp_path / "duckdb.py").write_text("raise ImportError('DLL load failed')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(O2pdbError, match="DLL load failed"):
        sql_box.ask(analysed.database, "select 1")


def test_the_sql_box_takes_a_pivot(analysed):
    query = "pivot expression on sample using first(quantity) group by rspot_id;"
    assert sql_box.ask(analysed.database, query)["columns"][:2] == ["rspot_id", "control-1"]


def test_the_csv_keeps_numbers_whole_and_text_from_being_a_formula(analysed):
    query = "select '=1+1' as a, -0.1::double as b, null as c, 'é' as d, -9007199254740993 as e"
    text = sql_box.ask(analysed.database, query, as_csv=True).decode("utf-8-sig")
    assert text.splitlines() == ["a,b,c,d,e", "'=1+1,-0.1,,é,-9007199254740993"]
