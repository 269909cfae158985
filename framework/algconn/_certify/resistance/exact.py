"""Chooses an exact method for tr L⁺, and decides whether it is affordable.

The *work* of a factor is the sum of the squares of its column counts. A unit of it takes SuperLU
about 2 ns, and the star–mesh transforms about a tenth of that, since they hand it to BLAS.
"""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from algconn._certify.resistance.star_mesh import DENSE_NODES, try_star_mesh
from algconn._certify.resistance.superlu import try_superlu
from algconn._certify.resistance.trees import compute_tree_trace
from algconn._interfaces.context import Context
from algconn._model.edges import Laplacian

# A factor of this much work is cheap next to any search (empirical).
_CHEAP_WORK = 1e7
# It may have this much more for each edge, since a search takes longer too (empirical).
_CHEAP_WORK_PER_EDGE = 500
# A figure that is required may take this much, which is some twenty seconds.
_REQUIRED_WORK = 1e10
# Once the time is up, it may take only this much, which is about a second.
_OVERTIME_WORK = 5e8
# Star–mesh transforms may do this many times the cheap work, which takes a few times as long.
_STAR_MESH_CHEAP_RATIO = 30
# They may do this many times the work for a required figure. It is fewer, because they also run
# where no factor is known, and then their time may be lost.
_STAR_MESH_REQUIRED_RATIO = 3
# A factor with this share of a dense one's work ends in a large dense block (empirical).
_DENSE_SHARE = 0.005
# Eliminating a leaf or a node of a chain leaves a column of at most three entries.
_WORK_PER_CHAIN_NODE = 9
# An entry is a complex number and an index, in both L and U. SuperLU keeps room to grow, and SciPy
# copies both factors to show the pivots.
_SUPERLU_BYTES_PER_ENTRY = 100
# A method may take this share of the memory limit, since the run still holds its own factors.
_MEMORY_SHARE = 0.5


def try_exact_trace(
    graph: Laplacian, context: Context, factor_work: float, is_required: bool
) -> float | None:
    """Compute tr L⁺ of a connected graph with positive weights, or None if that costs too much."""
    if len(graph.edges) == graph.nodes - 1:
        return compute_tree_trace(graph)
    if graph.nodes <= DENSE_NODES:
        return try_star_mesh(graph, math.inf, math.inf)

    work = _bound_work(graph)
    if 0 <= factor_work < work:
        work = factor_work
    cheap_work = _CHEAP_WORK + _CHEAP_WORK_PER_EDGE * len(graph.edges)
    if work > cheap_work and not is_required:
        return None
    max_work = cheap_work
    max_star_mesh_work = _STAR_MESH_CHEAP_RATIO * cheap_work
    if is_required:
        required_work = _OVERTIME_WORK if context.expired else _REQUIRED_WORK
        max_work = max(max_work, required_work)
        max_star_mesh_work = max(max_star_mesh_work, _STAR_MESH_REQUIRED_RATIO * required_work)
    max_bytes = _MEMORY_SHARE * context.memory_limit

    methods = [partial(try_star_mesh, graph, max_star_mesh_work, max_bytes)]
    ordering_work = _predict_ordering_work(graph)
    # By the Cauchy–Schwarz inequality, the column counts sum to at most this.
    entries = math.sqrt(graph.nodes * work)
    if work + ordering_work <= max_work and _SUPERLU_BYTES_PER_ENTRY * entries <= max_bytes:
        methods.insert(0, partial(try_superlu, graph))
        is_nearly_dense = work > max(_CHEAP_WORK, _DENSE_SHARE * graph.nodes**3 / 3)
        if is_nearly_dense or ordering_work > cheap_work:
            methods.reverse()
    for method in methods:
        with suppress(MemoryError):
            trace = method()
            if trace is not None:
                return trace
    return None


def _bound_work(graph: Laplacian) -> float:
    """Bound the work of a minimum-degree factor by the number c of independent cycles.

    Once the leaves and the chains are eliminated, fewer than 2c nodes are left.
    """
    cycles = len(graph.edges) - graph.nodes + 1
    return _WORK_PER_CHAIN_NODE * graph.nodes + min(graph.nodes, 2 * cycles) ** 3 / 3


def _predict_ordering_work(graph: Laplacian) -> float:
    """Predict what SuperLU's ordering costs, which is quadratic in each node's number of edges.

    The node with the most is grounded, and so costs nothing.
    """
    counts = np.bincount(np.concatenate([graph.edges.u, graph.edges.v])).astype(np.float64)
    return float(counts @ counts - counts.max() ** 2)
