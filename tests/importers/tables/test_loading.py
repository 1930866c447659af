import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import o2pdb
from o2pdb import O2pdbError, O2pdbWarning
from support import spot_tables as tables
from support.commands import cli
from support.paths import shared

PLAIN = "spot,007,b 1\n12,1.5,20\n5,,0\n"


@pytest.fixture
def load(tmp_path):
    """Import texts as files into one project, and return it."""
    project = o2pdb.open(tmp_path / "project")

    def import_texts(encoding="utf-8", **texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding=encoding)
        project.imported = project.import_files(*(tmp_path / f"{name}.csv" for name in texts))
        return project

    return import_texts


def cells(project):
    query = "select rspot_id, sample, code, coalesce(quantity, -99) from expression order by all"
    return project.sql(query).to_numpy().tolist()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8"),
        ("Spot No.;007;b 1\n12;1,5;20\n\n5;n.d.;0,0\n", "utf-8-sig"),
        ("Volumes, March\n\n#\t007\tb 1\n12\t1.5\t20\n5\tNA\t0\n", "utf-16"),
        ('"","007","b 1"\n"12",1.5,20\n"5",NA,0\n', "utf-8"),
        (",spot,007,b 1\n0,12,1.5,20\n1,5,,0\n", "utf-8"),
        ("spot,007,b 1\n-,-,-\n12.0,1.5,20\n5.0,,0\nExported on Monday\n", "utf-8"),
        (",group A,group B\nspot,007,b 1\n12,1.5,20\n5,,0\n", "utf-8"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*is no spot")
def test_a_table_however_saved(load, text, encoding):
    assert cells(load(encoding, table=text)) == [
        *[[5, "007", "EP", -99], [5, "b 1", "EP", 0]],
        *[[12, "007", "SP", 1.5], [12, "b 1", "SP", 20]],
    ]


@settings(max_examples=6)
@given(st.integers(0, 99), st.sampled_from([".csv", ".tsv", ".xlsx"]))
def test_quantities_arrive_as_they_were_written(tmp_path_factory, seed, suffix):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("table")
    values = np.where(rng.random((8, 4)) < 0.1, np.nan, np.exp(rng.normal(5, 6, (8, 4))))
    table = pd.DataFrame(values, pd.RangeIndex(1, 9, name="Spot"), ["é", "É2", "=f", 'a"b'])
    path = folder / f"table{suffix}"
    if suffix == ".xlsx":
        options = {"options": {"strings_to_formulas": False}}
        table.to_excel(path, engine="xlsxwriter", engine_kwargs=options)
    else:
        table.to_csv(path, sep="\t" if suffix == ".tsv" else ",")
    project = o2pdb.open(folder / "project")
    project.import_files(path)
    matrix = project.matrix(normalize="none")
    assert list(matrix) == list(project.sql("from expression_matrix"))[1:] == list(table)
    np.testing.assert_allclose(matrix, values, rtol=1e-14)


def test_labels_stay_findable_and_other_columns_become_annotations(load):
    with pytest.warns(O2pdbWarning) as caught:
        project = load(
            table="Spot,X,Y,Protein,pI,Anova (p),a,b\n007,1,2,Actin,5.3,0.1,1,2\n7,3,4,,,1,3,4\n"
            "12a,5,6,,,1,5,6\nTotal,,,,,,9,12\n"
        )
    assert "not samples: 'pI', 'Anova (p)'" in str(caught[-2].message)
    assert "'pI' are taken as measured on the gel" in str(caught[-1].message)
    summary = project.sql("select rspot_id, label, x, protein from rspot_summary order by x")
    assert summary.fillna("").to_numpy().tolist() == [
        *[[8, "007", 1, "Actin"], [7, "7", 3, ""], [9, "12a", 5, ""]]
    ]
    assert list(project.matrix()) == ["a", "b"]
    assert set(project.annotate("12a", {})["rspot_id"]) == {9}


def test_an_import_needs_no_run_and_a_second_changes_nothing(load):
    sheet = "sample,condition\n007,a\nb 1,b\n"
    project = load(table=PLAIN, design=sheet)
    before = cells(project)
    assert set(project.status()["state"]) == {"done"}
    assert project.run().attrs["steps_done"] == 0
    assert set(load(table=PLAIN, design=sheet).imported["content"]) == {"unchanged"}
    assert cells(project) == before


def test_corrected_files_replace_the_earlier_ones(load):
    load(table="spot,a,b\nx1,1,2\nx2,3,4\n", design="sample,condition\na,p\nb,p\n")
    with pytest.warns(O2pdbWarning, match="replaces"):
        load(table="spot,a,b,c\nx2,3,4,5\nx3,1,1,1\n")
    project = load(design="sample,condition\nb,q\nc,q\n")
    assert project.matrix(normalize="none")["c"].to_dict() == {2: 5, 3: 1}
    members = project.sql("from sample_conditions order by all").to_numpy().tolist()
    assert members == [["b", "q"], ["c", "q"]]
    with pytest.raises(O2pdbError, match="other data already"):
        load(table="spot,d,e\nx2,3,4\n")


def test_the_sheet_may_come_first_and_says_what_is_a_sample(load):
    load(design="sample,condition\nX,a\nMean,b\n")
    project = load(table="spot,X,Mean\n1,2,3\n")
    assert project.sql("from csamples order by 1")["mean_quantity"].tolist() == [2, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("spot,a,b\n1,2,3\n2,oops,4\n", "line 3, column 'a': 'oops' is not a number"),
        ("spot,a,b\n1,2,3\n1,5,4\n", "line 3, column 'spot': '1' is on line 2 too"),
        ("spot,a,b\n1,2,3\n,5,4\n", "has no name"),
        ("spot,a,A\n1,2,3\n", "both the sample"),
        ("spot,a,,b\n1,2,3,4\n", "column 3 has no name"),
        ("spot,x,a,b\n1,2,3,4\n", "one column x and one column y"),
        ("1,2,3\n2,5,4\n3,6,7\n", "Add a header row"),
        ("spot,a,b\n1,-2,3\n2,-1,-4\n", "logarithms"),
        ("spot;a;b\n1;1,234;2,345\n", "decimal mark or a thousands separator"),
        ("spot,x,y,area\n1,2,3,4\n", "no column of a sample's quantities"),
        ("sample,1,2,3\na,4,5,6\nb,7,8,9\n", "row per spot"),
    ],
)
def test_a_doubtful_table_is_refused(load, text, message):
    with pytest.raises(O2pdbError, match=message):
        load(table=text)


