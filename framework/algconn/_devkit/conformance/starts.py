"""What the earlier stages of a run would hand to the component under test."""

import attrs
import numpy as np

from algconn._interfaces.relaxation import Fractional
from algconn._model.problem import Problem
from algconn._model.selection import Selection
from algconn._runtime.config import resolve_config
from algconn._runtime.context import new_context


def solve_relaxation(problem: Problem) -> Fractional:
    """Run the default SDP solver, which never meets reweighting."""
    context = new_context(resolve_config())
    selecting = attrs.evolve(problem, reweight=False, max_edges=None)
    return context.sdp_solver.relax(selecting, context)


def build_initial_selection(problem: Problem) -> Selection:
    """Build a feasible selection that connects the graph, and leaves a search much to improve."""
    if problem.pairs is not None:
        rng = np.random.default_rng(0)
        return Selection(problem.pairs.completed(problem.pairs.joining, problem.k, rng))
    indices = problem.select(problem.candidates.weight).indices
    multiplier = problem.k / len(indices) if problem.reweight else 1
    return Selection(indices, np.full(len(indices), multiplier))


def refine_initial_selection(problem: Problem) -> Selection:
    """Run the default refiner, for a selection whose λ₂ most changes would lower."""
    context = new_context(resolve_config())
    initial = build_initial_selection(problem)
    return context.refiner.refine(problem, initial, solve_relaxation(problem), context)
