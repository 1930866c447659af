import pytest

import o2pdb
from o2pdb import O2pdbError


def test_which_files_are_samples(tmp_path, simulated):
    scan = (simulated[0] / "ppx" / "control-1.tif").read_bytes()
    (tmp_path / "ppx" / "day 1").mkdir(parents=True)
    for name in ("a.1.TIF", "ppx/b", "ppx/day 1/c.png", "ppx/._b", "ppx/Thumbs.db"):
        (tmp_path / name).write_bytes(scan)
    (tmp_path / "ppx" / "notes.txt").write_text("notes")
    assert o2pdb.open(tmp_path).status()["sample"].tolist() == ["a.1", "b", "c"]
    (tmp_path / "C.gif").write_bytes(scan)
    with pytest.raises(O2pdbError, match="would both be the sample"):
        o2pdb.open(tmp_path).status()
