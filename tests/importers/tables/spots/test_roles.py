"""Which columns are samples, and which rows are spots."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from o2pdb import O2pdbError
from support.spot_tables import SAMPLES, placed, read, save, volumes

RNG = np.random.default_rng(5)
DECORATIONS = {
    "pI (theor.)": lambda table: RNG.uniform(4, 9, len(table)).round(2),
    "Gewicht": lambda table: RNG.integers(10, 200, len(table)),
    "Av. Ratio": lambda table: (table["ko 1"] / table["wt 1"]).round(2),
    "Appearance": lambda table: 6,
    "Treffer": lambda table: table["wt 1"].rank(),
    "Mittel": lambda table: table[SAMPLES].mean(axis=1),
    "ko": lambda table: table[SAMPLES[3:]].mean(axis=1),
    "Streuung": lambda table: table[SAMPLES[:3]].sem(axis=1).round(),
    "Accession": lambda table: [f"{50000 + 7 * n:06d}" for n in range(len(table))],
    "Remark": lambda table: ["3", "see gel 2", "faint", *[""] * (len(table) - 3)],
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table.csv"


@settings(max_examples=80)
@given(st.data())
def test_reordering_renaming_and_decorating_changes_no_quantity_or_gives_a_message(tmp_path, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    truth = volumes(pick(12, 30, 60), data.draw(st.integers(0, 999)))
    table = placed(len(truth)).assign(**truth) if pick(True, False) else truth.copy()
    for name in data.draw(st.lists(st.sampled_from(list(DECORATIONS)), unique=True, max_size=4)):
        table[name] = DECORATIONS[name](truth)
    table.index = table.index.map(pick("{}", "Spot {}", "SSP {:04d}", "P{}x").format)
    table = table.iloc[data.draw(st.permutations(range(len(table))))]
    if total := pick(None, "Total", "Summe:", "Yhteensä", ""):
        table.loc[total] = table[SAMPLES].sum()
    table = table.rename_axis(pick("spot", "Master No.", "#", "ID", "Fleck")).reset_index()
    front = list(table)[: pick(0, 1)]
    table = table[front + data.draw(st.permutations(list(table)[len(front) :]))]
    names = dict(
        zip(SAMPLES, pick(SAMPLES, "ABCDEF", [f"Gel_{n}.tif" for n in range(6)]), strict=True)
    )
    style = pick({}, {"sep": "\t"}, {"sep": ";", "decimal": ","})
    text = table.rename(columns=names).to_csv(index=pick(False, True), **style)
    path = save(tmp_path / "t.csv", pick("", "Sample:,liver\n\n", "Volumes of 3 May\n") + text)
    has_sheet = pick(True, False)
    try:
        spots = read(path, list(names.values()) * has_sheet)
    except O2pdbError as error:
        assert not has_sheet and "--column" in str(error)  # with a sheet nothing is in doubt
        return
    assert sorted(spots.samples) == sorted(names.values())
    found = spots.frame[list(names.values())].to_numpy().tolist()
    assert sorted(found) == sorted(truth.to_numpy().tolist())


def test_the_account_names_every_column(path):
    table = placed().assign(Protein="Actin", Hits=range(24), Blank="", Old=1.5)
    table.loc["Total"] = table[SAMPLES].sum()
    spots = read(save(path, table), SAMPLES, {"old": "ignore"})
    assert spots.account.lines("") == [
        "Spot ids: 'spot'",
        "Samples: 'wt 1', 'wt 2', 'wt 3', 'ko 1', 'ko 2', 'ko 3'",
        "Positions: 'x', 'y'",
        "Annotations: 'Protein', 'Hits'",
        "Left out: 'Total' on line 26; 'Blank' (empty); 'Old' (as asked)",
    ]


@pytest.mark.parametrize("name", ["Blank gel", "RT"])
def test_where_heading_and_values_disagree_the_user_is_asked(path, name):
    table = volumes()
    table[name] = table["wt 1"] + 9 if name == "RT" else table["wt 1"].to_numpy()[::-1]
    with pytest.raises(O2pdbError, match=f'--column "{name}=annotation"'):
        read(save(path, table))
    assert read(path, columns={name: "sample"}).samples == [*SAMPLES, name]
    assert read(path, columns={name: "annotation"}).samples == SAMPLES
    assert read(path, [*SAMPLES, name]).samples == [*SAMPLES, name]


def test_a_failed_replicate_and_another_tissue_are_samples(path):
    table = volumes().assign(**{"wt 4": RNG.integers(1, 40, 24)})
    table[["serum 1", "serum 2"]] = volumes(seed=9)[SAMPLES[:2]]
    assert read(save(path, table)).samples == list(table)


def test_a_sample_that_the_sheet_lacks_is_pointed_out(path):
    spots = read(save(path, volumes()), SAMPLES[:5])
    assert spots.samples == SAMPLES
    assert "'ko 3' is not in the sample sheet" in spots.warnings


def test_headings_that_r_has_respelled_get_the_sheets_names(path):
    table = volumes().set_axis(["wt.1", "X2.wt", r"C:\gels\wt_3.tif", *SAMPLES[3:]], axis=1)
    sheet = ["wt 1", "2-wt", "wt 3", *SAMPLES[3:]]
    assert read(save(path, table), sheet).samples == sheet


@pytest.mark.parametrize("names", [SAMPLES, ["liver", "heart", "lung", "skin", "gut", "brain"]])
def test_a_first_sample_is_no_id(path, names):
    spots = read(save(path, volumes().set_axis(names, axis=1).astype(int), index=False))
    assert (spots.samples, spots.naming) == (names, "rows")


def test_options_override_the_id_and_the_position(path):
    table = (
        placed()
        .rename(columns={"x": "links", "y": "oben"})
        .assign(code=list("abcdefghijklmnopqrstuvwx"))
    )
    spots = read(
        save(path, table), columns={"code": "id", "links": "x", "oben": "y", "k*": "ignore"}
    )
    assert (spots.labels[:2], spots.samples) == (["a", "b"], SAMPLES[:3])
    assert spots.x[:, 0].tolist() == table["links"].tolist()


def test_statistics_are_no_samples_and_get_decimal_points(path):
    header = (
        "spot;SD 1;Gleason score 6;Mean control;p-value (t-test);Fold change (B/A);m/z;peaks;Q;p"
    )
    spots = read(save(path, f"{header}\n1;1,5;2;3;0,01;5;6;1,2,3;7;1e-5\n"))
    assert spots.samples == ["SD 1", "Gleason score 6", "Q"]
    assert list(spots.notes[0][1].values()) == ["3", "0.01", "5", "6", "1,2,3", "1e-5"]


def test_a_gene_called_max_is_a_spot(path):
    table = volumes(6).set_axis(pd.Index(["ACTB", "MAX", "SD", "TUBB", "Mean", "SD."], name="Gene"))
    assert read(save(path, table)).labels == ["ACTB", "MAX", "SD", "TUBB"]


def test_a_spot_may_have_a_row_for_each_protein(path):
    spots = read(save(path, "spot,protein,a,b\n1,Actin,5,6\n1,Myosin,5,6\n1,Titin,,\n2,,7,8\n"))
    assert spots.frame.to_numpy().tolist() == [[5, 6], [7, 8]]
    assert [own["protein"] for spot, own in spots.notes if spot == 0] == [
        "Actin",
        "Myosin",
        "Titin",
    ]


def test_a_table_on_its_side_is_refused(path):
    with pytest.raises(O2pdbError, match="Transpose"):
        read(save(path, volumes().rename(index="Spot {}".format).T))


def test_counts_and_factors_under_the_spots_and_perseus_notes_are_no_spots(path):
    rows = volumes().to_csv().splitlines()
    rows[1:1] = ["#!{Type}T,E,E,E,E,E,E", "CON__P1,5,5,5,5,5,5"]
    spots = read(save(path, "\n".join([*rows, "Anzahl" + ",24" * 6, "Faktor" + ",1.1" * 6, ""])))
    assert spots.quantities.tolist() == volumes().to_numpy().tolist()


@pytest.mark.parametrize("name", ["LN {}", "P{} GI", "median nerve {}", "Volume (gel {})"])
def test_samples_may_be_called_much_like_other_things(path, name):
    names = [name.format(number) for number in range(6)]
    spots = read(save(path, volumes().set_axis(names, axis=1)))
    assert (spots.samples, spots.quantities.tolist()) == (names, volumes().to_numpy().tolist())


def test_the_same_samples_on_two_scales_are_asked_about(path):
    table = (
        volumes()
        .add_suffix(" roh")
        .join((volumes() / volumes().mean() * 5e4).add_suffix(" fertig"))
    )
    with pytest.raises(O2pdbError, match="'wt 1 fertig'"):
        read(save(path, table))
