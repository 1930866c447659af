"""The facts of a study that the standard exports state: its gels, and what was done."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any
from urllib.parse import quote

from o2pdb.analysis.coverage.counting import stored_requests
from o2pdb.analysis.design.wording import normalization_words
from o2pdb.errors import O2pdbError, warn
from o2pdb.exporters.open2dprot.accession import read_attributes, read_conditions
from o2pdb.exporters.open2dprot.documents import read_samples
from o2pdb.exporters.standards.elements import as_text
from o2pdb.pipeline.scheduler import STAGE_NAMES
from o2pdb.schemas.fields import Node
from o2pdb.store import imports, normalization
from o2pdb.store.database import Database
from o2pdb.study import account
from o2pdb.text.words import counted
from o2pdb.workspace.folder import Folder

_GEL_KINDS = ("gel", "table", "spot-list")  # what other gel software exports is of the last two
_ESTIMATED = {"segment": "segmentations", "pair": "pairings"}  # where a stage notes what it chose
_DOES = {
    "segment": "Spot detection",
    "landmark": "Landmarks",
    "pair": "Spot pairing",
    "align": "Alignment of the images",
    "build": "Building the Rspots",
    "join": "Adding samples to imported Rspots",
    "quantify": "Measurement",
    "normalize": "Normalisation",
}


@dataclass(frozen=True)
class Method:
    """One way in which a stage was done, as the database recorded it."""

    stage: str
    name: str
    version: str | None  # None for imported results, whose method is not known
    parameters: str
    count: int  # of the samples; 0 for a step over all of them
    words: str = ""  # what it does

    def sentence(self) -> str:
        samples = f" of {counted(self.count, 'sample')}" if self.count else ""
        how = f"{self.name} ({self.version})" if self.version else self.name
        parameters = f" with {self.parameters}" if self.parameters else ""
        words = f", {self.words}" if self.words else ""
        does = _DOES.get(self.stage, self.stage.capitalize())
        return f"{does}{samples}{words}: {how}{parameters}."


def read_gels(db: Database, folder: Folder, format: str) -> list[Node]:
    """The samples that are or may be gels, each with its attributes and conditions."""
    attributes, conditions = read_attributes(db, folder), read_conditions(db)
    gels = [
        sample
        | {
            "attributes": attributes[sample["name"]],
            "conditions": conditions.get(sample_id, []),
            "location": _location(db, sample),
        }
        for sample_id, sample in read_samples(db).items()
        if sample["kind"] in _GEL_KINDS
    ]
    if not gels:
        raise O2pdbError(
            f"{format} describes gels, and the database has none. Add them with o2pdb run or "
            "import; for other data, export omicsdi."
        )
    return gels


def warn_of_blots(db: Database, format: str) -> None:
    """For a format that gives all samples one protocol of staining."""
    counted_as = (blot for request in stored_requests(db) for blot in request.blots)
    if blots := sorted({*account.unlike_samples(db), *counted_as}):
        warn(
            f"{format} describes every image as a gel with the study's stain, which is not true "
            f"of a blot ({', '.join(blots)}). Describe the blotting under staining in o2pdb.toml."
        )


def by_gel(samples: Iterable[Node]) -> list[list[Node]]:
    """The samples that were run on each gel: those that share the attribute `gel`."""
    gels: dict[object, list[Node]] = {}
    for sample in samples:
        said = {name.casefold(): value for name, value in sample["attributes"].items()}
        gels.setdefault(said.get("gel", sample["sample_id"]), []).append(sample)
    return list(gels.values())


def description(sample: Node) -> str:
    facts = [("condition", name) for name in sample["conditions"]]
    return "; ".join(f"{name}: {value}" for name, value in [*facts, *sample["attributes"].items()])


def read_methods(db: Database) -> list[Method]:
    """What was done, in the pipeline's order."""
    methods = []
    for stage, name, version, software, parameters, sample_ids in db.rows(
        "select stage, method, method_version, software_version, parameters, list(sample_id) "
        "from steps where not is_imported and error is null and stage != 'normalize' "
        "group by all order by all"
    ):
        values = json.loads(parameters).items()
        text = ", ".join(f"{k} = {_value(db, stage, k, v, sample_ids)}" for k, v in values)
        own = f"version {version}, o2pdb {software}"
        count = len(sample_ids) * any(sample_ids)
        methods.append(Method(stage, name, own, text, count, account.way_of(stage, name)))
    for stage, count in db.rows(
        "select stage, count_if(sample_id > 0)::integer from steps where is_imported "
        "group by stage union all "
        "select if(format = 'spf', 'pair', format), count(distinct sample_id) "
        "from imports where rsample_id > 0 group by format"
    ):
        methods.append(Method(stage, "imported", None, "", count))
    if db.value("select count(*) from rspots"):
        name, spots = normalization.chosen(db)
        software = db.value("select software_version from steps where stage = 'normalize'")
        listed = f"the Rspot list {spots}" if spots else ""
        own, words = f"o2pdb {software or ''}".strip(), normalization_words(name)
        methods.append(Method("normalize", name, own, listed, 0, f"with quantities {words}"))
    shown = [method for method in methods if method.stage in STAGE_NAMES[1:]]
    return sorted(shown, key=lambda method: STAGE_NAMES.index(method.stage))


def _location(db: Database, sample: Node) -> str | None:
    """The image as a relative URI: in the project, or as an imported spot list named it."""
    if "file" in sample:
        return quote(sample["file"])
    preface = (imports.read_kept(db, "ssf", sample["sample_id"]) or {}).get("Sample_parameters", {})
    return quote(PureWindowsPath(preface.get("Simple_FileName", "")).name) or None


def _value(db: Database, stage: str, name: str, value: Any, sample_ids: list[int]) -> str:
    """A parameter; or, where it was left open, what the stage made of it."""
    if value is not None:
        return as_text(value)
    table = _ESTIMATED.get(stage)
    if not db.rows("from duckdb_columns() where table_name = ? and column_name = ?", table, name):
        return "automatic"
    ((low, high),) = db.rows(
        f"select min({name}), max({name}) from {table} where list_contains(?, sample_id)",
        sample_ids,
    )
    if low is None:
        return "none"
    return " to ".join(dict.fromkeys((f"{low:.3g}", f"{high:.3g}"))) + " (automatic)"
