import duckdb
import pandas as pd
import pytest

import o2pdb
from support import other_software_files as made
from support.other_software_files import load
from support.paths import shared
from support.queries import rows
from support.runs import no_warnings

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.errors.O2pdbWarning")


def test_arrays_mark_summarise_and_grow(new, tmp_path):
    load(new, s1_gpr=made.gpr(flags=(0, 100, -100, 0, 0)))
    assert load(new, s1_gpr=made.gpr(flags=(0, 100, -100, 0, 0))) == ["unchanged"]
    load(new, s2_gpr_gz=made.gpr((210, 250, 1010, 12, 9000)))
    marks = rows(new, "select mark from array_spots where sample = 's1-635' order by rspot_id")
    assert marks == [(None,), (None,), ("flagged",), ("empty",), ("control",)]
    assert rows(new, "select count(*), count(distinct sample) from sample_spots") == [(20, 4)]
    assert rows(new, "select count(*) from measurements") == [(10,)]
    summary = "select sample, protein, n_replicates, quantity from array_proteins"
    assert rows(new, f"{summary} where quantity > 0 order by all") == [
        ("s1-635", "Actin", 2, 110),
        ("s2-635", "Actin", 2, 220),
        ("s2-635", "Myosin", 1, 1000),
    ]
    assert set(new.run()["state"]) == {"done"}
    new.export("csd", tmp_path / "csd.xml")


def test_a_gal_file_renames_and_another_layout_is_refused(new):
    load(new, s1_gpr=made.gpr())
    with pytest.raises(o2pdb.O2pdbError, match="column 1 holds 'Actin' and 'v'"):
        load(new, s2_gpr=made.gpr(names=list("vwxyz")))
    load(new, layout_gal=made.GAL)
    load(new, s2_gpr=made.gpr(names=[""] * 5))
    names = "select value from rspot_annotations where name = 'protein' order by rspot_id"
    assert rows(new, names) == [("Alpha",), ("Alpha",), ("Beta",), ("Positive control",)]
    assert rows(new, "select count(mark) from array_spots") == [(8,)]


def test_real_slides_agree_with_genepix_own_subtraction(new):
    new.import_files(path := shared("arrays/Slide1.gpr"))
    theirs = pd.read_csv(path, sep="\t", skiprows=33, encoding="latin-1").sort_values(
        ["Block", "Row", "Column"]
    )
    ours = new.sql("select quantity from expression order by rspot_id")["quantity"]
    assert ours.tolist() == theirs["F700 Median - B700"].tolist()


def test_arrays_that_lost_their_marks_say_so(new, tmp_path):
    load(new, s1_gpr=made.gpr())
    new.export("csd", tmp_path / "csd.xml")
    (again := o2pdb.open(tmp_path / "again")).import_files(tmp_path / "csd.xml")
    assert rows(again, "select distinct kind from sample_warnings") == [("marks",)]


def test_controls_are_told_from_proteins_with_like_names(new):
    names = ["CTRL", "Cell division control protein 42", "IgG control", "Buffer 2", "Empty~N/A"]
    load(new, s1_gpr=made.gpr(names=names).replace('"CTRL"\t', '"CTRL"\tIOH1'))
    marks = rows(new, "select mark from array_spots where sample = 's1-635' order by rspot_id")
    assert marks == [(None,), (None,), ("control",), ("empty",), ("empty",)]


def test_proteins_are_compared_by_the_median_of_their_features(new):
    slides = {"s1_gpr": made.gpr(), "s2_gpr": made.gpr((9, 450, 260, 12, 9), (-100, 0, 0, 0, 0))}
    load(new, **slides, sheet_csv="sample,condition\ns1-635,A\ns2-635,B\n")
    changes = new.compare("A", "B", normalize="none", by_protein=True).set_index("protein")
    assert changes["log2_fold_change"].to_dict() == pytest.approx({"Actin": 2, "Myosin": -1})


def test_a_feature_that_is_not_found_is_a_low_value(new):
    """The features: steady, induced, never found, and two that cannot be used."""
    slides, sheet = {}, "sample,condition\n"
    for n, low in enumerate([7, 10, 14]):
        for group, signal, flag in (("a", low, -50), ("b", 900 + 50 * n, 0)):
            signals, flags = (500 + n, signal, low, 9, 9), (0, flag, -50, -75, -100)
            slides[f"{group}{n}_gpr"] = made.gpr(signals, flags, list("vwxyz"))
            sheet += f"{group}{n}-635,{group}\n"
    load(new, **slides, sheet_csv=sheet)
    values = "select density_prime, quantity, is_present from expression where rspot_id = 2"
    assert rows(new, f"{values} and sample like 'a%635' order by 1") == [
        (-3, 1, False),
        (0, 1, False),
        (4, 4, False),
    ]
    for by_protein in (False, True):
        result = new.compare("a", "b", by_protein=by_protein).set_index("protein")
        assert result.loc["w", ["n_a", "only_in"]].tolist() == [3, "b"]
        assert result.loc["w", "p_value"] < 0.01
        assert result.loc["x", "note"] == "not present in any sample"
        assert result.loc[["y", "z"], "n"].tolist() == [0, 0]


def test_a_project_that_left_out_the_features_not_found_is_told_how_to_mend_that(new):
    text = made.gpr(flags=(0, -50, 0, 0, 0))
    load(new, s1_gpr=text, s2_gpr=text, sheet_csv="sample,condition\ns1-635,A\ns2-635,B\n")
    with duckdb.connect(new.database) as connection:
        connection.execute("update array_features set mark = 'flagged' where flag = -50")
        connection.execute("delete from quantities")
    with pytest.warns(o2pdb.O2pdbWarning, match="import any one of the GenePix files again"):
        new.compare("A", "B")
    load(new, s1_gpr=text)
    with no_warnings():
        assert rows(new, "select count(*) from measurements where rspot_id = 2") == [(4,)]
    assert rows(new, "select is_current from stored_analyses") == [(False,)]


def test_scanarrays_own_format_is_named(new):
    text = "BEGIN HEADER\nScanArrayCSVFileFormat,2.00\nEND HEADER\nIndex,X,Y,Ch1 Median\n1,2,3,4\n"
    with pytest.raises(o2pdb.O2pdbError, match="ScanArray Express"):
        load(new, slide_csv=text)
