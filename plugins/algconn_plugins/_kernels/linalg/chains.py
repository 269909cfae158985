"""Eliminates the *chains* of a graph, which are its paths through nodes of degree 2.

Minimum degree would take those nodes first too, but far more slowly. A thinned pose graph consists
mostly of them. A chain between two nodes leaves an edge between those nodes, and a chain from a
leaf leaves nothing.
"""

from typing import NamedTuple

from algconn_plugins._kernels.jit import Index, OutIndex, OutInts, helper, uncounted_kernel


class Contraction(NamedTuple):
    """What ``contract_chains`` fills in.

    Attributes
    ----------
    order
        It starts with the eliminated nodes, in the order of their elimination.
    is_left
        It comes in as n ones, and an eliminated node gets a 0.
    u, v
        They start with the edges among the nodes that are left. Some of those may be parallel.
    """

    order: OutIndex
    is_left: OutInts
    u: OutInts
    v: OutInts


@helper
def _count_neighbours(starts: Index, node: int) -> int:
    return int(starts[node + 1] - starts[node])


@helper
def _follow_chain(
    starts: Index, neighbours: Index, origin: int, node: int, out: Contraction, eliminated: int
) -> tuple[int, int]:
    """Eliminate the chain that leaves the origin through a node. Return its end and the count."""
    previous = origin
    while _count_neighbours(starts, node) == 2 and node != origin:
        out.order[eliminated] = node
        out.is_left[node] = 0
        eliminated += 1
        first = int(neighbours[starts[node]])
        second = int(neighbours[starts[node] + 1])
        previous, node = node, (second if first == previous else first)
    return node, eliminated


@uncounted_kernel
def contract_chains(starts: Index, neighbours: Index, out: Contraction) -> tuple[int, int]:
    """Eliminate the chains, and return the numbers of eliminated nodes and of edges left."""
    nodes = len(out.is_left)
    eliminated = 0
    for leaf in range(nodes):
        if _count_neighbours(starts, leaf) == 1:
            neighbour = int(neighbours[starts[leaf]])
            # The far end of a path has lost its neighbour by now, and must stay.
            if out.is_left[neighbour]:
                out.order[eliminated] = leaf
                out.is_left[leaf] = 0
                _, eliminated = _follow_chain(
                    starts, neighbours, leaf, neighbour, out, eliminated + 1
                )

    edges = 0
    for origin in range(nodes):
        if _count_neighbours(starts, origin) <= 2:
            continue
        for entry in range(starts[origin], starts[origin + 1]):
            neighbour = int(neighbours[entry])
            if not out.is_left[neighbour]:
                continue
            end, eliminated = _follow_chain(starts, neighbours, origin, neighbour, out, eliminated)
            # A plain edge is met from both of its ends, and a chain only from the lower.
            if origin < end:
                out.u[edges] = origin
                out.v[edges] = end
                edges += 1

    # A node of degree 2 that is still left lies on a component that is a bare cycle.
    for origin in range(nodes):
        if out.is_left[origin] and _count_neighbours(starts, origin) == 2:
            neighbour = int(neighbours[starts[origin]])
            _, eliminated = _follow_chain(starts, neighbours, origin, neighbour, out, eliminated)
    return eliminated, edges
