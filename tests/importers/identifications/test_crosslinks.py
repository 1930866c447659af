import pytest

import o2pdb
from o2pdb import O2pdbError
from o2pdb.importers.identifications.crosslink_table import convert
from o2pdb.importers.identifications.proxl_rows import rows_of
from support import other_software_files as made
from support.lcms_files import write
from support.other_software_files import load
from support.queries import rows

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.errors.O2pdbWarning")


def links(tmp_path, table, fasta=made.FASTA):
    return rows_of(convert(write(tmp_path / "a.csv", table), write(tmp_path / "db.fasta", fasta)))


def test_cross_links_read_alike_with_decimal_commas(tmp_path):
    german = made.LINKS.replace(",", ";").replace(".", ",").replace("<=", "\u2264")
    fasta = ";a comment\n>no residues\n" + made.FASTA.replace("\n", "\r\n")
    assert links(tmp_path, german, fasta) == links(tmp_path, made.LINKS)


def test_a_column_of_cross_links_is_not_taken_from_two(tmp_path):
    with pytest.raises(O2pdbError, match="both stand for 'charge'"):
        links(tmp_path, made.LINKS.replace("note", "Charge"))


def test_a_table_and_fasta_become_proxl(new, tmp_path):
    assert "3 reported peptides, 4 PSMs" in load(new, links_csv=made.LINKS, db_fasta=made.FASTA)
    query = (
        "select link_type, position_1, position_2, passes_filters from crosslinks order by psm_nbr"
    )
    expected = [("crosslink", 1, 6, True)] * 2 + [
        ("looplink", 1, 6, False),
        ("unlinked", None, None, True),
    ]
    assert rows(new, query) == expected
    assert rows(new, "select name from xl_proteins order by 1") == [("one",), ("three",)]
    new.export("proxl", out := tmp_path / "links.xml")
    assert new.import_files(out)["content"].tolist() == ["unchanged"]
    with pytest.raises(o2pdb.O2pdbError, match=r"line 2: .* is in no protein"):
        load(new, links_csv=made.LINKS, db_fasta=">x\nAAA\n")
    with pytest.raises(o2pdb.O2pdbError, match="from 1 to 6"):
        load(new, links_csv=made.LINKS.replace("KDVLLR,1,S", "KDVLLR,7,S"), db_fasta=made.FASTA)
