from o2pdb.demo import benchmark_xml
from support.open2dprot_projects import imported


def test_the_benchmarks_files_import(tmp_path):
    benchmark_xml.write_spot_lists(tmp_path, files=2, spots=50)
    assert len(imported(tmp_path / "p", *tmp_path.iterdir()).sql("from spots where sxy > 0")) == 100
