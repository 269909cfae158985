"""Decides how many rounds, regions and links a search gets."""

import math
from typing import NamedTuple

from algconn.plugin import Problem
from algconn_plugins.polishers.resistance_exchange.shortlists import LINKS_PER_BALL
from algconn_plugins.polishers.resistance_exchange.state import State

# All of these are empirical. A region has about this many selected links, or more.
_SELECTED_PER_REGION = 250
# It has about this many candidates, or more.
_CANDIDATES_PER_REGION = 800
# A factor with more work than this makes for fewer regions and rounds, so that the time of a search
# grows about as the graph does.
_CHEAP_FACTOR_WORK = 2e6
# That never takes the rounds below this.
_MIN_SLOW_ROUNDS = 8
# A search looks this many times at the surroundings of each selected link, if its rounds allow.
_SWEEPS = 5
# It takes at least this many rounds, if it may.
_MIN_ROUNDS = 12
# Without a factorisation, each link on a shortlist takes a full solve, so it is at most this long.
_MAX_ITERATIVE_SHORTLIST = 64
# Its potentials are then held at once, in at most this share of the memory limit.
_POTENTIALS_MEMORY_SHARE = 0.25
_BYTES_PER_POTENTIAL = 8
MIN_SHORTLIST = 8
"""A shortlist needs room for a link on each side, and for the surroundings of one."""


class Plan(NamedTuple):
    """The number of rounds, the number of regions, and the length of a shortlist."""

    rounds: int
    regions: int
    shortlist: int


class Effort(NamedTuple):
    """The most that a search may do.

    ``rank`` is the number of eigenvectors in its first model of λ₂. ``has_slack`` lets its early
    rounds go below the floor.
    """

    rounds: int
    shortlist: int
    rank: int
    heat: float
    has_slack: bool

    def plan(self, problem: Problem, state: State, memory_limit: float) -> Plan:
        """Fit the effort to a problem, and to the solver of its first state."""
        if state.trace is None:
            # Only the predicted gains can then compare selections, and only those of a single
            # shortlist are exact.
            room = _POTENTIALS_MEMORY_SHARE * memory_limit / (_BYTES_PER_POTENTIAL * problem.nodes)
            shortlist = int(min(self.shortlist, _MAX_ITERATIVE_SHORTLIST, room))
            return Plan(min(self.rounds, _MIN_ROUNDS), 1, max(shortlist, MIN_SHORTLIST))
        selected = len(state.indices)
        candidates = problem.candidate_count
        slowdown = _estimate_slowdown(state.solver.factor_work)
        full_regions = min(selected / _SELECTED_PER_REGION, candidates / _CANDIDATES_PER_REGION)
        regions = max(round(full_regions / slowdown), 1)
        links_per_sweep = min(candidates, LINKS_PER_BALL * selected)
        wanted_rounds = max(_SWEEPS * links_per_sweep // (self.shortlist * regions), _MIN_ROUNDS)
        full_rounds = min(wanted_rounds, self.rounds)
        rounds = max(round(full_rounds / slowdown), min(full_rounds, _MIN_SLOW_ROUNDS))
        return Plan(rounds, regions, self.shortlist)


def _estimate_slowdown(factor_work: float) -> float:
    """Estimate how many times as long a shortlist takes as it does with a cheap factor.

    The cost of its matrices grows as the square root of the factor's work, and the rest is fixed.
    """
    return max((1 + math.sqrt(factor_work / _CHEAP_FACTOR_WORK)) / 2, 1.0)
