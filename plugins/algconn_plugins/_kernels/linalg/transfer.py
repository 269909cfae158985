"""The transfer resistances of a few edges, read off a Cholesky factor without a full solve.

Let B have the column √w_e b_e for each edge. With L = (I − S) D (I − S)ᵀ, the transfer matrix BᵀL⁺B
is WᵀW, for W = D^(−½) (I − S)⁻¹ B. An edge's column of W is zero except on the paths from its two
ends to the root of the elimination tree. So most rows of W are nearly empty, and those near the
root are dense. Nodes are numbered in elimination order, and the root is the last. It has a row only
in a factor of L + sI, since its pivot is otherwise 0.
"""

from typing import NamedTuple

import numpy as np

from algconn_plugins._kernels.jit import (
    Index,
    Ints,
    OutBlock,
    OutIndex,
    OutInts,
    OutVector,
    Vector,
    helper,
    kernel,
)
from algconn_plugins._kernels.linalg.cholesky import Factor


class SparseRows(NamedTuple):
    """The sparse rows of W, which lie end to end.

    Attributes
    ----------
    ends
        Where each node's row ends so far. It is the row's start until the row is filled.
    edges, values
        The column and the value of each entry.
    """

    ends: OutInts
    edges: OutIndex
    values: OutVector


class DenseRows(NamedTuple):
    """The dense rows of W. ``row_of_node`` is −1 for a node that has no row in ``values``."""

    row_of_node: Ints
    values: OutBlock


@helper
def _climb(
    column_starts: Index, rows: Index, low: np.uint32, high: np.uint32
) -> tuple[np.uint32, np.uint32]:
    """Move the lower of two paths' heads to its parent, and return the heads in ascending order.

    Paths that have met go on as one.
    """
    parent = rows[column_starts[low]]
    if low == high:
        return parent, parent
    return min(parent, high), max(parent, high)


@kernel
def count_paths(factor: Factor, u: Index, v: Index, counts: OutInts) -> None:
    """Count the edges whose paths pass through each node, which is the length of its row of W."""
    starts, rows, _, pivots = factor
    root = len(counts) - 1
    for edge in range(len(u)):
        low = min(u[edge], v[edge])
        high = max(u[edge], v[edge])
        while low != root:
            counts[low] += 1
            low, high = _climb(starts, rows, low, high)
    if pivots[root] > 0:
        counts[root] = len(u)


@kernel
def solve_along_paths(
    factor: Factor,
    u: Index,
    v: Index,
    weight: Vector,
    dense: DenseRows,
    sparse: SparseRows,
    currents: OutVector,
) -> None:
    """Fill W, by forward substitution along each edge's paths. ``currents`` comes in as n zeros."""
    starts, rows, multipliers, pivots = factor
    dense_row, dense_values = dense
    ends, sparse_edges, sparse_values = sparse
    root = len(pivots) - 1
    for edge in range(len(u)):
        currents[u[edge]] = 1.0
        currents[v[edge]] = -1.0
        low = min(u[edge], v[edge])
        high = max(u[edge], v[edge])
        while low != root:
            current = currents[low]
            currents[low] = 0.0
            for entry in range(starts[low], starts[low + 1]):
                currents[rows[entry]] += multipliers[entry] * current
            value = current * np.sqrt(weight[edge] / pivots[low])
            if dense_row[low] >= 0:
                dense_values[dense_row[low], edge] = value
            else:
                sparse_edges[ends[low]] = edge
                sparse_values[ends[low]] = value
                ends[low] += 1
            low, high = _climb(starts, rows, low, high)
        if dense_row[root] >= 0:
            dense_values[dense_row[root], edge] = currents[root] * np.sqrt(
                weight[edge] / pivots[root]
            )
        currents[root] = 0.0


@kernel
def add_sparse_products(sparse: SparseRows, matrix: OutBlock) -> None:
    """Add to the matrix the outer product of each sparse row of W with itself."""
    ends, edges, values = sparse
    begin = 0
    for node in range(len(ends)):
        for left in range(np.uint64(begin), np.uint64(ends[node])):
            for right in range(np.uint64(begin), np.uint64(ends[node])):
                matrix[edges[left], edges[right]] += values[left] * values[right]
        begin = ends[node]
