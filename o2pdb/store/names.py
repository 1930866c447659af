"""Finding what a user has named, or saying what they may have meant."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping

from o2pdb.errors import O2pdbError, suggest, warn
from o2pdb.store.database import Database
from o2pdb.text.spot_names import plain_name, spot_number


def tidy(name: object) -> str:
    """A name as it is stored: trimmed, and with accents in composed form."""
    return unicodedata.normalize("NFC", str(name)).strip()


def choose(kind: str, name: object, known: Iterable[str], advice: str = "") -> str:
    """The one of `known` that `name` is, in that letter case or else in any."""
    wanted, choices = tidy(name), list(known)
    if wanted in choices:
        return wanted
    alike = [each for each in choices if each.casefold() == wanted.casefold()]
    if len(alike) == 1:
        return alike[0]
    raise O2pdbError(f"There is no {kind} '{wanted}'. {suggest(wanted, choices)} {advice}".strip())


def sample_ids(db: Database, names: Iterable[object]) -> list[int]:
    known = dict(db.rows("select name, sample_id from samples where not is_removed"))
    return [known[choose("sample", name, known)] for name in names]


def sample_name(db: Database, sample_id: int) -> str:
    return db.value("select name from samples where sample_id = ?", sample_id)


def rsample_name(db: Database) -> str | None:
    return db.value("select name from samples join csd_state on sample_id = rsample_id")


def condition_names(db: Database, names: Iterable[object]) -> list[str]:
    known = [name for (name,) in db.rows("select name from conditions")]
    advice = "" if known else "Give samples.csv a column 'condition', or use: o2pdb define"
    return [choose("condition", name, known, advice) for name in names]


def listed_conditions(db: Database, name: str) -> list[str]:
    """The conditions of a condition list, in order."""
    known = dict(db.rows("select name, condition_list_id from condition_lists"))
    rows = db.rows(
        "select name from condition_list_members join conditions using (condition_id) "
        "where condition_list_id = ? order by position",
        known[choose("condition list", name, known)],
    )
    return [condition for (condition,) in rows]


def rspot_list_name(db: Database, name: object) -> str:
    return choose("Rspot list", name, (each for (each,) in db.rows("select name from rspot_lists")))


def listed_rspots(db: Database, name: object) -> list[int]:
    """The Rspots of an Rspot list or PTM group, in order."""
    query = "select rspot_id from listed_rspots where rspot_list = ? order by position"
    return [rspot_id for (rspot_id,) in db.rows(query, rspot_list_name(db, name))]


def rspots_by_name(db: Database) -> dict[str, int]:
    """Each Rspot under what an imported table calls it, or else under its id.

    A name also counts in its plain spelling. Ids do not if the table has other such numbers.
    """
    rows = db.rows("select rspot_id, label from rspots left join rspot_labels using (rspot_id)")
    labels = {label: id_ for id_, label in rows if label}
    counts = Counter(map(plain_name, labels))
    plain = {name: id_ for label, id_ in labels.items() if counts[name := plain_name(label)] == 1}
    # Where all are called like S2 and S4, they are numbered too.
    parts = [re.fullmatch(r"(\D*)0*(\d+)", label) for label in labels]
    if all(parts) and len({part[1] for part in parts if part}) == 1:
        plain |= {part[2]: labels[part[0]] for part in parts if part}
    ids = {str(id_): id_ for id_, _ in rows}
    is_confusing = any(ids.get(name, id_) != id_ for name, id_ in plain.items())
    return ({} if is_confusing else ids) | plain | labels


def find_rspot(name: object, known: Mapping[str, int]) -> int | None:
    text = tidy(name)
    digits = re.sub(r"^\D+|\.0$", "", text) if spot_number(text) is not None else text
    return next((known[each] for each in (text, digits, plain_name(text)) if each in known), None)


def rspot_ids(db: Database, names: Iterable[object]) -> list[int]:
    """In a command, a number that is no Rspot's very label is an id."""
    known, found = rspots_by_name(db), []
    rows = db.rows("select rspot_id, label from rspots left join rspot_labels using (rspot_id)")
    exact = {str(id_): id_ for id_, _ in rows} | {label: id_ for id_, label in rows if label}
    for name in map(tidy, names):
        called = find_rspot(name, known)
        if (rspot_id := exact.get(name.removesuffix(".0"), called)) is None:
            raise O2pdbError(
                f"There is no Rspot '{name}'. The view rspot_summary has all ids and labels."
            )
        if called not in (None, rspot_id):
            warn(f"{name} is taken as an rspot_id. The table's spot {name} is the Rspot {called}.")
        found.append(rspot_id)
    return found
