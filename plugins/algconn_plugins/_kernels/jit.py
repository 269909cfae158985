"""Compiles a function once, for the types that its annotations name, and caches the code."""

import logging
import os
import stat
import tempfile
import typing
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])

# Arrays are C-contiguous. An `Out` array is written to; the others may be read-only.
Vector = Annotated[NDArray[np.float64], types.Array(types.float64, 1, "C", readonly=True)]
Block = Annotated[NDArray[np.float64], types.Array(types.float64, 2, "C", readonly=True)]
Ints = Annotated[NDArray[np.int64], types.Array(types.int64, 1, "C", readonly=True)]
OutVector = Annotated[NDArray[np.float64], types.Array(types.float64, 1, "C")]
OutBlock = Annotated[NDArray[np.float64], types.Array(types.float64, 2, "C")]
Singles = Annotated[NDArray[np.float32], types.Array(types.float32, 2, "C", readonly=True)]
OutSingles = Annotated[NDArray[np.float32], types.Array(types.float32, 2, "C")]
OutInts = Annotated[NDArray[np.int64], types.Array(types.int64, 1, "C")]
OutInts32 = Annotated[NDArray[np.int32], types.Array(types.int32, 1, "C")]
OutTable = Annotated[NDArray[np.int64], types.Array(types.int64, 2, "C")]
OutTable32 = Annotated[NDArray[np.int32], types.Array(types.int32, 2, "C")]
Bytes = Annotated[NDArray[np.uint8], types.Array(types.uint8, 1, "C", readonly=True)]
OutByteTable = Annotated[NDArray[np.uint8], types.Array(types.uint8, 2, "C")]
# Unsigned indices spare numba its check for negative ones, which keeps loops from vectorising.
Index = Annotated[NDArray[np.uint32], types.Array(types.uint32, 1, "C", readonly=True)]
OutIndex = Annotated[NDArray[np.uint32], types.Array(types.uint32, 1, "C")]

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
# Fused multiply-adds and reordered sums, but no assumption that values are finite.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}


def kernel(function: F) -> F:
    """A function that Python calls. It releases the GIL, and checks no index."""
    return _compiled(function)


def uncounted_kernel(function: F) -> F:
    """A kernel that allocates nothing, spared the reference counts that numba fails to prune."""
    return _compiled(function, _nrt=False)


def _compiled(function: F, **options: bool) -> F:
    hints = typing.get_type_hints(function, include_extras=True)
    del hints["return"]
    signature = tuple(_SCALARS.get(hint) or hint.__metadata__[0] for hint in hints.values())
    compiled = numba.njit(no_cfunc_wrapper=True, **options, **_OPTIONS)(function)
    _cache_somewhere(compiled)
    compiled.compile(signature)
    compiled.disable_compile()
    if compiled.stats.cache_misses:
        _announce_compiling()
    return compiled


@cache
def _announce_compiling() -> None:
    logging.getLogger("algconn").info("compiling for this machine; later runs read the cache")


def helper(function: F) -> F:
    """A function that only kernels call."""
    hidden = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(forceinline=True, **hidden, **_OPTIONS)(function)


def _cache_somewhere(compiled: Any) -> None:
    """Numba tries beside the source, then the user's cache folder. We add a temporary one."""
    try:
        compiled.enable_caching()
    except RuntimeError:
        if folder := _private_temporary_folder():
            configured, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                compiled.enable_caching()
            finally:
                numba.config.CACHE_DIR = configured


@cache
def _private_temporary_folder() -> Path | None:
    """A folder that only this user can write to, since cached code gets run."""
    if not hasattr(os, "getuid"):
        return None
    try:
        folder = Path(tempfile.gettempdir()) / f"algconn-cache-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
    except OSError:
        return None
    private = found.st_uid == os.getuid() and stat.S_IMODE(found.st_mode) == 0o700
    return folder if private and stat.S_ISDIR(found.st_mode) else None
