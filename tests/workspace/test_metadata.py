import re
import tomllib

import pytest

from o2pdb import O2pdbError
from o2pdb.workspace.metadata import SECTIONS
from support.commands import cli
from support.open2dprot_files import write
from support.projects import copy_of
from support.standards import LEAST


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2024-01-31", '"01/02/2024"', "publication_date is '01/02/2024'. Give a date such as"),
        ("2024-01-31", '"2024-02-31"', "Give a date"),
        ("https://", "", "url is 'example.org'"),
        ("title", "titel", "Did you mean 'title'"),
        ("imaging.scanner", "scanner", r"Move it under \[study.imaging\]"),
        ("imaging.", "imageing.", "Did you mean 'study.imaging'"),
        ("loading =", "ph_range = [7, 4], loading =", "Give the lower and the upper end"),
    ],
)
def test_faulty_metadata(sparse, tmp_path, old, new, message):
    project = copy_of(sparse, tmp_path)
    write(project.path, {"o2pdb.toml": LEAST.replace(old, new)})
    with pytest.raises(O2pdbError, match=message):
        project.export("omicsdi", tmp_path / "out.xml")


@pytest.mark.parametrize(
    "before", ["", "# mine\r\n[pair]\r\nthr_pp = 8", "[study.gel]\nstain = 'é'\n", LEAST]
)
def test_the_template_adds_to_the_file_and_invents_nothing(tmp_path, before):
    path = write(tmp_path, {"o2pdb.toml": before} if before else {}) / "o2pdb.toml"
    assert cli("metadata", tmp_path).exit_code == 0
    text = path.read_bytes().decode()
    assert text.startswith(before.rstrip()) or before == LEAST
    assert re.findall(r"(?m)^\w.* = .*\S", text) == re.findall(r"(?m)^\w.* = .*\S", before)
    if not before:
        opened = tomllib.loads(re.sub(r"(?m)^# ", "", text))["study"]
        assert set(opened["gel"]) == {item.name for item in SECTIONS["study.gel"]}
    cli("metadata", tmp_path)
    assert path.read_bytes().decode() == text
