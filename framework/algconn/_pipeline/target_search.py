"""The fewest or the cheapest links that reach a target λ₂: a search over the amount to spend.

Each *probe* is an ordinary run with one amount. A probe that reaches the target gives an answer.
Every probe's certificate rules out all the amounts for which it proves a λ₂ below the target.
"""

import math

import attrs

from algconn._model.certificate import Certificate, components_certificate
from algconn._model.problem import Problem
from algconn._model.target import SAME_COST, is_least, limited_to
from algconn._model.usable import drop_unusable_candidates
from algconn._output.results import Status
from algconn._pipeline.polishing import polish_for_target, reserve_time_to_polish
from algconn._pipeline.reductions.target import TargetReduction, reduce_target
from algconn._pipeline.shortfall import ROUNDING_GAP
from algconn._pipeline.solution import Solution
from algconn._pipeline.solving import solve
from algconn._runtime.context import RunContext

# The limit on all probes. Bisection needs far fewer.
_MAX_PROBES = 200
# The most probes made at the lower bound, to raise it. Empirical.
_MAX_PROBES_AT_LOWER_BOUND = 5
# Costs are bisected to this relative width. After that, a probe asks for anything cheaper at all.
_COST_RESOLUTION = 0.02
# An interpolated amount stays this share of the bracket away from both of its ends.
_BRACKET_MARGIN = 0.25
# An amount is at most this many times one that failed, since large probes are slow. Empirical.
_MAX_GROWTH = 3
# Bisections for the largest amount that a certificate rules out. They reach `SAME_COST`.
_MAX_BISECTIONS = 48
_BISECTION_WIDTH = SAME_COST / 4


@attrs.frozen(eq=False, kw_only=True)
class TargetOutcome:
    """The best probe's solution, or else the nearest. ``Attainment`` describes the other fields."""

    solution: Solution
    status: Status
    reached: bool | None
    lower_bound: float
    certified_lower_bound: float
    lower_certificate: Certificate
    most: float


def reach_target(problem: Problem, target: float, context: RunContext, seed: int) -> TargetOutcome:
    """Find few or cheap links that reach a λ₂, within the most that ``problem`` allows."""
    search = TargetSearch(reduce_target(problem, target, context.config), context)
    reserve_time_to_polish(context)
    search.run()
    search.polish(seed)
    outcome = search.conclude()
    for note in outcome.solution.notes:
        context.note(note)
    for note in search.explain_shortfall():
        context.note(note)
    if outcome.reached is None:
        context.note("the target was not reached, and was not shown to be out of reach")
    return outcome


