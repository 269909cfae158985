"""Updates of the symmetric matrices on a shortlist, of which only the upper triangles are kept.

A matrix has a row and a column for each *position* in the shortlist, and the selected links have
the first positions. It may have further rows for the low eigenvectors, whose block is called M.
"""

import numpy as np

from algconn_plugins._kernels import LANES
from algconn_plugins._kernels.jit import Block, OutBlock, OutVector, helper
from algconn_plugins._kernels.lanes import add_lanes


@helper
def read_column(matrix: Block, index: int, column: OutVector) -> None:
    """Copy a column of a symmetric matrix from its upper triangle."""
    for other in range(len(matrix)):
        column[other] = matrix[min(index, other), max(index, other)]


@helper
def trade_positions(matrix: OutBlock, add: int, drop: int, columns: OutBlock) -> None:
    """Let two links trade their rows and columns, which keeps the selected links first."""
    add_column = columns[0]
    drop_column = columns[1]
    read_column(matrix, add, add_column)
    read_column(matrix, drop, drop_column)
    add_column[add], add_column[drop] = add_column[drop], add_column[add]
    drop_column[add], drop_column[drop] = drop_column[drop], drop_column[add]
    for other in range(len(matrix)):
        matrix[min(drop, other), max(drop, other)] = add_column[other]
        matrix[min(add, other), max(add, other)] = drop_column[other]


@helper
def read_swap(matrix: Block, add: int, drop: int, columns: OutBlock) -> tuple[float, float]:
    """Fill two columns x and y, and return α and β, so that a swap adds αxxᵀ + βyyᵀ to the matrix.

    The matrix holds products with L⁺, so these are two Sherman–Morrison updates. The link is
    dropped second, so its column is corrected for the addition.
    """
    add_column = columns[0]
    drop_column = columns[1]
    read_column(matrix, add, add_column)
    read_column(matrix, drop, drop_column)
    add_factor = -1 / (1 + add_column[add])
    coupling = add_column[drop] * add_factor
    for other in range(len(matrix)):
        drop_column[other] += coupling * add_column[other]
    return add_factor, 1 / (1 - drop_column[drop])


@helper
def update_for_swap(matrix: OutBlock, add: int, drop: int, columns: OutBlock) -> None:
    """Update a matrix of products with L⁺ for a swap, and let the two links trade positions."""
    add_factor, drop_factor = read_swap(matrix, add, drop, columns)
    for row in range(len(matrix)):
        add_scale = add_factor * columns[0, row]
        drop_scale = drop_factor * columns[1, row]
        for group in range(row // LANES, matrix.shape[1] // LANES):
            add_lanes(matrix, row, add_scale, columns, 0, group * LANES)
            add_lanes(matrix, row, drop_scale, columns, 1, group * LANES)
    trade_positions(matrix, add, drop, columns)


@helper
def is_spectrum_below(matrix: Block, level: float, factor: OutBlock) -> bool:
    """Return whether M's eigenvalues are all below ``level``, by factoring level·I − M.

    M is the last block of the matrix, and has the shape of the work array ``factor``.
    """
    corner = len(matrix) - len(factor)
    for row in range(len(factor)):
        for column in range(row + 1):
            entry = (level if row == column else 0.0) - matrix[corner + column, corner + row]
            for earlier in range(column):
                entry -= factor[row, earlier] * factor[column, earlier]
            # The diagonal of the Cholesky factor is stored inverted, to save divisions.
            if column < row:
                factor[row, column] = entry * factor[column, column]
            elif entry > 0:
                factor[row, row] = 1 / np.sqrt(entry)
            else:
                return False
    return True
