"""The exchange among listed candidates.

A *round* anneals swaps on a shortlist of links (``_search.annealing``), under a smooth model of λ₂
(``_search.barrier``). The chain then factors the new graph and updates its eigenvectors, which
shows what the round really gained. A *cycle* is a series of rounds, over which the chain steers
three settings:

- The *heat* falls, so that early rounds explore and late ones only climb.
- The barrier's *margin* below λ₂ falls, so that early rounds raise all the low eigenvalues and late
  ones concentrate on λ₂. It is a share of the remaining gap to the bound.
- The *truncation penalty* allows for the eigenvalues that the barrier leaves out. Like the radius
  of a trust region, it follows how well the model predicts: it rises after a round that the model
  overestimated, and falls otherwise.

Estimates of λ₂ are rough, and can only be too high. So the chain keeps its best few states, the
*finalists*, and refines their eigenvectors before it picks one.
"""

import numpy as np

from algconn.plugin import Context, Fractional, Problem, Selection, Sparsifier
from algconn_plugins._delegation import delegate
from algconn_plugins._kernels import LANES
from algconn_plugins._search.annealing import Annealer
from algconn_plugins._search.cooling import CoolingSchedule, Ramp
from algconn_plugins._search.state import (
    EIGENVECTOR_TOLERANCE,
    MAX_NODES_FOR_FULL_SPECTRUM,
    SearchState,
    connects_graph,
)
from algconn_plugins.refiners.exchange.chains import Chain, ChainCoordinator, ChainResult
from algconn_plugins.refiners.exchange.options import ExchangeOptions

# The margin as a share of the gap to the bound, early and late in a cycle. It is empirical.
_MARGINS = Ramp(0.2, 0.05)
# The margin is at least this, so that σ stays clear of λ₂.
_MIN_MARGIN = 1e-5
# The heat is at most this at the end of a cycle. It is empirical.
_MAX_LAST_HEAT = 0.03

# A round that tries to leave a local optimum draws its margin from this empirical range.
_PERTURBATION_MARGINS = (0.2, 0.9)
# It draws its heat from this empirical range.
_PERTURBATION_HEATS = Ramp(0.5, 3.0)

# A round was overestimated if λ₂ falls short of the prediction by this many margins.
_SHORTFALL = 0.2
# Such a round is undone if it also lowered λ₂ by this many margins. Both figures are empirical.
_SETBACK = 0.5
# An overestimate multiplies the truncation penalty by this, and any other round divides it.
_PENALTY_FACTOR = 2.0
# After an overestimate, the penalty is at least this. It is empirical.
_MIN_RAISED_PENALTY = 0.06
# The penalty is at most this. It is empirical.
_MAX_PENALTY = 0.5

# A round is an improvement if it closes this share of the gap. It is empirical.
_MIN_GAP_CLOSED = 0.005
# It must also raise λ₂ by this share. It is empirical.
_MIN_RELATIVE_GAIN = 1e-4
# An idle round uses only this much patience if the model is exact, since such rounds are cheap. So
# it does under limits, where the price of money is a guess that may take a few draws.
_REDUCED_IDLE_COST = 0.5
# The number of best states that are kept until their eigenvectors are refined. It is empirical.
_MAX_FINALISTS = 4


