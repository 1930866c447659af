"""GELLAB-II's PPX: a 512-byte big-endian header, then rows of pixels in which 0 is white."""

import struct
from pathlib import Path

import numpy as np

from o2pdb.imaging.scan import Scan, Window
from o2pdb.importers.scans.image_formats import HEAD_BYTES, check_size

_WEDGE_STEPS = 24


def read_ppx(path: Path, _page: int | None = None) -> Scan:
    data = path.read_bytes()
    height, width = struct.unpack_from(">HH", data, 3)
    check_size(width, height)
    bits, size = data[120:122]
    needed = HEAD_BYTES + width * height * size
    if len(data) < needed or not width * height:
        raise ValueError(f"{width} × {height} pixels need {needed} bytes, and it has {len(data)}")
    values = np.frombuffer(data, f">u{size}", width * height, HEAD_BYTES).astype(f"u{size}")
    greys, densities = _wedge(data, 2**bits)
    return Scan(
        values.reshape(height, width),
        "PPX",
        bits,
        full_scale=2**bits - 1,
        high_is_dark=True,
        holds_signal=True,
        window=_window(data, width, height),
        wedge_greys=greys,
        wedge_densities=densities,
    )


def _window(header: bytes, width: int, height: int) -> Window | None:
    x, y, across, down = struct.unpack_from(">4H", header, 137)
    if across and down and x + across <= width and y + down <= height:
        return x, y, min(x + across, width - 1), min(y + down, height - 1)
    return None


def _wedge(header: bytes, levels: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The steps up to the first that does not rise: unused header bytes may hold garbage."""
    densities = (np.frombuffer(header, ">u4", _WEDGE_STEPS, 160) >> 8) / 1024
    greys = np.frombuffer(header, ">u2", _WEDGE_STEPS, 256).astype(float)
    valid = (np.diff(greys) > 0) & (np.diff(densities) > 0) & (greys[1:] < levels)
    count = 1 + int(np.argmin(np.append(valid, False)))
    if count < 2:
        return (), ()
    return tuple(greys[:count].tolist()), tuple(densities[:count].tolist())
