"""What the viewer's SQL box may do."""

import pytest

from o2pdb import O2pdbError
from o2pdb.viewer import sql_box


@pytest.mark.parametrize(
    "query",
    [
        "from read_text('{folder}/own.csv')",
        "from '{folder}/own.csv'",
        "from glob('{folder}/*')",
        "copy samples to '{folder}/out.csv'",
        "attach '{folder}/out.duckdb'",
        "load '{folder}/own.csv'",
        "set enable_external_access = true",
        "select 1; delete from spots",
        "create temp table wide as pivot samples on kind",
        "with done as (copy samples to '{folder}/out.csv') select 1",
    ],
)
def test_the_sql_box_reaches_no_file_and_changes_nothing(analysed, tmp_path, query):
    (tmp_path / "own.csv").write_text("a\n1\n")
    with pytest.raises(O2pdbError, match=r"disabled by configuration|only reads|needs a SELECT"):
        sql_box.ask(analysed.database, query.format(folder=tmp_path.as_posix()))
    assert [path.name for path in tmp_path.iterdir()] == ["own.csv"]


def test_the_sql_box_is_bounded_and_never_gives_half_a_csv(analysed, monkeypatch):
    answer = sql_box.ask(analysed.database, "from range(1000000000000)")
    assert (len(answer["rows"]), answer["is_cut"]) == (500, True)
    monkeypatch.setattr(sql_box, "_CSV_ROWS", 10)
    with pytest.raises(O2pdbError, match="more than 10 rows"):
        sql_box.ask(analysed.database, "from range(11)", as_csv=True)
    monkeypatch.setattr(sql_box, "SECONDS", 1.0)
    with pytest.raises(O2pdbError, match="stopped after 1 s"):
        sql_box.ask(analysed.database, "select sum(hash(range)) from range(1000000000000)")


def test_a_sql_box_that_cannot_start_does_not_blame_the_query(analysed, tmp_path, monkeypatch):
    (tmp_path / "duckdb.py").write_text("raise ImportError('DLL load failed')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(O2pdbError, match="DLL load failed"):
        sql_box.ask(analysed.database, "select 1")


def test_the_sql_box_takes_a_pivot(analysed):
    query = "pivot expression on sample using first(quantity) group by rspot_id;"
    assert sql_box.ask(analysed.database, query)["columns"][:2] == ["rspot_id", "control-1"]


def test_the_csv_keeps_numbers_whole_and_text_from_being_a_formula(analysed):
    query = "select '=1+1' as a, -0.1::double as b, null as c, 'é' as d, -9007199254740993 as e"
    text = sql_box.ask(analysed.database, query, as_csv=True).decode("utf-8-sig")
    assert text.splitlines() == ["a,b,c,d,e", "'=1+1,-0.1,,é,-9007199254740993"]
