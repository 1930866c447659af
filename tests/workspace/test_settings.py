"""o2pdb.toml as people type and save it."""

import pytest

from o2pdb import O2pdbError
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.settings import read_settings

CLEAN = """[accession]
experiment_date = 2024-03-21
investigator = "Müller"
[segment]
threshold = 4.5  # fewer spots
"""


def read(tmp_path, text, name="o2pdb.toml", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    settings = read_settings(Folder(tmp_path, "csd"))
    return *settings.accession.values(), settings.methods["segment"].parameters["threshold"]


@pytest.mark.parametrize(
    "saved",
    [
        (CLEAN, "O2PDB.toml.txt"),
        (CLEAN.replace("\n", "\r\n"), "o2pdb.toml", "utf-16"),
        (CLEAN.replace("4.5", "4,5").replace("[segment]", "[ Segment ]"),),
        (CLEAN.replace('"Müller"', "\u201cMüller\u201d").replace("2024-03-21", "21.3.2024"),),
    ],
)
def test_typed_any_way_it_reads_alike(saved, tmp_path):
    assert read(tmp_path, *saved) == ("2024-03-21", "Müller", 4.5)


def test_a_number_that_reads_two_ways_is_refused(tmp_path):
    with pytest.raises(O2pdbError, match=r"line 5.*decimal mark"):
        read(tmp_path, CLEAN.replace("4.5", "4,500"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[segmnet]", "Did you mean 'segment'"),
        ("[segment]\ntreshold = 3", "Did you mean 'threshold'"),
        ("[segment]\nthreshold = 'high'", "Give a number"),
        ("[segment]\nmin_area = 9\nmax_area = 5", "min_area is above max_area"),
        ("[pair]\nmethod = 'cmpspot'", "Did you mean 'cmpspots'"),
        ("[accession]\npolarity = 'negative'", "polarity cannot be"),
        ("[pair]\nthr_sp = = 1", "line 2"),
    ],
)
def test_mistakes_in_the_settings(fresh, text, message):
    (fresh.path / "o2pdb.toml").write_text(text)
    with pytest.raises(O2pdbError, match=f"o2pdb.toml.*{message}"):
        fresh.status()
