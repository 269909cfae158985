"""The polish stage: give up a share of λ₂ for a lower mean effective resistance.

It starts from a finished solution, and not from a run. So a search for a target polishes only its
last answer, and one solution can be polished at several trades.

The polisher only proposes a selection. The core measures its λ₂ and its resistance, and keeps it
if the first is not below the *floor* and the second has fallen. The bound stays as it is.
"""

from typing import NamedTuple

import attrs

from algconn._certify.feasibility import checked_selection
from algconn._certify.resistance import Resistance, measure_resistance
from algconn._model.edges import Laplacian
from algconn._model.problem import Problem
from algconn._model.selection import Selection, is_same_selection
from algconn._output.results import Status
from algconn._pipeline.run import measure_on_the_clock
from algconn._pipeline.saturation import SATURATED_HEADROOM, bound_headroom, describe_saturation
from algconn._pipeline.solution import (
    Solution,
    judge_gap,
    require_certificate_to_hold,
    require_search_to_hold,
)
from algconn._pipeline.stages.starting import is_small
from algconn._runtime.context import RunContext
from algconn._runtime.preflight import can_serve
from algconn._runtime.trade import AUTO
from algconn._support.threads import single_threaded_blas

# The trade "auto" gives up at most this share of λ₂.
AUTO_TRADE = 1e-3
# It polishes only if twice the limits would raise λ₂ by no more than this share. With more
# headroom than that, so small a trade frees too few links to be worth the time (empirical).
_AUTO_HEADROOM = 2 * AUTO_TRADE
# Two measurements of the same λ₂ may differ by this share, so the floor is lower by as much.
_TIE_TOLERANCE = 1e-10
# A resistance must fall by more than this share, or rounding would decide between equal answers.
_MIN_IMPROVEMENT = 1e-10
# Under a time limit, this share of the time is kept for a trade that the user has requested.
_TIME_SHARE = 0.5


class _Request(NamedTuple):
    """What the polisher is asked. The problem is the reduced one, perhaps with tighter limits."""

    problem: Problem
    floor: float
    is_quick: bool


def reserve_time_to_polish(context: RunContext) -> None:
    """Keep part of the time limit from the search for λ₂, if the user has requested a trade."""
    if context.config.requests_trade:
        context.log.clock.hold_back(_TIME_SHARE)


@single_threaded_blas()
def polish(solution: Solution, context: RunContext, seed: int, least: float = 0.0) -> Solution:
    """Measure a solution's resistance, and lower it as far as the config's trade allows.

    Under the trade ``"auto"``, λ₂ does not fall below ``least``.
    """
    context.log.clock.release_held_time()
    try:
        request = _make_request(solution, context, least)
    except KeyboardInterrupt:
        context.log.clock.interrupted = True
        request = None
    return _measure_and_polish(solution, request, context, seed)


@single_threaded_blas()
def polish_for_target(
    solution: Solution, problem: Problem, level: float, context: RunContext, seed: int
) -> Solution:
    """Like ``polish``, but keep λ₂ at this level, and keep to the limits of ``problem``.

    The fewest links that reach a target leave none idle, so only a requested trade is served.
    """
    context.log.clock.release_held_time()
    request = None
    if context.config.requests_trade and solution.lambda2 >= level:
        request = _make_request(solution, context, 0.0)
    if request is not None:
        request = request._replace(problem=problem, floor=max(request.floor, level))
    return _measure_and_polish(solution, request, context, seed)


def _make_request(solution: Solution, context: RunContext, least: float) -> _Request | None:
    """Decide whether to polish, and above which floor. If λ₂ saturates, tell the user."""
    config = context.config
    problem = solution.reduced_problem
    if not solution.has_alternatives or not can_serve(config, problem, "polisher"):
        return None
    if not isinstance(config.trade, str):
        return _Request(problem, _compute_floor(solution, config.trade), is_quick=False)

    headroom = bound_headroom(solution)
    if headroom <= SATURATED_HEADROOM:
        context.note(describe_saturation(problem, headroom))
    # Whoever pays for an exhaustive search wants the best λ₂, and no less.
    if config.trade != AUTO or headroom > _AUTO_HEADROOM or solution.was_searched:
        return None
    floor = max(_compute_floor(solution, AUTO_TRADE), least)
    if solution.status is Status.OPTIMAL:
        floor = max(floor, solution.upper_bound * (1 - config.gap_tolerance))
    return _Request(problem, floor, is_quick=True)


def _compute_floor(solution: Solution, trade: float) -> float:
    return solution.lambda2_found * (1 - max(trade, _TIE_TOLERANCE))


def _measure_and_polish(
    solution: Solution, request: _Request | None, context: RunContext, seed: int
) -> Solution:
    """Return the solution with its resistance, and with the history that the context has logged."""
    log = context.log
    try:
        solution = _with_resistance(solution, context, seed)
        if request is not None and _can_start(solution, request, context):
            selection = _ask_polisher(solution, request, context)
            solution = _try_despite_ctrl_c(solution, selection, request, context, seed)
            log.record_measurement(solution.lambda2, solution.certified_bound)
        # This figure only informs, so it comes last and takes no time from the polisher.
        solution = _with_resistance_before(solution, context, seed)
    except KeyboardInterrupt:
        log.clock.interrupted = True
    return attrs.evolve(
        solution,
        status=_restate_status(solution, context),
        history=log.history(max(solution.lambda2, solution.lambda2_found), solution.upper_bound),
    )


