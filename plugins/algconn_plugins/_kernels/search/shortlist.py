"""Annealing of swaps within a shortlist of links, on two small matrices and with no solve.

The matrices are those of ``_search.barrier``, with a row and a column for each *position* in the
shortlist. The selected links have the first positions. ``shifted`` is K′, and ``plain`` is

    | K   A |
    | Aᵀ  M |,

where M = VᵀL⁺V for the low eigenvectors V, and A has the row √w_e b_eᵀL⁺V for each link e. Every
block of ``plain`` is a product with L⁺, so one Sherman–Morrison update keeps them all true. Only
the upper triangles are kept up to date.

A trial takes one selected link, computes its swap ratio with every unselected link, multiplies the
ratios by random noise, and makes the best swap if its noisy ratio is above 1. The noise grows with
the temperature, and is what lets the search go downhill.

The barrier guides the moves, but the aim is λ₂, which the model estimates as the inverse of M's
largest eigenvalue. So that eigenvalue is followed, and the best selection on the way is recorded.
"""

from typing import NamedTuple

import numpy as np

from algconn_plugins._kernels.jit import (
    Block,
    Ints,
    OutBlock,
    OutInts,
    OutVector,
    Vector,
    helper,
    uncounted_kernel,
)
from algconn_plugins._kernels.search.limits import Limits, fits_degree_limits, update_free_degrees
from algconn_plugins._kernels.search.swap_ratio import (
    DISCONNECTION_TOLERANCE,
    MIN_IMPROVING_RATIO,
    SwapTrials,
    swap_determinant,
)
from algconn_plugins._kernels.search.triangles import is_spectrum_below, update_for_swap

# M's largest eigenvalue must fall by this share of itself to count as a new record.
_MIN_RECORD_STEP = 1e-7
# The size of such a fall is then located to this many bits.
_BISECTIONS = 8


class Shortlist(NamedTuple):
    """The links that may be swapped, and their matrices. The kernel updates all four fields.

    ``plain`` and ``shifted`` are the matrices that the module describes. ``links`` has the
    candidate at each position. ``best_links`` starts as a copy of the selected ones, so its length
    is their number, and it ends as the selection with the highest λ₂ that was seen.
    """

    plain: OutBlock
    shifted: OutBlock
    links: OutInts
    best_links: OutInts


class Stages(NamedTuple):
    """The stages of one anneal, each of which gets an equal share of the trials.

    ``temperatures`` has an entry for each stage. Under limits, so has ``prices``: what a unit of
    money is worth in the logarithm of the barrier. Without limits it is empty, and no limit is
    checked. A stage ends early after ``max_swaps`` swaps.
    """

    temperatures: Vector
    prices: Vector
    max_swaps: int


class Workspace(NamedTuple):
    """The work arrays of ``anneal``.

    ``columns`` is two rows of zeros, as wide as ``plain``, and ``factor`` has the shape of M. The
    others have an entry for each *slot*, which is a position counted from the first unselected
    link. A link's *cost discount* is exp(−price × cost).
    """

    columns: OutBlock
    factor: OutBlock
    plain_add_terms: OutVector
    shifted_add_terms: OutVector
    cost_discounts: OutVector
    ratios: OutVector


@helper
def _lower_record(plain: Block, record: float, factor: OutBlock) -> float:
    """Return M's largest eigenvalue if it is clearly below ``record``, and else ``record``.

    Most swaps set no record, and take one factorisation. Otherwise the steps double until one is
    too long, and are then bisected.
    """
    step = _MIN_RECORD_STEP
    while step < 1 and is_spectrum_below(plain, record * (1 - step), factor):
        record *= 1 - step
        step *= 2
    if step > _MIN_RECORD_STEP:
        for _ in range(_BISECTIONS):
            step /= 2
            if is_spectrum_below(plain, record * (1 - step), factor):
                record *= 1 - step
    return record


@helper
def _load_slots(
    shortlist: Shortlist, stages: Stages, stage: int, costs: Vector, work: Workspace
) -> None:
    """Gather the add terms and cost discounts of the unselected links, for trials to share."""
    first = np.uint64(len(shortlist.best_links))
    slots = np.uint64(len(work.ratios))
    for slot in range(slots):
        work.plain_add_terms[slot] = 1 + shortlist.plain[first + slot, first + slot]
        work.shifted_add_terms[slot] = 1 + shortlist.shifted[first + slot, first + slot]
    if len(stages.prices):
        for slot in range(slots):
            cost = costs[shortlist.links[first + slot]]
            work.cost_discounts[slot] = np.exp(-stages.prices[stage] * cost)


