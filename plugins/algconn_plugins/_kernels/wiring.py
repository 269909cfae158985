"""Moves among all the pairs of a few terminals, on the two matrices of ``_shared.wiring``.

``plain`` is L⁺ on the terminals, and ``shifted`` the same for L − σVVᵀ. Both are kept whole, with
rows padded to vector registers. ``taken`` is 1 at the pairs that cannot be added. A swap's price is
that of ``swaps``, with K read off these matrices by differences.
"""

import numpy as np

from algconn_plugins._kernels import LANES
from algconn_plugins._kernels.jit import (
    Block,
    Ints,
    OutBlock,
    OutTable32,
    OutVector,
    Vector,
    helper,
    kernel,
)
from algconn_plugins._kernels.lanes import add_lanes

# As in `swaps`: what counts as cutting the graph, and as more than rounding noise.
_NEARLY_CUT, _LEAST_RATIO = 1e-7, 1 + 1e-11


@helper
def _potentials(matrix: Block, tail: int, head: int, out: OutVector) -> float:
    """The potentials of a unit current between two terminals. Returns their resistance."""
    for other in range(len(matrix)):
        out[other] = matrix[tail, other] - matrix[head, other]
    return out[tail] - out[head]


@helper
def _relink(
    matrix: OutBlock, diagonal: OutVector, a: int, b: int, p: int, q: int, columns: OutBlock
) -> None:
    """Add the link a–b and drop p–q by Sherman–Morrison, in one pass. With p = q none drops."""
    added, dropped = columns[0], columns[1]
    add_factor = -1 / (1 + _potentials(matrix, a, b, added))
    _potentials(matrix, p, q, dropped)
    coupling = (added[p] - added[q]) * add_factor
    for other in range(len(matrix)):
        dropped[other] += coupling * added[other]
    drop_factor = 1 / (1 - dropped[p] + dropped[q])
    for row in range(len(matrix)):
        by_added, by_dropped = add_factor * added[row], drop_factor * dropped[row]
        for group in range(matrix.shape[1] // LANES):
            add_lanes(matrix, row, by_added, columns, 0, group * LANES)
            add_lanes(matrix, row, by_dropped, columns, 1, group * LANES)
        diagonal[row] = matrix[row, row]


@helper
def _highest(values: Vector) -> int:
    choice = 0
    for other in range(len(values)):
        if values[other] > values[choice]:
            choice = other
    return choice


@kernel
def add_links(
    plain: OutBlock,
    shifted: OutBlock,
    diagonals: OutBlock,
    taken: OutTable32,
    columns: OutBlock,
    ends: OutTable32,
) -> int:
    """Fill ``ends`` with pairs, each the best to add after those before. Returns how many."""
    size, plain_diagonal, shifted_diagonal = len(plain), diagonals[0], diagonals[1]
    ratios = np.empty(size)
    for link in range(len(ends)):
        tail, head, highest = 0, 0, 0.0
        for a in range(1, size):
            hits = 0
            for b in range(a):
                below = 1 + plain_diagonal[a] + plain_diagonal[b] - 2 * plain[a, b]
                above = 1 + shifted_diagonal[a] + shifted_diagonal[b] - 2 * shifted[a, b]
                ratios[b] = 0.0 if taken[a, b] else above / below
                hits += ratios[b] > highest
            if hits:
                tail, head = a, _highest(ratios[:a])
                highest = ratios[head]
        if tail == head:
            return link
        _relink(plain, plain_diagonal, tail, head, 0, 0, columns)
        _relink(shifted, shifted_diagonal, tail, head, 0, 0, columns)
        ends[link, 0], ends[link, 1] = tail, head
        taken[tail, head] = taken[head, tail] = 1
    return len(ends)


@kernel
def rewire(
    plain: OutBlock,
    shifted: OutBlock,
    diagonals: OutBlock,
    taken: OutTable32,
    columns: OutBlock,
    ends: OutTable32,
    sides: Ints,
    anchors: Ints,
    offsets: Ints,
    noise: Vector,
    most_moves: int,
) -> None:
    """Try to replace a link for each of ``sides``, which counts two for each row of ``ends``.

    The new link starts at that side's end, or at the trial's anchor if that is not negative. Its
    other end is the best terminal, with ratios multiplied by ``noise``, read from the offset on.
    """
    size, plain_diagonal, shifted_diagonal = len(plain), diagonals[0], diagonals[1]
    ratios, moves = np.empty(size), 0
    for trial in range(len(sides)):
        link, side = sides[trial] // 2, sides[trial] % 2
        p, q = int(ends[link, side]), int(ends[link, 1 - side])
        a, offset, hits = p if anchors[trial] < 0 else anchors[trial], np.uint64(offsets[trial]), 0
        plain_slack = 1 - plain_diagonal[p] - plain_diagonal[q] + 2 * plain[p, q]
        shifted_slack = 1 - shifted_diagonal[p] - shifted_diagonal[q] + 2 * shifted[p, q]
        plain_level, shifted_level = plain[p, a] - plain[q, a], shifted[p, a] - shifted[q, a]
        for b in range(np.uint64(size)):
            stiffness = 1 + plain_diagonal[a] + plain_diagonal[b] - 2 * plain[a, b]
            below = stiffness * plain_slack + (plain_level - plain[p, b] + plain[q, b]) ** 2
            above = 1 + shifted_diagonal[a] + shifted_diagonal[b] - 2 * shifted[a, b]
            above = above * shifted_slack + (shifted_level - shifted[p, b] + shifted[q, b]) ** 2
            ratio = above / below * noise[offset + b]
            ratios[b] = ratio if (below > _NEARLY_CUT * stiffness) & (taken[a, b] == 0) else 0.0
            hits += ratios[b] > _LEAST_RATIO
        if hits == 0:
            continue
        choice = _highest(ratios)
        _relink(plain, plain_diagonal, a, choice, p, q, columns)
        _relink(shifted, shifted_diagonal, a, choice, p, q, columns)
        taken[p, q] = taken[q, p] = 0
        taken[a, choice] = taken[choice, a] = 1
        ends[link, 0], ends[link, 1] = a, choice
        moves += 1
        if moves == most_moves:
            break
