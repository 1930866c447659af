"""The stages that read one image or LC-MS run each: accession and segment."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from o2pdb.errors import O2pdbError, SampleError, warn
from o2pdb.imaging.scan import GelImage, Reading
from o2pdb.lcms import KIND
from o2pdb.methods import Choice
from o2pdb.pipeline.pair_stages import LandmarkStage
from o2pdb.pipeline.stage import Job, Results, Spread, Stage, Step, Tables
from o2pdb.pipeline.study import Sample, Study
from o2pdb.sample_fields import ImageOptions, parse_options
from o2pdb.store import ledger
from o2pdb.store.database import Database
from o2pdb.store.imports import has_imported_build

if TYPE_CHECKING:
    from o2pdb.store.peaks import Scans


@dataclass(frozen=True)
class ImageSource:
    """All that it takes to load a sample's density again."""

    path: Path
    reading: Reading
    content_hash: str

    def load(self) -> GelImage:
        from o2pdb.imaging.accession import to_density
        from o2pdb.importers.images import read_scan

        return to_density(read_scan(self.path, self.reading.page), self.reading)


def image_sources(study: Study) -> dict[int, ImageSource]:
    """By sample_id, the images whose accession is up to date."""
    readings = read_readings(study.db)
    return {
        sample.id: ImageSource(
            study.folder.root / sample.file,
            readings[sample.id],
            ledger.hash_values(sample.file_hash, asdict(readings[sample.id])),
        )
        for sample in study.samples
        if sample.file and sample.id in readings and study.result("accession", sample.id)
    }


def read_readings(db: Database) -> dict[int, Reading]:
    """By sample_id, how each accessioned image becomes density."""
    rows = db.rows(
        """
        select sample_id, [cwx1, cwy1, cwx2, cwy2], polarity, page,
            if(red_weight is null, [], [red_weight, green_weight, blue_weight]),
            coalesce(greys, []), coalesce(densities, [])
        from accessions
        left join (
            select sample_id, list(grey order by step_nbr) as greys,
                list(density order by step_nbr) as densities
            from wedge_steps group by sample_id
        ) using (sample_id)
        where polarity is not null
        """
    )
    return {
        sample_id: Reading(
            tuple(window), polarity, tuple(weights), tuple(greys), tuple(densities), page
        )
        for sample_id, window, polarity, page, weights, greys, densities in rows
    }


class AccessionStage(Stage):
    name = "accession"
    tables = (
        "accessions",
        "wedge_steps",
        "ms_runs",
        "ms_software",
        "spectra",
        "precursors",
        "spectrum_arrays",
    )

    def plan(self, study: Study) -> list[Step]:
        if runs := [each for each in study.samples if each.kind == KIND and each.file]:
            _warn_of_shadowed(runs, ledger.read_records(study.db, self.name))
        return [
            self.step(
                sample,
                ("peaks", 1, {}) if sample.kind == KIND else ("image", 1, asdict(_options(sample))),
                sample.file_hash,
            )
            for sample in study.samples
            if sample.kind in ("gel", KIND) and sample.file_hash
        ]

    def job(self, study: Study, step: Step, spread: Spread) -> Job:
        assert step.sample and step.sample.file
        if step.sample.kind == KIND:
            return partial(_read_peaks, study.folder.root / step.sample.file)
        return partial(_accession, study.folder.root / step.sample.file, _options(step.sample))

    def store(self, study: Study, results: Results) -> None:
        # An import may have said something of these images.
        self.clear(study.db, [step.plan.sample_id for step, _ in results])
        if "spectra" not in results[0][1]:
            super().store(study, results)
            return
        from o2pdb.store.peaks import write_run

        for step, tables in results:
            write_run(study.db, step.plan.sample_id, tables)


class SegmentStage(Stage):
    name = "segment"
    tables = ("segmentations", "spots")

    def plan(self, study: Study) -> list[Step]:
        self._sources = image_sources(study)
        hashes: dict[int, str | None] = {
            id_: own.content_hash for id_, own in self._sources.items()
        }
        hashes |= {s.id: study.result("accession", s.id) for s in study.samples if s.kind == KIND}
        return [
            self.step(sample, study.method(self.name), content_hash)
            for sample in study.samples
            if (content_hash := hashes.get(sample.id)) and sample.id not in study.settled
        ]

    def job(self, study: Study, step: Step, spread: Spread) -> Job:
        if source := self._sources.get(step.plan.sample_id):
            return partial(_segment, source, study.method(self.name))
        from o2pdb.store.peaks import read_scans

        return partial(_segment, read_scans(study.db, step.plan.sample_id), study.method(self.name))

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        """Spot numbers change, so what was computed from them goes too.

        The positions of members stay, to pass on ids.
        """
        ids = list(sample_ids)
        aligned = db.rows(
            "select sample_id from landmarks where list_contains($1, rsample_id) "
            "union select sample_id from pairings where list_contains($1, rsample_id)",
            ids,
        )
        LandmarkStage().clear(db, [*ids, *(sample_id for (sample_id,) in aligned)])
        is_imported = has_imported_build(db)
        db.execute(
            "update rspot_members set spot_nbr = null, code = null "
            "where list_contains(?, sample_id) and (is_joined or not ?)",
            ids,
            is_imported,
        )
        ledger.forget(db, "join" if is_imported else "build", [ledger.ALL_SAMPLES])
        super().clear(db, ids)


def _warn_of_shadowed(runs: list[Sample], records: dict[int, ledger.Record]) -> None:
    for run in runs:
        if (own := records.get(run.id)) and own.is_imported and own.input_hash != run.file_hash:
            warn(
                f"{run.file} is not the file that was imported as '{run.name}', whose spectra are "
                "used. Import this one to use it instead."
            )


def _options(sample: Sample) -> ImageOptions:
    options = parse_options(sample.attributes, f"The settings of '{sample.name}'")
    return replace(options, page=int(sample.attributes.get("page", 0)) or None)


def _accession(path: Path, options: ImageOptions) -> Tables:
    import pandas as pd

    from o2pdb.imaging.accession import decide
    from o2pdb.importers.images import read_scan

    scan = read_scan(path, options.page)
    reading = decide(scan, options)
    weights = ("red_weight", "green_weight", "blue_weight")
    accession = {
        "page": options.page,
        "format": scan.format,
        "width": scan.values.shape[1],
        "height": scan.values.shape[0],
        "bits": scan.bits,
        "is_lossy": scan.lossy,
        "polarity": reading.polarity,
        **dict(zip(weights, reading.channel_weights, strict=False)),
        **dict(zip(("cwx1", "cwy1", "cwx2", "cwy2"), reading.window, strict=True)),
        "pixel_size_microns": options.pixel_size_microns or scan.pixel_size_microns,
        "density_units": options.density_units or ("OD" if reading.wedge_greys else scan.units),
    }
    steps = {
        "step_nbr": range(1, len(reading.wedge_greys) + 1),
        "grey": reading.wedge_greys,
        "density": reading.wedge_densities,
    }
    return {"accessions": pd.DataFrame([accession]), "wedge_steps": pd.DataFrame(steps)}


def _read_peaks(path: Path) -> Tables:
    from o2pdb.importers.peak_lists import read_run

    try:
        return read_run(path)
    except O2pdbError as error:
        raise SampleError(str(error).replace(str(path), path.name).rstrip(".")) from error


def _segment(source: "ImageSource | Scans", method: Choice) -> Tables:
    import pandas as pd

    spots, summary = method(source.load() if isinstance(source, ImageSource) else source)
    return {"spots": spots, "segmentations": pd.DataFrame([summary])}