def test_a_table_does_not_overwrite_gels(project, tmp_path):
    (tmp_path / "table.csv").write_text("spot,control-1,treated-1\n1,2,3\n")
    result = cli("import", project.path, tmp_path / "table.csv")
    assert (result.exit_code, "--csd" in result.stderr) == (2, True)


def test_annotations_from_a_table(load):
    load(table=PLAIN)
    text = "Spot,UniProt ID,Protein name,hits\n12,P1,Actin,3\n12,P2,Tubulin,2\n5,,,\n"
    assert load(ids=text).imported["content"][0] == "2 annotations of 1 Rspots"
    project = load(ids=text)
    assert project.imported["content"][0] == "unchanged"
    assert project.sql("from rspot_summary")["protein"].dropna().tolist() == ["Actin; Tubulin"]
    with pytest.raises(O2pdbError, match=r"line 2.*no Rspot '99'"):
        load(ids="spot,uniprot\n99,P3\n")


def test_the_sheet_picks_the_table_in_a_folder(tmp_path):
    with pytest.warns(O2pdbWarning, match=r"expected\.csv is passed over"):
        done = o2pdb.open(tmp_path).import_files(shared("pecten"))
    assert done["content"].tolist() == ["766 spots in 12 samples", "12 samples in 2 conditions"]


def test_the_command_says_how_it_read_a_table_and_takes_options(tmp_path):
    path = tables.save(tmp_path / "v.csv", np.log10(tables.volumes()).assign(**{"n=3": 1}))
    result = cli("import", tmp_path / "p", path, "--log", 10, "--column", "n=3=ignore")
    assert "  Quantities: logarithms to base 10, undone\n" in result.stderr
    assert "  Left out: 'n=3' (as asked)" in result.stderr
    result = cli("import", tmp_path / "p", path, "--log", 10, "--column", "wt1=ignore")
    assert (result.exit_code, "Did you mean 'wt 1'?" in result.stderr) == (2, True)


