"""The pixels that the page shows, as bytes of darkness to which it applies the contrast."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar

import numpy as np

from o2pdb.errors import O2pdbError, SampleError, warn
from o2pdb.imaging import filters
from o2pdb.imaging.resample import warp_image
from o2pdb.imaging.scan import GelImage
from o2pdb.pipeline.shown import marked
from o2pdb.plots.scans import Scans, Tile, darkest
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.study.canvas import read_layout, read_pattern
from o2pdb.study.images import ImageSource, read_readings
from o2pdb.study.masks import read_masks
from o2pdb.viewer.gel import warps
from o2pdb.viewer.gel.masks import regions
from o2pdb.viewer.tables import packed
from o2pdb.workspace.files import hash_file
from o2pdb.workspace.folder import Folder

_LONGEST_SIDE, _LONGEST_WARPED_SIDE = 4096, 2000
_CACHE_BYTES = 600 << 20
_LEAST_IN_THUMBNAIL = 0.02  # of a masked region, as a share of the scan's side
_MOST_TILES = 60  # each costs the reading or drawing of a whole image
_VIRTUAL_REACH = 16  # pixels from the middle of a tile to its edge


class _Image(Protocol):
    @property
    def density(self) -> np.ndarray: ...


_Kept = TypeVar("_Kept", bound=_Image)


@dataclass(frozen=True)
class _Picture:
    density: np.ndarray  # from 0, the background, to 1, the darkest spots
    origin: np.ndarray  # the centre of the first pixel, in the sample's coordinates
    step: np.ndarray  # from one pixel to the next, in x and y
    note: str | None = None

    def shrunk(self, longest: int) -> "_Picture":
        if (factor := -(-max(self.density.shape) // longest)) == 1:
            return self
        origin = self.origin + self.step * (factor - 1) / 2
        return _Picture(filters.shrink(self.density, factor), origin, self.step * factor, self.note)


class Pictures:
    """Keeps the images that were used last, under keys that change when their content does."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self._cache: dict[object, Any] = {}

    def picture(
        self, db: Database, sample_id: int, warped: bool = False, side: int | None = None
    ) -> bytes:
        """A line of JSON that places the picture, then a byte per pixel.

        If `warped`, it lies on the Rsample's pixels and has no background. With a longest `side`
        it is a thumbnail, and brings its mask.
        """
        picture = self._warped(db, sample_id) if warped else self._whole(db, sample_id)
        picture = picture.shrunk(max(int(side), 1)) if side else picture
        height, width = picture.density.shape
        head: dict[str, Any] = {"width": width, "height": height, "note": picture.note}
        head["mask"] = regions(db, sample_id, _LEAST_IN_THUMBNAIL) if side else []
        head |= {"origin": picture.origin.tolist(), "step": picture.step.tolist()}
        return json.dumps(head).encode() + b"\n" + _as_bytes(picture.density).tobytes()

    def mosaic(self, db: Database, rspot: object) -> dict[str, Any]:
        """The Rspot's surroundings in each sample, all on one grey scale."""
        (rspot_id,) = names.rspot_ids(db, [rspot])
        places = db.rows(
            "select sample_id, x, y from rspot_members join samples using (sample_id) "
            "left join (select sample, min(condition) as condition from sample_conditions "
            "group by sample) on sample = name where rspot_id = ? and x + y is not null "
            "order by row_number() over (partition by condition order by sample_id), sample_id",
            rspot_id,
        )
        if len(places) > _MOST_TILES:
            warn(f"These are {_MOST_TILES} of {len(places)} samples, the first of each condition.")
            places = places[:_MOST_TILES]
        scans = _KeptScans(db, self, [id_ for id_, *_ in places])
        pieces = {id_: self._piece(db, id_, *at) for id_, *at in places if id_ not in scans}
        tiles = {
            id_: Tile(piece, np.zeros(piece.shape, bool), None, False, [])
            for id_, piece in pieces.items()
        }
        if scanned := [id_ for id_, *_ in places if id_ in scans]:
            tiles |= scans.tiles([rspot_id], scanned)[rspot_id]
        black = max(darkest(tiles.values()), 1e-30)
        return {
            "tiles": {
                int(id_): {
                    "side": len(tile.density),
                    "pixels": packed(_as_bytes(np.nan_to_num(tile.density) / black), "u1"),
                    "masked": packed(tile.masked, "u1") if tile.masked.any() else None,
                    "outline": [line.round(4).tolist() for line in tile.outline],
                }
                for id_, tile in tiles.items()
            }
        }

    def kept(self, key: object, make: Callable[[], _Kept | None]) -> _Kept | None:
        image: _Kept | None = self._cache.pop(key, None) or make()
        if image:
            self._cache[key] = image
            while sum(each.density.nbytes for each in self._cache.values()) > _CACHE_BYTES:
                del self._cache[next(iter(self._cache))]
        return image

    def version(self, db: Database, sample_id: int) -> tuple[object, ...]:
        file = db.value("select file from samples where sample_id = ?", sample_id)
        path = self.folder.root / (file or "")
        steps = db.rows(
            "select input_hash, output_hash from steps where sample_id = ? "
            "and stage in ('accession', 'segment') order by stage",
            sample_id,
        )
        stamp = path.stat().st_mtime_ns if file and path.exists() else None
        return sample_id, stamp, *(steps or db.rows("select output_hash from steps order by 1"))

    def _whole(self, db: Database, sample_id: int) -> _Picture:
        picture = self.kept(
            ("whole", self.version(db, sample_id)),
            lambda: (
                _fused(db)
                if sample_id == warps.FUSED
                else self._scan(db, sample_id) or _virtual(db, sample_id)
            ),
        )
        if picture is None:
            raise O2pdbError("This sample has neither a scan nor spots with positions.")
        return picture

    def _scan(self, db: Database, sample_id: int) -> _Picture | None:
        """All of the scan, since the window and the wedge are chosen on it."""
        reading = read_readings(db).get(sample_id)
        rows = db.rows(
            "select file, input_hash, width, height from samples join accessions using (sample_id) "
            "join steps using (sample_id) where stage = 'accession' and sample_id = ?",
            sample_id,
        )
        if not reading or not rows or not rows[0][0]:
            return None
        file, analysed, width, height = rows[0]
        if hash_file(self.folder.root / file) != analysed:
            return None
        everything = replace(reading, window=(0, 0, width - 1, height - 1))
        try:
            image = ImageSource(self.folder.root / file, everything, analysed).load_unmasked()
        except SampleError as error:
            warn(f"{file} is not shown: {error}.")
            return None
        x1, y1, x2, y2 = reading.window
        window = GelImage(image.density[y1 : y2 + 1, x1 : x2 + 1], (x1, y1))
        masked = marked(window, read_masks(db).get(sample_id)).masked
        density = _stretched(image.density, window.density, 0.1, masked=masked)
        return _Picture(density, np.zeros(2), np.ones(2)).shrunk(_LONGEST_SIDE)

    def _warped(self, db: Database, sample_id: int) -> _Picture:
        rsample_id = db.value("select rsample_id from csd_state") or sample_id
        under, own = (
            self._whole(db, each).shrunk(_LONGEST_WARPED_SIDE) for each in (rsample_id, sample_id)
        )
        flat = own.density
        if own.note is None:
            flat = flat - filters.underside(flat, max(8, max(flat.shape) / 40))
        note = own.note
        if sample_id != rsample_id:
            warp = warps.to_sample(db, rsample_id, sample_id)
            to_sample, note = (warp, note) if warp else (np.asarray, "not aligned")
            flat = warp_image(
                flat,
                lambda at: (to_sample(at * under.step + under.origin) - own.origin) / own.step,
                under.density.shape,
            )
        flat = np.nan_to_num(flat)
        window = db.rows(
            "select cwx1, cwy1, cwx2, cwy2 from accessions where sample_id = ?", rsample_id
        )
        gel = flat
        if under.note is None:
            (x1, y1), (x2, y2) = (np.reshape(window, (2, 2)) / under.step).astype(int)
            gel = flat[y1 : y2 + 1, x1 : x2 + 1]
        return replace(under, density=_stretched(flat, gel, 0.5, 0.997), note=note)

    def _piece(self, db: Database, sample_id: int, x: float, y: float) -> np.ndarray:
        picture = self._whole(db, sample_id)
        middle = np.rint((np.array([x, y]) - picture.origin) / picture.step).astype(int)
        columns, rows = middle[:, None] + np.arange(-_VIRTUAL_REACH, _VIRTUAL_REACH + 1)
        height, width = picture.density.shape
        inside = ((rows >= 0) & (rows < height))[:, None] & (columns >= 0) & (columns < width)
        return picture.density[np.ix_(rows % height, columns % width)] * inside