class ListedChain(Chain):
    """One search, which steers the annealer and checks each round with new eigenvectors."""

    def __init__(
        self,
        options: ExchangeOptions,
        problem: Problem,
        fractional: Fractional,
        context: Context,
        coordinator: ChainCoordinator,
    ) -> None:
        super().__init__(options, problem, fractional, context, coordinator)
        self._annealer = Annealer(problem, fractional, options.shortlist, context.rng)
        self._truncation_penalty = 0.0
        self._finalists: list[SearchState] = []

    def run(self, selection: Selection, *, is_first: bool) -> ChainResult:
        """Run the cycles, from the given selection or from a newly built one.

        The first chain builds one only if the given one is poor, and starts from the better of the
        two. The other chains always start from a new one, so that they differ.
        """
        state = self._start_from(selection)
        is_poor = 1 - self._gap < self._options.rebuild_below
        if not self._is_done and (is_poor or not is_first):
            new_selection = self._rebuild()
            if not self._coordinator.should_stop:
                state = self._start_from(new_selection)
                if is_first:
                    state = self._best
        for _ in range(self._options.cycles):
            self._run_cycle(state)
            self._refine_finalists()
            state = self._best
        return ChainResult(state.value, state.indices)

    @property
    def _best(self) -> SearchState:
        return self._finalists[0]

    @property
    def _gap(self) -> float:
        """The share by which the best λ₂ is below one that is good enough."""
        return max(1 - self._best.value / self._context.good_enough, 0.0)

    @property
    def _is_done(self) -> bool:
        return self._gap == 0 or self._coordinator.should_stop

    @property
    def _is_model_exact(self) -> bool:
        """Whether the barrier has every eigenvector, and the shortlist has every candidate."""
        return (
            self._problem.nodes <= MAX_NODES_FOR_FULL_SPECTRUM
            and len(self._problem.candidates) <= self._options.shortlist
        )

    def _rebuild(self) -> Selection:
        """Build a new selection with the sparsifier that the options name."""
        name = self._options.rebuild_sparsifier
        sparsifier = delegate(Sparsifier, name, self._problem, self._context)
        return sparsifier.sparsify(self._problem, self._fractional, self._context)

    def _start_from(self, selection: Selection) -> SearchState:
        """Compute and record a selection's state, after adding any links that still fit.

        No link can lower λ₂, so there is no reason to leave one out.
        """
        indices = self._problem.select(
            self._fractional.weights, preferring=selection.indices
        ).indices
        vectors = self._fractional.vectors
        rank = LANES if vectors is None else vectors.shape[1]
        rank = min(rank, self._options.max_rank)
        state = SearchState.compute(self._problem, indices, self._context, rank=rank, start=vectors)
        self._record(state)
        self._coordinator.report(self._best.value, self._best.indices)
        return state

    def _run_cycle(self, state: SearchState) -> None:
        """Run rounds from this state, cooling as they go."""
        schedule = CoolingSchedule(self._options.rounds, self._options.patience)
        idle_cost = 1.0
        if self._is_model_exact or self._problem.is_limited:
            idle_cost = _REDUCED_IDLE_COST
        for number in schedule:
            if self._is_done:
                break
            if schedule.idle > 0 and self._is_model_exact:
                # An exact model sees every selection on the way, so a hot round risks nothing.
                state = self._best
                margin, heat = self._draw_perturbation()
            else:
                progress = schedule.progress(number / max(schedule.rounds - 1, 1))
                margin, heat = self._choose_margin_and_heat(progress)
            goal = self._best.value * (1 + max(_MIN_GAP_CLOSED * self._gap, _MIN_RELATIVE_GAIN))
            state, was_overestimated = self._run_round(state, margin, heat)
            self._adapt_truncation_penalty(was_overestimated)
            if self._best.value > goal:
                schedule.record_improvement()
            elif not was_overestimated:
                # An overestimated round is not idle, since the next one has a better model.
                schedule.record_idle(idle_cost)
            self._coordinator.report(self._best.value, self._best.indices)

    def _choose_margin_and_heat(self, progress: float) -> tuple[float, float]:
        """Return the settings of an ordinary round, at this progress through its cycle."""
        margin = max(self._gap * _MARGINS.at(progress), _MIN_MARGIN)
        heats = Ramp(self._options.heat, min(self._options.heat, _MAX_LAST_HEAT))
        return margin, heats.at(progress)

    def _draw_perturbation(self) -> tuple[float, float]:
        """Draw a wide margin and a high heat, for a round that tries to leave a local optimum."""
        margin = self._context.rng.uniform(*_PERTURBATION_MARGINS)
        heat = _PERTURBATION_HEATS.at(self._context.rng.random())
        return margin, heat

    def _run_round(
        self, state: SearchState, margin: float, heat: float
    ) -> tuple[SearchState, bool]:
        """Return the state after one round, and whether the model clearly overestimated its λ₂."""
        proposal = self._annealer.anneal(
            state,
            margin=margin,
            truncation_penalty=self._truncation_penalty,
            heat=heat,
            value_to_beat=self._best.value,
        )
        indices = proposal.indices
        # The annealer keeps the graph connected only as far as rounding lets it see.
        if np.array_equal(indices, state.indices) or not connects_graph(self._problem, indices):
            return state, False
        new_state = state.compute_nearby(indices, self._context, self._options.max_rank)
        self._record(new_state)
        was_overestimated = new_state.value < proposal.predicted_value * (1 - _SHORTFALL * margin)
        if was_overestimated and new_state.value < state.value * (1 - _SETBACK * margin):
            return state, True
        return new_state, was_overestimated

    def _adapt_truncation_penalty(self, was_overestimated: bool) -> None:
        if was_overestimated:
            raised = max(_PENALTY_FACTOR * self._truncation_penalty, _MIN_RAISED_PENALTY)
            self._truncation_penalty = min(raised, _MAX_PENALTY)
        else:
            self._truncation_penalty /= _PENALTY_FACTOR

    def _record(self, state: SearchState) -> None:
        """Keep a new state as a finalist, if it is among the best few."""
        if any(np.array_equal(state.indices, finalist.indices) for finalist in self._finalists):
            return
        self._finalists.append(state)
        self._sort_finalists()
        del self._finalists[_MAX_FINALISTS:]

    def _refine_finalists(self) -> None:
        """Refine the leading finalist's eigenvectors, until a refined one stays in the lead.

        Estimates can only be too high, so that one is truly the best.
        """
        for _ in range(len(self._finalists)):
            if self._best.space.converged or self._context.expired:
                break
            self._finalists[0] = self._best.refine(EIGENVECTOR_TOLERANCE, self._context)
            self._sort_finalists()
            self._context.report()

    def _sort_finalists(self) -> None:
        self._finalists.sort(key=lambda finalist: -finalist.value)
