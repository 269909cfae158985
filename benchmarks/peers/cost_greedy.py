"""The Fiedler greedy under limits: it adds the link with the best score per cost that fits."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import eigsh

from benchmarks.scoring import adjacency

# The shift, as a share of the mean degree, makes L definite and is far below any λ₂ here.
_SHIFT = 1e-8


def chosen(graph: sp.csr_array, offers: np.ndarray, budget: float, degree: float) -> list[int]:
    """Rows of ``offers``, which are u, v, weight and cost."""
    (u, v), (weight, cost) = offers[:, :2].T.astype(int), offers[:, 2:].T
    nodes, taken = graph.shape[0], []
    used, is_open, start = np.zeros(nodes), np.ones(len(offers), bool), np.arange(nodes) % 7.0
    while (is_open := is_open & (cost <= budget) & (used[u] < degree) & (used[v] < degree)).any():
        matrix = sp.csc_array(laplacian(graph + adjacency(nodes, offers[taken, :3])))
        values, vectors = eigsh(matrix, 2, sigma=-_SHIFT * matrix.diagonal().mean(), v0=start)
        fiedler = vectors[:, np.argmax(values)]
        best = int(np.argmax(np.where(is_open, weight * (fiedler[u] - fiedler[v]) ** 2 / cost, -1)))
        taken.append(best)
        budget, is_open[best] = budget - cost[best], False
        used[[u[best], v[best]]] += 1
    return taken
