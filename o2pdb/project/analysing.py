"""The methods of a project that analyse and draw."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from o2pdb.errors import O2pdbError
from o2pdb.project.base import Base, as_list

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from o2pdb.analysis.coverage.counting import Request as CoverageRequest
    from o2pdb.store.database import Database
    from o2pdb.store.results import Result

Filters = Mapping[str, object] | None


class Analysing(Base):
    def matrix(
        self, *conditions: str, normalize: str | None = None, filters: Filters = None
    ) -> pd.DataFrame:
        """Normalised quantities, Rspots × samples, of some conditions or of all samples in use."""
        from o2pdb.analysis.design.selection import select
        from o2pdb.study.session import opened

        with opened(self._folder) as db:
            return select(db, conditions, normalize, filters).matrix.frame()

    def compare(
        self,
        *conditions: str,
        test: str = "moderated",
        normalize: str | None = None,
        paired: str | None = None,
        batch: str | Sequence[str] = (),
        covariate: str | Sequence[str] = (),
        ignore_dye: bool = False,
        by_protein: bool = False,
        filters: Filters = None,
        by: str | None = None,
        where: Mapping[str, object] | None = None,
        interaction: str | None = None,
        trend: str | None = None,
        repeated: str | None = None,
        max_q: float = 0.05,
        min_fold: float = 1.0,
    ) -> pd.DataFrame:
        """Test each Rspot between conditions A and B, among more, or along a condition list.

        `test` is moderated, moderated-trend, welch, wilcoxon or presence. The others name columns
        of the sample sheet: `by` one whose values are the groups, `where={"sex": "f"}` a subset,
        `interaction` one by which the effect may differ, `trend` numbers to take a slope against,
        and `repeated` the source of several specimens, beside `paired`, `batch` and `covariate`.
        `max_q` and `min_fold` say which rows the report and the plots mark, and change no row.

        The most significant Rspot comes first. `attrs["parameters"]["design"]` says what was done,
        and what `log2_fold_change` holds.
        """
        from o2pdb.analysis.compare import Request, compare
        from o2pdb.analysis.design.model import Adjustments
        from o2pdb.analysis.design.question import Question
        from o2pdb.study.session import analyse

        adjustments = Adjustments(
            paired, as_list(batch), as_list(covariate), not ignore_dye, repeated
        )
        question = Question(by, {} if where is None else where, interaction, trend)
        request = Request(
            conditions, test, normalize, adjustments, filters, by_protein, question, max_q, min_fold
        )
        return analyse(self._folder, lambda db: compare(db, request))

    def pca(
        self, *conditions: str, normalize: str | None = None, filters: Filters = None
    ) -> pd.DataFrame:
        """Each sample's principal components. `attrs["parameters"]["explained"]` has the shares."""
        from o2pdb.analysis.design.selection import select
        from o2pdb.analysis.explore import pca
        from o2pdb.study.session import analyse

        return analyse(self._folder, lambda db: pca(select(db, conditions, normalize, filters)))

    def cluster(
        self,
        what: str,
        *conditions: str,
        clusters: int | None = None,
        normalize: str | None = None,
        filters: Filters = None,
    ) -> pd.DataFrame:
        """Cluster "samples", or "rspots" by their profiles over the conditions or all samples."""
        from o2pdb.analysis.design.selection import select
        from o2pdb.analysis.explore import cluster
        from o2pdb.study.session import analyse

        return analyse(
            self._folder,
            lambda db: cluster(db, select(db, conditions, normalize, filters), what, clusters),
        )

    def similar(
        self,
        rspot: int | str,
        *conditions: str,
        normalize: str | None = None,
        filters: Filters = None,
    ) -> pd.DataFrame:
        """The other Rspots by the likeness of their profiles over the conditions or all samples."""
        from o2pdb.analysis.design.selection import select
        from o2pdb.analysis.explore import similar
        from o2pdb.study.session import analyse

        return analyse(
            self._folder, lambda db: similar(db, select(db, conditions, normalize, filters), rspot)
        )

    def power(
        self,
        *conditions: str,
        fold: float = 1.5,
        changed: float = 0.1,
        paired: str | None = None,
        normalize: str | None = None,
        filters: Filters = None,
    ) -> pd.DataFrame:
        """By sample size, the share of `fold` changes found if the share `changed` of spots do."""
        from o2pdb.analysis.design.selection import select
        from o2pdb.analysis.power import power
        from o2pdb.study.session import analyse

        return analyse(
            self._folder,
            lambda db: power(select(db, conditions, normalize, filters), fold, changed, paired),
        )

    def coverage(
        self,
        stain: str,
        *blots: str,
        by: str = "spot",
        threshold: float = 10.0,
        stain_threshold: float = 10.0,
        split_pi: float | None = None,
        split_kda: float | None = None,
        keep: bool = True,
    ) -> pd.DataFrame:
        """Which spots of a stained gel an antibody recognises, on one or more of its blots.

        `by` is "spot" for each one that shows on either image, or "quadrant" or "threshold" for
        the counts and percentages. The thresholds are of a spot's volume over its standard error.
        The quadrants meet at `split_pi` and `split_kda`. The report has each coverage as it was
        last counted, unless that was without `keep`.
        """
        from o2pdb.analysis.coverage.counting import Request

        request = Request(stain, blots, threshold, stain_threshold, split_pi, split_kda)
        return self._coverage(request, keep, by)[0]

    def _coverage(self, request: CoverageRequest, keep: bool, *ways: str) -> list[pd.DataFrame]:
        """Count once, and give a table for each of the ways."""
        from o2pdb.analysis.coverage.counting import Coverage
        from o2pdb.store.names import choose
        from o2pdb.study.session import analyse

        known = ("spot", "quadrant", "threshold")
        chosen = [choose("way to count coverage", by, known) for by in ways]
        found: list[Coverage] = []

        def analysis(db: Database) -> Result:
            found.append(Coverage(db, request))
            return found[0].result()

        spots = analyse(self._folder, analysis, keep)
        tables = [spots if by == "spot" else getattr(found[0], f"by_{by}")() for by in chosen]
        for table in tables:
            table.attrs = spots.attrs
        return tables

    def plot(
        self,
        kind: str,
        *subjects: object,
        out: str | os.PathLike[str] | None = None,
        spots: str | Iterable[object] | None = None,
        sample: str | None = None,
        width: str | float | None = None,
        true_size: bool = False,
        renumber: bool = False,
        table: str | os.PathLike[str] | None = None,
    ) -> Figure:
        """Draw a map, coverage, mosaic, overlay, volcano, profile, heatmap or pca; save to `out`.

        A map, volcano or heatmap takes what `compare` returned, or its conditions. A mosaic or
        profile takes an Rspot, an overlay a sample, and a coverage the stain and its blots.

        A map numbers the comparison's hits, or else `spots`: an Rspot list, or some Rspots. It
        shows the Rsample or `sample`, at `true_size` or at a `width` of "single", "double" or so
        many mm. `renumber` counts from 1 in place of the ids. The figure's attribute `spots` is the
        matching table, and `table` a .csv or .xlsx file to save that in.
        """
        from o2pdb.exporters.tables.frames import table_writer
        from o2pdb.plots.dispatch import plot
        from o2pdb.plots.maps.numbered import MapOptions

        writer = table and table_writer(self._folder, Path(table))
        options = MapOptions(spots, sample, width, true_size, renumber)
        figure = plot(self._folder, kind, subjects, None if out is None else Path(out), options)
        if writer:
            if figure.spots is None:
                raise O2pdbError("This figure numbers no spots, so it has no table.")
            writer(figure.spots)
        return figure
