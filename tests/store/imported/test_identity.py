"""Annotations stay with their spot, whatever is done to its table."""

import pandas as pd
import pytest

from o2pdb import O2pdbError, O2pdbWarning
from support.queries import rows
from support.spot_tables import SAMPLES, load, placed, proteins, volumes

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.errors.O2pdbWarning")

TABLE = placed()
ACTIN = {"Actin": TABLE.loc[12, "wt 1"]}
RENUMBERED = TABLE.drop(3).set_axis(pd.RangeIndex(1, 24, name="spot"))


def test_one_annotation_through_every_change(new):
    load(new, "v.csv", TABLE)
    new.annotate(12, {"protein": "Actin"})
    changes = [
        (TABLE.sort_values("x"), True),
        (TABLE.rename(index="SSP {:04d}".format), True),
        (TABLE.rename(index="A{}".format), True),
        (TABLE.sort_values("y"), False),
        (TABLE[SAMPLES].sort_values("wt 2").reset_index(drop=True), True),
        (TABLE.rename(index=lambda n: n + 5), True),
        (RENUMBERED, True),
    ]
    for table, has_index in changes:
        load(new, "v.csv", table, index=has_index)
        assert proteins(new) == ACTIN
    assert rows(new, "select rspot_id, label from rspot_summary where protein = 'Actin'") == [
        (11, "11")
    ]


def test_lists_and_edits_follow_new_numbers_and_a_lost_spot_passes_nothing_on(new):
    load(new, "v.csv", TABLE)
    new.edit("annotate", rspot=12, fields={"protein": "Actin"})
    new.annotate(3, {"protein": "Keratin"})
    new.define("rspot-list", "cut", [12, 13, 2])
    with pytest.warns(O2pdbWarning) as caught:
        load(new, "v.csv", RENUMBERED)
    said = " ".join(str(each.message) for each in caught)
    assert "12 is now 11" in said and "lacks the spots 'former 3'" in said
    assert proteins(new) == ACTIN
    assert rows(new, "select rspot_id from listed_rspots order by position") == [(11,), (12,), (2,)]
    new.undo()
    assert proteins(new) == {}


def test_corrected_values_and_positions_leave_the_names_in_force(new):
    load(new, "v.csv", TABLE)
    new.annotate(12, {"protein": "Actin"})
    for columns in (["x", "y"], SAMPLES):
        table = TABLE.copy()
        table.loc[[12, 13], columns] = TABLE.loc[[13, 12], columns].to_numpy()
        load(new, "v.csv", table)
        assert rows(new, "select rspot_id from rspot_annotations") == [(12,)]
        load(new, "v.csv", TABLE)


def test_other_spots_under_the_old_names_get_a_warning(new):
    load(new, "v.csv", TABLE)
    new.annotate(12, {"protein": "Actin"})
    with pytest.warns(O2pdbWarning, match="lie at other positions"):
        load(new, "v.csv", placed(seed=1))


def test_new_numbers_are_noticed_under_a_new_scale(new):
    load(new, "v.csv", TABLE[SAMPLES])
    new.annotate(12, {"protein": "Actin"})
    load(new, "v.csv", 2 * RENUMBERED[SAMPLES])
    assert proteins(new) == {"Actin": 2 * ACTIN["Actin"]}


@pytest.mark.parametrize("word", ["Spot ", "S"])
def test_a_table_of_annotations_goes_by_the_tables_numbers(new, word):
    load(new, "v.csv", volumes().rename(index=lambda n: f"{word}{2 * n}"))
    load(new, "p.csv", "spot,protein\n24,Actin\n")
    assert proteins(new) == ACTIN
    with pytest.raises(O2pdbError, match="no Rspot '13'"):
        load(new, "p.csv", "spot,protein\n13,Actin\n")


def test_a_second_table_must_have_the_same_spots(new):
    load(new, "wt.csv", TABLE.drop(columns=SAMPLES[3:]))
    later = TABLE.drop(columns=SAMPLES[:3])
    for table, why in [
        (later.assign(x=later["x"].to_numpy()[::-1]), "other positions"),
        (volumes(seed=3)[SAMPLES[3:]], "unrelated quantities"),
        (later[SAMPLES[3:]].rename(index="P{}".format), "other names"),
    ]:
        with pytest.raises(O2pdbError, match=why):
            load(new, "ko.csv", table)
    load(new, "ko.csv", later[::-1], index=False)
    assert new.matrix(normalize="none").to_numpy().tolist() == TABLE[SAMPLES].to_numpy().tolist()
