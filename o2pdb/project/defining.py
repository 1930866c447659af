"""The methods of a project that define, describe and correct."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from o2pdb.project.base import Base, as_list

if TYPE_CHECKING:
    import pandas as pd


class Defining(Base):
    def describe(self, changes: Mapping[str, Mapping[str, object]] | None = None) -> pd.DataFrame:
        """Return all that is said of the samples, after writing any `changes` to samples.csv.

        They are cells by sample and column, such as {"gel-1": {"condition": "control"}}.
        """
        from o2pdb.editing.describing import describe

        return describe(self._folder, changes)

    def remove(self, sample: str) -> list[str]:
        """Move a scan or run to the folder removed/, and take its rows out of the sample sheet.

        Returns the samples that the file held. They leave the results with the next `run`.
        """
        from o2pdb.editing.removing import remove_sample

        return remove_sample(self._folder, sample)

    def configure(self, section: str, **values: object) -> None:
        """Write settings to a section of o2pdb.toml. None takes one out."""
        from o2pdb.importers.inputs import has_runs
        from o2pdb.workspace.configuring import configure

        configure(self._folder, section, values, has_runs(self._folder))

    def define(
        self,
        kind: str,
        name: str,
        members: Iterable[object],
        *,
        title: str | None = None,
        combine: str | None = None,
    ) -> int:
        """Define a condition, condition-list, rspot-list or ptm-group, and return its size.

        With `combine` (union, intersection or difference), the members are Rspot lists.
        """
        from o2pdb.editing import definitions

        return definitions.define(self._folder, kind, name, as_list(members), title, combine)

    def undefine(self, kind: str, name: str) -> None:
        """Remove what `define` made."""
        from o2pdb.editing import definitions

        definitions.undefine(self._folder, kind, name)

    def exclude(self, *samples: str, reason: str | None = None, undo: bool = False) -> pd.DataFrame:
        """Leave samples out of normalisation and statistics, and return all that are left out."""
        from o2pdb.editing import definitions

        return definitions.exclude(self._folder, samples, reason, undo)

    def normalize(self, method: str | None = None) -> pd.DataFrame:
        """Switch to none, total, median-ratio, local, quantile, loess or reference:LIST.

        Without a method nothing changes. Returns each sample's factor.
        """
        from o2pdb.editing import definitions

        return definitions.normalize(self._folder, method)

    def annotate(
        self, rspot: int | str, fields: Mapping[str, object], *, number: int = 1
    ) -> pd.DataFrame:
        """Set fields of an Rspot's annotation `number`, and return all of its annotations."""
        from o2pdb.editing import definitions

        return definitions.annotate(self._folder, rspot, fields, number)

    def calibrate(
        self,
        rspot: int | str,
        *,
        pi: float | None = None,
        mw_kda: float | None = None,
        undo: bool = False,
    ) -> pd.DataFrame:
        """Give an Rspot's known pI or molecular weight, and return all known points."""
        from o2pdb.editing import definitions

        return definitions.calibrate(self._folder, rspot, pi, mw_kda, undo)

    def strip(
        self,
        ph: Sequence[float | str] | Mapping[Any, Any] = (),
        *,
        ends: Sequence[float | str] | None = None,
        sample: str | None = None,
        undo: bool = False,
    ) -> pd.DataFrame:
        """Give the strip's pH, from which every Rspot gets a pI, and return its marks.

        `ph` is that of the left and the right end, or a table of it by position, in any unit.
        `ends` is their x on the scan of `sample`, or of the Rsample; by default, where the spots
        end. Without `ph`, nothing changes.
        """
        from o2pdb.editing.scales.strips import strip

        return strip(self._folder, ph, ends, sample, undo)

    def ladder(
        self,
        sample: str,
        weights: Iterable[float | str | None] = (),
        *,
        lane: int | None = None,
        at: Iterable[Sequence[float | str]] = (),
        undo: bool = False,
    ) -> pd.DataFrame:
        """Give the weights in kDa of a sample's marker bands, and return those bands.

        The heaviest comes first, and None skips a band. `at` gives each band's (x, y), in place of
        those that were found. Without weights, nothing changes.
        """
        from o2pdb.editing.scales.ladders import ladder

        return ladder(self._folder, sample, as_list(weights), lane, as_list(at), undo)

    def edit(self, kind: str, **values: object) -> int:
        """Record a correction, and return its number. `run` applies it, now and ever after.

        Positions are (x, y): `s` in the sample, `r` and `at` in the Rsample. The kinds are:

            window(sample, box)             wedge(sample, box, densities=None)
            mask(sample, polygon)           unmask(sample, polygon)
            condition(sample, condition)    add-landmark(sample, r, s)
            move-landmark(sample, at, r, s) delete-landmark(sample, at)
            pair(sample, r, s)              unpair(sample, r, s)
            add-rspot(at)                   remove-rspot(rspot)
            merge-rspots(rspots)            split-rspot(rspot, into)
            annotate(rspot, fields)         collect(rspot, name), uncollect(rspot, name)
            judge(rspot, verdict)           overrule(rspot, sample, shows)
        """
        from o2pdb.editing.making import make_edit

        return make_edit(self._folder, kind, values)

    def undo(self, edit: int | None = None) -> str:
        """Take back the last edit, or the one with this number, and return its description."""
        from o2pdb.editing.making import undo_edit

        return undo_edit(self._folder, edit)
