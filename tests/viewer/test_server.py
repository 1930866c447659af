"""Starting the viewer, and who may talk to it."""

import json
import subprocess
import sys
import threading
import webbrowser

from o2pdb import O2pdbError
from o2pdb.pipeline import scheduler
from support.commands import cli
from support.paths import ROOT
from support.viewers import call

NOTE = {"kind": "annotate", "values": {"rspot": 1, "fields": {"note": "x"}}}


def test_the_command_prints_its_url_first_and_leaves_the_database_free(project):
    command = [sys.executable, "-m", "o2pdb", "view", project.path, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT) as process:
        try:
            url = process.stdout.readline().strip()
            assert url.startswith("http://127.0.0.1:")
            assert call(url, "main.js")[2]["Content-Type"].startswith("text/javascript")
            assert b"control-1" in call(url, "project", {})[1]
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


def test_a_port_in_use_and_a_missing_folder_are_explained(analysed, new, serve):
    taken = cli("view", analysed.path, "--no-browser", "--port", serve(analysed).server_port)
    assert (taken.exit_code, "Try another" in taken.stderr) == (2, True)
    astray = cli("view", new.path, "--no-browser")
    assert (astray.exit_code, "no folder" in astray.stderr, astray.stdout) == (2, True, "")


def test_only_its_own_page_is_answered(project, serve):
    server = serve(project)
    for url, headers in [
        (server.url.replace(server.token, "wrong"), {}),
        (server.url.replace(f"{server.token}/", ""), {}),
        (server.url, {"Host": f"example.invalid:{server.server_port}"}),
        (server.url, {"Origin": "http://example.invalid"}),
        (server.url, {"Origin": "null"}),
    ]:
        assert call(url, **headers)[0] == 403
        for route in (*server.api.routes, "upload/gel.tif"):
            assert call(url, route, NOTE, **headers)[0] == 403, route
    assert not list(project.path.rglob("gel.tif"))
    assert {call(server.url, route)[0] for route in server.api.routes} == {404}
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
        assert b"under way" in call(url, name, request)[1]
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