class _KeptScans(Scans):
    """Keeps the scans so coarse that all fit in the cache, or each click would read them all."""

    def __init__(self, db: Database, pictures: Pictures, sample_ids: list[int]) -> None:
        super().__init__(db, pictures.folder)
        rows = db.rows(
            "select sample_id, cwy2 - cwy1 + 1, cwx2 - cwx1 + 1 from accessions "
            "where list_contains(?::integer[], sample_id) and cwx2 > 0",
            sample_ids,
        )
        self._pictures, self._shapes = pictures, {id_: tuple(shape) for id_, *shape in rows}
        size = 4 * sum(map(math.prod, self._shapes.values()))
        self._factor = max(1, math.ceil(math.sqrt(size / (_CACHE_BYTES / 2))))

    def load(self, sample_id: int) -> GelImage | None:
        load, factor = super().load, self._factor

        def coarse() -> GelImage | None:
            image = load(sample_id)
            return image and replace(image, density=filters.shrink(image.density, factor))

        key = ("window", factor, self._pictures.version(self._db, sample_id))
        if not (kept := self._pictures.kept(key, coarse)) or factor == 1:
            return kept
        return replace(kept, density=filters.enlarge(kept.density, factor, self._shapes[sample_id]))


def _fused(db: Database) -> _Picture | None:
    if not (layout := read_layout(db, [])):
        return None
    flat = read_pattern(db, layout.canvas)[0].flat
    return _Picture(_stretched(flat, flat, 0.3, 0.998), np.zeros(2), np.ones(2))


