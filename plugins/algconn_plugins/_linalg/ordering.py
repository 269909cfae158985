"""Finds a fill-reducing elimination order: the chains first, and the rest by minimum degree."""

import numpy as np
from numpy.typing import NDArray

from algconn.plugin import Ints
from algconn_plugins._kernels import linalg as kernels

Index = NDArray[np.uint32]

# Contracting the chains saves time if at least this share of the nodes lie on one (empirical).
_MIN_CHAIN_SHARE = 0.5


def list_neighbours(nodes: int, u: Ints, v: Ints) -> tuple[Index, Index]:
    """Return where each node's range starts, and the ranges of neighbours, without duplicates."""
    starts = np.zeros(nodes + 1, np.uint32)
    neighbours = np.zeros(2 * len(u), np.uint32)
    kernels.symbolic.build_adjacency(u, v, starts, neighbours, np.zeros(nodes, np.uint32))
    return starts, neighbours


def find_elimination_order(starts: Index, neighbours: Index, max_work: float) -> Index | None:
    """Return the nodes in order, or None once the factor's work is known to pass ``max_work``."""
    nodes = len(starts) - 1
    if np.count_nonzero(np.diff(starts) == 2) < _MIN_CHAIN_SHARE * nodes:
        return kernels.ordering.compute_order(starts, neighbours, max_work)

    contraction = kernels.chains.Contraction(
        order=np.empty(nodes, np.uint32),
        is_left=np.ones(nodes, np.int64),
        u=np.empty(len(neighbours) // 2, np.int64),
        v=np.empty(len(neighbours) // 2, np.int64),
    )
    eliminated, edge_count = kernels.chains.contract_chains(starts, neighbours, contraction)
    left = np.flatnonzero(contraction.is_left)
    number = np.empty(nodes, np.int64)
    number[left] = np.arange(len(left))
    u = number[contraction.u[:edge_count]]
    v = number[contraction.v[:edge_count]]
    rest = kernels.ordering.compute_order(*list_neighbours(len(left), u, v), max_work)
    if rest is None:
        return None
    contraction.order[eliminated:] = left[rest]
    return contraction.order