def _restate_status(solution: Solution, context: RunContext) -> Status:
    if solution.status in (Status.REJECTED, Status.DISCONNECTED):
        return solution.status
    status = judge_gap(solution.lambda2, solution.upper_bound, context)
    # In a curve, the search for λ₂ may have run on another clock.
    if status is Status.CONVERGED and solution.status is Status.TIME_LIMIT:
        return Status.TIME_LIMIT
    return status


def _can_start(solution: Solution, request: _Request, context: RunContext) -> bool:
    """Whether there is time, and a figure to improve on. If not, say so to a user who asked."""
    clock = context.log.clock
    if request.is_quick:
        return solution.resistance is not None and not clock.expired
    if clock.interrupted:
        return False
    if solution.resistance is None:
        context.note("the effective resistance could not be measured, so no λ₂ was traded for it")
    return solution.resistance is not None


def _ask_polisher(solution: Solution, request: _Request, context: RunContext) -> Selection:
    """Return the polisher's selection, or after Ctrl-C the best one that it has reported."""
    log = context.log
    start = solution.reduction.reduce(solution.selection)
    if log.clock.stop_if_expired():
        context.note("the time limit passed before the polisher could start")
        return start
    log.reported_best = None
    # A polisher that edits its input must not change the links that the figures are for.
    copy = Selection(start.indices.copy())
    try:
        with log.search_stage("polish"):
            answer = context.polisher.polish(
                request.problem, copy, request.floor, context, quick=request.is_quick
            )
    except KeyboardInterrupt:
        log.clock.interrupted = True
        answer = log.reported_best if isinstance(log.reported_best, Selection) else start
    return checked_selection(answer, request.problem, context.config.describe("polisher"))


def _try_despite_ctrl_c(
    solution: Solution, selection: Selection, request: _Request, context: RunContext, seed: int
) -> Solution:
    """Like ``_try_selection``, but only a second Ctrl-C gives up the polisher's answer."""
    clock = context.log.clock
    try:
        return _try_selection(solution, selection, request, context, seed)
    except KeyboardInterrupt:
        if clock.interrupted:
            raise
        clock.interrupted = True
    return _try_selection(solution, selection, request, context, seed)


def _try_selection(
    solution: Solution, selection: Selection, request: _Request, context: RunContext, seed: int
) -> Solution:
    """Measure a feasible selection, and return the solution with it if it is better."""
    restored = solution.reduction.restore(selection)
    if is_same_selection(restored, solution.selection):
        return solution
    laplacian = request.problem.laplacian(selection)
    polisher = context.config.describe("polisher")
    with context.log.stage("certify"):
        lambda2 = measure_on_the_clock(laplacian, request.problem, context).value
        if lambda2 < request.floor or lambda2 == 0:
            context.note(f"{polisher} gave up more λ₂ than it may, so its answer was not used")
            return solution
        require_certificate_to_hold(lambda2, solution.certified_bound, solution.certificate)
        require_search_to_hold(lambda2, solution.upper_bound, context)
        with context.log.clock.finishing():
            resistance = measure_resistance(
                laplacian,
                lambda2,
                context,
                factor_work=context.last_factor_work,
                is_required=not request.is_quick,
                seed=seed,
            )
        if resistance is None and not request.is_quick:
            context.note(f"the answer of {polisher} could not be measured, so it was not used")
        if not _is_lower(resistance, solution.resistance):
            return solution
    return attrs.evolve(
        solution,
        selection=restored,
        lambda2=lambda2,
        resistance=resistance,
        # Rounding may put λ₂ just above a tight bound.
        upper_bound=max(solution.upper_bound, lambda2),
        certified_bound=max(solution.certified_bound, lambda2),
    )


def _is_lower(new: Resistance | None, old: Resistance | None) -> bool:
    return new is not None and old is not None and new.value < old.value * (1 - _MIN_IMPROVEMENT)


def _with_resistance(solution: Solution, context: RunContext, seed: int) -> Solution:
    """Measure the resistance with the links, unless that has been done."""
    if solution.resistance is not None:
        return solution
    clock = context.log.clock
    began = clock.elapsed
    laplacian = solution.problem.laplacian(solution.selection)
    resistance = _measure_in_time(laplacian, solution.lambda2, solution, context, seed)
    clock.record_resistance(clock.elapsed - began)
    return attrs.evolve(solution, resistance=resistance)


def _with_resistance_before(solution: Solution, context: RunContext, seed: int) -> Solution:
    """Measure the resistance without the links, unless that has been done."""
    if solution.resistance_before is not None:
        return solution
    base = solution.reduced_problem.base
    resistance = _measure_in_time(base, solution.base.value, solution, context, seed)
    return attrs.evolve(solution, resistance_before=resistance)


def _measure_in_time(
    laplacian: Laplacian, lambda2: float, solution: Solution, context: RunContext, seed: int
) -> Resistance | None:
    """Measure the solution's graph or its base, if the time that is left allows it."""
    requests_trade = context.config.requests_trade
    if context.expired and not (requests_trade or is_small(solution.reduced_problem)):
        return None
    with context.log.stage("certify"):
        return measure_resistance(
            laplacian,
            lambda2,
            context,
            factor_work=solution.factor_work,
            is_required=requests_trade and not context.log.clock.interrupted,
            seed=seed,
        )
