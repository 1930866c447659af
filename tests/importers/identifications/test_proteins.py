import pytest

import o2pdb
from support import other_software_files as made
from support.commands import cli
from support.lcms_files import write
from support.other_software_files import load
from support.queries import rows

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.errors.O2pdbWarning")


def test_proteins_attach_to_their_spots(new, tmp_path):
    load(new, a_csv=made.SAMESPOTS, b_mzTab=made.MZTAB)
    file = write(tmp_path / "F001.mzid", made.MZID)
    assert "again with --rspot" in cli("import", new.path, file).stderr
    assert "2 proteins, 1 attached" in cli("import", new.path, file, "--rspot", 98).stdout
    assert load(new, b_mzTab=made.MZTAB) == ["unchanged"]
    query = "select rspot_id, value from rspot_annotations where name in ('protein', 'uniprot_id')"
    assert rows(new, f"{query} order by all") == [
        (98, "Albumin"),
        (98, "P02769"),
        (276, "Actin"),
        (276, "P60709"),
        (276, "Unnamed (gi|1)"),
        (276, "Unnamed (gi|2)"),
    ]
    assert rows(new, "select count(*), count(rspot_id) from identifications") == [(6, 6)]
    assert load(new, **{"rspot-276_mzid": made.MZID}) == ["2 proteins, 1 attached"]
    assert load(new, c_mzTab=made.MZTAB.replace("312\t276", "312\t276|98")) == [
        "4 proteins, 4 attached"
    ]
    with pytest.raises(o2pdb.O2pdbError, match="no Rspot '5'"):
        load(new, rspot5_mzid=made.MZID)


def test_the_import_gives_its_rules_and_takes_back_what_now_fails(new):
    text = "MTD\tt\tt\nPRH\taccession\topt_global_spot\topt_global_q-value\nPRT\tA\t98\t0.002\n"
    load(new, a_csv=made.SAMESPOTS, b_mzTab=f"{text}PRT\tB\t276\tnull\n")
    new.annotate(276, {"note": "mine"})
    with pytest.warns(o2pdb.O2pdbWarning) as said:
        load(new, b_mzTab=f"{text}PRT\tB\t276\t0.4\n")
    assert "such as B on Rspot 276" in str(said[0].message)
    assert str(said[1].message) == (
        "Proteins accepted from b.mzTab: 1 (protein q-value at most 0.01). Refused, and only in "
        "the table identifications: 1 (protein q-value above 0.01)."
    )
    query = "select value from rspot_annotations where name in ('protein', 'q_value', 'note')"
    assert rows(new, f"{query} order by all") == [("0.002",), ("A",), ("mine",)]
