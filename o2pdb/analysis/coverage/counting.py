"""A stain against its blots: spot by spot, by quadrant, and by threshold."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property, reduce
from operator import or_
from typing import Any

import pandas as pd

from o2pdb.analysis.coverage.image import Image
from o2pdb.analysis.coverage.quadrants import Split, quadrant_of, splits
from o2pdb.analysis.design.selection import require_rspots
from o2pdb.errors import O2pdbError, warn
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.store.results import OVERRULED, Result, stored_parameters
from o2pdb.text.words import counted, joined

KIND = "coverage"
USUAL_THRESHOLD = 10.0  # of a spot's volume, in its standard errors
FORMULAS = {
    "coverage": "100 x (both + blot only) / (both + blot only + stain only)",
    "coverage_of_stain": "100 x both / (both + stain only)",
}
WHOLE, ANY_BLOT = "whole gel", "(any blot)"
_STEPS = (0.5, 1, 2, 4, 8)  # times the threshold in use
_MANY = 0.05  # of the spots


@dataclass(frozen=True)
class Request:
    stain: str
    blots: Sequence[str]
    threshold: float = USUAL_THRESHOLD
    stain_threshold: float = USUAL_THRESHOLD
    split_pi: float | None = None
    split_kda: float | None = None

    @property
    def samples(self) -> list[str]:
        return [self.stain, *self.blots]

    @classmethod
    def stored(cls, parameters: Mapping[str, Any]) -> "Request":
        return cls(**{name: parameters[name] for name in cls.__dataclass_fields__})


def stored_requests(db: Database) -> list[Request]:
    """The newest first, of samples that are still there."""
    known = {name for (name,) in db.rows("select name from samples where not is_removed")}
    requests = map(Request.stored, stored_parameters(db, KIND).values())
    return [each for each in requests if known.issuperset(each.samples)]


class Coverage:
    def __init__(self, db: Database, request: Request) -> None:
        require_rspots(db)
        ids = names.sample_ids(db, request.samples)
        if len(set(ids)) < max(len(ids), 2):
            raise O2pdbError("Name the stain and then one or more blots, each of them once.")
        for threshold in (request.threshold, request.stain_threshold):
            if not 0 < threshold < math.inf:
                raise O2pdbError(f"A threshold is {threshold:g}. Give a number above 0.")
        self.request = request
        self.stain, *self.blots = (Image.read(db, each) for each in ids)
        self.name = f"{joined([each.name for each in self.blots])} against {self.stain.name}"
        known = db.frame("select rspot_id, pi, mw_kda from rspot_calibration").set_index("rspot_id")
        self.places = self.stain.spots[["x", "y"]].join(known).astype(float)

    @property
    def has_signals(self) -> bool:
        """Without scans there are none, and no threshold applies."""
        return any(each.spots["signal"].notna().any() for each in (self.stain, *self.blots))

    @cached_property
    def splits(self) -> tuple[Split, Split]:
        # At the usual threshold, so that trying another does not move the quadrants.
        on_stain = self.stain.shows(USUAL_THRESHOLD).fillna(False)
        return splits(self.places[on_stain], self.request.split_pi, self.request.split_kda)

    @cached_property
    def _quadrant(self) -> pd.Series:
        return quadrant_of(self.places, *self.splits)

    @cached_property
    def every_spot(self) -> pd.DataFrame:
        """A row for each blot and Rspot. A flag is null where its image could not be measured."""
        stain = self.stain.spots
        return pd.concat(
            self.places[["x", "y"]].assign(
                on_stain=self.stain.shows(self.request.stain_threshold),
                on_blot=blot.shows(self.request.threshold),
                blot=blot.name,
                pi=self.places["pi"],
                mw_kda=self.places["mw_kda"],
                quadrant=self._quadrant,
                stain_signal=stain["signal"],
                blot_signal=blot.spots["signal"],
                is_overruled=stain["shows"].notna() | blot.spots["shows"].notna(),
                is_doubtful=stain["is_doubtful"] | blot.spots["is_doubtful"],
            )
            for blot in self.blots
        ).reset_index()

    def spots(self) -> pd.DataFrame:
        """Those that show on either image, and were measured on both."""
        spots = self.every_spot.dropna(subset=["on_stain", "on_blot"])
        spots = spots.astype({"on_stain": bool, "on_blot": bool, "quadrant": "string"})
        return spots[spots["on_stain"] | spots["on_blot"]].reset_index(drop=True)

    def by_quadrant(self) -> pd.DataFrame:
        quadrant = self._quadrant
        parts = {WHOLE: quadrant.index}
        if quadrant.notna().any():
            parts |= {name: quadrant.index[quadrant == name] for name in quadrant.cat.categories}
        stain = self.stain.shows(self.request.stain_threshold)
        return pd.DataFrame(
            {"blot": name, "quadrant": part} | _counts(stain[rows], blot[rows])
            for name, blot in self._on_blots(self.request.threshold)
            for part, rows in parts.items()
        )

    def by_threshold(self) -> pd.DataFrame:
        """First the blot's threshold moves, and then the stain's."""
        on_stain, on_blot = self.request.stain_threshold, self.request.threshold
        trials = [("blot", on_stain, on_blot * step) for step in _STEPS]
        trials += [("stain", on_stain * step, on_blot) for step in _STEPS]
        rows = [
            {"blot": name, "image": image, "threshold": blot_at if image == "blot" else stain_at}
            | _counts(self.stain.shows(stain_at), blot)
            for image, stain_at, blot_at in trials
            for name, blot in self._on_blots(blot_at)
        ]
        order = [row["blot"] for row in rows]
        curves = pd.DataFrame(sorted(rows, key=lambda row: order.index(row["blot"])))
        return curves if self.has_signals else curves[:0]

    def method(self) -> str:
        """For a methods section."""
        request, overruled = self.request, self.every_spot.query("is_overruled")["rspot_id"]
        text = (
            f"The antibody coverage of {self.name} was calculated as {FORMULAS['coverage']}, and "
            f"of the stained spots alone as {FORMULAS['coverage_of_stain']}."
        )
        if self.has_signals:
            text += (
                " A spot counted on an image if it was present and detected there, alone or merged "
                f"with a neighbour, and its volume was at least {request.threshold:g} (blot) or "
                f"{request.stain_threshold:g} (stain) times its standard error. One that no image "
                "had of its own did not have to be detected."
            )
        else:
            text += " A spot counted in each sample in which it was present."
        if self.every_spot[["on_stain", "on_blot"]].isna().any(axis=None):
            text += " Spots that could not be measured on both images were left out."
        if len(overruled):
            text += f" The user overruled the call for {counted(overruled.nunique(), 'spot')}."
        return text

    def cautions(self) -> list[str]:
        said, spots = [], self.spots()
        for row in (
            self.by_quadrant().query("quadrant == @WHOLE and blot != @ANY_BLOT").itertuples()
        ):
            if row.blot_only > row.both:
                said.append(
                    f"Most spots of '{row.blot}' meet none of the stain's, so the two may not be "
                    "aligned. Check their overlay, and add landmarks if need be."
                )
            elif doubtful := spots.loc[spots["blot"] == row.blot, "is_doubtful"].sum():
                said.append(
                    f"The alignment of '{row.blot}' is in doubt at {counted(doubtful, 'spot')}. "
                    "Check them on the map: they have is_doubtful."
                )
            if row.left_out > _MANY * (row.both + row.stain_only + row.blot_only):
                said.append(
                    f"The coverage of '{row.blot}' leaves out {counted(row.left_out, 'spot')} "
                    "that one of the two images has under its mask or beyond its edge."
                )
        return said

    def result(self) -> Result:
        for caution in self.cautions():
            warn(caution)
        blots = [each.name for each in self.blots]
        used = asdict(self.request) | {"stain": self.stain.name, "blots": blots}
        used |= {"design": self.method(), "rests_on": [OVERRULED]}
        return Result(KIND, self.name, used, self.spots())

    def _on_blots(self, threshold: float) -> Iterator[tuple[str, pd.Series]]:
        shown = {each.name: each.shows(threshold) for each in self.blots}
        yield from shown.items()
        if len(shown) > 1:
            # Only where all were measured: else a place could count for the antibody, not against.
            is_unknown = pd.DataFrame(shown).isna().any(axis="columns")
            yield ANY_BLOT, reduce(or_, shown.values()).mask(is_unknown)


def _counts(stain: pd.Series, blot: pd.Series) -> dict[str, float]:
    both, stain_only, blot_only, either = (
        int(flags.sum()) for flags in (stain & blot, stain & ~blot, ~stain & blot, stain | blot)
    )
    counted_spots = both + stain_only + blot_only
    return {
        "both": both,
        "stain_only": stain_only,
        "blot_only": blot_only,
        "coverage": 100 * (both + blot_only) / (counted_spots or math.nan),
        "coverage_of_stain": 100 * both / (both + stain_only or math.nan),
        "left_out": either - counted_spots,
    }
