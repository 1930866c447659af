"""Changing o2pdb.toml through `Project.configure`."""

import pytest

import o2pdb
from o2pdb import O2pdbError
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.settings import read_sections, read_settings

OWN = "# Müller's\r\n[Build]\r\nThreshold = 6  # less dust\r\n\r\n[pair]\r\nthr-sp = 3\r\n"


def parameters(folder, stage):
    return read_settings(Folder.at(folder)).methods[stage].parameters


@pytest.mark.parametrize(
    ("name", "encoding"), [("o2pdb.toml", "utf-8-sig"), ("o2pdb.toml.txt", "utf-16")]
)
def test_only_the_value_changes_in_a_file_from_notepad(tmp_path, name, encoding):
    (path := tmp_path / name).write_bytes(OWN.encode(encoding))
    o2pdb.open(tmp_path).configure("build", threshold=7.5)
    assert path.read_bytes() == OWN.replace("6", "7.5").encode()
    o2pdb.open(tmp_path).configure("pair", thr_sp=None, thr_pp=9)
    assert parameters(tmp_path, "pair") == {"thr_sp": None, "thr_pp": 9}
    assert list(tmp_path.iterdir()) == [path]


def test_the_studys_sections_are_made_in_any_order(tmp_path):
    project, title = o2pdb.open(tmp_path), 'C:\\new "gels" µ\nsecond line'
    project.configure("study.contact", name="A. Müller")
    project.configure("build", threshold=4)
    project.configure("study", title=title)
    project.configure("study.contact", name="B. Müller")
    assert read_sections(tmp_path / "o2pdb.toml") == {
        "study": {"title": title, "contact": {"name": "B. Müller"}},
        "build": {"threshold": 4},
    }


@pytest.mark.parametrize(
    ("section", "values", "message"),
    [
        ("build", {"treshold": 4}, "Did you mean 'threshold'"),
        ("build", {"threshold": 0}, "1 or more"),
        ("build", {"threshold": object()}, "Give a text, a number or a list"),
        ("biuld", {"threshold": 4}, "Did you mean 'build'"),
        ("build.threshold", {"x": 4}, "is no section"),
        ("study", {"titel": "x"}, "title"),
        ("accession", {"polarity": "up"}, "polarity cannot be"),
        ("segment", {"method": "isotopes"}, "only for LC-MS"),
    ],
)
def test_a_mistake_is_explained_and_changes_nothing(tmp_path, section, values, message):
    (path := tmp_path / "o2pdb.toml").write_bytes(OWN.encode())
    with pytest.raises(O2pdbError, match=message):
        o2pdb.open(tmp_path).configure(section, **values)
    assert path.read_bytes() == OWN.encode()


def test_lcms_runs_take_their_own_settings(tmp_path):
    (tmp_path / "run.mzML").write_text("<mzML/>")
    o2pdb.open(tmp_path).configure("segment", max_charge=4)
    assert read_sections(tmp_path / "o2pdb.toml") == {"segment": {"max_charge": 4}}
