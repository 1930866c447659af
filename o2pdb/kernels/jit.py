"""How every numba kernel is compiled.

Kernels release the GIL and use one thread: samples run side by side instead.

There is no fastmath: with it, a kernel rounds differently when freshly compiled than when loaded
from the cache, so that a first run would not give the very numbers of a later one.
"""

import hashlib
import inspect
import pickle
import re
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

from o2pdb.errors import O2pdbWarning

Function = TypeVar("Function", bound=Callable[..., Any])

# The module, and the names that are taken from it. Parsing every file would slow each start.
_OWN_IMPORT = re.compile(r"^(?:from|import) (o2pdb[\w.]*)(?: import (\([^)]*|.*))?", re.MULTILINE)
_DIGEST_LENGTH = 10
_CACHE_FAULTS = (OSError, EOFError, pickle.UnpicklingError)
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}  # none is called from C
_NUMBERS = {bool: numba.boolean, int: numba.int64, float: numba.float64, np.float32: numba.float32}

# The kernels imported so far whose annotations give the type of every argument, with those types.
DECLARED: dict[Any, tuple[Any, ...]] = {}


class _Cache(FunctionCache):
    """Numba's own fails the kernel where the disk is full, or a cached file is cut short."""

    def load_overload(self, *arguments: object) -> object:
        try:
            return super().load_overload(*arguments)
        except _CACHE_FAULTS:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: object) -> None:
        try:
            super().save_overload(*arguments)
        except _CACHE_FAULTS:
            _warn_of_no_cache()


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the machine code on disk if that can be done."""
    # Numba watches only the kernel's own file, though helpers and constants from others are
    # compiled into it. It names the cached files after the function, so the name stands for them.
    function.__qualname__ += f"_{_digest_of_sources(function.__module__)}"
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    try:
        compiled._cache = _Cache(function)  # all that cache=True does
    except RuntimeError:  # it found no folder to write to
        _warn_of_no_cache()
    annotations = (each.annotation for each in inspect.signature(function).parameters.values())
    with suppress(KeyError):
        DECLARED[compiled] = tuple(map(_type_of, annotations))
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A part of kernels, which allocates nothing and so need not count references to arrays."""
    compiler = register_jitable(forceinline=True, _nrt=False, **_OPTIONS)
    return cast(Function, compiler(function))


def _type_of(annotation: Any) -> Any:
    if get_origin(annotation) is Annotated:
        return get_args(annotation)[1]
    if get_origin(annotation) is tuple:
        return numba.types.Tuple(list(map(_type_of, get_args(annotation))))
    return _NUMBERS[annotation]


@cache
def _warn_of_no_cache() -> None:
    """Not through `warn`, which would store it with the sample at hand."""
    warnings.warn(
        "Compiled code cannot be kept, so every start is slow. Set the environment variable "
        "NUMBA_CACHE_DIR to a folder that you may write to, on a disk with room.",
        O2pdbWarning,
        stacklevel=1,
    )


@cache
def _digest_of_sources(module: str) -> str:
    """Of the module's text, and that of all of ours which it imports, directly or not."""
    source = Path(sys.modules[module].__file__ or "").read_text(encoding="utf-8")
    digest = hashlib.sha256(source.encode())
    for parent, names in _OWN_IMPORT.findall(source):
        children = (f"{parent}.{name}" for name in re.findall(r"\w+", names))
        for imported in (parent, *children):
            if imported in sys.modules and imported != "o2pdb":  # whose own file holds no numerics
                digest.update(_digest_of_sources(imported).encode())
    return digest.hexdigest()[:_DIGEST_LENGTH]
