"""Measures λ₂ and resistance with SciPy alone, so that no solver scores its own answer."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, laplacian
from scipy.sparse.linalg import LinearOperator, eigsh, splu

import algconn
from benchmarks.peers.fiedler_greedy import SUPERLU_OPTIONS

# The relative difference allowed between the λ₂ that a result reports and the one measured here.
AGREEMENT = 1e-7
# ARPACK's tolerance, which is far below that difference.
_TOLERANCE = 1e-10
# ARPACK is asked for a few eigenvalues, because those next to λ₂ are often close to it. Empirical.
_EIGENVALUES = 3
# The most Lanczos vectors that it keeps. Empirical.
_MAX_LANCZOS_VECTORS = 80
# This many right-hand sides are solved together, which still fit the cache. Empirical.
_BLOCK = 32


def build_adjacency(nodes: int, edges: Iterable[Sequence[float]]) -> sp.csr_array:
    """Build the symmetric matrix of ``(u, v, weight)`` rows on the nodes 0 … n − 1."""
    u, v, weight = np.array(list(edges), dtype=float).reshape(-1, 3).T
    half = sp.csr_array((weight, (u.astype(np.int32), v.astype(np.int32))), shape=(nodes, nodes))
    return half + half.T


def compute_lambda2(adjacency: sp.csr_array) -> float:
    """Compute λ₂ from the pseudoinverse's largest eigenvalue, by ARPACK on a SuperLU factor."""
    components, _ = connected_components(adjacency > 0, directed=False)
    if components > 1:
        return 0.0
    # Grounding node 0 makes the Laplacian definite.
    factor = splu(sp.csc_array(laplacian(adjacency))[1:, 1:], **SUPERLU_OPTIONS)

    def apply_pseudoinverse(vector: np.ndarray) -> np.ndarray:
        potentials = np.append(0, factor.solve((vector - vector.mean())[1:]))
        return potentials - potentials.mean()

    nodes = adjacency.shape[0]
    operator = LinearOperator(adjacency.shape, apply_pseudoinverse, dtype=float)
    start = np.random.default_rng(0).normal(size=nodes)
    lanczos_vectors = min(_MAX_LANCZOS_VECTORS, nodes)
    values, _ = eigsh(operator, _EIGENVALUES, v0=start, ncv=lanczos_vectors, tol=_TOLERANCE)
    return float(1 / values.max())


def compute_mean_resistance(adjacency: sp.csr_array) -> float:
    """Compute the mean effective resistance over all pairs, 2 tr L⁺ / (n − 1), by n solves."""
    components, _ = connected_components(adjacency > 0, directed=False)
    if components > 1:
        return math.inf
    # With G the inverse of the Laplacian that is grounded at node 0, tr L⁺ = tr G − 1ᵀG1 / n.
    factor = splu(sp.csc_array(laplacian(adjacency))[1:, 1:], **SUPERLU_OPTIONS)
    nodes = adjacency.shape[0]
    size = nodes - 1
    trace = -factor.solve(np.ones(size)).sum() / nodes
    for start in range(0, size, _BLOCK):
        unit_vectors = np.eye(size, min(_BLOCK, size - start), -start, order="F")
        trace += factor.solve(unit_vectors).trace(-start)
    return float(2 * trace / (nodes - 1))


def require_agreement(lambda2: float, result: algconn.Augmentation, k: int) -> None:
    """Stop the benchmark unless the result has at most k links and reports this λ₂."""
    if len(result.edges) > k or not math.isclose(lambda2, result.lambda2, rel_tol=AGREEMENT):
        raise SystemExit(f"the scorer gives {lambda2}, against {result}")
