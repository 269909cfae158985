"""Swaps within a shortlist that lower tr L⁺ and keep λ₂ above a shift σ, with no solve.

``plain`` holds the transfer resistances K of ``swap_ratio``. ``biharmonic`` is T, with
T_ef = √(w_e w_f) b_eᵀL⁺L⁺b_f. By Woodbury's identity, adding the link e and dropping the link f
lowers tr L⁺ by the *gain*

    ((1 − K_ff) T_ee + 2 K_ef T_ef − (1 + K_ee) T_ff) / D(K).

``shifted`` holds the transfer resistances K′ of L − σI. The swap keeps λ₂ above σ exactly if D(K′)
is positive. It multiplies the *barrier* det(L − σI) / det L by D(K′) / D(K).

A swap's *score* is its gain, plus a weight times the logarithm of that ratio, plus some noise. A
trial takes one selected link, and makes its best swap if the score is positive.
"""

from typing import NamedTuple

import numpy as np

from algconn_plugins._kernels import LANES
from algconn_plugins._kernels.jit import (
    OutBlock,
    OutInts,
    OutVector,
    Vector,
    helper,
    uncounted_kernel,
)
from algconn_plugins._kernels.lanes import add_lanes
from algconn_plugins._kernels.search.limits import Limits, fits_degree_limits, update_free_degrees
from algconn_plugins._kernels.search.swap_ratio import (
    DISCONNECTION_TOLERANCE,
    SwapTrials,
    swap_determinant,
)
from algconn_plugins._kernels.search.triangles import (
    read_column,
    read_swap,
    trade_positions,
    update_for_swap,
)


class Shortlist(NamedTuple):
    """The three matrices, and the link at each position. The kernel updates them all.

    The first ``selected_count`` positions hold the selected links. ``shifted`` may have further
    rows, for products with some vectors, and has no rows if λ₂ does not matter.
    """

    plain: OutBlock
    biharmonic: OutBlock
    shifted: OutBlock
    links: OutInts
    selected_count: int


class Stage(NamedTuple):
    """The settings of one run of trials.

    Attributes
    ----------
    temperature
        The noise that is added to each score is multiplied by this.
    min_score
        A swap must score more than this, or equivalent links would be swapped for ever.
    barrier_weight
        The logarithm of the barrier is multiplied by this.
    is_limited
        Whether there is a budget or a degree limit to check.
    money_price
        What a unit of money is worth, in the units of a gain.
    max_swaps
        The run ends early after this many swaps.
    """

    temperature: float
    min_score: float
    barrier_weight: float
    is_limited: bool
    money_price: float
    max_swaps: int


class Workspace(NamedTuple):
    """The work arrays of ``run_trials``.

    ``columns`` is four rows of zeros, as wide as the widest matrix. The others have an entry for
    each *slot*, which is a position counted from the first unselected link.
    """

    columns: OutBlock
    add_terms: OutVector
    shifted_add_terms: OutVector
    add_diagonal: OutVector
    scores: OutVector


@helper
def _compute_gain(
    add_term: float, add_diagonal: float, shortlist: Shortlist, add: np.uint64, drop: np.uint64
) -> float:
    """Return the gain of a swap, given 1 + K_ee and T_ee. It is −∞ if that cuts the graph."""
    drop_term = 1 - shortlist.plain[drop, drop]
    cross_term = shortlist.plain[drop, add]
    determinant = swap_determinant(add_term, drop_term, cross_term)
    numerator = (
        drop_term * add_diagonal
        + 2 * cross_term * shortlist.biharmonic[drop, add]
        - add_term * shortlist.biharmonic[drop, drop]
    )
    gain = numerator / determinant
    return gain if determinant > DISCONNECTION_TOLERANCE * add_term else -np.inf


@helper
def _bound_logarithm(ratio: float) -> float:
    """Bound log(ratio) from below, closely near 1, by operations that can be vectorised."""
    bound = (ratio - 1) / ((ratio + 1) / 2 if ratio > 1 else np.sqrt(abs(ratio)))
    return bound if ratio > 0 else -np.inf


@helper
def _load_slots(shortlist: Shortlist, work: Workspace) -> None:
    """Gather the diagonal entries of the unselected links, for trials to share."""
    first = np.uint64(shortlist.selected_count)
    for slot in range(np.uint64(len(work.scores))):
        work.add_terms[slot] = 1 + shortlist.plain[first + slot, first + slot]
        work.add_diagonal[slot] = shortlist.biharmonic[first + slot, first + slot]
        if len(shortlist.shifted):
            work.shifted_add_terms[slot] = 1 + shortlist.shifted[first + slot, first + slot]


@helper
def _compute_scores(
    shortlist: Shortlist, stage: Stage, trials: SwapTrials, trial: int, work: Workspace
) -> None:
    """Set each slot's score to its gain, with noise."""
    first = np.uint64(shortlist.selected_count)
    drop = np.uint64(trials.drops[trial])
    offset = np.uint64(trials.offsets[trial])
    for slot in range(np.uint64(len(work.scores))):
        add_term = work.add_terms[slot]
        gain = _compute_gain(add_term, work.add_diagonal[slot], shortlist, first + slot, drop)
        work.scores[slot] = gain + stage.temperature * trials.noise[offset + slot]


