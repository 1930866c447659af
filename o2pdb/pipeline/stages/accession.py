"""The stage that decides how a scan becomes density, or reads an LC-MS run's spectra."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from o2pdb.errors import O2pdbError, SampleError, warn
from o2pdb.imaging.scan import ImageOptions
from o2pdb.lcms import KIND
from o2pdb.pipeline.stages.stage import Job, Results, Stage, Step
from o2pdb.store import ledger
from o2pdb.store.database import Database, Tables
from o2pdb.store.invalidation import clear_accessions
from o2pdb.study.survey import Study
from o2pdb.workspace.sample import Sample
from o2pdb.workspace.sample_fields import parse_options


class AccessionStage(Stage):
    name = "accession"

    def plan(self, study: Study) -> list[Step]:
        if runs := [each for each in study.samples if each.kind == KIND and each.file]:
            _warn_of_shadowed(runs, ledger.read_records(study.db, self.name))
        return [
            self.step(
                sample,
                ("peaks", 1, {}) if sample.kind == KIND else ("image", 2, asdict(_options(sample))),
                sample.file_hash,
            )
            for sample in study.samples
            if sample.kind in ("gel", KIND) and sample.file_hash
        ]

    def job(self, study: Study, step: Step, executor: Executor) -> Job:
        assert step.sample and step.sample.file
        if step.sample.kind == KIND:
            return partial(_read_peaks, study.folder.root / step.sample.file)
        return partial(_accession, study.folder.root / step.sample.file, _options(step.sample))

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        clear_accessions(db, sample_ids)

    def store(self, study: Study, results: Results) -> None:
        # An import may have said something of these images.
        self.clear(study.db, [step.plan.sample_id for step, _ in results])
        if "spectra" not in results[0][1]:
            super().store(study, results)
            return
        from o2pdb.store.imported.peaks import write_run

        for step, tables in results:
            write_run(study.db, step.plan.sample_id, tables)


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
    from o2pdb.importers.scans.images import read_scan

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
        "response": reading.response,
        "response_reason": reading.response_reason,
        "is_response_guessed": reading.is_response_guessed,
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
    from o2pdb.importers.lcms.peak_lists import read_run

    try:
        return read_run(path)
    except O2pdbError as error:
        raise SampleError(str(error).replace(str(path), path.name).rstrip(".")) from error
