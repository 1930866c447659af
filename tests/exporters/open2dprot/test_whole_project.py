import duckdb
import pytest

from o2pdb import O2pdbError
from o2pdb.importers.open2dprot.xml_reader import read_xml
from o2pdb.schemas.accession import ACCESSION
from support.open2dprot_files import SPOTS, ssf, write


def test_an_export_is_whole_or_absent(project, tmp_path):
    with duckdb.connect(project.database) as connection:
        connection.execute("insert into annotations values (1, 1, 'a' || chr(7), null, null)")
    with pytest.raises(O2pdbError, match="control character"):
        project.export("open2dprot", tmp_path / "out")
    assert [path for path in (tmp_path / "out").rglob("*") if path.is_file()] == []


def test_an_export_does_not_mix_with_an_older_one(analysed, tmp_path):
    write(tmp_path / "xml", {"gone-SSF.xml": ssf("gone", SPOTS["a"])})
    with pytest.raises(O2pdbError, match=r"gone-SSF.xml is no part of this export"):
        analysed.export("open2dprot", tmp_path)
    with pytest.raises(O2pdbError, match="That makes 6 files"):
        analysed.export("ssf", tmp_path / "one.xml")
    analysed.export("accession", tmp_path / "accession.xml")
    assert len(read_xml(tmp_path / "accession.xml", ACCESSION).node["SampleEntry"]) == 6
