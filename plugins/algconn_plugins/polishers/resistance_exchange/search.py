"""The rounds of the resistance exchange. Read this module first.

A round starts from a ``State``. It estimates the worth of every link in its pool, chooses a
shortlist for each region, and anneals swaps within each. Then it measures the new selection. The
search always goes on from there, even if that is worse, and returns the best that it has met above
the floor.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from algconn.plugin import Allowance, Context, Edges, Floats, Ints, Problem, Selection
from algconn_plugins._search.cooling import Ramp
from algconn_plugins._search.limits import compute_relative_costs, compute_remaining
from algconn_plugins._search.state import connects_graph
from algconn_plugins.polishers.resistance_exchange.annealing import Annealer
from algconn_plugins.polishers.resistance_exchange.effort import Effort
from algconn_plugins.polishers.resistance_exchange.floor import Floor
from algconn_plugins.polishers.resistance_exchange.pools import (
    Pool,
    Surroundings,
    draw_pool_of_pairs,
)
from algconn_plugins.polishers.resistance_exchange.shortlists import Shortlister, split_into_regions
from algconn_plugins.polishers.resistance_exchange.state import State

# All of these are empirical. The last round's temperature is this share of the first's.
_LAST_HEAT_SHARE = 0.1
# A stage ends after this many swaps, since a swap costs far more than a trial.
_MAX_SWAPS = 60
# The model of λ₂ doubles its eigenvectors, up to this many, while the last is near the floor.
_MAX_RANK = 32
# Near means within this factor.
_NEAR_FLOOR = 1.5
# After this many strict rounds in a row below the floor, the search goes back to its best.
_MAX_ROUNDS_BELOW_FLOOR = 2
# It then divides its swaps by this, since the model is closer for fewer of them.
_RETREAT_FACTOR = 4
# At the end, at most this many of the best selections have their λ₂ checked closely.
_MAX_CONFIRMATIONS = 4
# A link's worth is multiplied by this for each of its ends that has no free degree.
_NO_FREE_DEGREE_FACTOR = 0.5


class Outcome(NamedTuple):
    """A selection, its estimated λ₂, and its tr L⁺, which may be off by a constant."""

    indices: Ints
    lambda2: float
    trace: float


class Search:
    """One search, from a selection that connects the graph, with the floor at this ``level``.

    Attributes
    ----------
    start
        The outcome of the first selection.
    knows_trace
        Whether the solver gives traces, so that those of two searches can be compared.
    """

    def __init__(
        self, problem: Problem, start: Ints, level: float, effort: Effort, context: Context
    ) -> None:
        self._problem = problem
        self._level = level
        self._effort = effort
        self._context = context
        self._floor = Floor(level, has_slack=effort.has_slack)
        self._surroundings = Surroundings(problem.base)
        self._listed_pool = Pool(
            problem.candidates, np.arange(len(problem.candidates)), problem.nodes
        )
        self._rank = effort.rank if level > 0 else 0
        self._max_swaps = _MAX_SWAPS
        self._rounds_below_floor = 0
        self._state = State.build(problem, start, self._rank, context, None)
        self._plan = effort.plan(problem, self._state, context.memory_limit)
        self._regions = self._plan.regions
        self._trace = self._state.trace or 0.0
        self.knows_trace = self._state.trace is not None
        self.start = Outcome(start, self._state.lambda2, self._trace)
        # The selections that seem to be above the floor and better than the start, the best first.
        self._records: list[Outcome] = []

    def run(self) -> Outcome:
        """Run the rounds until they or the time are used up, and return the best selection."""
        heats = Ramp(self._effort.heat, self._effort.heat * _LAST_HEAT_SHARE)
        rounds = self._plan.rounds
        for number in range(rounds):
            if self._context.expired:
                break
            progress = number / (rounds - 1) if rounds > 1 else 1.0
            self._floor.begin_round(self._state.lambda2, progress, self._regions)
            indices, annealer = self._swap_links(number, heats.at(progress))
            self._move_to(indices, annealer.gain, annealer.predicted_lambda2)
            self._retreat_if_stuck_below_floor()
            self._context.report(lambda2=self._best.lambda2, best=Selection(self._best.indices))
        return next(filter(self.keeps_floor, self._records[:_MAX_CONFIRMATIONS]), self.start)

    def keeps_floor(self, outcome: Outcome) -> bool:
        """Solve closely for a selection's λ₂, and compare that with the floor."""
        if self._level == 0:
            return True
        if outcome.indices is not self._state.indices:
            self._set_state(outcome.indices)
        return self._state.compute_lambda2(self._context) >= self._level

    @property
    def _best(self) -> Outcome:
        return self._records[0] if self._records else self.start

    def _swap_links(self, round_number: int, heat: float) -> tuple[Ints, Annealer]:
        """Anneal a shortlist in each region. Returns the new selection, and the model of it."""
        problem = self._problem
        state = self._state
        rng = self._context.rng
        potentials = state.draw_smooth_potentials(rng)
        pool = self._choose_pool(potentials)
        selected = np.searchsorted(pool.indices, state.indices)
        is_selected = np.zeros(len(pool.links), bool)
        is_selected[selected] = True
        remaining = compute_remaining(problem, state.indices)

        prices = self._floor.price_modes(state.values)
        worth = state.estimate_gains(pool.links, selected, potentials, prices, rng)
        if problem.is_limited:
            worth *= _discount_for_limits(pool.links, is_selected, remaining)
        shortlister = Shortlister(pool, self._surroundings, is_selected, worth, round_number, rng)
        annealer = Annealer(
            state, self._floor, rng, problem.is_limited, remaining, heat, self._max_swaps
        )
        for region in split_into_regions(pool.links, potentials, self._regions):
            shortlist = shortlister.choose(region, self._plan.shortlist)
            to_drop = shortlist[is_selected[shortlist]]
            to_add = shortlist[~is_selected[shortlist]]
            if len(to_drop) and len(to_add) and not self._context.expired:
                kept = annealer.anneal(pool.links.take(to_drop), pool.links.take(to_add))
                is_selected[to_drop] = False
                is_selected[np.append(to_drop, to_add)[kept]] = True
        return pool.indices[is_selected], annealer

    def _choose_pool(self, potentials: Floats) -> Pool:
        pairs = self._problem.pairs
        if pairs is None:
            return self._listed_pool
        state = self._state
        # Remoteness comes mostly from the low eigenvectors, which the potentials leave out.
        potentials = np.hstack([potentials, state.vectors / state.values])
        graph = state.solver.laplacian
        return draw_pool_of_pairs(pairs, state.indices, graph, potentials, self._context.rng)

    def _move_to(self, indices: Ints, predicted_gain: float, predicted_lambda2: float) -> None:
        """Measure a round's selection, record it if it is good, and adapt the search to it."""
        if np.array_equal(indices, self._state.indices):
            return
        if not self._is_feasible(indices):
            # Each of two regions may have dropped a link that the other relied on.
            self._regions = max(self._regions // 2, 1)
            return
        self._set_state(indices)
        state = self._state
        if self.knows_trace and state.trace is not None:
            self._trace = state.trace
        else:
            self._trace -= predicted_gain
        self._floor.end_round(predicted_lambda2, state.lambda2)
        if self._level > 0 and state.values[-1] < _NEAR_FLOOR * self._level:
            self._rank = min(2 * self._rank, _MAX_RANK)
        if state.lambda2 >= self._level and self._trace < self.start.trace:
            self._records.append(Outcome(indices, state.lambda2, self._trace))
            self._records.sort(key=lambda record: record.trace)

    def _is_feasible(self, indices: Ints) -> bool:
        """Whether the graph is connected, and rounding has not taken the cost over the budget."""
        problem = self._problem
        if problem.is_limited and not compute_remaining(problem, indices).is_kept:
            return False
        return connects_graph(problem, indices)

    def _retreat_if_stuck_below_floor(self) -> None:
        """If so, go back to the best selection, and take smaller steps from there."""
        if self._state.lambda2 >= self._level:
            self._rounds_below_floor = 0
        elif self._floor.is_strict:
            self._rounds_below_floor += 1
        if self._rounds_below_floor == _MAX_ROUNDS_BELOW_FLOOR:
            self._set_state(self._best.indices)
            self._trace = self._best.trace
            self._rounds_below_floor = 0
            self._max_swaps = math.ceil(self._max_swaps / _RETREAT_FACTOR)

    def _set_state(self, indices: Ints) -> None:
        start = self._state.vectors
        self._state = State.build(self._problem, indices, self._rank, self._context, start)


def _discount_for_limits(
    links: Edges, is_selected: NDArray[np.bool_], remaining: Allowance
) -> Floats:
    """Return the factor by which each link's cost, and any full ends, lower its worth."""
    factors = 1 / compute_relative_costs(links)
    if remaining.ports is not None:
        for ends in (links.u, links.v):
            factors[(remaining.ports[ends] == 0) & ~is_selected] *= _NO_FREE_DEGREE_FACTOR
    return factors
