"""Reads the transfer matrix of a few edges off a Cholesky factor, with no full solve."""

import numpy as np
from numpy.typing import NDArray

from algconn.plugin import Edges, Floats
from algconn_plugins._kernels import linalg as kernels
from algconn_plugins._linalg.blocks import padded_zeros

# A row is best held dense if more than this share of the edges pass through it (empirical).
_DENSE_ROW_SHARE = 0.15


class Paths:
    """The paths from some edges' ends to the root of the elimination tree.

    They give the layout of the matrix W that ``kernels.transfer`` defines. ``position`` has each
    node's place in the elimination order. The paths serve every factor with the same pattern.
    """

    def __init__(
        self, factor: "kernels.cholesky.Factor", position: NDArray[np.uint32], edges: Edges
    ) -> None:
        self._u = position[edges.u]
        self._v = position[edges.v]
        self._weight = edges.weight
        row_lengths = np.zeros(len(position), np.int64)
        kernels.transfer.count_paths(factor, self._u, self._v, row_lengths)

        dense_nodes = np.flatnonzero(row_lengths > _DENSE_ROW_SHARE * len(edges))
        self._dense_nodes = dense_nodes
        self._dense_row_of_node = np.full(len(position), -1)
        self._dense_row_of_node[dense_nodes] = np.arange(len(dense_nodes))
        row_lengths[dense_nodes] = 0
        row_ends = np.cumsum(row_lengths)
        self._sparse_starts = row_ends - row_lengths
        self._sparse_entries = row_ends[-1]

    def compute_transfer(self, factor: "kernels.cholesky.Factor") -> Floats:
        """Compute the transfer matrix as WᵀW."""
        dense = kernels.transfer.DenseRows(
            nodes=self._dense_nodes,
            row_of_node=self._dense_row_of_node,
            values=padded_zeros(len(self._dense_nodes), len(self._weight)),
        )
        sparse = kernels.transfer.SparseRows(
            ends=self._sparse_starts.copy(),
            edges=np.empty(self._sparse_entries, np.uint32),
            values=np.empty(self._sparse_entries),
        )
        currents = np.zeros(len(factor.pivots))
        kernels.transfer.solve_along_paths(
            factor, self._u, self._v, self._weight, dense, sparse, currents
        )
        dense_rows = dense.values[:, : len(self._weight)]
        matrix = dense_rows.T @ dense_rows
        kernels.transfer.add_sparse_products(sparse, matrix)
        return matrix
