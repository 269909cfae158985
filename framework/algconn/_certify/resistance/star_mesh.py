"""tr L⁺ by star–mesh transforms, which are accurate however widely the weights are spread.

L + ihI is a network in which each node also has a *shunt*, a conductance of ih to the earth. To
eliminate a node is to join each two of its neighbours, the earth included, by the product of their
conductances over its pivot. The pivot is the sum of the node's conductances, as in the method of
Grassmann, Taksar and Heyman, so no conductance is ever a difference. The last node is the ground.

Independent sets of nodes of low degree go first, by sparse products, and the rest go densely.
"""

import math

import attrs
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from algconn._certify.resistance.complex_step import Complexes, choose_step, sum_log_derivatives
from algconn._model.edges import Laplacian

# Up to this many nodes, dense elimination is quicker than any sparse method (empirical).
DENSE_NODES = 64
# A round of sparse elimination takes as long as this much work for each entry (empirical).
_WORK_PER_ENTRY = 200
# It also takes as long as this much work, whatever its size (empirical).
_WORK_PER_ROUND = 3e6
# Rounds are few, since each removes a share of the nodes. This limit is far above their number.
_MAX_ROUNDS = 2000
# A round considers this share of the nodes, those of lowest degree (empirical).
_LOW_DEGREE_SHARE = 0.5
# A graph has no sparse factor if its entries multiply by this. Those of a planar mesh at most
# double or triple (empirical).
_MAX_GROWTH = 5
# A sparse entry takes 20 bytes, and a round holds about five copies of it.
_BYTES_PER_SPARSE_ENTRY = 100
# A dense entry is one complex number.
_BYTES_PER_DENSE_ENTRY = 16
# Dense elimination updates this many rows by one matrix product (empirical).
_PANEL_ROWS = 64


@attrs.define(eq=False)
class _Trace:
    """The sum so far of tr L⁺, for a graph of so many ``nodes`` and with this complex ``step``."""

    nodes: int
    step: float
    value: float = 0.0

    def add(self, pivots: Complexes, shunts: Complexes) -> None:
        """Add the terms of some nodes, from their pivots and shunts as they are eliminated.

        The shunts are the forward substitution of ih·1, so they give 1ᵀL_g⁻¹1.
        """
        substituted_ones = shunts.imag / self.step
        self.value += sum_log_derivatives(pivots, self.step)
        self.value -= float((substituted_ones**2 / pivots.real).sum()) / self.nodes


def try_star_mesh(graph: Laplacian, max_work: float, max_bytes: float) -> float | None:
    """Compute tr L⁺, or return None as soon as that proves to need too much work or memory."""
    trace = _Trace(graph.nodes, choose_step(graph))
    shunts = np.full(graph.nodes, 1j * trace.step)
    edges = graph.edges
    if graph.nodes <= DENSE_NODES:
        network = np.zeros((graph.nodes, graph.nodes + 1), np.complex128)
        upper = (np.minimum(edges.u, edges.v), np.maximum(edges.u, edges.v))
        np.add.at(network.real, upper, edges.weight)
        network[:, -1] = shunts
        _eliminate_densely(network, trace)
        return trace.value

    ends = (edges.u.astype(np.int32), edges.v.astype(np.int32))
    arcs = sp.csr_array((edges.weight, ends), shape=(graph.nodes,) * 2, dtype=np.complex128)
    conductances = arcs + arcs.T
    max_entries = min(_MAX_GROWTH * conductances.nnz, max_bytes / _BYTES_PER_SPARSE_ENTRY)
    rng = np.random.default_rng(0)
    for _ in range(_MAX_ROUNDS):
        size = len(shunts)
        if size <= DENSE_NODES:
            break
        is_chosen = _choose_independent_set(conductances, rng)
        round_work = _WORK_PER_ROUND + _WORK_PER_ENTRY * conductances.nnz
        dense_work_saved = int(is_chosen.sum()) * size**2
        can_go_dense = _is_dense_affordable(size, max_work, max_bytes)
        if can_go_dense and dense_work_saved < round_work:
            break
        if round_work > max_work or (conductances.nnz > max_entries and not can_go_dense):
            break
        max_work -= round_work
        conductances, shunts = _eliminate_set(conductances, shunts, is_chosen, trace)

    if not _is_dense_affordable(len(shunts), max_work, max_bytes):
        return None
    _eliminate_densely(sp.hstack([conductances, shunts[:, None]]).toarray(), trace)
    return trace.value


def _is_dense_affordable(size: int, max_work: float, max_bytes: float) -> bool:
    return size**3 / 3 <= max_work and _BYTES_PER_DENSE_ENTRY * size**2 <= max_bytes


def _choose_independent_set(
    conductances: sp.csr_array, rng: np.random.Generator
) -> NDArray[np.bool_]:
    """Mark the nodes of low degree that have fewer neighbours than any of their neighbours has.

    Ties are broken at random, because by number a path would lose only one node in a round.
    """
    degrees = np.diff(conductances.indptr)
    rank = degrees + rng.random(len(degrees))
    least_nearby = np.minimum.reduceat(rank[conductances.indices], conductances.indptr[:-1])
    middle = math.floor(_LOW_DEGREE_SHARE * len(degrees))
    return (rank < least_nearby) & (degrees <= np.partition(degrees, middle)[middle])


def _eliminate_set(
    conductances: sp.csr_array, shunts: Complexes, is_chosen: NDArray[np.bool_], trace: _Trace
) -> tuple[sp.csr_array, Complexes]:
    """Eliminate an independent set, and return the conductances and shunts of the other nodes."""
    chosen = np.flatnonzero(is_chosen)
    kept = np.flatnonzero(~is_chosen)
    stars = conductances[chosen][:, kept]
    pivots = stars @ np.ones(len(kept)) + shunts[chosen]
    trace.add(pivots, shunts[chosen])

    shares = stars.T.tocsr()
    shares.data /= pivots[shares.indices]
    meshes = shares @ stars
    # The diagonal holds loops, which carry no current. The sum below drops these zeros.
    rows = np.repeat(np.arange(len(kept)), np.diff(meshes.indptr))
    meshes.data[meshes.indices == rows] = 0
    return conductances[kept][:, kept] + meshes, shunts[kept] + shares @ shunts[chosen]


def _eliminate_densely(network: Complexes, trace: _Trace) -> None:
    """Eliminate every node but the last, in place.

    A node's row holds its conductances, of which those after the diagonal are read, and its shunt.
    """
    count = len(network) - 1
    pivots = np.empty(count, np.complex128)
    for first in range(0, count, _PANEL_ROWS):
        end = min(first + _PANEL_ROWS, count)
        if first > 0:
            shares = network[:first, first:end].T / pivots[:first]
            network[first:end, first:] += shares @ network[:first, first:]
        for node in range(first, end):
            shares = network[first:node, node] / pivots[first:node]
            star = network[node, node + 1 :]
            star += shares @ network[first:node, node + 1 :]
            pivots[node] = star.sum()
    trace.add(pivots, network[:count, -1])
