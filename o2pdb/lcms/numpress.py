"""Decoding MS-Numpress, mzML's lossy packing of m/z and intensity arrays."""

import numpy as np

from o2pdb.kernels.jit import kernel

# In bytes: the scale is a double, and "linear" data go on with two whole values of four each.
_END_OF_SCALE = 8
_END_OF_FIRST_VALUES = 16
_NIBBLES = 8  # of a number


def unpack(data: bytes, scheme: str) -> np.ndarray:
    """The values of "linear", "pic" or "slof" data. A ValueError says that they are damaged."""
    if not data:
        return np.zeros(0)
    if scheme == "pic":
        return _whole_numbers(data).astype(float)
    scale = np.frombuffer(data, ">f8", 1)[0]
    if len(data) > _END_OF_SCALE and not 0 < scale < np.inf:
        raise ValueError("its scale is no positive number")
    with np.errstate(over="ignore"):
        if scheme == "slof":
            return np.expm1(np.frombuffer(data[_END_OF_SCALE:], "<u2") / scale)
        # Two values, and then by how much each departs from the line through the two before it.
        first = np.frombuffer(data[_END_OF_SCALE:_END_OF_FIRST_VALUES], "<u4").astype(np.int64)
        departures = _whole_numbers(data[_END_OF_FIRST_VALUES:]).view(np.int32)
        steps = np.cumsum(np.append(np.diff(first), departures))
        return np.cumsum(np.append(first[:1], steps)) / scale


def _whole_numbers(data: bytes) -> np.ndarray:
    octets = np.frombuffer(data, np.uint8)
    values, is_complete = _from_nibbles(np.column_stack([octets >> 4, octets & 0xF]).ravel())
    if not is_complete:
        raise ValueError("its last number is cut short")
    return values


@kernel
def _from_nibbles(nibbles: np.ndarray) -> tuple[np.ndarray, bool]:
    """A number is a count of its leading nibbles that are 0 (or, 8 more, 15), and then the rest
    from the lowest up. A last 0 is padding.
    """
    values = np.empty(len(nibbles), np.uint32)
    count = at = 0
    while at < len(nibbles) - 1 or (at < len(nibbles) and nibbles[at] != 0):
        head = int(nibbles[at])
        leads_with_zeros = head <= _NIBBLES
        leading = head if leads_with_zeros else head - _NIBBLES
        given = _NIBBLES - leading
        if at + given >= len(nibbles):
            return values[:count], False
        value = np.int64(0 if leads_with_zeros else -1 << (4 * given))
        for place in range(given):
            value |= np.int64(nibbles[at + 1 + place]) << (4 * place)
        values[count] = value & 0xFFFFFFFF
        count += 1
        at += 1 + given
    return values[:count], True
