"""How every numba kernel is compiled.

Numba renews a cached kernel only when its own file changes, so a kernel calls only kernels of
the same file. Kernels release the GIL and use one thread: samples run side by side instead.

There is no fastmath: with it, a kernel rounds differently when freshly compiled than when loaded
from the cache, so that a first run would not give the very numbers of a later one.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use and keep the machine code on disk."""
    compiler = numba.njit(cache=True, nogil=True, error_model="numpy")
    return cast(Function, compiler(function))


def inlined(function: Function) -> Function:
    """A part of kernels, which allocates nothing and so need not count references to arrays."""
    compiler = register_jitable(forceinline=True, _nrt=False, error_model="numpy")
    return cast(Function, compiler(function))
