"""Importing a file again replaces what it said before, and nothing else."""

import pandas as pd
import pytest

from o2pdb import O2pdbError
from support.queries import rows
from support.spot_tables import SAMPLES, SHEET, load, volumes

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.errors.O2pdbWarning")

TABLE = volumes()
NOTES = "select rspot_id, value from rspot_annotations order by all"
SIZES = "select condition, max(n_samples) from csamples group by 1 order by 1"


def test_annotations(new):
    def named(**proteins):
        return TABLE.assign(protein=pd.Series({int(n[1:]): v for n, v in proteins.items()}))

    load(new, "v.csv", named(s1="Actn", s2="Myosin", s3="Titin", s4="Wrong", s5="Desmin"))
    load(new, "ms.csv", "spot,protein,note\n3,Titin,sure\n6,Nebulin,\n")
    new.annotate(2, {"protein": "Myosin-7"})
    new.annotate(5, {"protein": "Desmin"})
    load(new, "v.csv", named(s1="Actin", s2="Myosin"))
    kept = [(1, "Actin"), (2, "Myosin-7"), (3, "Titin"), (3, "sure"), (5, "Desmin")]
    assert rows(new, NOTES) == [*kept, (6, "Nebulin")]
    load(new, "ms.csv", "spot,protein,note\n3,Titin,sure\n")
    assert rows(new, NOTES) == kept
    load(new, "v2.csv", named(s1="Actin B", s2="Myosin").assign(note=pd.Series({2: "faint"})))
    assert rows(new, NOTES) == [(1, "Actin B"), (2, "Myosin-7"), (2, "faint"), *kept[2:]]


def test_samples(new):
    load(new, "a/v.csv", TABLE[SAMPLES[:3]])
    load(new, "design.csv", SHEET)
    load(new, "b/v.csv", TABLE[SAMPLES[3:]][1:])
    assert rows(new, SIZES) == [("ko", 3), ("wt", 3)]
    assert rows(new, "select count(is_present) from expression where rspot_id = 1") == [(3,)]
    load(new, "a/v.csv", TABLE[SAMPLES[:2]][1:])
    assert new.run()["sample"].tolist() == list(new.matrix()) == [*SAMPLES[:2], *SAMPLES[3:]]
    assert (rows(new, SIZES), len(new.matrix())) == ([("ko", 3), ("wt", 2)], 23)
    assert load(new, "b/v.csv", TABLE[SAMPLES[3:]][1:])["content"].tolist() == ["unchanged"]
    load(new, "a/v.csv", TABLE[SAMPLES[:3]])
    assert rows(new, SIZES) == [("ko", 3), ("wt", 3)]
    with pytest.raises(O2pdbError, match="further samples, but also 'wt 1'"):
        load(new, "c.csv", TABLE[["wt 1"]].assign(**{"wt 9": TABLE["wt 2"]}))
    with pytest.raises(O2pdbError, match="Rename the file"):
        load(new, "a/v.csv", (TABLE[SAMPLES[:2]] + 1).add_prefix("late "))
    load(new, "a/v.csv", TABLE[SAMPLES[:3]].add_prefix("old "))
    assert sorted(new.matrix())[2:4] == ["ko 3", "old wt 1"]


def test_sheets(new):
    load(new, "v.csv", TABLE)
    load(new, "design.csv", SHEET)
    load(new, "more.csv", "sample,condition,sex,age\nwt 1,,f,3\nwt 2,,m,4\nMean,,,3.5\n")
    load(new, "ages.csv", "sample,sex,age\nwt 1,,30\n")
    load(new, "design.csv", SHEET.replace(",ko", ",mutant"))
    load(new, "more.csv", "sample,sex\nwt 1,f\n")
    assert rows(new, SIZES) == [("mutant", 3), ("wt", 3)]
    assert rows(new, "from sample_attributes order by all") == [
        ("wt 1", "age", "30"),
        ("wt 1", "sex", "f"),
    ]


def test_a_sheet_that_was_copied_is_replaced_until_it_is_edited(new):
    load(new, "design.csv", SHEET)
    load(new, "v.csv", TABLE)
    load(new, "design.csv", SHEET.replace(",ko", ",mutant"))
    assert rows(new, SIZES) == [("mutant", 3), ("wt", 3)]
    (new.path / "samples.csv").write_text(SHEET + "\n")
    with pytest.raises(O2pdbError, match="a sample sheet of its own"):
        load(new, "design.csv", SHEET)


def test_a_table_from_before_files_were_recorded_is_known_by_its_name(new):
    load(new, "v.csv", TABLE)
    new.sql("delete from file_statements", write=True)
    assert load(new, "v.csv", TABLE)["content"].tolist() == ["unchanged"]
    load(new, "v.csv", TABLE[SAMPLES[1:]])
    assert list(new.matrix()) == SAMPLES[1:]