@pytest.mark.filterwarnings("ignore::o2pdb.errors.O2pdbWarning")
def test_the_sheets_of_a_workbook(new):
    table, samples = tables.placed(), tables.SAMPLES
    design = pd.DataFrame(
        {"condition": [name[:2] for name in samples]}, pd.Index(samples, name="sample")
    )
    book = {
        "about": pd.DataFrame({"who": ["Ann"], "where": ["lab 2"]}, ["first"]),
        "proteins": table[["x", "y"]].assign(protein="Actin"),
        "wt": table[samples[:3]],
        "ko": table[samples[3:]][::-1],
        "design": design,
    }
    done = tables.load(new, "study.xlsx", book)
    assert done["content"].tolist() == ["24 spots in 6 samples", "6 samples in 2 conditions"]
    assert "Left out: the sheets 'about'" in done["account"][0]
    assert (
        new.matrix("wt", "ko", normalize="none").to_numpy().tolist()
        == table[samples].to_numpy().tolist()
    )
    assert (
        new.sql("from rspot_summary where protein = 'Actin' order by 1")["x"].tolist()
        == table["x"].tolist()
    )
    twins = {"Monday": table[samples], "Friday": 2 * table[samples]}
    with pytest.raises(O2pdbError, match="Choose one with --sheet"):
        tables.load(new, "twins.xlsx", twins)
    tables.load(new, "twins.xlsx", twins, sheet="friday")
    assert new.matrix(normalize="none").iloc[0, 0] == 2 * table.iloc[0, 0]


@pytest.mark.filterwarnings("ignore::o2pdb.errors.O2pdbWarning")
@pytest.mark.parametrize("format", ["csv", "parquet", "xlsx"])
def test_our_own_exports_give_the_same_quantities(masked, new, format):
    project, out = masked[0], new.path.parent / f"out [1].{format}"
    project.export(format, out)
    new.import_files(out)
    columns = "rspot_id, sample, quantity" + ", x, is_present" * (format != "xlsx")
    queries = [f"select {columns} from expression order by 1, 2"]
    queries += ["from sample_conditions order by all"] * (format == "xlsx")
    for query in queries:
        pd.testing.assert_frame_equal(new.sql(query), project.sql(query))


@pytest.mark.filterwarnings("ignore::o2pdb.errors.O2pdbWarning")
@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_an_export_that_was_not_normalised_stays_so(load, tmp_path, format):
    project, copy = load(table=PLAIN), o2pdb.open(tmp_path / "copy")
    project.normalize("none")
    project.export(format, tmp_path / f"out.{format}")
    copy.import_files(tmp_path / f"out.{format}")
    assert copy.matrix().equals(project.matrix())


def test_exported_annotations_and_fields_come_back(load, tmp_path):
    project = load(table=PLAIN, design="sample,sex\n007,f\nb 1,-\n")
    load(ids="spot,UniProt,note\n12,P1,=a\n12,P2,007\n5,,1.10\n")
    copy = o2pdb.open(tmp_path / "copy")
    copy.import_files(tables.save(tmp_path / "other" / "table.csv", PLAIN))
    for view in ("rspot_annotations", "sample_attributes"):
        project.export("csv", tmp_path / f"{view}.csv", view=view)
        with warnings.catch_warnings(action="ignore"):
            copy.import_files(tmp_path / f"{view}.csv")
        assert copy.sql(f"from {view} order by all").equals(
            project.sql(f"from {view} order by all")
        )


def test_the_gel_that_a_spot_was_cut_from_is_an_annotation(load):
    load(table=PLAIN)
    project = load(ids="spot,sample,protein,intensity\n12,007,Actin,5\n5,b 1,Titin,7\n")
    assert project.imported["format"].tolist() == ["annotations"]


def test_a_negative_cell_counts_as_nothing_in_a_mean(load):
    with pytest.warns(O2pdbWarning, match="negative"):
        project = load(
            table="spot,a,b\n1,9,-30\n2,5,5\n3,7,7\n", design="sample,condition\na,p\nb,p\n"
        )
    assert project.sql("from csamples order by rspot_id")["mean_quantity"][0] == 4.5
