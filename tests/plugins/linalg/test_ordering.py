"""The elimination order of graphs that consist mostly of chains."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given

from algconn_plugins._kernels import linalg as kernels
from algconn_plugins._linalg.ordering import find_elimination_order, list_neighbours
from truth import dense, laplacian, links, seeds, tree


def subdivide(rng, nodes, edges):
    """Replace each edge by a chain of random length, and number the nodes at random."""
    pairs = []
    for u, v, _ in edges:
        inner = range(nodes, nodes + int(rng.integers(8)))
        nodes += len(inner)
        pairs += pairwise([u, *inner, v])
    number = rng.permutation(nodes).tolist()
    return nodes, [(number[u], number[v], 1.0) for u, v in pairs]


def adjacency(nodes, edges):
    arrays = laplacian(nodes, edges).edges
    return list_neighbours(nodes, arrays.u, arrays.v)


def count_entries(nodes, edges, order):
    """Count the entries below the factor's diagonal, by eliminating in a dense pattern."""
    assert sorted(order) == list(range(nodes))
    pattern = dense(nodes, edges)[np.ix_(order, order)] != 0
    for node in range(nodes):
        later = node + 1 + np.flatnonzero(pattern[node, node + 1 :])
        pattern[np.ix_(later, later)] = True
    return np.triu(pattern, 1).sum()


@given(seeds)
def test_the_fill_is_about_that_of_minimum_degree(seed):
    rng = np.random.default_rng(seed)
    nodes, edges = subdivide(rng, 20, tree(rng, 20) + links(rng, 20, int(rng.integers(25))))
    order = find_elimination_order(*adjacency(nodes, edges), math.inf)
    plain = kernels.ordering.compute_order(*adjacency(nodes, edges), math.inf)
    # A chain with only a tree beyond it gets one more entry for each node.
    assert count_entries(nodes, edges, order) <= count_entries(nodes, edges, plain) + nodes / 2


def walk(nodes):
    return [(u, v, 1.0) for u, v in pairwise(nodes)]


@pytest.mark.parametrize(
    ("nodes", "edges", "entries"),
    [
        (9, walk(range(9)), 8),
        (9, walk([*range(9), 0]), 15),
        (9, walk([*range(9), 4]), 11),
        (9, walk([0, 1, 2, 3, 4, 0, 5, 6, 7, 8, 0]), 14),
        (12, walk([0, 1, 2, 3, 4, 0]) + walk(range(5, 9)) + walk([9, 10]), 11),
    ],
    ids=["path", "cycle", "lollipop", "two cycles at a node", "four components"],
)
def test_simple_shapes_get_the_least_fill(nodes, edges, entries):
    order = find_elimination_order(*adjacency(nodes, edges), math.inf)
    assert count_entries(nodes, edges, order) == entries


def test_too_much_work_is_refused_behind_the_chains_too():
    rng = np.random.default_rng(0)
    nodes, edges = subdivide(rng, 40, links(rng, 40, 300))
    assert find_elimination_order(*adjacency(nodes, edges), max_work=100) is None
