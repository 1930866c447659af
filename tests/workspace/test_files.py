"""Windows is mocked: it refuses to rename, replace or delete a file that is open."""

from pathlib import Path

import pytest

from o2pdb import O2pdbError
from o2pdb.workspace import files
from support.open2dprot_files import small_project
from support.open2dprot_projects import project_of


@pytest.fixture
def hold(monkeypatch):
    """A function that keeps a file open for some attempts."""

    def hold(held, attempts=10**6):
        left = iter(range(attempts))

        def guarded(method):
            def call(*paths, **options):
                if held in paths and next(left, None) is not None:
                    raise PermissionError(13, "Zugriff verweigert")
                return method(*paths, **options)

            return call

        for name in ("rename", "replace", "unlink"):
            monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))

    monkeypatch.setattr(files, "BUSY_WAIT_SECONDS", 0)
    return hold


def test_a_file_that_is_opened_during_the_writing_stays(tmp_path, hold):
    (path := tmp_path / "out.csv").write_text("old")
    with pytest.raises(O2pdbError, match=r"out\.csv.*Excel"), files.replacing(path) as partial:
        partial.write_text("new")
        hold(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
    with pytest.raises(O2pdbError, match="open in another program"):
        files.remove(path)


@pytest.mark.filterwarnings("ignore:The Rspots are not up to date")
def test_one_open_file_leaves_a_whole_export_as_it_was(tmp_path, hold):
    project = project_of(tmp_path, small_project())
    project.export("ssf", tmp_path / "out")
    for path in (written := sorted((tmp_path / "out").iterdir())):
        path.write_text("old")
    hold(written[0])
    with pytest.raises(O2pdbError, match="Excel"):
        project.export("ssf", tmp_path / "out")
    assert {path.read_text() for path in written} == {"old"}


def test_a_virus_scanner_is_waited_for(tmp_path, hold, monkeypatch):
    monkeypatch.setattr(files, "BUSY_WAIT_SECONDS", 60)
    hold(path := tmp_path / "out.csv", attempts=1)
    with files.replacing(path) as partial:
        partial.write_text("new")
    assert path.read_text() == "new"
