"""The numeric sparse Cholesky factorisation of a Laplacian, L = (I − S) D (I − S)ᵀ.

Nodes are numbered in elimination order. When node j is eliminated, its *pivot* D_jj is its total
conductance to the later nodes. Column j of S holds its *multipliers*, the fractions of that total
that lead to each of them. The last pivot is 0. Taking a pivot as that sum, as Grassmann, Taksar and
Heyman do, leaves no subtraction, so the factor is accurate for any spread of weights.

The same method factors L + sI, which is the graph with a conductance s from each node to the
ground. That conductance counts towards the node's pivot, and is passed on like any other.

The method is left-looking: a column gathers its updates from the earlier columns that have an entry
in its row. The exception is a *supernode*, a run of adjacent columns that form a dense triangle
above the same rows. Once finished, it updates all the later columns at once, through BLAS.

Inner loops count with ``np.uint64``, since numba's check for a negative index stops vectorisation.
"""

from typing import NamedTuple

import numpy as np

from algconn_plugins._kernels.jit import (
    Block,
    Index,
    OutIndex,
    OutVector,
    helper,
    kernel,
    uncounted_helper,
)

# BLAS does not pay for a supernode of fewer columns than this (empirical).
_MIN_SUPERNODE_WIDTH = 4
# Nor does it pay unless the columns have more entries than this (empirical).
_MIN_SUPERNODE_HEIGHT = 16
# A wider supernode is split, since its own columns update each other without BLAS (empirical).
_MAX_SUPERNODE_WIDTH = 48
# One product updates this many columns, which bounds the size of its result (empirical).
_COLUMNS_PER_PRODUCT = 48


class Factor(NamedTuple):
    """The matrices S and D.

    Attributes
    ----------
    column_starts, rows, multipliers
        S in compressed sparse columns. The rows of a column ascend, so the first is the column's
        parent in the elimination tree.
    pivots
        The diagonal of D.
    """

    column_starts: Index
    rows: Index
    multipliers: OutVector
    pivots: OutVector


class _PendingUpdates(NamedTuple):
    """For each row, a linked list of the finished columns whose next unused entry is in that row.

    Attributes
    ----------
    head, next
        The first column of each row's list, and the one after each column. The value n ends a list.
    cursor
        Each column's next unused entry.
    stop
        The entry at which a column leaves the lists, having no more updates to be gathered.
    """

    head: OutIndex
    next: OutIndex
    cursor: OutIndex
    stop: OutIndex


@uncounted_helper
def _find_supernode_end(factor: Factor, first_column: int) -> int:
    """Return the last column of the supernode that starts at this one."""
    starts = factor.column_starts
    last = first_column
    while last - first_column + 1 < _MAX_SUPERNODE_WIDTH:
        height = starts[last + 1] - starts[last]
        if height <= _MIN_SUPERNODE_HEIGHT or factor.rows[starts[last]] != last + 1:
            break
        # A parent's rows include its child's, so the heights tell whether they are the same.
        if height != starts[last + 2] - starts[last + 1] + 1:
            break
        last += 1
    return last


@uncounted_helper
def _schedule_update(factor: Factor, pending: _PendingUpdates, column: int) -> None:
    """Put a finished column in the list of the next row that it must update, if there is one."""
    if pending.cursor[column] < pending.stop[column]:
        row = factor.rows[pending.cursor[column]]
        pending.next[column] = pending.head[row]
        pending.head[row] = column


@uncounted_helper
def _gather_updates(
    factor: Factor, pending: _PendingUpdates, column: int, dense_from: int, fill: OutVector
) -> None:
    """Apply to this column the updates of all the earlier columns in its list.

    Those from ``dense_from`` on are in the same supernode, so they have the same rows and are added
    in place. The others are scattered into ``fill``, which is indexed by row.
    """
    starts, rows, multipliers, pivots = factor
    begin = starts[column]
    end = starts[column + 1]
    for entry in range(begin, end):
        fill[rows[entry]] = 0.0
    earlier = pending.head[column]
    while earlier != len(pivots):
        following = pending.next[earlier]
        scale = multipliers[pending.cursor[earlier]] * pivots[earlier]
        pending.cursor[earlier] += 1
        if earlier >= dense_from:
            source = np.uint64(pending.cursor[earlier])
            for offset in range(np.uint64(end - begin)):
                multipliers[begin + offset] += scale * multipliers[source + offset]
        else:
            for entry in range(pending.cursor[earlier], starts[earlier + 1]):
                fill[rows[entry]] += scale * multipliers[entry]
        _schedule_update(factor, pending, earlier)
        earlier = following


