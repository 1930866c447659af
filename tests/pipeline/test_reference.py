import pytest


@pytest.mark.filterwarnings("ignore:The Rspots are not up to date")
def test_the_automatic_reference_is_no_excluded_gel(fresh):
    for path in [fresh.path / "samples.csv", *fresh.path.glob("ppx/control-*")]:
        path.unlink()
    fresh.run(until="accession")
    fresh.exclude("treated-1", "treated-3")
    assert fresh.run(until="landmark").query("is_rsample")["sample"].item() == "treated-2"
