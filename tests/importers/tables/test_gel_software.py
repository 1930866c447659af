"""Protein arrays, other programs' tables, identifications and cross-links."""

import numpy as np
import other_files as made
import pandas as pd
import pytest
from lxml import etree
from peak_files import write

import o2pdb
from support import cli, shared

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.errors.O2pdbWarning")


@pytest.fixture
def new(tmp_path):
    return o2pdb.open(tmp_path / "new [é]")


def load(project, **texts):
    folder = project.path.parent / "files"
    paths = [write(folder / name.replace("_", "."), text) for name, text in texts.items()]
    return project.import_files(*paths)["content"].tolist()


def rows(project, query):
    frame = project.sql(query).astype(object)
    return list(frame.where(frame.notna(), None).itertuples(index=False, name=None))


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


def test_annotations_come_from_a_reference_map(new, tmp_path):
    spots = pd.DataFrame(
        np.random.default_rng(1).uniform(1, 800, (150, 3)), columns=["x", "y", "a"]
    )
    spots["spot"], lab = spots.index + 1, o2pdb.open(tmp_path / "lab")
    load(new, a_csv=spots.to_csv(index=False))
    theirs = spots.assign(
        spot=spots.spot + 1000, y=1.1 * spots.y + 20, protein=spots.spot.map("p{}".format)
    )
    load(lab, b_csv=theirs.to_csv(index=False))
    new.annotate(1, {"protein": "mine"})
    new.annotate(2, {"note": "streak"})
    new.import_files(lab.database)
    lab.annotate(1002, {"protein": "corrected"})
    new.import_files(lab.database)
    named = dict(rows(new, "select rspot_id, value from rspot_annotations where name = 'protein'"))
    assert (named.pop(1), named.pop(2)) == ("mine", "corrected")
    assert len(named) > 140 and all(name == f"p{id_}" for id_, name in named.items())
    assert rows(new, "select count(*) from rspot_annotations where rspot_id = 2") == [(3,)]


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


def test_proxl_exports_are_valid(new, tmp_path):
    new.import_files(shared("identifications"))
    load(new, links_csv=made.LINKS, db_fasta=made.FASTA)
    for search in ("links", "proxl-example"):
        new.export("proxl", tmp_path / "out.xml", search=search)
        for schema in shared("xsd/proxl").glob("*.xsd"):
            etree.XMLSchema(file=schema).assertValid(etree.parse(tmp_path / "out.xml"))
    passing = "select scan_nbr from crosslinks where search != 'links' and passes_filters"
    assert rows(new, passing) == [(29178,)]


def test_real_slides_agree_with_genepix_own_subtraction(new):
    new.import_files(path := shared("arrays/Slide1.gpr"))
    theirs = pd.read_csv(path, sep="\t", skiprows=33, encoding="latin-1").sort_values(
        ["Block", "Row", "Column"]
    )
    ours = new.sql("select quantity from expression order by rspot_id")["quantity"]
    assert ours.tolist() == theirs["F700 Median - B700"].tolist()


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


def test_arrays_that_lost_their_marks_say_so(new, tmp_path):
    load(new, s1_gpr=made.gpr())
    new.export("csd", tmp_path / "csd.xml")
    (again := o2pdb.open(tmp_path / "again")).import_files(tmp_path / "csd.xml")
    assert rows(again, "select distinct kind from sample_warnings") == [("marks",)]


def test_a_row_of_totals_is_no_spot(new):
    text = made.SAMESPOTS + "Total;;111;109;444;436;55;66;77;88;\n"
    assert load(new, a_csv=text) == ["2 spots in 4 samples"]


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
