"""The resistance exchange: local search for a lower tr L⁺, above a floor on λ₂.

- ``search`` runs the rounds, and ``effort`` says how many. Each starts from a ``state``.
- ``pools`` and ``shortlists`` choose the links of a round, and ``annealing`` swaps them.
- ``floor`` keeps λ₂ high enough.
"""

from typing import ClassVar

import attrs
import numpy as np
from attrs.validators import ge, le

from algconn import ConvergenceError
from algconn.plugin import Context, Fractional, Ints, Polisher, Problem, Selection, Sparsifier
from algconn_plugins._delegation import build_named, component_option
from algconn_plugins._features import LIMITS
from algconn_plugins._search.state import connects_graph
from algconn_plugins.polishers.resistance_exchange.effort import MIN_SHORTLIST, Effort
from algconn_plugins.polishers.resistance_exchange.search import Outcome, Search

# All of these are empirical. A search starts with this many eigenvectors.
_RANK = 8
# A quick search has this many.
_QUICK_RANK = 4
# It has this many rounds.
_QUICK_ROUNDS = 1
# In the sparsifier's work, this many candidates count as much as one selected link.
_CANDIDATES_PER_LINK = 10


@attrs.frozen
class ResistanceExchange(Polisher):
    """Lowers the mean effective resistance by swapping links, with simulated annealing. It takes
    listed candidates and all pairs, under any limits.

    By Woodbury's identity, the change in tr L⁺ from a swap follows in constant time from two small
    matrices on the links involved. Each round splits the candidates into regions of the graph,
    computes those matrices for a shortlist in each, and anneals swaps with no further solve. The
    same updates track the lowest eigenvalues, and a swap that would take λ₂ below the floor is
    refused. Among all pairs, each round draws its candidates afresh, mostly by moving one end of a
    selected link.

    With a Cholesky factor, a round takes about linear time. With an iterative Laplacian solver, it
    takes a solve for each link of a single short list, so it can change only a few dozen links.
    """

    name: ClassVar[str] = "resistance-exchange"
    supports: ClassVar[frozenset[str]] = LIMITS | {"all-pairs"}

    rounds: int = attrs.field(default=32, validator=ge(1))
    """The most rounds, each of which takes a new factorisation. Small problems take fewer."""
    shortlist: int = attrs.field(default=160, validator=[ge(MIN_SHORTLIST), le(4096)])
    """The number of links on a shortlist, which is at most 64 with an iterative solver."""
    heat: float = attrs.field(default=0.1, validator=ge(0))
    """The first temperature, in units of the gain of a good unselected link."""
    start_sparsifier: str = component_option(Sparsifier, "resistance-greedy")
    """The search starts from this sparsifier's selection, if that keeps the floor and has the lower
    resistance. On a regular mesh, a greedy finds patterns that swaps do not.
    """
    max_start_work: float = attrs.field(default=2e7, validator=ge(0))
    """The sparsifier is skipped if (k + m / 10)(n + m) is above this, for m candidates and n nodes.
    The default stands for about a second.
    """

    def polish(
        self, problem: Problem, selection: Selection, floor: float, context: Context, *, quick: bool
    ) -> Selection:
        start = np.sort(selection.indices)
        if not 0 < len(start) < problem.candidate_count:
            return selection
        try:
            # What overflows gains nothing, or else ends in one of the errors below.
            with np.errstate(all="ignore"):
                return Selection(self._search(problem, start, floor, context, quick).indices)
        except (ConvergenceError, np.linalg.LinAlgError) as error:
            if not quick:
                context.note(f"{self.name} changed nothing, since its algebra failed: {error}")
            return selection

    def _search(
        self, problem: Problem, start: Ints, floor: float, context: Context, is_quick: bool
    ) -> Outcome:
        if is_quick:
            effort = Effort(_QUICK_ROUNDS, self.shortlist, _QUICK_RANK, heat=0.0, has_slack=False)
            return Search(problem, start, floor, effort, context).run()
        effort = Effort(self.rounds, self.shortlist, _RANK, self.heat, has_slack=True)
        search = Search(problem, start, floor, effort, context)
        # Without traces, there is no telling which of two starts is the better.
        other_start = self._sparsify(problem, len(start), context) if search.knows_trace else None
        if other_start is not None:
            other = Search(problem, other_start, floor, effort, context)
            is_lower = other.knows_trace and other.start.trace < search.start.trace
            if is_lower and other.keeps_floor(other.start):
                search = other
        return search.run()

    def _sparsify(self, problem: Problem, link_count: int, context: Context) -> Ints | None:
        """Return the sparsifier's selection, if it is quick to find and connects the graph."""
        candidates = problem.candidate_count
        work = (link_count + candidates / _CANDIDATES_PER_LINK) * (problem.nodes + candidates)
        sparsifier = build_named(Sparsifier, self.start_sparsifier, context)
        if work > self.max_start_work or sparsifier.refusal(problem) or context.expired:
            return None
        even = Fractional(problem.even_weights())
        indices = sparsifier.sparsify(problem, even, context.aside()).indices
        return np.sort(indices) if connects_graph(problem, indices) else None
