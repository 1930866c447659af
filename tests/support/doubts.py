"""Doubt about an alignment, which the simulated gels give no cause for."""

from o2pdb.store.database import open_database
from o2pdb.workspace.folder import Folder


def put_in_doubt(project, sample, box):
    """Make `box` the project's only doubtful region, and the sample's values the doubtful ones."""
    with open_database(Folder.at(project.path, None).database, write=True) as db:
        id_ = db.value("select sample_id from samples where name = ?", sample)
        db.execute("delete from doubtful_boxes")
        db.execute("insert into doubtful_boxes values (?, 1, ?, ?, ?, ?)", id_, *box)
        db.execute("update quantities set is_doubtful = sample_id = ?", id_)
