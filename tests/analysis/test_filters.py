from support.table_projects import SMALL, imported


def test_filters(tmp_path):
    project = imported(tmp_path, SMALL, normalize="none")
    project.define("rspot-list", "odd", [1, 3])
    for filters, kept in (
        ({"min_quantity": 25}, [2, 3, 4]),
        ({"max_quantity": 25}, [1, 2]),
        ({"min_present": 1}, [1, 2, 3]),
        ({"max_cv": 0.4}, [4]),
        ({"rspots": "odd", "min-quantity": "20"}, [3]),
    ):
        assert project.matrix(filters=filters).index.tolist() == kept


def test_filters_by_area_and_code(analysed):
    large = analysed.sql("select rspot_id from expression group by 1 having avg(area) >= 60")
    assert set(analysed.matrix(filters={"min_area": 60}).index) == set(large["rspot_id"]) != set()
    sure = analysed.sql("select count(quantity) from expression where code = 'SP'").iloc[0, 0]
    assert analysed.matrix(filters={"codes": "sp"}).count().sum() == sure
