import sys

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pytest

from o2pdb import O2pdbError, O2pdbWarning
from support.table_projects import imported

FORMULA = "=HYPERLINK(1)"


@pytest.fixture
def small(tmp_path):
    project = imported(
        tmp_path, "spot,a1,aé/2,b1,b2\n1,10,30,40,60\n2,1,3,0,\n3,5,6,7,9\n4,2,3,2,4"
    )
    project.annotate(1, {"protein": FORMULA})
    return project


def test_csv_and_parquet_hold_the_view(small, tmp_path):
    expected = small.sql("from expression order by rspot_id, sample")
    for format in ("csv", "parquet"):
        small.export(format, tmp_path / f"it's.{format}")
    for read in (
        pd.read_csv(tmp_path / "it's.csv"),
        duckdb.read_parquet(str(tmp_path / "it's.parquet")).df(),
    ):
        assert read["sample"].tolist() == expected["sample"].tolist()
        np.testing.assert_allclose(read["normalized"], expected["normalized"])
    small.export("csv", tmp_path / "rspots.csv", view="rspot_summary")
    assert pd.read_csv(tmp_path / "rspots.csv")["protein"][0] == f"'{FORMULA}"
    with pytest.raises(O2pdbError, match="Did you mean 'csamples'"):
        small.export("csv", tmp_path / "no.csv", view="csample")
    with pytest.raises(O2pdbError, match="would hold xlsx, but its ending says csv"):
        small.export("xlsx", tmp_path / "no.csv")
    assert not (tmp_path / "no.csv").exists()
    small.export("csv", tmp_path / "tabs.TSV")
    assert list(pd.read_csv(tmp_path / "tabs.TSV", sep="\t")) == list(expected)


def test_a_workbook_has_current_comparisons_and_no_formula(small, tmp_path):
    small.compare("a", "b", test="welch")
    small.normalize("total")
    result = small.compare("a", "b")
    with pytest.warns(O2pdbWarning, match="welch.*out of date"):
        small.export("xlsx", tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames[-2:] == ["b vs a", "parameters"]
    every = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in every if cell.value == FORMULA} == {"s"}
    sheets = pd.read_excel(tmp_path / "out.xlsx", None, engine="openpyxl")
    np.testing.assert_allclose(sheets["b vs a"]["p_value"], result["p_value"])
    np.testing.assert_allclose(sheets["normalized"].iloc[:, 1:], small.matrix())


def test_anndata(small, tmp_path, monkeypatch):
    anndata = pytest.importorskip("anndata")
    small.export("anndata", tmp_path / "out.h5ad")
    data = anndata.read_h5ad(tmp_path / "out.h5ad")
    np.testing.assert_allclose(data.X, small.matrix().T)
    assert data.obs["condition"].to_dict() == {"a1": "a", "aé/2": "a", "b1": "b", "b2": "b"}
    assert (data.var["protein"]["1"], data.layers["quantity"][1, 0]) == (FORMULA, 30)
    monkeypatch.setitem(sys.modules, "anndata", None)
    with pytest.raises(O2pdbError, match="pip install anndata"):
        small.export("anndata", tmp_path / "other.h5ad")
