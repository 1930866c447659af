"""How every numba kernel is compiled.

Numba renews a cached kernel only when its own file changes, so a kernel calls only kernels of
the same file. Kernels release the GIL and use one thread: samples run side by side instead.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# All of fastmath but the promise that there is no NaN or infinity.
_FAST_MATH = {"nsz", "arcp", "contract", "reassoc"}


def kernel(function: Function) -> Function:
    """Compile `function` on first use and keep the machine code on disk."""
    compiler = numba.njit(cache=True, nogil=True, fastmath=_FAST_MATH, error_model="numpy")
    return cast(Function, compiler(function))
