"""Tells whether λ₂ *saturates*, so that further links would hardly raise it.

Some of an answer's links are then of no use to λ₂, and are better chosen by another measure.
"""

import math

import attrs

from algconn._model.problem import Problem
from algconn._pipeline.solution import Solution

# λ₂ counts as saturated if twice the limits would raise it by no more than this share.
SATURATED_HEADROOM = 0.01


def bound_headroom(solution: Solution) -> float:
    """Bound the share by which λ₂ could rise if every limit were doubled.

    The solution's own certificate proves this. The bound is infinite if there is nothing to
    choose, or if the gap alone is too wide to prove saturation.
    """
    has_wide_gap = solution.certified_bound > solution.lambda2 * (1 + SATURATED_HEADROOM)
    if has_wide_gap or not solution.has_alternatives:
        return math.inf
    # The reduced problem lacks the candidates that cost more than the budget, which twice the
    # budget may buy. Pairs have no costs, and the certificate proves more once they are listed.
    problem = solution.problem if solution.problem.pairs is None else solution.reduced_problem
    bound = solution.certificate.bound(_double_limits(problem))
    return max(bound / solution.lambda2 - 1, 0.0)


def describe_saturation(problem: Problem, headroom: float) -> str:
    """Write the note that tells the user what the links could do instead."""
    # The percentage is rounded up to two decimals, so that the sentence stays true.
    percentage = max(math.ceil(10_000 * headroom), 1) / 100
    more = "twice the limits" if problem.is_limited else "twice as many links"
    return (
        f"λ₂ saturates: {more} would raise it by at most {percentage:g}%; --trade 1% (in Python, "
        "trade=0.01) may give up 1% of it for a lower effective resistance"
    )


def _double_limits(problem: Problem) -> Problem:
    degree_limits = None if problem.degree_limits is None else 2 * problem.degree_limits
    return attrs.evolve(
        problem,
        k=min(2 * problem.k, problem.candidate_count),
        budget=None if problem.budget is None else 2 * problem.budget,
        degree_limits=degree_limits,
        pairs=None if problem.pairs is None else attrs.evolve(problem.pairs, ports=degree_limits),
    )
