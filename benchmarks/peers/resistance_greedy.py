"""The exact greedy on tr L⁺, which is proportional to the mean effective resistance.

A link e with weight w and incidence vector b lowers tr L⁺ by w S / (1 + w R), where R = bᵀL⁺b and
S = ‖L⁺b‖². After each link, two solves update R and S for every candidate.
"""

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components, laplacian
from scipy.sparse.linalg import splu

from benchmarks.peers.fiedler_greedy import SUPERLU_OPTIONS
from benchmarks.peers.mac import Triples
from benchmarks.scoring import build_adjacency

Floats = NDArray[np.float64]

# The Laplacian is factored again after this many rank-one updates, which slow a solve. Empirical.
_MAX_UPDATES = 32
# This many right-hand sides are solved together, which still fit the cache. Empirical.
_BLOCK = 32
# S falls by many orders of magnitude, so its updates lose digits. All of R and S are computed
# afresh once the best candidate's S is wrong by this share.
_MAX_DRIFT = 1e-6


class _Pseudoinverse:
    """Applies L⁺ by a SuperLU factor, with rank-one updates for the links added since."""

    def __init__(self, nodes: int, edges: Triples) -> None:
        adjacency = build_adjacency(nodes, edges)
        self.components, self.labels = connected_components(adjacency, directed=False)
        self.sizes = np.bincount(self.labels)
        self.updates = 0
        self._update_vectors = np.empty((_MAX_UPDATES, nodes))
        self._averaging = sp.csr_array((1 / self.sizes[self.labels], (self.labels, range(nodes))))
        # Grounding one node of each component makes the Laplacian definite.
        _, grounded = np.unique(self.labels, return_index=True)
        self._free = np.delete(np.arange(nodes), grounded)
        matrix = sp.csc_array(laplacian(adjacency))[self._free][:, self._free]
        self._factor = splu(matrix, **SUPERLU_OPTIONS)

    def apply(self, currents: Floats) -> Floats:
        """Multiply a vector, or each column of a matrix, by L⁺."""
        potentials = np.zeros_like(currents)
        potentials[self._free] = self._factor.solve(self._centre(currents)[self._free])
        vectors = self._update_vectors[: self.updates]
        return self._centre(potentials) - vectors.T @ (vectors @ currents)

    def subtract_outer_product(self, vector: Floats) -> None:
        self._update_vectors[self.updates] = vector
        self.updates += 1

    def _centre(self, vectors: Floats) -> Floats:
        return vectors - (self._averaging @ vectors)[self.labels]


def choose_links(nodes: int, base: Triples, candidates: Triples, k: int) -> list[int]:
    """Return the indices of k candidates, in the order in which the greedy adds them."""
    ends = np.array([(u, v) for u, v, _ in candidates])
    weights = np.array([weight for _, _, weight in candidates])
    layout = (np.tile([1.0, -1.0], len(ends)), ends.ravel(), np.arange(0, ends.size + 1, 2))
    incidence = sp.csr_array(layout, shape=(len(ends), nodes))
    chosen: list[int] = []

    def factor() -> _Pseudoinverse:
        return _Pseudoinverse(nodes, [*base, *(candidates[index] for index in chosen)])

    inverse = factor()
    for _ in range(min(k, inverse.components - 1)):
        chosen.append(_choose_bridge(inverse, incidence, ends, weights))
        inverse = factor()

    resistances, squared_norms = _compute_r_and_s(inverse, incidence)
    for _ in range(min(k, len(candidates)) - len(chosen)):
        best = _choose_best(weights, resistances, squared_norms, chosen)
        potentials = inverse.apply(incidence[[best]].toarray()[0])
        if abs(squared_norms[best] / (potentials @ potentials) - 1) > _MAX_DRIFT:
            inverse = factor()
            resistances, squared_norms = _compute_r_and_s(inverse, incidence)
            best = _choose_best(weights, resistances, squared_norms, chosen)
            potentials = inverse.apply(incidence[[best]].toarray()[0])
        chosen.append(best)

        # By the Sherman–Morrison formula, the link takes this vector's outer product from L⁺.
        u, v = ends[best]
        update = potentials / np.sqrt(1 / weights[best] + potentials[u] - potentials[v])
        drops = incidence @ update
        resistances -= drops**2
        squared_norms += drops**2 * (update @ update)
        squared_norms -= 2 * drops * (incidence @ inverse.apply(update))
        inverse.subtract_outer_product(update)
        if inverse.updates == _MAX_UPDATES:
            inverse = factor()
    return chosen


def _choose_best(
    weights: Floats, resistances: Floats, squared_norms: Floats, chosen: list[int]
) -> int:
    gains = weights * squared_norms / (1 + weights * resistances)
    gains[chosen] = -np.inf
    return int(np.argmax(gains))


def _choose_bridge(
    inverse: _Pseudoinverse, incidence: sp.csr_array, ends: NDArray[np.int64], weights: Floats
) -> int:
    """Choose the link between two components that leaves the least tr L⁺.

    Joining components of a and b nodes raises tr L⁺ by (R + 1/w) / (1/a + 1/b). So this is the
    greedy's choice for tr (L + εI)⁻¹ as ε tends to 0.
    """
    labels = inverse.labels[ends]
    bridges = np.flatnonzero(labels[:, 0] != labels[:, 1])
    if len(bridges) == 0:
        raise ValueError("the candidates cannot connect the base")
    resistances, _ = _compute_r_and_s(inverse, incidence[bridges])
    rises = (resistances + 1 / weights[bridges]) / (1 / inverse.sizes[labels[bridges]]).sum(axis=1)
    return int(bridges[np.argmin(rises)])


def _compute_r_and_s(inverse: _Pseudoinverse, incidence: sp.csr_array) -> tuple[Floats, Floats]:
    resistances, squared_norms = np.empty((2, incidence.shape[0]))
    for start in range(0, incidence.shape[0], _BLOCK):
        block = slice(start, start + _BLOCK)
        currents = incidence[block].T.toarray()
        potentials = inverse.apply(currents)
        resistances[block] = np.einsum("ij,ij->j", currents, potentials)
        squared_norms[block] = np.einsum("ij,ij->j", potentials, potentials)
    return resistances, squared_norms
