"""Files that are dropped on the page."""

import socket
from http.client import HTTPConnection

import pandas as pd
import pytest

import o2pdb
from o2pdb.viewer import uploads
from support.paths import shared
from support.viewers import Refusal, add, apply, ask, frame, upload


@pytest.fixture
def empty(tmp_path):
    (tmp_path / "new [é]").mkdir()
    return o2pdb.open(tmp_path / "new [é]")


def files_in(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in found)


def test_scans_with_ordinary_names_and_their_sheet_go_in_together(empty, simulated, serve):
    names = ["Kälte 1 (neu)", "WT+Fe & Zn, 5% [b] #2"]
    scans = sorted((simulated[0] / "ppx").glob("*.tif"))
    files = {f"{name}.tif": scan.read_bytes() for name, scan in zip(names, scans, strict=False)}
    files["Ka\u0308lte 1 (neu).tif"] = files.pop("Kälte 1 (neu).tif")  # as macOS spells it
    sheet = f"Sample;Condition\r\n{names[0]};kalt\r\n{names[1]};warm\r\n".encode("cp1252")
    add(server := serve(empty), {"my groups.csv": sheet} | files)
    assert files_in(empty.path / "ppx") == [f"{name}.tif" for name in names]
    assert not list((empty.path / "tmp").rglob("*.tif"))
    assert "error" not in apply(server, until="accession")
    samples = frame(ask(server, "project")["samples"])
    assert dict(samples[["name", "conditions"]].values) == {names[0]: "kalt", names[1]: "warm"}


def test_a_table_and_its_sheet_give_the_numbers_of_r(empty, serve):
    designs, server = shared("designs"), serve(empty)
    add(server, [designs / "samples.csv", designs / "volumes.csv"])
    options = {"normalize": "none", "repeated": "animal"}
    answer = ask(server, "compare", conditions=["control", "treated"], options=options)
    effects = frame(answer["table"]).sort_values("rspot_id")["log2_fold_change"]
    expected = pd.read_csv(designs / "expected.csv")["repeated_effect"]
    assert effects.tolist() == pytest.approx(expected.tolist(), abs=0.02)


def test_another_table_of_the_same_name_adds_samples_and_a_corrected_one_replaces(empty, serve):
    server = serve(empty)
    for header, first in (("a1,a2", 10), ("b1,b2", 10), ("a1,a2", 11)):
        add(server, {"export.csv": f"spot,{header}\n1,{first},200\n2,300,400\n".encode()})
    rows = empty.sql("select sample, quantity from expression where rspot_id = 1")
    assert dict(rows.values) == {"a1": 11, "a2": 200, "b1": 10, "b2": 200}


def test_a_table_waits_while_the_user_is_asked_how_to_read_it(empty, serve):
    server = serve(empty)
    with pytest.raises(Refusal, match=r"^logs\.csv.*--log"):
        add(server, {"logs.csv": b"spot,a1,a2\n1,-1.5,2.1\n2,3,-0.4\n"})
    ask(server, "add", names=["logs.csv"], log="2")
    assert empty.sql("select max(quantity) from expression").values.item() == 8


def test_what_is_refused_leaves_nothing_behind(empty, serve, monkeypatch):
    server, large = serve(empty), bytes(8 << 20)  # more than a socket holds unread
    for name in ("../x.tif", "..", "", "a/b.tif", "..\\x.tif", "C:x.tif", "nul.tif", "x" * 300):
        with pytest.raises(Refusal, match="cannot be a file's name"):
            upload(server, name, b"II*\0")
    with pytest.raises(Refusal, match="cannot be a file's name"):
        ask(server, "add", names=["../../samples.csv"])
    with pytest.raises(Refusal, match=r"^notes\.doc is in no format"):
        add(server, {"notes.doc": large})
    with pytest.raises(Refusal, match=r"notes\.doc did not arrive"):
        ask(server, "add", names=["notes.doc"])
    monkeypatch.setattr(uploads, "MOST_BYTES", len(large) - 1)
    with pytest.raises(Refusal, match="the limit for one file"):
        upload(server, "large.tif", large)
    broken_off = HTTPConnection("127.0.0.1", server.server_port, timeout=60)
    broken_off.request("POST", f"/{server.token}/upload/x.tif", b"II", {"Content-Length": 2 << 20})
    broken_off.sock.shutdown(socket.SHUT_WR)
    assert b"did not arrive whole" in broken_off.getresponse().read()
    assert files_in(empty.path.parent) == []


def test_a_project_whose_only_scan_was_removed_is_empty_again(empty, serve, simulated):
    server = serve(empty)
    add(server, [simulated[0] / "ppx" / "control-1.tif"])
    apply(server, until="accession")
    ask(server, "remove", sample="control-1")
    review = ask(server, "review")
    assert (review["problem"], review["sheet"]["rows"]) == (None, [])
