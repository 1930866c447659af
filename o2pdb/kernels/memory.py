"""Results that are dear to make and likely to be wanted again, kept while there is room.

Stages that need the same image, and a run after an edit, so do the work once. A result is found by
the content of the arguments, so it is never stale, and forgetting it only costs time.
"""

import hashlib
import inspect
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from dataclasses import fields, is_dataclass
from functools import wraps
from pathlib import PurePath
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOM = 192 << 20  # bytes
_PLAIN = (str, bytes, int, float, PurePath, type(None))

_kept: OrderedDict[bytes, tuple[Any, int]] = OrderedDict()  # with their sizes, the latest last
_lock = threading.Lock()


def remembered(function: Function) -> Function:
    """For a function that gives no warning, and whose arguments and result nobody changes.

    Its keyword-only parameters may only help it along: they must not bear on the result.
    """
    signature = inspect.signature(function)

    @wraps(function)
    def recall(*arguments: object, **named: object) -> object:
        bound = signature.bind(*arguments, **named)
        bound.apply_defaults()
        key = _fingerprint((function.__module__, function.__qualname__, bound.args))
        with _lock:
            if key in _kept:
                _kept.move_to_end(key)
                return _kept[key][0]
        result = function(*arguments, **named)
        size = sum(each.nbytes for each in _arrays_in(result))
        with _lock:
            _kept[key] = result, size
            excess = sum(own for _, own in _kept.values()) - _ROOM
            while excess > 0:
                excess -= _kept.popitem(last=False)[1][1]
        return result

    return cast(Function, recall)


def _fingerprint(value: Any) -> bytes:
    if is_dataclass(value):
        known = vars(value)  # as for a cached property, since it may hold an image
        if "_fingerprint" not in known:
            known["_fingerprint"] = _fingerprint((type(value).__name__, *_parts(value)))
        return cast(bytes, known["_fingerprint"])
    value = value.item() if isinstance(value, np.generic) else value
    digest = hashlib.sha256(type(value).__name__.encode())
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        digest.update(f"{value.dtype}{value.shape}".encode())
        digest.update(np.ascontiguousarray(value).ravel().view(np.uint8).data)
    elif isinstance(value, tuple | list):
        digest.update(b"".join(map(_fingerprint, value)))
    elif isinstance(value, _PLAIN):
        digest.update(repr(value).encode())
    else:
        raise TypeError(f"A result cannot be remembered by a {type(value).__name__}")
    return digest.digest()


def _parts(value: Any) -> list[Any]:
    if is_dataclass(value):
        return [getattr(value, field.name) for field in fields(value)]
    if isinstance(value, dict):
        return list(value.values())
    return list(value) if isinstance(value, tuple | list) else []


def _arrays_in(value: Any) -> Iterator[np.ndarray]:
    if isinstance(value, np.ndarray):
        yield value
    for part in _parts(value):
        yield from _arrays_in(part)
