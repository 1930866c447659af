"""How a sample's scan lies, as the database has it."""

from o2pdb.matching.orientation import ORIENTATIONS
from o2pdb.store.database import Database
from o2pdb.workspace.sample_fields import choice

_GIVEN = """
select sample_attributes.name, value from sample_attributes join samples on sample = samples.name
where sample_id = ? and sample_attributes.name = 'orientation'
"""


def upright_signs(db: Database, sample_id: int) -> tuple[int, int] | None:
    """The factors of x and y that turn it upright. None if it lies on its side."""
    (across, _), (_, down) = ORIENTATIONS[choice(dict(db.rows(_GIVEN, sample_id)), "orientation")]
    return (across, down) if across else None
