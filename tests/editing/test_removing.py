import shutil

import pytest

import o2pdb

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")


def test_a_removed_scan_is_kept_and_leaves_the_sheet_and_the_results(project):
    (scan,) = project.path.glob("ppx/treated-3.*")
    content = scan.read_bytes()
    assert project.remove("treated-3") == ["treated-3"]
    assert (project.path / "removed" / scan.name).read_bytes() == content
    assert "treated-3" not in (project.path / "samples.csv").read_text(encoding="utf-8")
    assert "treated-3" in (project.path / "samples.csv.1.bak").read_text(encoding="utf-8")
    assert len(project.run()) == project.sql("from expression")["sample"].nunique() == 5
    assert project.describe()["condition"].tolist() == ["control"] * 3 + ["treated"] * 2


def test_a_second_file_of_that_name_does_not_replace_the_first(fresh):
    (scan,), (other,) = (fresh.path.glob(f"ppx/control-{n}.*") for n in (1, 2))
    contents = [scan.read_bytes(), other.read_bytes()]
    fresh.remove("control-1")
    shutil.copy(other, scan)
    fresh.remove("control-1")
    assert [each.read_bytes() for each in sorted(fresh.path.glob("removed*/*"))] == contents


def test_all_can_be_removed(fresh):
    for name in fresh.describe()["sample"]:
        fresh.remove(name)
    assert fresh.describe().empty and not (fresh.path / "samples.csv").exists()


def test_a_tables_sample_has_no_file_to_remove(small_table):
    with pytest.raises(o2pdb.O2pdbError, match="There is no scan or run"):
        small_table.remove(small_table.describe()["sample"][0])
