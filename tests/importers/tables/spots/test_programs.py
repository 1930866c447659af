"""The tables that other gel programs write."""

import numpy as np
import pandas as pd
import pytest

from support import other_software_files as made
from support import spot_tables as tables
from support.other_software_files import load
from support.paths import shared
from support.queries import rows

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.errors.O2pdbWarning")


def test_samespots_keeps_its_normalisation_and_groups(new):
    assert load(new, a_csv=made.SAMESPOTS) == ["2 spots in 4 samples"]
    assert load(new, a_csv=made.SAMESPOTS) == ["unchanged"]
    assert new.compare("A", "B")["log2_fold_change"].tolist() == pytest.approx([2, 2], abs=0.001)
    query = (
        "select density_prime, normalized from expression where rspot_id = 276 and sample = 'a1'"
    )
    assert rows(new, query) == [(50, 100.5)]


def test_delta2d_leaves_out_the_fused_image(new):
    load(new, a_txt=made.DELTA2D)
    query = "select rspot_id, sample, x, y, quantity from expression"
    assert rows(new, query) == [(501, "Ann's gel", 10.5, 20.25, 1.5)]
    assert rows(new, "select value from rspot_annotations") == [("GroEL",)]


def test_pdquest_with_an_sdrf_sheet(new):
    load(new, a_csv=made.PDQUEST, b_tsv=made.SDRF.replace("factor value", "FactorValue "))
    assert rows(new, "select rspot_id, x, quantity from expression order by 1, sample") == [
        (101, 1.5, 100),
        (101, 1.6, 200),
        (202, None, None),
        (202, 7, 50),
    ]
    assert rows(new, "select sample, condition from sample_conditions order by 1") == [
        ("g1", "normal"),
        ("g2", "tumour"),
    ]
    said = rows(new, "select name, value from sample_attributes where sample = 'g1'")
    assert ("comment[mod]", "x; y") in said and "characteristics[age]" not in dict(said)


def test_plain_spot_lists_are_paired(new):
    rng = np.random.default_rng(0)
    spots = pd.DataFrame(rng.uniform(1, 800, (150, 3)), columns=["X", "Y", "Volume"])
    moved = spots.assign(X=1.03 * spots.X + 15)[::-1]
    load(
        new, a_csv=spots.to_csv(index=False), b_csv=moved.to_csv(index=False, sep=";", decimal=",")
    )
    new.run()
    pairs = new.sql("from spot_pairs where code in ('SP', 'PP')")
    assert (pairs.r_spot_nbr + pairs.s_spot_nbr == 151).sum() >= 148


def test_real_samespots_agrees_with_its_own_fold_changes(new):
    new.import_files(path := shared("tables/samespots.csv"))
    theirs = pd.read_csv(path, sep=";", decimal=",", skiprows=2, index_col=0)["Fold"]
    means = new.sql("from csamples").groupby("rspot_id")["mean_normalized"]
    assert (means.max() / means.min())[theirs.index].tolist() == pytest.approx(
        theirs.tolist(), rel=1e-6
    )


def test_a_column_after_the_volumes_is_no_sample(new):
    text = ";;Normalized Volume\n;;A;;B\n;#;a1;a2;b1;b2;pI;;Notes\n;1;10;11;20;21;5,5\n"
    assert load(new, a_csv=text) == ["1 spots in 4 samples"]
    assert rows(new, "select name, value from rspot_annotations") == [("pI", "5.5")]


def test_a_row_of_totals_is_no_spot(new):
    text = made.SAMESPOTS + "Total;;111;109;444;436;55;66;77;88;\n"
    assert load(new, a_csv=text) == ["2 spots in 4 samples"]


def test_a_spot_list_says_what_it_took_and_takes_options(new):
    text = "x,y,volume,intensity\n1,2,30,4\n5,6,70,8\nTotal,,100,12\n"
    done = tables.load(new, "a.csv", text, columns={"intensity": "quantity"})
    assert "Quantities: 'intensity'" in done["account"][0]
    assert rows(new, "select density_prime from sample_spots order by 1") == [(4,), (8,)]