class TargetSearch:
    """Narrows a bracket between the amounts that failed and the least that reached the target."""

    def __init__(self, reduction: TargetReduction, context: RunContext) -> None:
        self._reduction = reduction
        self._context = context
        self._clock = context.log.clock
        self._probe_count = 0
        self._largest_failure = 0.0
        # The cheapest solution that reaches the target, and the best of those that do not.
        self._best: Solution | None = None
        self._nearest: Solution | None = None
        # The solution for the largest amount that failed.
        self._last_failure: Solution | None = None
        # No answer spends less than these, by a certificate and by a refiner's exhaustive search.
        self._certified_lower_bound = 0.0
        self._searched_lower_bound = 0.0
        self._lower_certificate = components_certificate(reduction.problem.nodes)

    def run(self) -> None:
        """Probe until the bracket is closed, or the time is up."""
        reduction = self._reduction
        self._offer_certificate(self._lower_certificate, reduction.problem)
        if self._probe(0) or self._should_stop():
            return
        if reduction.problem.pairs is None:
            # If the largest amount fails, so will every other.
            if not self._probe(reduction.largest_amount):
                return
        elif self._certified_lower_bound > reduction.largest_amount:
            # Unlisted pairs are far too many to try them all first.
            return
        self._probe_at_lower_bound()
        self._narrow_bracket()
        if not reduction.counts_links:
            self._undercut_best_cost()

    def polish(self, seed: int) -> None:
        """Measure the answer's resistance, and lower it without spending more."""
        found = self._leading_solution
        problem = limited_to(found.reduced_problem, self._spent(found))
        polished = polish_for_target(found, problem, self._reduction.level, self._context, seed)
        polished = attrs.evolve(polished, history=found.history + polished.history)
        if self._last_failure is found:
            self._last_failure = polished
        if self._best is None:
            self._nearest = polished
        else:
            self._best = polished

    def conclude(self) -> TargetOutcome:
        """Return what the probes so far have shown."""
        # Rounding may put a tight lower bound just above what the answer spends.
        spent = math.inf if self._best is None else self._spent(self._best)
        return TargetOutcome(
            solution=self._leading_solution,
            status=self._determine_status(),
            reached=self._reached,
            lower_bound=min(self._lower_bound, spent),
            certified_lower_bound=min(self._certified_lower_bound, spent),
            lower_certificate=self._lower_certificate,
            most=self._reduction.largest_amount,
        )

    def explain_shortfall(self) -> list[str]:
        """Say why the bracket is still open, unless the probes are merely heuristic."""
        status = self._determine_status()
        if status is Status.TIME_LIMIT:
            return ["the time limit passed before the least amount to spend was established"]
        if status is not Status.CONVERGED:
            return []
        if self._probe_count >= _MAX_PROBES:
            return [f"the search for the target stopped at its limit of {_MAX_PROBES} runs"]
        failure = self._last_failure
        if failure is None or failure.upper_bound < self._reduction.level:
            return []
        limit = "a k of" if self._reduction.counts_links else "a budget of"
        limit = f"{limit} {self._largest_failure:.10g}"
        if failure.lambda2 >= failure.upper_bound * (1 - ROUNDING_GAP):
            return [f"with {limit}, the best λ₂ is within rounding error of the target"]
        if failure.was_searched and failure is not self._leading_solution:
            return [f"with {limit}, {note}" for note in failure.notes]
        return []

    @property
    def _leading_solution(self) -> Solution:
        solution = self._best or self._nearest
        assert solution is not None
        return solution

    @property
    def _lower_bound(self) -> float:
        return max(self._certified_lower_bound, self._searched_lower_bound)

    @property
    def _reached(self) -> bool | None:
        if self._best is not None:
            return True
        if self._lower_bound > self._reduction.largest_amount:
            return False
        return None

    @property
    def _unit(self) -> int:
        """The smallest step between two amounts."""
        return 1 if self._reduction.counts_links else 0

    def _spent(self, solution: Solution) -> float:
        return self._reduction.restore(solution.selection)

    def _should_stop(self) -> bool:
        return self._clock.stop_if_expired() or self._probe_count >= _MAX_PROBES

    def _probe_at_lower_bound(self) -> None:
        """Such probes are quick while they fail, and each one's certificate raises the bound."""
        for _ in range(_MAX_PROBES_AT_LOWER_BOUND):
            amount = self._lower_bound
            if not self._should_probe(amount) or self._probe(amount):
                return
            if self._lower_bound <= max(amount * (1 + _COST_RESOLUTION), amount + self._unit):
                return

    def _narrow_bracket(self) -> None:
        for _ in range(_MAX_PROBES):
            amount = self._choose_amount()
            if not self._should_probe(amount):
                return
            self._probe(amount)

    def _undercut_best_cost(self) -> None:
        """Ask for anything cheaper than the best answer, until that fails."""
        while self._best is not None and not self._should_stop():
            amount = self._spent(self._best) * (1 - SAME_COST)
            if amount <= self._lower_bound * (1 + SAME_COST) or not self._probe(amount):
                return

    def _should_probe(self, amount: float) -> bool:
        """Whether a probe with this amount could still teach anything, and there is time."""
        if self._best is None:
            is_in_bracket = self._largest_failure < amount <= self._reduction.largest_amount
        else:
            is_in_bracket = self._largest_failure < amount < self._spent(self._best)
        return is_in_bracket and not self._should_stop() and self._reached is not False

    def _choose_amount(self) -> float:
        """Double until the target is reached. Then interpolate λ₂ linearly within the bracket."""
        reduction = self._reduction
        low = max(self._largest_failure, self._lower_bound - self._unit)
        if self._best is None:
            return min(max(2 * low, 1), reduction.largest_amount)
        high = self._spent(self._best)
        resolution = 1 if reduction.counts_links else _COST_RESOLUTION * high
        if high - low <= resolution:
            return high
        lambda2_low = 0.0 if self._nearest is None else self._nearest.lambda2
        share = (reduction.level - lambda2_low) / (self._best.lambda2 - lambda2_low)
        share = min(max(share, _BRACKET_MARGIN), 1 - _BRACKET_MARGIN)
        amount = low + share * (high - low)
        if low > 0:
            amount = min(amount, _MAX_GROWTH * low)
        if reduction.counts_links:
            return min(max(round(amount), low + 1), high - 1)
        return amount

    def _probe(self, amount: float) -> bool:
        """Solve for this amount, learn from the solution, and say whether it reached the target."""
        is_first = self._probe_count == 0
        warm_start = (
            None if is_first else self._leading_solution.warm_start(is_still_feasible=False)
        )
        log = self._context.log.for_another_run()
        context = attrs.evolve(self._context, log=log, target=self._reduction.level)
        try:
            solution = solve(self._reduction.reduced(amount), context, warm_start)
        except KeyboardInterrupt:
            if is_first:
                raise
            self._clock.interrupted = True
            return False
        self._probe_count += 1
        self._keep_solution(solution, amount)
        self._raise_lower_bounds(solution, amount)
        return solution.lambda2 >= self._reduction.level

    def _keep_solution(self, solution: Solution, amount: float) -> None:
        if solution.lambda2 >= self._reduction.level:
            if self._best is None or self._spent(solution) <= self._spent(self._best):
                self._best = solution
            return
        if amount >= self._largest_failure:
            self._largest_failure = amount
            self._last_failure = solution
        if self._nearest is None or solution.lambda2 >= self._nearest.lambda2:
            self._nearest = solution

    def _raise_lower_bounds(self, solution: Solution, amount: float) -> None:
        reduction = self._reduction
        problem = reduction.problem
        if problem.pairs is not None and solution.reduced_problem.pairs is None:
            # The probe has listed the pairs, and the same vectors prove more about a list.
            problem = solution.reduced_problem
        self._offer_certificate(solution.certificate, problem)
        if solution.upper_bound >= reduction.level:
            return
        # The probe rules out its own amount, even where the bisection falls short of that.
        bound = reduction.next_amount_above(amount)
        is_certified = self._certified_lower_bound >= bound * (1 - SAME_COST)
        if solution.certified_bound >= reduction.level or not is_certified:
            self._searched_lower_bound = max(self._searched_lower_bound, bound)

    def _offer_certificate(self, certificate: Certificate, problem: Problem) -> None:
        """Raise the certified lower bound as far as this certificate allows, by bisection."""
        reduction = self._reduction

        def rules_out(amount: float) -> bool:
            limited = drop_unusable_candidates(limited_to(problem, amount))
            return certificate.bound(limited) < reduction.level

        low = self._certified_lower_bound
        high = reduction.largest_amount
        if low > high or not rules_out(low):
            return
        if rules_out(high):
            low = high
        for _ in range(_MAX_BISECTIONS):
            resolution = 1 if reduction.counts_links else _BISECTION_WIDTH * high
            if high - low <= resolution:
                break
            middle = (low + high) // 2 if reduction.counts_links else (low + high) / 2
            if rules_out(middle):
                low = middle
            else:
                high = middle
        self._lower_certificate = certificate
        self._certified_lower_bound = reduction.next_amount_above(low)

    def _determine_status(self) -> Status:
        if self._clock.interrupted:
            return Status.INTERRUPTED
        if self._reached is False:
            return Status.UNREACHABLE
        tolerance = self._context.config.gap_tolerance
        if self._best and is_least(self._spent(self._best), self._lower_bound, tolerance):
            return Status.OPTIMAL
        if self._clock.was_cut_short:
            return Status.TIME_LIMIT
        return Status.CONVERGED
