"""Windows is mocked: its messages are given as a German one words them."""

from types import SimpleNamespace
from unittest.mock import Mock

import duckdb
import pytest

from o2pdb import O2pdbError
from o2pdb.store import database, faults

GERMAN = {
    5: "Zugriff verweigert",
    19: "Der Datenträger ist schreibgeschützt.",
    32: "Der Prozess kann nicht auf die Datei zugreifen, da sie verwendet wird.",
    33: "Ein Teil der Datei ist gesperrt.",
    64: "Der angegebene Netzwerkname ist nicht mehr verfügbar.",
}


def refusal(code):
    return duckdb.IOException(f'IO Error: Cannot open file "C:\\Corrupt\\a": {GERMAN[code]}\r\n')


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(faults, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(faults, "ctypes", SimpleNamespace(FormatError=GERMAN.get))


@pytest.mark.parametrize(
    ("code", "message"),
    [(32, "is in use by another"), (5, "may not be read"), (64, "Netzwerkname.*drive")],
)
def test_a_healthy_database_is_never_given_up(analysed, windows, monkeypatch, code, message):
    monkeypatch.setattr(database, "LOCK_WAIT_SECONDS", 0)
    monkeypatch.setattr(duckdb, "connect", Mock(side_effect=refusal(code)))
    with pytest.raises(O2pdbError, match=message) as raised:
        analysed.sql("select 1")
    assert "backup" not in str(raised.value)


def test_a_lock_is_waited_for_in_any_language(analysed, windows, monkeypatch):
    answers = [refusal(32), duckdb.connect(analysed.database, read_only=True)]
    monkeypatch.setattr(duckdb, "connect", Mock(side_effect=answers))
    assert len(analysed.sql("from samples")) == 6


def test_another_file_that_cannot_be_opened_is_no_damage(analysed, tmp_path):
    with (
        pytest.raises(O2pdbError, match=r"out\.csv.*permissions"),
        database.open_database(analysed.database) as db,
    ):
        db.execute("copy samples to ?", str(tmp_path / "nowhere" / "out.csv"))


def test_an_sqlite_file_never_reaches_duckdb(new, monkeypatch):
    new.database.parent.mkdir(parents=True)
    new.database.write_bytes(b"SQLite format 3\0".ljust(4096, b"\0"))
    monkeypatch.setattr(duckdb, "connect", Mock(side_effect=AssertionError))
    with pytest.raises(O2pdbError, match="not made by o2pdb"):
        new.sql("select 1")
