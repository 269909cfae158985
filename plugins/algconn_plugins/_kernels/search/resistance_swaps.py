"""Swaps within a shortlist that lower tr L⁺ and keep λ₂ above a floor, with no solve.

``plain`` is the matrix of ``shortlist``: the transfer resistances K, bordered by the flows A and by
M = VᵀL⁺V for the low eigenvectors V. ``biharmonic`` is T, with T_ef = √(w_e w_f) b_eᵀL⁺L⁺b_f. By
Woodbury's identity, adding the link e and dropping the link f lowers tr L⁺ by the *gain*

    ((1 − K_ff) T_ee + 2 K_ef T_ef − (1 + K_ee) T_ff) / D,

where D is the determinant of ``swap_ratio``. The same formulas hold for a weighted trace, tr CL⁺,
if T has C between its two inverses. The caller uses that to put a price on λ₂.

A trial takes one selected link, and makes its best swap if the gain, with some noise, is positive.
The model's λ₂ is the inverse of M's largest eigenvalue, so a swap that would raise that above a
*ceiling* is refused.
"""

from typing import NamedTuple

import numpy as np

from algconn_plugins._kernels import LANES
from algconn_plugins._kernels.jit import (
    Block,
    OutBlock,
    OutInts,
    OutVector,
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
    is_spectrum_below,
    read_column,
    read_swap,
    trade_positions,
    update_for_swap,
)

# A trial gives up once the floor has refused this many of its best swaps. It is empirical.
_MAX_REFUSALS = 4


class Shortlist(NamedTuple):
    """The two matrices, and the link at each position. The kernel updates all three.

    The first ``selected_count`` positions hold the selected links.
    """

    plain: OutBlock
    biharmonic: OutBlock
    links: OutInts
    selected_count: int


class Stage(NamedTuple):
    """The settings of one run of trials.

    Attributes
    ----------
    temperature
        The noise that is added to each gain is multiplied by this.
    min_gain
        A swap must gain more than this, or equivalent links would be swapped for ever.
    ceiling
        M's eigenvalues must stay below this.
    is_limited
        Whether there is a budget or a degree limit to check.
    money_price
        What a unit of money is worth, in the units of a gain.
    max_swaps
        The run ends early after this many swaps.
    """

    temperature: float
    min_gain: float
    ceiling: float
    is_limited: bool
    money_price: float
    max_swaps: int


class Workspace(NamedTuple):
    """The work arrays of ``run_trials``.

    ``columns`` is four rows of zeros, as wide as ``plain``. ``trial_m`` and ``factor`` have the
    shape of M. The others have an entry for each *slot*, which is a position counted from the first
    unselected link.
    """

    columns: OutBlock
    trial_m: OutBlock
    factor: OutBlock
    add_terms: OutVector
    add_diagonal: OutVector
    scores: OutVector


@helper
def _compute_gain(
    add_term: float, add_diagonal: float, shortlist: Shortlist, add: np.uint64, drop: np.uint64
) -> float:
    """Return the gain of a swap, given 1 + K_ee and T_ee. It is −∞ if the graph would fall apart."""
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
def _load_slots(shortlist: Shortlist, work: Workspace) -> None:
    """Gather the diagonal entries of the unselected links, for trials to share."""
    first = np.uint64(shortlist.selected_count)
    for slot in range(np.uint64(len(work.scores))):
        work.add_terms[slot] = 1 + shortlist.plain[first + slot, first + slot]
        work.add_diagonal[slot] = shortlist.biharmonic[first + slot, first + slot]


@helper
def _compute_scores(
    shortlist: Shortlist, stage: Stage, trials: SwapTrials, trial: int, work: Workspace
) -> int:
    """Fill in the noisy gain of each slot for one trial, and count those that are enough."""
    first = np.uint64(shortlist.selected_count)
    drop = np.uint64(trials.drops[trial])
    offset = np.uint64(trials.offsets[trial])
    improving = 0
    for slot in range(np.uint64(len(work.scores))):
        add_term = work.add_terms[slot]
        gain = _compute_gain(add_term, work.add_diagonal[slot], shortlist, first + slot, drop)
        work.scores[slot] = gain + stage.temperature * trials.noise[offset + slot]
        improving += work.scores[slot] > stage.min_gain
    return improving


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
def _keeps_floor(plain: Block, add: int, drop: int, ceiling: float, work: Workspace) -> bool:
    """Return whether M's eigenvalues would stay below the ceiling after a swap."""
    rank = len(work.trial_m)
    corner = len(plain) - rank
    add_factor = -1 / (1 + plain[add, add])
    coupling = plain[drop, add] * add_factor
    drop_factor = 1 / (1 - plain[drop, drop] - coupling * plain[drop, add])
    for row in range(rank):
        add_flow = plain[add, corner + row]
        drop_flow = plain[drop, corner + row] + coupling * add_flow
        for column in range(row, rank):
            other_add_flow = plain[add, corner + column]
            other_drop_flow = plain[drop, corner + column] + coupling * other_add_flow
            work.trial_m[row, column] = (
                plain[corner + row, corner + column]
                + add_factor * add_flow * other_add_flow
                + drop_factor * drop_flow * other_drop_flow
            )
    return is_spectrum_below(work.trial_m, ceiling, work.factor)


@helper
def _choose_slot(shortlist: Shortlist, stage: Stage, drop: int, work: Workspace) -> tuple[int, int]:
    """Return the best slot that keeps the floor, or −1, and the number that the floor refused."""
    for refusals in range(_MAX_REFUSALS):
        best_slot = -1
        best_score = stage.min_gain
        for slot in range(len(work.scores)):
            if work.scores[slot] > best_score:
                best_slot = slot
                best_score = work.scores[slot]
        if best_slot < 0:
            return -1, refusals
        add = shortlist.selected_count + best_slot
        if _keeps_floor(shortlist.plain, add, drop, stage.ceiling, work):
            return best_slot, refusals
        work.scores[best_slot] = -np.inf
    return -1, _MAX_REFUSALS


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
) -> tuple[float, int, int]:
    """Run the trials. Return the total gain, the swaps, and the trials that met the floor."""
    links = shortlist.links
    money = limits.money
    total_gain = 0.0
    swaps = 0
    refused_trials = 0
    _load_slots(shortlist, work)
    for trial in range(len(trials.drops)):
        drop = trials.drops[trial]
        improving = _compute_scores(shortlist, stage, trials, trial, work)
        if stage.is_limited:
            _apply_limits(shortlist, stage, drop, limits, money, work)
        elif not improving:
            # Counting is vectorised and choosing is not, so most trials end here.
            continue
        slot, refusals = _choose_slot(shortlist, stage, drop, work)
        refused_trials += refusals > 0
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
        links[add], links[drop] = links[drop], links[add]
        _load_slots(shortlist, work)
        swaps += 1
        if swaps == stage.max_swaps:
            break
    return total_gain, swaps, refused_trials
