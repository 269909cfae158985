"""The first stage: check the components, measure the base graph, and settle the trivial cases."""

from algconn._model.certificate import Certificate, components_certificate
from algconn._model.problem import (
    Problem,
    infeasibility_reason,
    limits_listed_links,
    with_forest_search,
)
from algconn._pipeline.incumbent import Incumbent
from algconn._pipeline.reductions.reweighting import (
    reduce_to_equal_weights,
    reduce_to_single_link,
    sparsifier_reweights,
)
from algconn._pipeline.run import Run, measure_on_the_clock
from algconn._pipeline.solution import WarmStart
from algconn._pipeline.stages.relaxing import RELAXING_KEYS
from algconn._runtime.context import RunContext
from algconn._runtime.preflight import require_support
from algconn._runtime.resolved_config import Config
from algconn._runtime.run_log import RunLog
from algconn._runtime.trade import format_trade
from algconn._support.errors import UnsupportedError

# With this few edges and candidates, one step of each stage takes no time to speak of. So the
# stages run even after the time limit. Empirical.
_SMALL_PROBLEM_EDGES = 20_000


def require_stages(problem: Problem, config: Config) -> None:
    """Raise ``UnsupportedError`` unless each component can take the problem that it will get."""
    if not problem.reweight:
        require_support(config, problem, RELAXING_KEYS)
        require_support(config, problem, ["sparsifier", "refiner"])
        if config.requests_trade:
            require_support(config, problem, ["polisher"])
        return
    if config.requests_trade:
        raise UnsupportedError(
            f"a trade of {format_trade(config.trade)} cannot be served when reweighting, since a "
            "polisher swaps whole links; use --trade none (in Python, trade='none')"
        )
    require_support(config, reduce_to_single_link(problem, config).reduced, RELAXING_KEYS)
    require_support(config, problem, ["refiner"])
    if sparsifier_reweights(config):
        require_support(config, problem, ["sparsifier"])
    else:
        require_support(config, reduce_to_equal_weights(problem).reduced, ["sparsifier"])


def start_run(problem: Problem, context: RunContext, warm_start: WarmStart | None = None) -> Run:
    """Find out whether the graph can be connected, and solve for the base graph's λ₂."""
    incumbent = Incumbent(problem)
    problem, stays_disconnected = _check_connectable(problem, incumbent, context.log)
    context = context.with_bound(lambda: incumbent.certified_bound)
    with context.log.stage("certify"):
        if warm_start is None:
            base = measure_on_the_clock(problem.base, problem, context)
        else:
            base = warm_start.base
            incumbent.offer_certificate(warm_start.certificate)
        incumbent.offer_certificate(Certificate(base.vector[:, None]))
        incumbent.lambda2 = base.value
        run = Run(problem, context, incumbent, base, stays_disconnected)
        run.log_incumbent()
    return run


def is_trivial(run: Run) -> bool:
    """Whether there is nothing to choose, so that no component needs to be called."""
    problem = run.problem
    if run.stays_disconnected or problem.most_links == 0:
        return True
    if problem.reweight:
        return len(problem.candidates) == 1
    if problem.k != problem.candidate_count:
        return False
    return not problem.is_limited or problem.allowance.after(problem.candidates).is_kept


def is_small(problem: Problem) -> bool:
    """Whether a first answer is so quick to get that it is worth overrunning the time limit."""
    return len(problem.base.edges) + len(problem.candidates) <= _SMALL_PROBLEM_EDGES


def should_search(run: Run) -> bool:
    """Decide whether to call the components. If time is the reason not to, the clock records it."""
    if is_trivial(run):
        return False
    if not run.clock.stop_if_expired():
        return True
    has_no_answer = run.incumbent.selection is None
    return has_no_answer and run.problem.pairs is None and is_small(run.problem)


def _check_connectable(problem: Problem, incumbent: Incumbent, log: RunLog) -> tuple[Problem, bool]:
    """Return the problem for the stages, and whether no way to connect its graph is known.

    In that case a note says why, and the incumbent gets the bound 0 if that is established.
    """
    reason = infeasibility_reason(problem)
    if reason:
        incumbent.offer_certificate(components_certificate(problem.nodes))
        log.note(reason)
        return problem, True
    if problem.links_needed == 0 or not limits_listed_links(problem):
        return problem, False

    with log.stage("round"):
        problem, search = with_forest_search(problem, log.clock.remaining)
    if search.forest is not None:
        return problem, False
    limits = "max_new_degree" if problem.budget is None else "max_new_degree and the budget"
    if search.is_conclusive:
        incumbent.offer_search_bound(0.0)
        log.note(f"a search by HiGHS shows that no choice within {limits} connects the graph")
    else:
        log.note(f"no way to connect the graph within {limits} was found; there may be one")
    return problem, True
