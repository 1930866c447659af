"""Tables that come after the quantities, and must not be taken for more of them."""

import pandas as pd
import pytest

from o2pdb import O2pdbError
from support.spot_tables import SAMPLES, load, proteins, volumes

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.errors.O2pdbWarning")

TABLE = volumes()
MEANS = pd.DataFrame({"wt": TABLE[SAMPLES[:3]].mean(axis=1), "ko": TABLE[SAMPLES[3:]].mean(axis=1)})


def test_summaries_hits_and_copies_leave_the_quantities_alone(new):
    legend = pd.DataFrame({"meaning": ["a gel"] * 6}, pd.Index(SAMPLES, name="Spot"))
    load(new, "v.xlsx", {"legend": legend, "data": TABLE, "summary": MEANS})
    load(new, "means.csv", MEANS.assign(gene="x"))
    load(new, "hits.csv", TABLE.loc[[3]].assign(protein="Actin"))
    for name, table, message in [
        ("scores.csv", MEANS.rank()[::-1].set_axis(MEANS.index), "unrelated quantities"),
        ("final.csv", TABLE.set_axis(list("ABCDEF"), axis=1), "very quantities of 'wt 1'"),
        ("top.csv", TABLE[:5], "only 5 of the 24 spots"),
    ]:
        with pytest.raises(O2pdbError, match=message):
            load(new, name, table)
    assert new.matrix(normalize="none").to_numpy().tolist() == TABLE.to_numpy().tolist()
    assert proteins(new) == {"Actin": TABLE.loc[3, "wt 1"]}


def test_a_sheet_for_each_gel(new):
    load(new, "v.xlsx", {name: TABLE[[name]].set_axis(["Volume"], axis=1) for name in SAMPLES})
    assert list(new.matrix()) == SAMPLES


def test_a_sheet_overrules_what_was_taken_for_a_sample_before_it(new):
    load(new, "v.csv", TABLE.assign(Hits=range(24)), columns={"Hits": "sample"})
    load(
        new,
        "design.csv",
        "Sample ID,condition\n" + "".join(f"{n.replace(' ', '_')},a\n" for n in SAMPLES),
    )
    load(new, "v.csv", TABLE.assign(Hits=range(24)))
    assert list(new.matrix("a")) == list(new.matrix()) == SAMPLES
