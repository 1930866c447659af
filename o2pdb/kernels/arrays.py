"""Annotations that tell the compiler an array's type, so that it need not wait for a call.

The digit counts the dimensions. All are contiguous, by rows.
"""

from typing import Annotated

import numpy as np
from numba import types

Singles1 = Annotated[np.ndarray, types.float32[::1]]
Singles2 = Annotated[np.ndarray, types.float32[:, ::1]]
Singles3 = Annotated[np.ndarray, types.float32[:, :, ::1]]
Doubles1 = Annotated[np.ndarray, types.float64[::1]]
Doubles2 = Annotated[np.ndarray, types.float64[:, ::1]]
Doubles3 = Annotated[np.ndarray, types.float64[:, :, ::1]]
Complexes2 = Annotated[np.ndarray, types.complex128[:, ::1]]
Ints1 = Annotated[np.ndarray, types.int64[::1]]
Ints2 = Annotated[np.ndarray, types.int64[:, ::1]]
Labels2 = Annotated[np.ndarray, types.int32[:, ::1]]
Bytes2 = Annotated[np.ndarray, types.uint8[:, ::1]]
Flags1 = Annotated[np.ndarray, types.boolean[::1]]
Flags2 = Annotated[np.ndarray, types.boolean[:, ::1]]
