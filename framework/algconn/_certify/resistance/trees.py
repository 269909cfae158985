"""tr L⁺ of a tree, in closed form."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order

from algconn._model.arrays import Ints
from algconn._model.edges import Laplacian


def compute_tree_trace(tree: Laplacian) -> float:
    """Compute tr L⁺, which is the sum of the resistances between all pairs, divided by n.

    An edge with s nodes on one side lies on the paths between s(n − s) pairs.
    """
    sides = _count_nodes_on_one_side(tree)
    return float((sides * (tree.nodes - sides) / tree.edges.weight).sum() / tree.nodes)


def _count_nodes_on_one_side(tree: Laplacian) -> Ints:
    """Count the nodes on one side of each edge, by an Euler tour.

    Edge e is the two arcs 2e and 2e + 1. The tour leaves each node by the arc that follows, in a
    circular order, the reverse of the one that it came by. It takes 2s − 1 steps from an arc to
    its reverse if there are s nodes beyond it.
    """
    tails = np.column_stack([tree.edges.u, tree.edges.v]).ravel()
    arcs = len(tails)
    by_tail = np.argsort(tails, kind="stable")
    degrees = np.bincount(tails)
    ends = np.cumsum(degrees)
    following = np.arange(1, arcs + 1)
    following[ends - 1] = ends - degrees
    successor = np.empty(arcs, np.int32)
    successor[by_tail ^ 1] = by_tail[following]

    row_starts = np.arange(arcs + 1, dtype=np.int32)
    steps = sp.csr_array((np.ones(arcs), successor, row_starts), shape=(arcs, arcs))
    tour = breadth_first_order(steps, 0, return_predecessors=False)
    position = np.empty(arcs, np.int64)
    position[tour] = row_starts[:-1]
    return (np.abs(position[0::2] - position[1::2]) + 1) // 2
