"""Choosing the view or table that a flat format holds."""

from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.store.wide import identifier

_KEYS = ("comparison", "condition_list", "condition", "rspot_id", "sample", "spot_nbr")


def select_all(db: Database, view: str) -> str:
    """A query for all of it, in an order that does not vary."""
    name = names.choose("view or table", view, (each for (each,) in db.rows("show tables")))
    columns = [row[0] for row in db.rows(f"describe {identifier(name)}")]
    keys = ["position" if "position" in columns and key == "condition" else key for key in _KEYS]
    order = [key for key in keys if key in columns] if name != "expression_matrix" else ["rspot_id"]
    return f"from {identifier(name)} order by {', '.join(order) or 'all'}"
