"""Choosing the Rsample. Once chosen it stays, so that coordinates and ids do."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial

from o2pdb.errors import O2pdbError, warn
from o2pdb.lcms import KIND
from o2pdb.store.imports import read_entries
from o2pdb.store.spots import read_spots
from o2pdb.study.links import most_referred_to
from o2pdb.study.survey import Study
from o2pdb.workspace.sample import Sample

_CANDIDATES = 4
_PROBES = 3


def settle_rsample(study: Study, named: Sample | None, workers: Callable[[], Executor]) -> None:
    """Make `named` the Rsample; else keep the stored one if it has spots; else choose one."""
    if study.settled:
        if named and named != study.rsample:
            raise O2pdbError(
                "The Rspots were imported, so their Rsample cannot change. Leave out --reference, "
                "or import the files without the CSD into another database (--csd NAME)."
            )
        return
    stored = study.db.value("select rsample_id from csd_state")
    usable = [sample for sample in study.samples if study.result("segment", sample.id)]
    wanted = named or study.rsample
    if wanted and (error := study.error(wanted.id, "accession", "segment")):
        raise O2pdbError(
            f"The Rsample '{wanted.name}' cannot be used: {error}. Or name another "
            "Rsample with --reference."
        )
    if wanted and wanted not in usable and wanted.file is None:
        raise O2pdbError(
            f"The Rsample '{wanted.name}' has neither a scan nor a spot list. Add one, or name "
            "another Rsample with --reference."
        )
    if wanted is None and usable:
        wanted = _as_imported(study, usable) or _most_typical(study, usable, workers())
        if stored:
            warn(f"The Rsample has left the project. '{wanted.name}' takes its place.")
    study.rsample = wanted
    if wanted and wanted.id != stored:
        study.db.execute("update csd_state set rsample_id = ?, is_current = false", wanted.id)


def _as_imported(study: Study, usable: list[Sample]) -> Sample | None:
    """The Rsample that the accession entries, the pairs or the landmarks name most often."""
    ids = {sample.name: sample.id for sample in usable}
    entries = [
        (ids[entry["Rsample"]], 0)
        for entry in read_entries(study.db).values()
        if entry.get("Rsample") in ids
    ]
    for links in (entries, list(study.imported_pairs), list(study.imported_landmarks)):
        if named := {rsample_id for rsample_id, _ in links}.intersection(ids.values()):
            best = most_referred_to(named, links)
            return next(sample for sample in usable if sample.id == best)
    return None


def _most_typical(study: Study, usable: list[Sample], executor: Executor) -> Sample:
    """A sample rich in spots, that most others align with; the very richest may be so by noise."""
    from o2pdb.lcms.alignment import can_align as can_align_runs
    from o2pdb.matching.landmarks import can_align

    if study.given_landmarks:
        named = [rsample for rsample, _ in study.given_landmarks]
        usable = sorted(usable, key=lambda sample: -named.count(sample.name))
        if usable[0].name in named:
            return usable[0]
    usable = [sample for sample in usable if study.guide(sample) == sample] or usable
    excluded = {each for (each,) in study.db.rows("select sample_id from excluded_samples")}
    usable = [sample for sample in usable if sample.id not in excluded] or usable
    counts = dict(study.db.rows("select sample_id, count(*) from spots group by sample_id"))
    usable = [sample for sample in usable if sample.id in counts] or usable
    by_count = sorted(usable, key=lambda sample: -counts.get(sample.id, 0))
    first = len(by_count) // 5
    best, most = by_count[first], -1
    aligns = can_align_runs if best.kind == KIND else can_align
    for candidate in (by_count[first:] + by_count[:first])[:_CANDIDATES]:
        others = [sample for sample in by_count if sample != candidate]
        probes = others[:: max(1, len(others) // _PROBES)][:_PROBES]
        r_spots = read_spots(study.db, candidate.id)
        s_spots = (read_spots(study.db, probe.id) for probe in probes)
        aligned = sum(executor.map(partial(aligns, r_spots), s_spots))
        if aligned > most:
            best, most = candidate, aligned
        if 2 * aligned >= len(probes):
            break
    return best
