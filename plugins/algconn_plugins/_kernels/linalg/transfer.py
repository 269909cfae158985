"""The transfer resistances of a few edges, read off a Cholesky factor without a full solve.

Let B have the column √w_e b_e for each edge. With L = (I − S) D (I − S)ᵀ, the transfer matrix BᵀL⁺B
is WᵀW, for W = D^(−½) (I − S)⁻¹ B. An edge's column of W is zero except on the paths from its two
ends to the root of the elimination tree. So most rows of W are nearly empty, and those near the
root are dense. Nodes are numbered in elimination order, and the root is the last. Its row is zero
unless the factor is that of L + sI, since its pivot is otherwise 0.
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
from algconn_plugins._kernels.lanes import add_row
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
    """The dense rows of W. The root has one, and so has each ancestor of a node that has one.

    Attributes
    ----------
    nodes
        The node of each row, in ascending order.
    row_of_node
        The row of each node, or −1 if it has none.
    values
        The rows, with a width that is a multiple of ``LANES``.
    """

    nodes: Ints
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
    starts, rows, _, _ = factor
    root = len(counts) - 1
    for edge in range(len(u)):
        low = min(u[edge], v[edge])
        high = max(u[edge], v[edge])
        while low != root:
            counts[low] += 1
            low, high = _climb(starts, rows, low, high)
    counts[root] = len(u)


@helper
def _hand_over(node: np.uint32, edge: int, dense: DenseRows, currents: OutVector) -> None:
    """Move an edge's current at a node into that node's dense row."""
    dense.values[dense.row_of_node[node], edge] += currents[node]
    currents[node] = 0.0


@helper
def _fill_sparse_rows(
    factor: Factor,
    u: Index,
    v: Index,
    weight: Vector,
    dense: DenseRows,
    sparse: SparseRows,
    currents: OutVector,
) -> None:
    """Substitute along each edge's paths, and leave in the dense rows what reaches them."""
    starts, rows, multipliers, pivots = factor
    dense_row = dense.row_of_node
    ends, sparse_edges, sparse_values = sparse
    root = np.uint32(len(pivots) - 1)
    for edge in range(len(u)):
        currents[u[edge]] = 1.0
        currents[v[edge]] = -1.0
        low = min(u[edge], v[edge])
        high = max(u[edge], v[edge])
        while low != root:
            if dense_row[low] >= 0:
                # The rest of this path is dense. Its currents so far lie in this node's column.
                _hand_over(low, edge, dense, currents)
                for entry in range(starts[low], starts[low + 1]):
                    _hand_over(rows[entry], edge, dense, currents)
                low, high = high, root
                continue
            current = currents[low]
            currents[low] = 0.0
            for entry in range(starts[low], starts[low + 1]):
                currents[rows[entry]] += multipliers[entry] * current
            sparse_edges[ends[low]] = edge
            sparse_values[ends[low]] = current * np.sqrt(weight[edge] / pivots[low])
            ends[low] += 1
            low, high = _climb(starts, rows, low, high)
        _hand_over(root, edge, dense, currents)


@helper
def _fill_dense_rows(factor: Factor, weight: Vector, dense: DenseRows) -> None:
    """Finish the substitution, for all the edges at once."""
    starts, rows, multipliers, pivots = factor
    nodes, dense_row, values = dense
    for row in range(len(nodes)):
        node = nodes[row]
        for entry in range(starts[node], starts[node + 1]):
            add_row(values, dense_row[rows[entry]], multipliers[entry], values, row)
        pivot = pivots[node] if pivots[node] > 0 else np.inf
        for edge in range(len(weight)):
            values[row, edge] *= np.sqrt(weight[edge] / pivot)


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
    """Fill W, by forward substitution. ``currents`` comes in as n zeros."""
    _fill_sparse_rows(factor, u, v, weight, dense, sparse, currents)
    _fill_dense_rows(factor, weight, dense)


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
