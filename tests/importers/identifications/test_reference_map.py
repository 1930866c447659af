import numpy as np
import pandas as pd
import pytest

import o2pdb
from support.other_software_files import load
from support.queries import rows

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.errors.O2pdbWarning")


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
