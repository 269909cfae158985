"""The graphs and problems that the checks use.

They are small enough for dense linear algebra to judge the answers, and they are the same on every
run. The sizes, weights and limits are arbitrary unless a comment gives a reason.
"""

from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from algconn._model.arrays import Floats, Ints
from algconn._model.edges import Edges, Laplacian
from algconn._model.pairs import Pairs
from algconn._model.problem import Problem


class Example(NamedTuple):
    """A problem, with the name by which a failed check refers to it."""

    name: str
    problem: Problem


def general_graphs() -> Iterator[Example]:
    """Yield connected graphs for Laplacian solvers and projections.

    The first n − 1 edges of each graph form a spanning tree.
    """
    yield _graph_example("two nodes", path_graph(2))
    yield _graph_example("a path", path_graph(40))
    yield _graph_example("a weighted path with chords", mesh(130))
    yield _graph_example("tiny weights", Laplacian(12, mesh(12).edges.scaled(1e-9)))


def symmetric_graphs() -> Iterator[Example]:
    """Yield graphs whose λ₂ is a repeated eigenvalue."""
    yield _graph_example("a ring", ring_graph(24))
    yield _graph_example("a star", star_graph(12))
    yield _graph_example("a hypercube", hypercube_graph(7))


def complete_graphs() -> Iterator[Example]:
    """Yield a graph whose Cholesky factor is the same in every order of elimination."""
    yield _graph_example("a complete graph", complete_graph(30))


def general_problems() -> Iterator[Example]:
    """Yield problems with each feature. A component gets those whose features it supports."""
    listed = Problem(path_graph(14), links(14, 30), 4)
    yield Example("a path", listed)
    yield Example("one link", attrs.evolve(listed, k=1))
    yield Example("all links but one", Problem(mesh(6), links(6, 5), 4))

    path = path_graph(12).edges
    three_paths = Laplacian(12, path.take(np.arange(11) % 4 != 3))
    yield Example("a disconnected base", Problem(three_paths, path + links(12, 10), 3))

    isolated_nodes = Laplacian(7, _no_edges())
    yield Example("an empty base", Problem(isolated_nodes, path_graph(7).edges + links(7, 10), 6))
    yield Example("reweighting", attrs.evolve(listed, reweight=True, max_edges=5))

    base = mesh(40)
    yield Example("all pairs", Problem(base, _no_edges(), 3, pairs=Pairs(base)))

    budgeted = attrs.evolve(listed, candidates=priced(listed.candidates), k=30, budget=4.0)
    yield Example("a budget", budgeted)
    yield Example("degree limits", attrs.evolve(listed, k=6, degree_limits=np.ones(14, np.int64)))
    yield Example("every limit", attrs.evolve(budgeted, k=5, degree_limits=1 + np.arange(14) % 2))

    limits = np.arange(40) % 2
    limited = Problem(base, _no_edges(), 6, pairs=Pairs(base, ports=limits), degree_limits=limits)
    yield Example("all pairs with degree limits", limited)


def polishing_problems() -> Iterator[Example]:
    """Yield the problems for polishers, which never meet reweighting."""
    for example in general_problems():
        if not example.problem.reweight:
            yield example
    paths = Laplacian(12, path_graph(12).edges.take(np.arange(11) % 4 != 3))
    problem = Problem(paths, _no_edges(), 3, pairs=Pairs(paths))
    yield Example("all pairs with a disconnected base", problem)


def symmetric_problems() -> Iterator[Example]:
    """Yield problems whose base graph has a repeated λ₂."""
    chords = ring_graph(10, step=3).edges
    yield Example("a ring with chords", Problem(ring_graph(10), chords, 3))
    rim = path_graph(8).edges.take(slice(1, None))
    yield Example("a star with a rim", Problem(star_graph(8), rim, 3))


def long_problems() -> Iterator[Example]:
    """Yield a problem large enough to keep a component busy, then others in case it refuses."""
    yield Example("a long path", Problem(path_graph(120), links(120, 300), 12))
    yield from general_problems()


def path_graph(nodes: int) -> Laplacian:
    """Return the path through the nodes in order."""
    return _unweighted_graph(nodes, np.arange(nodes - 1), np.arange(1, nodes))


def mesh(nodes: int) -> Laplacian:
    """Return a path with half as many random, weighted chords as it has nodes."""
    return Laplacian(nodes, path_graph(nodes).edges + links(nodes, nodes // 2, seed=1))


def complete_graph(nodes: int) -> Laplacian:
    """Return the graph that joins every two nodes."""
    u, v = np.triu_indices(nodes, 1)
    return _unweighted_graph(nodes, u, v)


def ring_graph(nodes: int, step: int = 1) -> Laplacian:
    """Return the graph that joins each node to the one ``step`` places further round a ring."""
    return _unweighted_graph(nodes, np.arange(nodes), (np.arange(nodes) + step) % nodes)


def star_graph(nodes: int) -> Laplacian:
    """Return the graph that joins node 0 to every other node."""
    return _unweighted_graph(nodes, np.zeros(nodes - 1, np.int64), np.arange(1, nodes))


def hypercube_graph(dimension: int) -> Laplacian:
    """Return the graph that joins two nodes if their numbers differ in one bit."""
    nodes = 2**dimension
    bits = (np.arange(nodes)[:, None] >> np.arange(dimension)) & 1
    u, set_bit = np.nonzero(bits)
    return _unweighted_graph(nodes, u, u - 2**set_bit)


def links(nodes: int, count: int, seed: int = 0) -> Edges:
    """Return random links with weights from 0.5 to 2. Some may be parallel, but none is a loop."""
    rng = np.random.default_rng(seed)
    u = rng.integers(nodes, size=count)
    v = (u + rng.integers(1, nodes, size=count)) % nodes
    return Edges(u, v, rng.uniform(0.5, 2, count))


def priced(edges: Edges) -> Edges:
    """Return the same edges with costs from 0 to 3, in steps of a quarter and in a mixed order."""
    return attrs.evolve(edges, cost=np.arange(len(edges)) * 7 % 13 / 4)


def random_block(nodes: int, width: int) -> Floats:
    """Return Gaussian columns, which are the same whenever the shape is."""
    return np.random.default_rng(nodes).standard_normal((nodes, width))


def compute_spectrum(laplacian: Laplacian) -> Floats:
    """Compute the eigenvalues from λ₂ upwards, with a dense eigensolver."""
    return np.linalg.eigvalsh(laplacian.matrix().toarray())[1:]


def _graph_example(name: str, laplacian: Laplacian) -> Example:
    """Wrap a graph in a problem with no candidates, because ``refusal`` takes a problem."""
    return Example(name, Problem(laplacian, _no_edges(), 0))


def _unweighted_graph(nodes: int, u: Ints, v: Ints) -> Laplacian:
    return Laplacian(nodes, Edges(u, v, np.ones(len(u))))


def _no_edges() -> Edges:
    return Edges([], [], [])
