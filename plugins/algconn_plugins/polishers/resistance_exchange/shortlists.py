"""Chooses the shortlists of a round.

One shortlist holds too few links for a large selection, and a new factorisation for each would cost
too much. So the pool is split into *regions* of the graph, and each gets a shortlist. Swaps in
different regions hardly affect each other, so one solver serves them all.

A shortlist has the links that are easiest to spare, those most worth adding, and the surroundings
of a few selected links. The last let a link move a short way, which neither of the others shows.
"""

import numpy as np
from numpy.typing import NDArray

from algconn.plugin import Edges, Floats, Ints
from algconn_plugins._search.ranking import top_among, top_sorted
from algconn_plugins.polishers.resistance_exchange.pools import Pool, Surroundings

# All of these are empirical. A shortlist gives this share to the links that are easiest to spare.
_DROP_SHARE = 0.15
# It gives this share to those most worth adding.
_ADD_SHARE = 0.3
LINKS_PER_BALL = 16
"""It takes this many from around each selected link."""
# They are drawn from those with this many ends nearest to it.
_ENDS_PER_BALL = 32
# In that draw, each link has a uniform random number, and a selected one gets this much more.
_SELECTED_BONUS = 0.3


def split_into_regions(links: Edges, potentials: Floats, count: int) -> list[Ints]:
    """Split the links into regions of equal size, by bisection along smooth potentials."""
    # Each entry is a set of links, the number of regions that it must give, and its depth.
    pending = [(np.arange(len(links)), count, 0)]
    regions = []
    while pending:
        region, parts, depth = pending.pop()
        if parts == 1:
            regions.append(region)
            continue
        potential = potentials[:, depth % potentials.shape[1]]
        heights = potential[links.u[region]] + potential[links.v[region]]
        lower_parts = parts // 2
        cut = len(region) * lower_parts // parts
        lower, upper = np.split(region[np.argpartition(heights, cut)], [cut])
        pending.append((upper, parts - lower_parts, depth + 1))
        pending.append((lower, lower_parts, depth + 1))
    return regions


class Shortlister:
    """Chooses one round's shortlists. A link's ``worth`` is its estimated gain or loss."""

    def __init__(
        self,
        pool: Pool,
        surroundings: Surroundings,
        is_selected: NDArray[np.bool_],
        worth: Floats,
        round_number: int,
        rng: np.random.Generator,
    ) -> None:
        self._pool = pool
        self._surroundings = surroundings
        self._is_selected = is_selected
        self._priority = np.where(is_selected, -worth, worth)
        self._round_number = round_number
        self._rng = rng
        self._is_available = np.zeros(len(worth), bool)

    def choose(self, region: Ints, size: int) -> Ints:
        """Return the positions of up to ``size`` links of a region."""
        if len(region) <= size:
            return region
        selected = region[self._is_selected[region]]
        unselected = region[~self._is_selected[region]]
        self._is_available[region] = True
        room = size
        room -= self._take_best(selected, round(_DROP_SHARE * size))
        room -= self._take_best(unselected, round(_ADD_SHARE * size))
        for centre in self._order_by_staleness(selected, room):
            if room > 0 and self._pool.last_visit[centre] < self._round_number:
                room -= self._take_ball(centre, min(LINKS_PER_BALL, room))
        self._take_best(unselected[self._is_available[unselected]], room)
        chosen = region[~self._is_available[region]]
        self._is_available[region] = False
        return chosen

    def _take_best(self, among: Ints, count: int) -> int:
        best = top_among(self._priority, among, count)
        self._is_available[best] = False
        return len(best)

    def _order_by_staleness(self, selected: Ints, count: int) -> Ints:
        """Return the links whose surroundings were looked at longest ago. Ties fall at random."""
        staleness = self._rng.random(len(selected)) - self._pool.last_visit[selected]
        return selected[top_sorted(staleness, count)]

    def _take_ball(self, centre: int, count: int) -> int:
        """Take a selected link and up to ``count`` in all from around it. Return how many."""
        near = self._pool.find_links_near(centre, _ENDS_PER_BALL, self._surroundings)
        self._pool.last_visit[near] = self._round_number
        near = near[self._is_available[near]]
        draws = self._rng.random(len(near)) + _SELECTED_BONUS * self._is_selected[near]
        draws[near == centre] = np.inf
        taken = near[top_sorted(draws, count)]
        self._is_available[taken] = False
        return len(taken)