@helper
def _compute_ratios(
    shortlist: Shortlist, trials: SwapTrials, trial: int, temperature: float, work: Workspace
) -> int:
    """Fill in the noisy swap ratio of each slot for one trial, and count those above 1.

    A swap that would disconnect the graph gets the ratio 0.
    """
    plain = shortlist.plain
    shifted = shortlist.shifted
    first = np.uint64(len(shortlist.best_links))
    drop = np.uint64(trials.drops[trial])
    offset = np.uint64(trials.offsets[trial])
    plain_drop_term = 1 - plain[drop, drop]
    shifted_drop_term = 1 - shifted[drop, drop]
    improving = 0
    for slot in range(np.uint64(len(work.ratios))):
        add_term = work.plain_add_terms[slot]
        denominator = swap_determinant(add_term, plain_drop_term, plain[drop, first + slot])
        numerator = swap_determinant(
            work.shifted_add_terms[slot], shifted_drop_term, shifted[drop, first + slot]
        )
        ratio = numerator / denominator * (1 + temperature * trials.noise[offset + slot])
        work.ratios[slot] = ratio if denominator > DISCONNECTION_TOLERANCE * add_term else 0.0
        improving += work.ratios[slot] > MIN_IMPROVING_RATIO
    return improving


@helper
def _find_best_slot(ratios: Vector) -> int:
    """Return the slot with the highest ratio, or −1 if none is above 1."""
    best_slot = -1
    best_ratio = MIN_IMPROVING_RATIO
    for slot in range(len(ratios)):
        if ratios[slot] > best_ratio:
            best_slot = slot
            best_ratio = ratios[slot]
    return best_slot


@helper
def _find_best_feasible_slot(
    unselected: Ints, dropped: int, price: float, money: float, limits: Limits, work: Workspace
) -> int:
    """Return the best slot that fits the limits, or −1 if keeping the link ``dropped`` is best.

    Each ratio is multiplied by its link's cost discount.
    """
    best_slot = -1
    best_score = MIN_IMPROVING_RATIO * np.exp(-price * limits.costs[dropped])
    for slot in range(len(unselected)):
        score = work.ratios[slot] * work.cost_discounts[slot]
        if score > best_score:
            link = unselected[slot]
            is_affordable = limits.costs[link] <= money + limits.costs[dropped]
            if is_affordable and fits_degree_limits(limits, link, dropped):
                best_slot = slot
                best_score = score
    return best_slot


@helper
def _make_swap(shortlist: Shortlist, add: int, drop: int, record: float, work: Workspace) -> float:
    """Swap the links at two positions, and return the new record of M's largest eigenvalue."""
    links = shortlist.links
    update_for_swap(shortlist.plain, add, drop, work.columns)
    update_for_swap(shortlist.shifted, add, drop, work.columns)
    links[add], links[drop] = links[drop], links[add]
    new_record = _lower_record(shortlist.plain, record, work.factor)
    if new_record < record:
        for position in range(len(shortlist.best_links)):
            shortlist.best_links[position] = links[position]
    return new_record


@uncounted_kernel
def anneal(
    shortlist: Shortlist, stages: Stages, trials: SwapTrials, limits: Limits, work: Workspace
) -> float:
    """Run the trials, and return the highest λ₂ that was seen, divided by the first.

    The trials' noise must be exponentially distributed.
    """
    selected_count = len(shortlist.best_links)
    unselected = shortlist.links[selected_count:]
    trials_per_stage = len(trials.drops) // len(stages.temperatures)
    money = limits.money
    # The matrices are in units of the first λ₂, so M's largest eigenvalue starts at 1.
    record = 1.0
    for stage in range(len(stages.temperatures)):
        swaps = 0
        slots_are_stale = True
        for trial in range(stage * trials_per_stage, (stage + 1) * trials_per_stage):
            if slots_are_stale:
                _load_slots(shortlist, stages, stage, limits.costs, work)
                slots_are_stale = False
            improving = _compute_ratios(shortlist, trials, trial, stages.temperatures[stage], work)
            drop = trials.drops[trial]
            dropped = shortlist.links[drop]
            slot = -1
            if len(stages.prices):
                price = stages.prices[stage]
                slot = _find_best_feasible_slot(unselected, dropped, price, money, limits, work)
                if slot >= 0:
                    money += limits.costs[dropped] - limits.costs[unselected[slot]]
                    update_free_degrees(limits, unselected[slot], dropped)
            elif improving:
                # Counting is vectorised and this search is not, so most trials skip it.
                slot = _find_best_slot(work.ratios)
            if slot < 0:
                continue
            record = _make_swap(shortlist, selected_count + slot, drop, record, work)
            slots_are_stale = True
            swaps += 1
            if swaps == stages.max_swaps:
                break
    return 1 / record