@helper
def _apply_barrier(shortlist: Shortlist, weight: float, drop: np.uint64, work: Workspace) -> None:
    """Add each slot's change in the barrier to its score. That is −∞ if λ₂ would fall below σ."""
    first = np.uint64(shortlist.selected_count)
    drop_term = 1 - shortlist.plain[drop, drop]
    shifted_drop_term = 1 - shortlist.shifted[drop, drop]
    for slot in range(np.uint64(len(work.scores))):
        add = first + slot
        plain = swap_determinant(work.add_terms[slot], drop_term, shortlist.plain[drop, add])
        shifted = swap_determinant(
            work.shifted_add_terms[slot], shifted_drop_term, shortlist.shifted[drop, add]
        )
        work.scores[slot] += weight * _bound_logarithm(shifted / plain)


@helper
def _apply_limits(
    shortlist: Shortlist, stage: Stage, drop: int, limits: Limits, money: float, work: Workspace
) -> None:
    """Charge each slot's score for the money that its swap would take, or rule the swap out."""
    dropped = shortlist.links[drop]
    for slot in range(len(work.scores)):
        link = shortlist.links[shortlist.selected_count + slot]
        extra_cost = limits.costs[link] - limits.costs[dropped]
        if extra_cost <= money and fits_degree_limits(limits, link, dropped):
            work.scores[slot] -= stage.money_price * extra_cost
        else:
            work.scores[slot] = -np.inf


@helper
def _choose_slot(scores: Vector, min_score: float) -> int:
    """Return the slot with the best score, or −1 if none is above the least that is allowed."""
    # Counting is vectorised and choosing is not, so most trials end after the count.
    improving = 0
    for slot in range(len(scores)):
        improving += scores[slot] > min_score
    best_slot = -1
    best_score = min_score
    for slot in range(len(scores) if improving else 0):
        if scores[slot] > best_score:
            best_slot = slot
            best_score = scores[slot]
    return best_slot


@helper
def _update_biharmonic(shortlist: Shortlist, add: int, drop: int, columns: OutBlock) -> None:
    """Update T for a swap. This needs K as it is before the swap.

    If a step adds αxxᵀ to K, for the link e, then it adds xzᵀ + zxᵀ to T, where z is α times the
    sum of T's column e and αT_ee x / 2.
    """
    matrix = shortlist.biharmonic
    add_factor, drop_factor = read_swap(shortlist.plain, add, drop, columns)
    add_x = columns[0]
    drop_x = columns[1]
    add_z = columns[2]
    drop_z = columns[3]
    read_column(matrix, add, add_z)
    read_column(matrix, drop, drop_z)
    half_diagonal = add_factor * add_z[add] / 2
    for other in range(len(matrix)):
        add_z[other] = add_factor * (add_z[other] + half_diagonal * add_x[other])
    for other in range(len(matrix)):
        drop_z[other] += add_x[other] * add_z[drop] + add_z[other] * add_x[drop]
    half_diagonal = drop_factor * drop_z[drop] / 2
    for other in range(len(matrix)):
        drop_z[other] = drop_factor * (drop_z[other] + half_diagonal * drop_x[other])

    for row in range(len(matrix)):
        scales = (add_z[row], drop_z[row], add_x[row], drop_x[row])
        for group in range(row // LANES, matrix.shape[1] // LANES):
            add_lanes(matrix, row, scales[0], columns, 0, group * LANES)
            add_lanes(matrix, row, scales[1], columns, 1, group * LANES)
            add_lanes(matrix, row, scales[2], columns, 2, group * LANES)
            add_lanes(matrix, row, scales[3], columns, 3, group * LANES)
    trade_positions(matrix, add, drop, columns)


@uncounted_kernel
def run_trials(
    shortlist: Shortlist, stage: Stage, trials: SwapTrials, limits: Limits, work: Workspace
) -> float:
    """Run the trials, and return the total gain."""
    links = shortlist.links
    money = limits.money
    total_gain = 0.0
    swaps = 0
    _load_slots(shortlist, work)
    for trial in range(len(trials.drops)):
        drop = trials.drops[trial]
        _compute_scores(shortlist, stage, trials, trial, work)
        if len(shortlist.shifted):
            _apply_barrier(shortlist, stage.barrier_weight, np.uint64(drop), work)
        if stage.is_limited:
            _apply_limits(shortlist, stage, drop, limits, money, work)
        slot = _choose_slot(work.scores, stage.min_score)
        if slot < 0:
            continue

        add = shortlist.selected_count + slot
        total_gain += _compute_gain(
            work.add_terms[slot],
            work.add_diagonal[slot],
            shortlist,
            np.uint64(add),
            np.uint64(drop),
        )
        if stage.is_limited:
            money += limits.costs[links[drop]] - limits.costs[links[add]]
            update_free_degrees(limits, links[add], links[drop])
        _update_biharmonic(shortlist, add, drop, work.columns)
        update_for_swap(shortlist.plain, add, drop, work.columns)
        if len(shortlist.shifted):
            update_for_swap(shortlist.shifted, add, drop, work.columns)
        links[add], links[drop] = links[drop], links[add]
        _load_slots(shortlist, work)
        swaps += 1
        if swaps == stage.max_swaps:
            break
    return total_gain
