"""The pipeline: relax, round, refine, certify, and then polish."""

import copy

import attrs
import numpy as np

from algconn._model.problem import Problem
from algconn._pipeline.polishing import polish, reserve_time_to_polish
from algconn._pipeline.reductions.candidates import reduce_candidates
from algconn._pipeline.reductions.reweighting import reduce_to_equal_weights, uses_equal_weights
from algconn._pipeline.run import Run
from algconn._pipeline.solution import Solution, WarmStart, conclude
from algconn._pipeline.stages.certifying import certify
from algconn._pipeline.stages.driver import Rejection, iterate_relaxations
from algconn._pipeline.stages.finishing import finish
from algconn._pipeline.stages.refining import refine
from algconn._pipeline.stages.rounding import round_weights
from algconn._pipeline.stages.starting import require_stages, should_search, start_run
from algconn._runtime.context import RunContext
from algconn._runtime.resolved_config import Driver
from algconn._support.threads import single_threaded_blas


@single_threaded_blas()
def solve_and_polish(problem: Problem, context: RunContext, seed: int) -> Solution:
    """Choose links for λ₂, and then trade as much of it as the config allows for resistance."""
    reserve_time_to_polish(context)
    return polish(solve(problem, context), context, seed)


@single_threaded_blas()
def solve(problem: Problem, context: RunContext, warm_start: WarmStart | None = None) -> Solution:
    """Choose links for a problem, and bound what any other choice could reach.

    Every stage offers what it finds to ``run.incumbent``, which keeps the best selection and the
    lowest bound. So the search can stop anywhere, and still leave a true answer.
    """
    reduction = reduce_candidates(problem, context.config)
    require_stages(reduction.reduced, context.config)
    initial_rng = copy.deepcopy(context.rng)
    run = start_run(reduction.reduced, context, warm_start)
    try:
        if uses_equal_weights(run.problem, context.config) and should_search(run):
            _solve_at_equal_weights(run, initial_rng)
        if should_search(run):
            # This loop runs once, or more often if the config's driver doubles a target for λ₂.
            for fractional in iterate_relaxations(run):
                rounded = round_weights(run, fractional)
            refined = refine(run, rounded, fractional)
            # The relaxation's vectors are the largest thing held, and measuring needs the room.
            del fractional
            certify(run, refined, rounded)
    except Rejection as rejection:
        run.reject(str(rejection))
    except KeyboardInterrupt:
        run.interrupt()
    finish(run, reduction, warm_start)
    return conclude(run, reduction)


def _solve_at_equal_weights(run: Run, initial_rng: np.random.Generator) -> None:
    """Give a reweighting run its first answer: the best links that share k equally.

    The random stream starts from its beginning. With ``max_edges`` = k, this is then the very
    answer that selecting gives, so reweighting is never worse than that.
    """
    reduction = reduce_to_equal_weights(run.problem)
    config = attrs.evolve(run.context.config, driver=Driver())
    context = RunContext(config, initial_rng, run.log.for_subproblem())
    solution = solve(reduction.reduced, context)
    run.incumbent.offer_certificate(solution.certificate)
    with run.log.stage("certify"):
        run.offer(reduction.restore(solution.selection), solution.lambda2)
    run.lambda2_at_equal_weights = solution.lambda2