@uncounted_helper
def _finish_column(factor: Factor, column: int, fill: OutVector) -> None:
    """Add the fill to the column's conductances, and divide them by their sum, the pivot."""
    starts, rows, multipliers, pivots = factor
    begin = starts[column]
    end = starts[column + 1]
    to_ground = pivots[column]
    pivot = 0.0
    for entry in range(begin, end):
        multipliers[entry] += fill[rows[entry]]
        pivot += multipliers[entry]
    pivot += to_ground
    for entry in range(begin, end):
        multipliers[entry] /= pivot
    pivots[column] = pivot
    if to_ground > 0:
        for entry in range(begin, end):
            pivots[rows[entry]] += multipliers[entry] * to_ground


@uncounted_helper
def _scatter_update(factor: Factor, update: Block, first_entry: np.int64) -> None:
    """Add the entries above the diagonal of a supernode's update to the later columns.

    Row i and column i of ``update`` both stand for the node ``rows[first_entry + i]``.
    """
    starts, rows, multipliers, _ = factor
    for index in range(len(update)):
        column = rows[first_entry + index]
        count = update.shape[1] - index - 1
        slot = np.uint64(starts[column])
        source = np.uint64(index + 1)
        if starts[column + 1] - starts[column] == count:
            # The column has just these rows, so there is nothing to search for.
            for offset in range(np.uint64(count)):
                multipliers[slot + offset] += update[index, source + offset]
        else:
            for offset in range(np.uint64(count)):
                while rows[slot] != rows[np.uint64(first_entry) + source + offset]:
                    slot += np.uint64(1)
                multipliers[slot] += update[index, source + offset]


@helper
def _apply_supernode(factor: Factor, first_column: int, last_column: int) -> None:
    """Add a finished supernode's fill to all the later columns.

    That fill is PPᵀ, where the panel P is the part of S√D below the supernode's triangle.
    """
    starts, _, multipliers, pivots = factor
    width = last_column - first_column + 1
    first_entry = np.int64(starts[last_column])
    height = np.int64(starts[last_column + 1]) - first_entry
    panel = np.empty((height, width))
    for index in range(width):
        below_triangle = np.int64(starts[first_column + index + 1]) - height
        root = np.sqrt(pivots[first_column + index])
        for row in range(height):
            panel[row, index] = root * multipliers[below_triangle + row]
    for top in range(0, height, _COLUMNS_PER_PRODUCT):
        update = np.dot(panel[top : top + _COLUMNS_PER_PRODUCT], panel[top:].T)
        _scatter_update(factor, update, first_entry + top)


@kernel
def factorise(factor: Factor) -> None:
    """Compute the factor in place.

    ``multipliers`` comes in holding the edges' weights, and ``pivots`` the shift s, or zeros.
    """
    nodes = len(factor.pivots)
    fill = np.empty(nodes)
    head = np.empty(nodes, np.uint32)
    for row in range(nodes):
        head[row] = nodes
    pending = _PendingUpdates(
        head, np.empty(nodes, np.uint32), np.empty(nodes, np.uint32), np.empty(nodes, np.uint32)
    )
    starts = factor.column_starts
    _, _, cursor, stop = pending

    supernode_first = supernode_last = -1
    for column in range(nodes - 1):
        if column > supernode_last:
            supernode_first = column
            supernode_last = _find_supernode_end(factor, column)
        uses_blas = supernode_last - supernode_first + 1 >= _MIN_SUPERNODE_WIDTH
        _gather_updates(factor, pending, column, supernode_first if uses_blas else column, fill)
        _finish_column(factor, column, fill)

        cursor[column] = starts[column]
        if uses_blas:
            # Only the supernode's own columns gather from this one.
            stop[column] = starts[column] + supernode_last - column
        else:
            # The last entry has no entries below it to pass on.
            stop[column] = starts[column + 1] - 1
        _schedule_update(factor, pending, column)
        if uses_blas and column == supernode_last:
            _apply_supernode(factor, supernode_first, supernode_last)