def _virtual(db: Database, sample_id: int) -> _Picture | None:
    from o2pdb.study.virtual_image import virtual_image

    if not db.value("select count(x + y) from spots where sample_id = ?", sample_id):
        return None
    density, extent = virtual_image(db, sample_id)
    first, last = np.reshape(extent, (2, 2)).T.astype(float)
    step = (last - first) / np.maximum(np.array(density.shape[::-1]) - 1, 1)
    had_scan = db.value(
        "select count(*) from samples join accessions using (sample_id) "
        "where sample_id = ? and kind = 'gel' and file is not null",
        sample_id,
    )
    note = "virtual image, as the scan has changed or gone" if had_scan else "virtual image"
    return _Picture(_stretched(density, density, 0), first, step, note)


def _stretched(
    density: np.ndarray,
    gel: np.ndarray,
    white: float,
    black: float = 0.9995,
    masked: np.ndarray | None = None,
) -> np.ndarray:
    """Scale so that the quantiles `white` and `black` of `gel`, unless masked, become 0 and 1."""
    thinned = (slice(None, None, 1 + len(gel) // 600),) * 2
    some = gel[thinned]
    if masked is not None and not masked[thinned].all():
        some = some[~masked[thinned]]
    low, high = np.quantile(some, [white, black])
    high = high if high > low else gel.max()
    scaled: np.ndarray = (density - np.float32(low)) * np.float32(1 / max(high - low, 1e-30))
    return scaled


def _as_bytes(density: np.ndarray) -> np.ndarray:
    """The square root, so that 256 levels leave room to bring out faint spots."""
    return (np.sqrt(np.clip(density, 0, 1)) * np.float32(255)).astype(np.uint8)
