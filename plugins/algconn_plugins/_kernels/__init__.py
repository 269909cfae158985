"""Compiled loops. Each module is imported, and compiled or read from the cache, on first use."""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from algconn_plugins._kernels import (
        cholesky,
        dense,
        edges,
        filtering,
        krylov,
        ordering,
        scanning,
        smoothing,
        swaps,
        transfer,
        wiring,
    )

__all__ = [
    "LANES",
    "cholesky",
    "dense",
    "edges",
    "filtering",
    "krylov",
    "ordering",
    "scanning",
    "smoothing",
    "swaps",
    "transfer",
    "wiring",
]

# Doubles in the widest vector register. It stands here to be had without importing numba.
LANES = 8


def __getattr__(name: str) -> ModuleType:
    if name not in __all__:
        raise AttributeError(name)
    return importlib.import_module(f"{__name__}.{name}")
