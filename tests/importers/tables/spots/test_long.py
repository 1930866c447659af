"""Tables with a row per spot and sample."""

import numpy as np
import pandas as pd
import pytest

from o2pdb import O2pdbError
from support.spot_tables import SAMPLES, placed, read, save, volumes


def stacked(table, sample="sample", value="volume"):
    others = [name for name in table if name not in SAMPLES]
    return table.reset_index().melt(["spot", *others], var_name=sample, value_name=value)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "long.csv"


@pytest.mark.parametrize(
    ("spot", "sample", "value", "sheet"),
    [
        ("spot", "sample", "volume", ()),
        ("Protein", "Sample", "Gehalt", ()),
        ("ID", "Gel", "%Vol", ()),
        ("spot", "variable", "value", ()),
        ("Fleck", "Probe", "Menge", SAMPLES),
    ],
)
def test_it_gives_what_the_wide_table_would(path, spot, sample, value, sheet):
    long = (
        stacked(volumes(), sample, value)
        .rename(columns={"spot": spot})
        .sample(frac=1, random_state=1)
    )
    found = read(save(path, long, index=False), sheet).frame
    assert (
        found.rename(index=int).sort_index()[SAMPLES].to_numpy().tolist()
        == volumes().to_numpy().tolist()
    )


def test_columns_describe_the_spot_or_the_sample(path):
    long = stacked(placed().assign(Protein=[f"P{n}" for n in range(24)]))
    long = long.assign(Group=long["sample"].str[:2], Batch=long["sample"].str[-1], Area=long.index)
    spots = read(save(path, long[1:], index=False))
    assert np.isnan(spots.frame.loc["1", "wt 1"])
    assert {own["protein"] for spot, own in spots.notes if spots.labels[spot] == "3"} == {"P2"}
    assert [spots.design.header, spots.design.rows[4]] == [
        ["sample", "condition", "Batch"],
        ["ko 2", "ko", "2"],
    ]
    assert spots.account.left_out == ["each sample's 'Area'"]


def test_the_spots_of_a_match_add_up_and_unmatched_ones_are_counted(path):
    text = "Gel,SpotID,MatchID,X,Y,Vol\na,1,7,10,5,100\na,2,7,20,5,50\nb,1,7,12,6,90\nb,2,,9,9,1\n"
    spots = read(save(path, text))
    assert (spots.format, spots.quantities.tolist()) == ("Melanie", [[150, 90]])
    assert (spots.x.tolist(), spots.account.left_out[0]) == (
        [[15, 12]],
        "spots that are in no match: 1",
    )


def test_each_gels_own_numbers_join_nothing(path):
    gels = [placed(seed=n)[["x", "y", "wt 1"]].assign(Gel=f"g{n}") for n in range(3)]
    with pytest.raises(O2pdbError, match="lie at other positions"):
        read(save(path, pd.concat(gels).rename(columns={"wt 1": "Vol"})))


def test_each_dye_of_a_gel_is_a_sample(path):
    spots = read(save(path, "spot,gel,dye,volume\n1,A,Cy2,4\n1,A,Cy3,8\n2,A,Cy2,5\n2,A,Cy3,6\n"))
    assert spots.samples == ["A-Cy2", "A-Cy3"]


def test_an_unclear_quantity_is_asked_for(path):
    long = stacked(volumes(), value="Menge").assign(Hoehe=lambda own: own["Menge"] // 9)
    with pytest.raises(O2pdbError, match="which of 'Menge', 'Hoehe'"):
        read(save(path, long, index=False))
    assert (
        read(path, columns={"Menge": "quantity"}).quantities.tolist()
        == volumes().to_numpy().tolist()
    )


def test_a_row_that_comes_twice_is_refused(path):
    with pytest.raises(O2pdbError, match=r"line 4.*have come before"):
        read(save(path, "spot,sample,volume\n1,a,5\n1,b,6\n1,a,7\n"))


def test_it_may_take_two_columns_to_name_a_sample_and_totals_are_no_spot(path):
    long = stacked(pd.concat([volumes(), volumes().sum().to_frame("Alle").T]).rename_axis("spot"))
    long[["group", "replicate"]] = long.pop("sample").str.split(expand=True)
    spots = read(save(path, long, index=False))
    assert (spots.samples[4], spots.quantities.tolist()) == ("ko-2", volumes().to_numpy().tolist())


def test_without_positions_the_quantities_show_that_nothing_is_matched(path):
    gels = [volumes(seed=n)[["wt 1"]].assign(Gel=f"g{n}") for n in range(3)]
    with pytest.raises(O2pdbError, match="unrelated quantities"):
        read(save(path, pd.concat(gels).rename(columns={"wt 1": "Vol"})))
