"""The *pool* of a round: the links from which its shortlists are drawn.

With listed candidates, the pool is the list. Among all pairs, each round draws a new one, of the
selected links, copies of them with an end moved, and pairs of poorly connected nodes.
"""

from functools import cached_property

import attrs
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order

from algconn.plugin import Edges, Floats, Ints, Laplacian, Pairs
from algconn_plugins._kernels import search
from algconn_plugins._linalg.blocks import row_dots
from algconn_plugins._linalg.ordering import list_neighbours

# A ball around a link holds at most this many nodes, however few candidates end there.
_MAX_BALL_NODES = 1024
# All of these are empirical. Among all pairs, a pool has this many moved copies of each link.
_COPIES_PER_LINK = 12
# It has this many new pairs for each link.
_NEW_PAIRS_PER_LINK = 4
# It has at least this many links of each of those two kinds.
_MIN_DRAWS = 256
# A node is drawn for a new pair in proportion to this power of its remoteness.
_REMOTENESS_POWER = 2


class Surroundings:
    """Searches the base graph around a link."""

    def __init__(self, base: Laplacian) -> None:
        self._starts, self._neighbours = list_neighbours(base.nodes, base.edges.u, base.edges.v)
        self._is_seen = np.zeros(base.nodes, np.int64)

    def find_nodes(self, u: int, v: int, sizes: Ints, quota: int) -> Ints:
        """Return the nodes nearest to u and v, until their sizes add up to the quota."""
        ball = np.full(_MAX_BALL_NODES, -1)
        ball[:2] = u, v
        count = search.neighbourhoods.grow_ball(
            self._starts, self._neighbours, sizes, quota, self._is_seen, ball
        )
        return ball[:count]


@attrs.frozen(eq=False, slots=False)
class Pool:
    """Some candidates, which the shortlists refer to by their *position* here.

    Attributes
    ----------
    links, indices
        The candidates as edges, and their indices in the problem, in ascending order.
    nodes
        The number of nodes in the graph.
    last_visit
        For each link, the last round in which a shortlist looked at its surroundings.
    """

    links: Edges
    indices: Ints
    nodes: int
    last_visit: Ints = attrs.field(init=False)

    @last_visit.default
    def _never_visited(self) -> Ints:
        return np.full(len(self.indices), -1)

    def find_links_near(self, position: int, quota: int, surroundings: Surroundings) -> Ints:
        """Return the links that end nearest to the ends of one, until there are ``quota`` ends."""
        counts, starts, positions = self._links_by_node
        u = self.links.u[position]
        v = self.links.v[position]
        nodes = surroundings.find_nodes(u, v, counts, quota)
        # This joins the nodes' ranges in `positions`, with no loop.
        lengths = counts[nodes]
        offsets = np.repeat(starts[nodes] - np.cumsum(lengths) + lengths, lengths)
        return np.unique(positions[offsets + np.arange(len(offsets))])

    @cached_property
    def _links_by_node(self) -> tuple[Ints, Ints, Ints]:
        """The number of links at each node, where its range starts, and all those ranges."""
        ends = np.concatenate([self.links.u, self.links.v])
        counts = np.bincount(ends, minlength=self.nodes)
        return counts, np.cumsum(counts) - counts, np.argsort(ends) % len(self.links)


def draw_pool_of_pairs(
    pairs: Pairs, selected: Ints, graph: Laplacian, potentials: Floats, rng: np.random.Generator
) -> Pool:
    """Draw a pool around these selected pairs. ``graph`` has them, and ``potentials`` are its."""
    links = pairs.take(selected)
    copies = max(_COPIES_PER_LINK * len(links), _MIN_DRAWS)
    ends = np.resize(rng.permutation(2 * len(links)), copies)
    kept_ends = np.concatenate([links.u, links.v])[ends]
    moved_ends = _move_nodes(np.concatenate([links.v, links.u])[ends], graph, rng)

    # The squared length of a node's potentials estimates its diagonal entry of L⁺L⁺.
    remoteness = row_dots(potentials, potentials)
    odds = (remoteness / remoteness.max()) ** _REMOTENESS_POWER
    new_count = max(_NEW_PAIRS_PER_LINK * len(links), _MIN_DRAWS)
    u, v = rng.choice(graph.nodes, size=(2, new_count), p=odds / odds.sum())

    drawn = pairs.index(np.append(kept_ends, u), np.append(moved_ends, v))
    indices = np.union1d(selected, drawn[pairs.allows(drawn)])
    return Pool(pairs.take(indices), indices, graph.nodes)


def _move_nodes(nodes: Ints, graph: Laplacian, rng: np.random.Generator) -> Ints:
    """Move half of the nodes to a neighbour, and the others by distances of every scale.

    Those go a log-uniform number of places along a depth-first order, which follows long paths.
    """
    count = graph.nodes
    starts, all_neighbours = list_neighbours(count, graph.edges.u, graph.edges.v)
    neighbours = all_neighbours[rng.integers(starts[nodes], starts[nodes + 1])]
    matrix = csr_array((np.ones(len(all_neighbours)), all_neighbours, starts), (count, count))
    order = depth_first_order(matrix, rng.integers(count), return_predecessors=False)
    places = np.argsort(order)[nodes]
    steps = (count ** rng.random(len(nodes))).astype(np.int64) * rng.choice([-1, 1], len(nodes))
    return np.where(rng.random(len(nodes)) < 0.5, neighbours, order[(places + steps) % count])
