"""The greedy on effective resistance, which adds the links that most lower tr L⁺.

``gains`` keeps track of what each candidate would gain, and ``pseudoinverse`` applies L⁺ as the
graph grows.
"""

from typing import ClassVar

import attrs
import numpy as np

from algconn.plugin import Context, Fractional, Ints, Problem, Selection, Sparsifier
from algconn_plugins._features import LIMITS
from algconn_plugins._search.limits import add_within_limits, find_addable
from algconn_plugins.sparsifiers.resistance_greedy.gains import Gains


@attrs.frozen
class ResistanceGreedy(Sparsifier):
    """Adds links one by one, each time the one that most lowers the mean effective resistance. It
    is a baseline for uses in which that matters more than λ₂, such as thinning a pose graph, and a
    start for a local search. It ignores the fractional weights, and needs listed candidates.

    It first connects the base with the heaviest links that can do so. Every later choice is the
    exact greedy's, as far as the Laplacian solver is accurate. Under a budget, it divides each gain
    by the cost. If time runs out, it chooses all the remaining links from the last gains.

    It takes one solve for each of the m candidates at the start. Each link then takes two solves
    and a few passes over the n nodes and the candidates, and the solver is prepared again after
    every few dozen links. So where a solve takes linear time, k links take O(mn + k(n + m)). The
    memory is O(n + m).
    """

    name: ClassVar[str] = "resistance-greedy"
    supports: ClassVar[frozenset[str]] = LIMITS

    def sparsify(self, problem: Problem, fractional: Fractional, context: Context) -> Selection:
        # Weights that span over 30 decades can overflow an update. Fresh solves then replace it.
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            return Selection(_select(problem, context))


def _select(problem: Problem, context: Context) -> Ints:
    """Return the chosen candidates, in the order in which they were added."""
    weights = problem.candidates.weight
    selected = problem.joining_links(weights)
    if len(find_addable(problem, selected)) == 0:
        return selected

    gains = Gains(problem, selected, context)
    for _ in range(problem.most_links - len(selected)):
        best = gains.add_best()
        if best is None:
            break
        selected = np.append(selected, best)
        context.report()

    # Candidates still fit only if time ran out. Those with no gain yet go by their weight.
    addable = find_addable(problem, selected)
    order = np.lexsort((-weights[addable], -gains.compute_priorities()[addable]))
    return add_within_limits(problem, selected, addable[order])
