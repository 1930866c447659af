"""Which spots another threshold would add or drop, before anything is measured again."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from o2pdb.building.finding import evidence
from o2pdb.building.geometry import Geometry
from o2pdb.building.members import read_members
from o2pdb.consensus.bells import AT
from o2pdb.consensus.seeds import find_seeds, seeds_of
from o2pdb.errors import O2pdbError
from o2pdb.matching.pspots import NONE, all_but
from o2pdb.pipeline import scheduler
from o2pdb.pipeline.executors.threads import default_jobs, threads
from o2pdb.pipeline.progress import Progress
from o2pdb.pipeline.stages.align import measured_channels
from o2pdb.store.database import Database
from o2pdb.store.ledger import ALL_SAMPLES
from o2pdb.study.canvas import read_layout
from o2pdb.study.links import members
from o2pdb.study.survey import survey
from o2pdb.viewer.tables import Answer
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.methods import choose

_BUILT = "select output_hash, (parameters ->> 'threshold')::double from steps where stage = 'build'"


class Sensitivity:
    """Keeps the fused image of the last build, on which a search is quick."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._build = folder, None
        self._search: Callable[[float], np.ndarray]

    def preview(self, db: Database, threshold: float) -> Answer:
        """Positions in the Rsample."""
        threshold = choose("build", {"threshold": threshold}, "The request").parameters["threshold"]
        build, usual = next(iter(db.rows(_BUILT)), (None, None))
        if usual is None:
            raise O2pdbError("These spots were not found on scans, so they have no sensitivity.")
        if build != self._build:
            self._prepare(db)
            self._build = build
        now, then = self._search(usual), self._search(threshold)
        same = seeds_of(then[:, AT], now, self._geometry.layout.canvas.sigma)
        changes = {"added": then[same == NONE], "dropped": now[all_but(same, len(now))]}
        place = partial(self._geometry.from_canvas, self._geometry.members[0])
        return {
            name: place(own[:, AT]).tolist() if len(own) else [] for name, own in changes.items()
        }

    def _prepare(self, db: Database) -> None:
        study = survey(self._folder, db)
        scheduler.assess(study)
        channels, layout = measured_channels(study), read_layout(db)
        is_placed = layout and layout.holds(*(each.sample_id for each in channels))
        if not (layout and is_placed and study.result("align", ALL_SAMPLES)):
            raise O2pdbError("The gels have changed since they were aligned. Use o2pdb run first.")
        with threads(default_jobs(), Progress()) as executor:
            ids = [sample.id for sample in members(study)]
            self._geometry = Geometry(layout, read_members(db, ids, executor, layout))
            fusion, samples, _ = evidence(db, self._geometry, channels, executor)
        self._search = cache(partial(find_seeds, fusion, samples, layout.canvas.sigma))
