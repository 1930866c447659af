"""Tables with several measures of each sample."""

import pandas as pd
import pytest

from o2pdb import O2pdbError
from support.spot_tables import SAMPLES, read, save, volumes

TABLE = volumes()
VALUES = TABLE.to_numpy().tolist()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "export.txt"


@pytest.mark.parametrize(
    "forms",
    [
        ("LFQ intensity {}", "Intensity {}", "Peptides {}"),
        ("{} MaxLFQ Intensity", "{} Intensity", "{} Spectral Count"),
        ("Volume ({})", "Area ({})", "Height ({})"),
        ("{}_vol", "{}_area", "{}_peak"),
    ],
)
def test_the_best_measure_gives_the_samples(path, forms):
    blocks = [(TABLE * (n + 1)).rename(columns=form.format) for n, form in enumerate(forms)]
    spots = read(save(path, pd.concat(blocks[::-1], axis=1), sep="\t"))
    assert (spots.samples, spots.quantities.tolist()) == (SAMPLES, VALUES)
    assert not spots.notes[0][1]


def test_another_measure_may_be_asked_for_or_named_by_the_sheet(path):
    save(path, TABLE.add_prefix("Intensity ").join((TABLE / 2).add_prefix("LFQ intensity ")))
    assert read(path, columns={"intensity": "quantity"}).quantities.tolist() == VALUES
    sheet = [f"Intensity {name}" for name in SAMPLES]
    spots = read(path, sheet)
    assert (spots.samples, spots.quantities.tolist()) == (sheet, VALUES)


def test_one_measure_is_part_of_the_names_unless_the_sheet_says_otherwise(path):
    save(path, TABLE.add_prefix("Volume "))
    assert read(path).samples[0] == "Volume wt 1"
    assert read(path, SAMPLES).samples == SAMPLES


def test_decoys_and_contaminants_are_left_out_and_long_cells_are_read(path):
    marks = {"Reverse": ["+"] + [""] * 23, "Potential contaminant": [""] * 22 + ["+"] * 2}
    spots = read(
        save(path, TABLE.assign(**marks, **{"MS/MS IDs": ["1;" * 70_000] + [""] * 23}), sep="\t")
    )
    assert spots.quantities.tolist() == VALUES[1:22]
    assert "2 rows marked 'Potential contaminant'" in spots.account.left_out


def test_blocks_under_their_measures_with_groups_and_further_blocks(path):
    text = (
        ",,Normalized abundance,,Raw abundance,,Spectral counts,,Tags,\n,,A,B,A,B,A,B,,\n"
        "Accession,Score,a,b,a,b,a,b,Changed,\nP1,50,1.5,2.5,10,20,3,4,True\nP2,60,3,4,30,40,5,6,\n"
    )
    spots = read(save(path, text))
    assert (spots.format, spots.labels, spots.design.rows) == (
        "Progenesis",
        ["P1", "P2"],
        [["a", "A"], ["b", "B"]],
    )
    assert (spots.quantities.tolist(), spots.raw.tolist()) == (
        [[1.5, 2.5], [3, 4]],
        [[10, 20], [30, 40]],
    )
    assert spots.notes[0][1] == {"Score": "50", "Changed": "True"}


def test_measures_under_their_samples(path):
    spots = read(
        save(path, ",gel A,,,,gel B\nspot,Area,Vol,X,Y,Area,Vol,X,Y\n7,1,20,3,4,5,60,7,8\n")
    )
    assert (spots.frame.to_dict("list"), spots.y.tolist()) == (
        {"gel A": [20], "gel B": [60]},
        [[4, 8]],
    )


def test_one_name_for_two_gels_is_refused(path):
    with pytest.raises(O2pdbError, match="columns 1 and 3 are both the sample 'A'"):
        read(save(path, ";".join(f"normalized volume '{n}'" for n in "ABA") + "\n1;2;3\n4;5;6\n"))


@pytest.mark.parametrize("above", [",,,Volume", ",Volume (wt),,,Volume (ko)", "Measure,,%Vol"])
def test_a_word_above_the_header_takes_no_sample_away(path, above):
    assert read(save(path, f"{above}\n{TABLE.to_csv()}")).samples == SAMPLES


def test_groups_above_repeated_headings_name_the_samples(path):
    text = ",wt,,,ko\n" + TABLE.set_axis(["1", "2", "3"] * 2, axis=1).to_csv()
    assert read(save(path, text)).samples == SAMPLES


def test_a_measures_totals_and_spread_are_no_samples(path):
    table = TABLE.assign(wt=TABLE[SAMPLES[:3]].sum(axis=1), spread=TABLE.std(axis=1))
    save(path, table.add_prefix("Intensity ").join(table.rank().add_prefix("Peptides ")))
    assert read(path).samples == SAMPLES
