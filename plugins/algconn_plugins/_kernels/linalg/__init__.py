"""Kernels for factorisations, products and iterative solvers.

The sparse Cholesky solver runs ``chains``, ``ordering``, ``symbolic``, ``cholesky`` and
``triangular``, in that order. ``quotient_graph`` holds the ordering's data, and ``transfer`` reads
resistances off the factor. The other modules hold the inner loops of iterative methods.
"""

from typing import TYPE_CHECKING

from algconn_plugins._kernels import lazy_submodules

if TYPE_CHECKING:
    from algconn_plugins._kernels.linalg import (
        chains,
        cholesky,
        edges,
        filtering,
        krylov,
        ordering,
        smoothing,
        symbolic,
        transfer,
        triangular,
    )

__all__ = [
    "chains",
    "cholesky",
    "edges",
    "filtering",
    "krylov",
    "ordering",
    "smoothing",
    "symbolic",
    "transfer",
    "triangular",
]

__getattr__ = lazy_submodules(__name__, __all__)
